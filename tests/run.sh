#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
#
#   tests/run.sh [SUITE ...]
#
# BUILD_DIR names the folder to build in (default: build).
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${BUILD_DIR:-$root/build}

# shellcheck source=tests/packages.sh
source "$root/tests/packages.sh"
install_test_packages
configure "$root" "$build"
ninja -C "$build" --quiet

status=0
meson test -C "$build" --no-rebuild --print-errorlogs "$@" || status=$?

# A suite that dies before its summary counts as one failure.
awk -v status="$status" '
  /%: Checks: / { gsub(",", ""); checks += $3; failed += $5 + $7 }
  END {
    passed = checks - failed
    if (status != 0 && failed == 0) failed = 1
    print passed " passed, " failed " failed"
  }' "$build/meson-logs/testlog.txt"
exit "$status"
