#!/usr/bin/env bash
# Peak memory while recording and playing a short and a long sequence, and in a
# soak with regions and text on every frame.
#
# BUILD_DIR names the folder to build in (default: build).
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${BUILD_DIR:-$root/build}

# shellcheck source=tests/packages.sh
source "$root/tests/packages.sh"
install_packages "${BUILD_PACKAGES[@]}" time
configure "$root" "$build"
ninja -C "$build" --quiet plugins
GST_PLUGIN_PATH=$(cd "$build" && pwd)
export GST_PLUGIN_PATH

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
gst-launch-1.0 -q videotestsrc num-buffers=1 pattern=snow \
  ! video/x-raw,format=I420,width=96,height=64 ! jpegenc ! filesink location=frame.jpg

# peak TITLE WORD ...
peak() {
  local title=$1
  shift
  /usr/bin/time -o peak -f %M gst-launch-1.0 -q "$@"
  printf '%-22s %7d frames %5d MiB of file %7d KiB at the peak\n' \
    "$title" "$frames" $(($(stat -c %s out.heif) >> 20)) "$(<peak)"
}

for frames in 20000 200000; do
  for milliseconds in 1000 0; do
    peak "record, fragments $milliseconds" multifilesrc location=frame.jpg num-buffers="$frames" \
      caps=image/jpeg,width=96,height=64,framerate=25/1 \
      ! heifmux fragment-duration="$milliseconds" ! filesink location=out.heif
  done
  peak "play" filesrc location=out.heif ! heifdemux ! heifdec ! fakesink
done

# Labels and captions never repeat, so that no cache can hide its growth.
for frames in 100000 1000000; do
  awk -v frames="$frames" 'BEGIN {
    for (i = 0; i < frames; i++)
      printf "{\"start\": %.2f, \"duration\": 0.04, \"regions\": [{\"id\": %d, \"label\": \"L%d\", \"rectangle\": [%d, 20, 8, 8]}]}\n",
        i / 25, i / 100 + 1, i / 100, i % 50 > "regions.jsonl"
    for (i = 0; i < frames / 25; i++)
      printf "{\"start\": %d, \"duration\": 1, \"text\": \"T%d\"}\n", i, i > "texts.jsonl"
  }'
  /usr/bin/time -o peak -f %M gst-launch-1.0 -q videotestsrc num-buffers="$frames" pattern=black \
    ! video/x-raw,format=I420,width=64,height=48,framerate=25/1 ! heifmux name=m fragment-duration=1000 \
    ! heifdemux select=primary ! heifdec ! heifrender ! fakesink \
    filesrc location=regions.jsonl ! heifjsonparse ! m.region_0 \
    filesrc location=texts.jsonl ! heifjsonparse ! m.text_0
  printf '%-22s %7d frames %25d KiB at the peak\n' soak "$frames" "$(<peak)"
done
