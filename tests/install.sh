#!/usr/bin/env bash
# Installs the last commit from a tarball and from a clone, tests the core alone,
# and runs the main job with the sources gone.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# shellcheck source=tests/packages.sh
source "$root/tests/packages.sh"
install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" git xz-utils
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset GST_PLUGIN_PATH

# install_from FOLDER: into FOLDER-prefix. It is not optimised, to save time.
install_from() {
  configure "$1" "$1/build" --prefix="$work/$1-prefix" --libdir=lib --buildtype=plain \
    -Dwerror=true -Dtests=disabled
  meson install -C "$1/build" >"$1.log" || { cat "$1.log" && false; }
}

# main_job FOLDER
main_job() (
  export GST_PLUGIN_PATH=$work/$1-prefix/lib/gstreamer-1.0 GST_REGISTRY=$work/$1.registry

  [[ ! -e $1 && $(find "$1-prefix" -type f | wc -l) == 5 ]]
  echo '{"regions": [{"label": "bars", "rectangle": [20, 40, 100, 80]}]}' >boxes.jsonl
  gst-launch-1.0 -q videotestsrc num-buffers=1 ! heifenc ! filesink location=photo.heic
  gst-launch-1.0 -q filesrc location=photo.heic ! heifdemux ! heifmux name=m ! filesink location=annotated.heic \
    filesrc location=boxes.jsonl ! heifjsonparse ! m.
  for name in photo annotated; do
    gst-launch-1.0 -q filesrc location=$name.heic ! decodebin ! heifrender ! filesink location=$name.raw
  done
  [[ -s photo.raw && -s annotated.raw && $(cksum <photo.raw) != "$(cksum <annotated.raw)" ]]
  echo "The plugins from the $1 work"
)

git clone -q "file://$root" clone
install_from clone
meson dist -C clone/build --no-tests --formats=xztar >/dev/null
mkdir tarball
tar -xf clone/build/meson-dist/*.tar.xz -C tarball --strip-components=1
install_from tarball

# In the same folder, so that little is compiled again.
configure tarball tarball/build -Dtests=enabled \
  -Dpango=disabled -Djson=disabled -Ddav1d=disabled -Davcodec=disabled -Dbrotli=disabled
rm -r tarball/build/ext
GST_HEIF_FEW_RACES=1 CK_FORK=no BUILD_DIR=tarball/build tarball/tests/run.sh

rm -rf clone tarball
main_job clone
main_job tarball
