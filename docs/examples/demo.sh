#!/usr/bin/env bash
# Adds a caption and a labelled box to a photo without encoding it again,
# then draws them. With no photo it makes one, and a JPEG or PNG becomes a HEIC first.
#
#   docs/examples/demo.sh [PHOTO]
#
# DEMO_OUTPUT names the folder for the results (default: demo-output), and
# BUILD_DIR the folder to build in (default: build).
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${BUILD_DIR:-$root/build}
output=${DEMO_OUTPUT:-$PWD/demo-output}
photo=${1:-}

if (($# > 1)) || [[ $photo == -h || $photo == --help ]]; then
  echo "usage: $0 [PHOTO]    (a HEIC, HEIF or AVIF still, or a JPEG or PNG)" >&2
  exit 2
fi
if [[ -n $photo && ! -f $photo ]]; then
  echo "$0: there is no file $photo" >&2
  exit 1
fi

# shellcheck source=tests/packages.sh
source "$root/tests/packages.sh"
install_build_packages
configure "$root" "$build"
echo "Building in $build"
ninja -C "$build" --quiet plugins
GST_PLUGIN_PATH=$(cd "$build" && pwd)${GST_PLUGIN_PATH:+:$GST_PLUGIN_PATH}
export GST_PLUGIN_PATH

# launch TITLE WORD ...: prints the pipeline as it can be typed, and runs it.
launch() {
  local word
  printf '\n# %s\ngst-launch-1.0 -q' "$1"
  shift
  for word in "$@"; do
    if [[ $word =~ ^[[:alnum:]!_.,=/:-]+$ ]]; then
      printf ' %s' "$word"
    else
      printf ' %s' "${word@Q}"
    fi
  done
  printf '\n'
  gst-launch-1.0 -q "$@"
}

# gst-launch-1.0 parses its arguments again, so the pipelines use plain names
# inside the output folder.
[[ -z $photo ]] || photo=$(realpath -- "$photo")
mkdir -p -- "$output"
cd -- "$output"
if [[ -z $photo ]]; then
  rm -f photo.heic
  cp -- "$root/docs/examples/harbour.svg" .
  launch "Make a photo" \
    filesrc location=harbour.svg ! rsvgdec ! heifenc ! filesink location=photo.heic
elif ! cmp -s -i 4:0 -n 4 -- "$photo" <(echo ftyp); then
  [[ $photo -ef original ]] || cp --remove-destination --no-preserve=mode -- "$photo" original
  rm -f photo.heic
  launch "Encode the photo" \
    filesrc location=original ! decodebin ! heifenc ! filesink location=photo.heic
elif [[ ! $photo -ef photo.heic ]]; then
  cp --remove-destination --no-preserve=mode -- "$photo" photo.heic
fi
rm -f annotated.heic rendered.png

# A space of 1000 by 1000 makes the positions fit a photo of any size.
cat >caption.jsonl <<'JSON'
{"text": "Low tide at six", "space": [1000, 1000], "box": [60, 860, 880, 90], "language": "en"}
JSON
cat >boxes.jsonl <<'JSON'
{"space": [1000, 1000], "regions": [{"id": 1, "label": "subject", "rectangle": [300, 330, 410, 390]}]}
JSON

launch "Annotate it, without encoding it again" \
  filesrc location=photo.heic ! heifdemux select=primary ! heifmux name=m \
  ! filesink location=annotated.heic \
  filesrc location=caption.jsonl ! heifjsonparse ! m. \
  filesrc location=boxes.jsonl ! heifjsonparse ! m.

launch "Open the result as any player would, and draw its annotations" \
  filesrc location=annotated.heic ! decodebin ! videoconvert \
  ! video/x-raw,format=RGBA ! heifrender ! pngenc ! filesink location=rendered.png

printf '\nannotated.heic and rendered.png are in %s\n' "$PWD"
