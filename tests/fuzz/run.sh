#!/usr/bin/env bash
# Fuzzes under ASan and UBSan, from the files in tests/released.
#
#   tests/fuzz/run.sh [TARGET ...]
#
# Each target runs for FUZZ_SECONDS (default: 600), or with FUZZ_RUNS for so
# many inputs from a fixed seed (the slow pipeline for a fiftieth of them).
# Inputs that reach new code stay in BUILD_DIR/corpus (default: build-fuzz),
# and those that fail in BUILD_DIR/findings.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$(realpath -m "${BUILD_DIR:-$root/build-fuzz}")
(($# > 0)) || set -- container regions text fonts uncompressed json pipeline

# shellcheck source=tests/packages.sh
source "$root/tests/packages.sh"
install_packages "${BUILD_PACKAGES[@]}" "${FUZZ_PACKAGES[@]}"
[[ -f $build/build.ninja ]] || configure_fuzzing "$root" "$build"
ninja -C "$build" --quiet

export GST_PLUGIN_PATH=$build/gst:$build/ext GST_REGISTRY=$build/registry.bin GST_REGISTRY_FORK=no
# Of the stock plugins, only those that the pipeline names.
export GST_PLUGIN_SYSTEM_PATH=$build/stock G_SLICE=always-malloc
export LSAN_OPTIONS=print_suppressions=0:suppressions=$root/tests/leaks.supp
mkdir -p "$build/stock" "$build/findings"
ln -sf "$(pkg-config --variable=pluginsdir gstreamer-1.0)"/libgst{coreelements,app}.so "$build/stock"

# fuzz TARGET
fuzz() {
  local target=$1 seeds length=(-max_total_time="${FUZZ_SECONDS:-600}") log=$build/$1.log

  case $target in
  json) seeds='*.jsonl' ;;
  fonts) seeds='font-*.hei*' ;;
  regions | text | uncompressed) seeds="$target-*" ;;
  *) seeds='*' ;;
  esac
  if [[ -n ${FUZZ_RUNS:-} ]]; then
    length=(-seed=1 -runs="$FUZZ_RUNS")
    [[ $target != pipeline ]] || length[1]=-runs=$((FUZZ_RUNS / 50))
  fi
  mkdir -p "$build/corpus/$target"
  find "$root/tests/released" -mindepth 2 -name "$seeds" ! -name '*.txt' -exec cp -t "$build/corpus/$target" {} +

  if ! "$build/tests/fuzz/$target" "${length[@]}" -timeout=25 -max_len=16384 \
    -artifact_prefix="$build/findings/$target-" "$build/corpus/$target" >"$log" 2>&1; then
    grep -v '^#[0-9]' "$log" | tail -n 60
    return 1
  fi
  echo "$target: $(grep DONE "$log" | tr -s '\t' ' '); $(tail -n 1 "$log")"
}

failed=0
for target in "$@"; do
  fuzz "$target" || failed=$((failed + 1))
done
echo "$(($# - failed)) passed, $failed failed"
((failed == 0))
