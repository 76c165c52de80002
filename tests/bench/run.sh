#!/usr/bin/env bash
# Measures the plugins and their peers in turn, and prints medians and ratios.
#
#   tests/bench/run.sh [PHOTO ...]
#
# Without photos it makes its own. They are HEVC, or named .avif; the first is
# an 8-bit HEVC one, and is also encoded. BENCH_ONLY chooses among stills,
# containers, rendering, encoding and scaling.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${BUILD_DIR:-$root/build}

# shellcheck source=tests/packages.sh
source "$root/tests/packages.sh"
install_packages "${BUILD_PACKAGES[@]}" "${BENCH_PACKAGES[@]}"
configure "$root" "$build" -Dbench=enabled
ninja -C "$build" --quiet plugins tests/bench/bench

# In memory, so that no disk is measured.
folder=$(mktemp -d -p /dev/shm)
trap 'rm -rf "$folder"' EXIT
GST_PLUGIN_PATH=$build/gst:$build/ext "$build/tests/bench/bench" "$folder" "$@"
