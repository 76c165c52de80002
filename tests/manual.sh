#!/usr/bin/env bash
# Runs every block of the manual that has a pipeline, and the example program.
#
#   tests/manual.sh EXAMPLE
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
example=$(realpath -- "$1")
released=$root/tests/released
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin" "$work/blocks" "$work/files"

# Stand-ins for the camera and the screen. A warning fails too, since
# gst-launch-1.0 only warns of a link that it could not make.
cat >"$work/bin/gst-launch-1.0" <<SCRIPT
#!/usr/bin/env bash
words=()
for word in "\$@"; do
  case \$word in
  v4l2src) words+=(videotestsrc is-live=true num-buffers=15 ! 'video/x-raw,format=YUY2') ;;
  autovideosink) words+=(fakevideosink) ;;
  *) words+=("\$word") ;;
  esac
done
log=\$(mktemp -p "$work")
# Warnings go to the standard output, which only a quiet pipeline needs.
[[ \$1 == -q ]] || exec >>"\$log"
timeout 100 $(command -v gst-launch-1.0) "\${words[@]}" 2>>"\$log" && ! grep -q WARNING "\$log" && exit 0
cat "\$log" >&2
exit 1
SCRIPT
cat >"$work/bin/gst-play-1.0" <<SCRIPT
#!/usr/bin/env bash
log=\$(timeout 100 $(command -v gst-play-1.0) --no-interactive --videosink=fakevideosink "\${@/--wait-on-eos/--quiet}" 2>&1)
[[ \$? == 0 && \$log != *ERROR* ]]
SCRIPT
chmod +x "$work"/bin/*

# The files that the manual takes for granted.
cd "$work/files"
for name in photo.jpg left.jpg right.jpg in.png 000.png 001.png; do
  ffmpeg -v error -f lavfi -i testsrc=size=320x240 -frames:v 1 -pix_fmt "$([[ $name == *.png ]] && echo rgb24 || echo yuvj420p)" "$name"
done
ffmpeg -v error -f lavfi -i testsrc=size=320x240:duration=1 -pix_fmt yuv420p in.mp4
gst-launch-1.0 -q filesrc location=photo.jpg ! jpegdec ! videoconvert ! video/x-raw,format=RGB \
  ! videoconvert ! video/x-raw,format=I420,colorimetry=bt709 ! heifenc ! filesink location=photo.heic
gst-launch-1.0 -q videotestsrc num-buffers=10 ! heifenc name=e ! filesink location=in.heics \
  audiotestsrc num-buffers=10 ! avenc_aac ! e.
for name in 000.heic 001.heic "it's a photo.heic"; do
  cp photo.heic "$name"
done
cp "$released/0.1/regions-item.heic" in.heic
cp "$released/input/bars.ttf" Logo.ttf
cp "$released/input/shapes.jsonl" boxes.jsonl
cp "$released/input/moving.jsonl" detections.jsonl
printf '1\n00:00:00,100 --> 00:00:00,500\nLow <i>tide</i>\n\n' >in.srt
echo 'Low tide' >caption.txt

awk -v folder="$work/blocks" '
  /^```sh/ { name = FILENAME; sub(".*/", "", name); block = folder "/" name ":" FNR; next }
  /^```/ { block = "" }
  block != "" && !/^export GST_PLUGIN_PATH/ { print > block }' "$root/README.md" "$root"/docs/*.md

checks=0
failures=0

# check NAME COMMAND ...: in a fresh copy of the files.
check() {
  local name=$1
  shift

  checks=$((checks + 1))
  cp -r "$work/files" "$work/$checks"
  if ! (cd "$work/$checks" && PATH=$work/bin:$PATH "$@") >"$work/log" 2>&1; then
    failures=$((failures + 1))
    echo "$name:F: $(tail -n 20 "$work/log")"
  fi
}

example_adds_a_region() {
  "$example" in.heic more.heic >before && "$example" more.heic again.heic >after &&
    grep -q 'rectangle ferry' before && [[ $(comm -3 <(sort before) <(sort after)) == *' rectangle corner' ]]
}

# photo.heic has limited range, and its black must become a JPEG's.
makes_a_jpeg_of_full_range() {
  rm photo.jpg && bash -eo pipefail "$1" &&
    (($(ffprobe -v error -f lavfi -i movie=photo.jpg,signalstats -show_entries frame_tags=lavfi.signalstats.YLOW -of csv=p=0) < 8))
}

for block in "$work"/blocks/*; do
  if grep -q '! jpegenc.*jifmux' "$block"; then
    check "${block##*/}, its colours" makes_a_jpeg_of_full_range "$block"
  fi
  if grep -q 'gst-launch-1.0\|gst-play-1.0' "$block"; then
    check "${block##*/}" bash -eo pipefail "$block"
  fi
done
check regions.c example_adds_a_region

# As gst-check says it.
echo "$((100 * (checks - failures) / checks))%: Checks: $checks, Failures: $failures, Errors: 0"
((checks > 1 && failures == 0))
