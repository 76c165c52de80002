#!/usr/bin/env bash
# Writes a small file of every kind into a new folder, for a release to keep.
#
#   GST_PLUGIN_PATH=build tests/released/write.sh tests/released/VERSION
#
# The suite `released` then describes each file, if GST_HEIF_RECORD is set.

# Parts of pipelines are split into words on purpose.
# shellcheck disable=SC2086
set -euo pipefail

input=$(cd "$(dirname "${BASH_SOURCE[0]}")/input" && pwd)
mkdir -- "$1"
folder=$(realpath -- "$1")
GST_PLUGIN_PATH=$(realpath -- "$GST_PLUGIN_PATH")
cd -- "$input"

# write NAME PIPELINE [MORE BRANCHES]
write() {
  gst-launch-1.0 -q $2 ! filesink location="$folder/$1" ${3:-}
}

# frames COUNT [FORMAT [SIDE [PATTERN]]]
frames() {
  echo "videotestsrc num-buffers=$1 pattern=${4:-colors} horizontal-speed=2" \
    "! video/x-raw,format=${2:-I420},width=${3:-64},height=${3:-64},framerate=10/1"
}

json() {
  echo "filesrc location=$1.jsonl ! heifjsonparse ! m."
}

hevc='x265enc log-level=none option-string=info=0 ! h265parse'
still="$(frames 1) ! $hevc"
movie="$(frames 6) ! $hevc"

write still-hevc.heic "$(frames 1) ! heifenc"
write still-av1.avif "$(frames 1) ! heifenc codec=av1"
write still-avc.heif "$(frames 1) ! heifenc codec=avc"
# Decoders of JPEG agree only on flat pictures.
write still-jpeg.heif "$(frames 1 I420 64 white) ! heifenc codec=jpeg"
write still-deep.heic "$(frames 1 I420_10LE) ! heifenc"
write still-alpha.avif "$(frames 1 RGBA 33 'ball background-color=0') ! heifenc codec=av1"
write still-progressive.heic "$(frames 1 I420 120) ! heifenc tile-size=64 thumbnail-size=32 progressive=true"
write still-turned.heic "$still ! heifmux crop=2,4,40,30 video-direction=ul-lr"
write still-overlay.heic "heifmux name=m image_0::role=layer image_1::role=layer image_1::x=20" \
  "$still ! m.image_0 $still ! m.image_1"
write still-stereo.heic "heifmux name=m image_0::groups=ster image_1::groups=ster image_2::role=depth" \
  "$still ! m.image_0 $still ! m.image_1 $still ! m.image_2"
write still-described.heic "heifmux name=m image_0::label=Harbour image_0::description=Dusk
  image_0::keywords=sea,boat image_0::alt-text=Colours image_0::created=2026-05-31T14:00:00Z
  image_0::modified=2026-06-01T14:00:00Z image_0::camera-intrinsics=50,50,32,32
  image_0::camera-position=1,2,3 image_0::camera-angles=10,0,0 image_0::camera-gps=54,10,3,1,2,3
  image_0::camera-radial=0.5 image_0::camera-tangential=0.25 image_0::camera-entrance-pupil=0.125" \
  "$still ! taginject tags=artist=Harbour,geo-location-latitude=54.0,geo-location-longitude=10.0 ! m.image_0"

write sequence-loop.avif "$(frames 6) ! heifenc codec=av1 loop-count=2"
write sequence-alpha.heics "$(frames 3 RGBA 64 'ball background-color=0') ! heifenc"
write sequence-fragments.heics "$(frames 6) ! heifenc key-frame-interval=2 fragment-duration=200"
write sequence-digests.heics "$movie ! heifmux integrity=item"
write sequence-draft-digests.heics "$movie ! heifmux integrity=draft"
write sequence-sound.mp4 "$movie ! heifmux name=m track-type=video" \
  "audiotestsrc num-buffers=2 samplesperbuffer=200 ! audio/x-raw,format=S16LE,rate=8000,channels=1 ! m."

write uncompressed-rgb.heif "$(frames 1 RGBA 8) ! heifmux"
write uncompressed-planes.heif "$(frames 1 I422_10LE 8) ! heifmux"
write uncompressed-deflate.heif "heifmux name=m image_0::encoding=deflate" "$(frames 1 NV12 8) ! m.image_0"
write uncompressed-track.heifs "$(frames 3 YUY2 8) ! heifmux"

write regions-item.heic "$still ! heifmux name=m" "$(json shapes)"
write regions-derived.heic "$still ! heifmux name=m video-direction=90r derive-regions=true" "$(json shapes)"
write regions-coded-mask.heic "heifmux name=m image_1::role=mask image_1::label=ball" \
  "$still ! m.image_0 $(frames 1 I420 64 ball) ! $hevc ! m.image_1"
for motion in none extrapolate interpolate; do
  write regions-motion-$motion.heics "$movie ! heifmux name=m region-motion=$motion" "$(json moving)"
done

write text-items.heic "$still ! heifmux name=m" "$(json texts)"
write text-draft.heic "$still ! heifmux name=m text_0::draft-layout=true text_0::encoding=gzip" "$(json word)text_0"
for format in tx3g wvtt; do
  write text-$format.mp4 "$movie ! heifmux name=m track-type=video text_0::text-format=$format" "$(json cues)text_0"
done

font="heifmux name=m text_0::font=bars.ttf"
write font-item.heic "$still ! $font" "$(json word)text_0"
write font-compressed.heic "$still ! $font text_0::compress-font=true" "$(json word)text_0"
write font-track.heics "$movie ! $font" "$(json cues)text_0"
