#!/usr/bin/env bash
# Installs what is missing, builds dct3d, and runs its demo or its tests.
set -euo pipefail

root=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")

build_packages=(
  g++ meson pkgconf libeigen3-dev libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev libhwy-dev
  liborc-0.4-dev libpango1.0-dev nlohmann-json3-dev zlib1g-dev
)
run_packages=(fonts-dejavu-core gstreamer1.0-plugins-base-apps gstreamer1.0-plugins-good)
# GStreamer has had analytics metas since 1.24.
analytics_packages=(gstreamer1.0-plugins-bad libgstreamer-plugins-bad1.0-dev)
# Readers for every common kind of video, and the benchmarks' peers.
demo_packages=(gstreamer1.0-libav gstreamer1.0-plugins-bad gstreamer1.0-plugins-ugly)
test_packages=(
  "${demo_packages[@]}" check gir1.2-gst-plugins-base-1.0 gir1.2-gst-rtsp-server-1.0
  python3-distributed python3-gi python3-pil
)
lint_packages=(clang-format clang-tidy flake8 mypy shellcheck)

usage() {
  cat <<END
Usage: $0 demo [VIDEO]   record, search and track VIDEO, or a generated scene
       $0 test           build and run the tests
       $0 test --all     also run them under sanitizers and without Highway, and lint

Missing Debian packages are installed first. "demo --help" lists the demo's options.
END
}

die() {
  echo "quickstart.sh: $*" >&2
  exit 1
}

install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get here, so the equivalents of these must be installed: $*" >&2
    return
  fi
  local package missing=() sudo=()
  for package; do
    dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>/dev/null |
      grep -qx installed || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  echo "Installing Debian packages: ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "there is no sudo; install these packages as root first"
    sudo=(sudo)
  fi
  # One unreachable source fails the update, though the others may have all that is needed.
  "${sudo[@]}" apt-get update -qq || true
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null ||
    die "the packages could not be installed"
}

# prepare PACKAGE... installs these beside what every build needs.
prepare() {
  install_packages "${build_packages[@]}" "${run_packages[@]}" "$@"
  if pkgconf --atleast-version=1.24 gstreamer-1.0 2>/dev/null; then
    install_packages "${analytics_packages[@]}"
  fi
}

# configure FOLDER [OPTION...] makes a new folder a unity build, which takes half the time.
configure() {
  local folder=$1 log mode=-Dunity=on
  shift
  [[ -f $folder/build.ninja ]] && mode=--reconfigure
  log=$(meson setup "$mode" "$@" "$folder" "$root" 2>&1) || {
    echo "$log" >&2
    return 1
  }
}

demo() {
  # A mistyped name should not cost an installation and a build.
  if (($# == 1)) && [[ $1 != -* ]]; then
    [[ -e $1 ]] || die "${1//[[:cntrl:]]/ }: no such file"
    [[ -r $1 ]] || die "${1//[[:cntrl:]]/ }: no permission to read it"
  fi
  prepare "${demo_packages[@]}"
  echo "Building in $root/build"
  [[ -f $root/build/build.ninja ]] || configure "$root/build" ${CI:+-Dwerror=true}
  ninja -C "$root/build" -j "$(nproc)" gst/libgstdct3d.so gst/tools/dct3d{,-demo}
  exec "$root/build/gst/tools/dct3d-demo" "$@"
}

passed=0
failed=0
only=()

# suite FOLDER [OPTION...] builds and runs the tests that the array "only" names, or else all.
suite() {
  local folder=$1 log=$1/meson-logs/testlog.json status=0 good=0 bad=0
  echo "== $*"
  rm -f "$log"
  configure "$@" -Dtests=enabled -Dwerror=true &&
    { ((${#only[@]})) || ninja -C "$folder" -j "$(nproc)"; } &&
    meson test -C "$folder" --print-errorlogs --timeout-multiplier 4 "${only[@]}" || status=$?
  if [[ -s $log ]]; then
    good=$(grep -c '"result": "OK"' "$log" || true)
    bad=$(($(wc -l <"$log") - good))
  fi
  passed=$((passed + good))
  failed=$((failed + (status != 0 && bad == 0 ? 1 : bad)))
}

# Only the core is compiled again when Highway comes in.
all_suites() {
  local only=(kernels golden 'codec example')
  suite build-release -Dhighway=disabled
  only=()
  suite build-release -Dhighway=enabled

  # The linters fill the moments in which the last suite leaves a core idle.
  nice .ci/lint build-release >build-release/lint.log 2>&1 &
  suite build-sanitized -Dhighway=enabled -Db_sanitize=address,undefined -Doptimization=g \
    -Db_ndebug=false
  echo "== .ci/lint"
  if wait $!; then ((++passed)); else ((++failed)); fi
  cat build-release/lint.log
}

run_tests() {
  cd "$root"
  if (($# == 0)); then
    prepare "${test_packages[@]}"
    suite build -Dhighway=enabled
  elif [[ $* == --all ]]; then
    prepare "${test_packages[@]}" "${lint_packages[@]}"
    all_suites
  else
    die "test takes --all or nothing"
  fi
  echo "$passed passed, $failed failed"
  ((failed == 0))
}

case ${1-} in
  demo) demo "${@:2}" ;;
  test) run_tests "${@:2}" ;;
  -h | --help) usage ;;
  *)
    usage >&2
    exit 2
    ;;
esac
