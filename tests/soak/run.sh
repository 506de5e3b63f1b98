#!/bin/sh
# Runs the soak tests under GStreamer's leak tracer, or under ThreadSanitizer.
set -eu
cd "$(dirname "$0")/../.."

case ${1:-leaks} in
  leaks)
    build=build
    options=
    export GST_TRACERS=leaks GST_DEBUG=GST_TRACER:7
    ;;
  threads)
    build='build-tsan'
    options="-Db_sanitize=thread -Doptimization=1 -Dhighway=disabled -Dunity=on"
    export G_SLICE=always-malloc
    export TSAN_OPTIONS="halt_on_error=1 suppressions='$PWD/tests/soak/tsan.supp'"
    ;;
  *)
    echo "usage: $0 [leaks|threads]" >&2
    exit 2
    ;;
esac

# shellcheck disable=SC2086 # The options are several words.
[ -f $build/build.ninja ] || meson setup $build $options
ninja -C $build gst/libgstdct3d.so tests/registry.bin tests/soak/soak

GST_PLUGIN_PATH_1_0=$PWD/$build/gst GST_REGISTRY_1_0=$PWD/$build/tests/registry.bin \
  GST_REGISTRY_FORK=no CK_DEFAULT_TIMEOUT=3600 exec $build/tests/soak/soak
