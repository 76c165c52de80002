#!/usr/bin/env bash
# Makes the pictures of the manual, from the demo's photo.
set -euo pipefail

images=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
DEMO_OUTPUT=$work "$images/../examples/demo.sh" >/dev/null
export GST_PLUGIN_PATH=${BUILD_DIR:-$images/../../build}
cd "$work"

# picture NAME WORD ...
picture() {
  gst-launch-1.0 -q "${@:2}" ! videoconvertscale ! video/x-raw,format=RGB,width=640,height=360 \
    ! pngenc snapshot=true compression-level=9 ! filesink location="$1"
  cp "$1" "$images"
}

# store NAME JSON
store() {
  echo "$2" >regions.jsonl
  gst-launch-1.0 -q filesrc location=photo.heic ! heifdemux ! heifmux name=m ! filesink location="$1" \
    filesrc location=regions.jsonl ! heifjsonparse ! m.
}

picture annotated.png filesrc location=annotated.heic ! decodebin ! heifrender

store detections.heic '{"space": [640, 360], "regions": [
  {"id": 1, "label": "ferry", "polygon": [[304, 126], [332, 126], [332, 154], [376, 154], [412, 180],
    [412, 208], [448, 208], [416, 252], [214, 252], [197, 208], [230, 208], [230, 180], [248, 154], [304, 154]]},
  {"id": 2, "label": "sun", "ellipse": [110, 150, 33, 33]},
  {"id": 3, "label": "lighthouse", "rectangle": [548, 82, 40, 92]}]}'
picture detections.png filesrc location=detections.heic ! decodebin ! heifrender

store private.heic '{"space": [640, 360], "regions": [{"rectangle": [262, 216, 106, 30]}]}'
picture redacted.png filesrc location=private.heic ! decodebin ! heifrender region-style=pixelate
