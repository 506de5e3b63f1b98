#!/bin/sh
# Builds one fuzzer with ASan and UBSan, and runs it on a corpus that grows from run to run.
set -eu
cd "$(dirname "$0")/../.."

target=${1:-}
if [ -z "$target" ] || [ ! -d "tests/fuzz/$target" ]; then
  echo "usage: $0 decoder|parser|depayloader [SECONDS [LIBFUZZER OPTION...]]" >&2
  exit 2
fi
seconds=${2:-600}
shift $(($# < 2 ? 1 : 2))

build='build-fuzz'
fuzzer=tests/fuzz/$target/fuzz-$target
corpus=$build/corpus/$target

if [ ! -f $build/build.ninja ]; then
  CC=clang CXX=clang++ meson setup $build -Dfuzzers=true -Doptimization=1 -Ddebug=true \
    -Db_sanitize=address,undefined -Db_lundef=false \
    -Dcpp_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all -gline-tables-only'
fi
ninja -C $build "$fuzzer" tests/fuzz/fuzz-seeds
mkdir -p "$corpus"
$build/tests/fuzz/fuzz-seeds "$corpus"
# These have what no encoder writes: version 1, and nonsense in sound slices.
find tests/check/codec/golden -name '*.dct3d' -size -16k -exec cp {} "$corpus" \;

# Without this GLib keeps small blocks to itself, where ASan cannot watch them.
G_SLICE=always-malloc exec "$build/$fuzzer" -max_total_time="$seconds" -timeout=10 \
  -artifact_prefix="$build/$target-" "$@" "$corpus"
