#!/usr/bin/env bash
# Peak memory while recording and playing a short and a long sequence.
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
