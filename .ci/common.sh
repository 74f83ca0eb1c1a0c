# What .ci/run and .ci/platforms share. A stage is a function stage_NAME.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "$0")/.."

root=$PWD
scratch=$(mktemp -d)
log=$scratch/log
trap 'rm -rf "$scratch"' EXIT

unset PYTHONPATH
export DUALMATCH_DATA=${DUALMATCH_DATA:-$root/../shared/data}
export CMAKE_GENERATOR=Ninja CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

fail() {
  echo "$*" >&2
  exit 1
}

# Runs a command with its output in $log, which is shown only on failure.
quietly() {
  "$@" >"$log" 2>&1 || fail "$(cat "$log")"
}

without_skips() {
  "$@" | tee "$log"
  ! grep -E '[1-9][0-9]* skipped' "$log" || fail "no test may be skipped"
}

debian_packages() {
  if [[ $(dpkg-query -W -f '${Status}\n' "$@" 2>&1 | sort -u) != 'install ok installed' ]]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
  fi
}

run_stages() {
  for stage; do
    [[ $(type -t "stage_$stage") == function ]] || fail "there is no stage $stage"
    echo "== $stage, at $SECONDS s"
    "stage_$stage"
  done
}
