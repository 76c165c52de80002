# shellcheck shell=bash disable=SC2034
# Sourced by the scripts: installs what is missing from Debian, and builds.

BUILD_PACKAGES=(
  gcc libc6-dev meson ninja-build pkg-config zlib1g-dev libbrotli-dev
  libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev
  libpango1.0-dev libcairo2-dev libfontconfig-dev libfreetype-dev libxml2-dev
  libjson-glib-dev libdav1d-dev libavcodec-dev
  gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good
  gstreamer1.0-plugins-bad fonts-dejavu-core
)

# The tests make their input with these programs, and check against them.
TEST_PACKAGES=(
  ffmpeg libheif-examples libavif-bin nginx-light
  chromium parallel libimage-exiftool-perl woff2
  gstreamer1.0-libav gstreamer1.0-plugins-ugly gstreamer1.0-plugins-base-apps
)

BENCH_PACKAGES=(libheif-dev libheif-examples libavif-dev time gstreamer1.0-x)
FUZZ_PACKAGES=(clang libclang-rt-14-dev)

install_packages() {
  local package missing=() as_root=()

  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Install the equivalents of: $*" >&2
    return 0
  fi
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0

  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

install_build_packages() {
  install_packages "${BUILD_PACKAGES[@]}"
}

install_test_packages() {
  install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
}

# configure SOURCE BUILD [MESON OPTION ...]
configure() {
  local source=$1 build=$2 log
  shift 2

  if [[ -f $build/build.ninja ]]; then
    (($# == 0)) || meson configure "$build" "$@" >/dev/null
  elif ! log=$(meson setup "$build" "$source" --auto-features=enabled "$@" 2>&1); then
    echo "$log" >&2
    return 1
  fi
}

# configure_fuzzing SOURCE BUILD [OPTIMIZATION]
configure_fuzzing() {
  CC=clang configure "$1" "$2" -Dfuzz=true -Dtests=disabled -Dwerror=true -Doptimization="${3:-1}" \
    -Db_sanitize=address,undefined -Db_lundef=false \
    -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all -gline-tables-only'
}
