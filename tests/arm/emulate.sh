#!/usr/bin/env bash
# Runs tests on an emulated 64-bit ARM processor, with Debian's Python and the pinned wheels.
# Needs Debian 12 with qemu-user-static. Usage: emulate.sh FOLDER [pytest options]
set -euo pipefail

mkdir -p "$1"
home=$(cd "$1" && pwd)
shift
cd "$(dirname "$0")/../.."

if [ ! -d "$home/root" ]; then
  # These options leave the machine's own package lists alone.
  mkdir -p "$home"/apt/{lists,cache/archives}/partial
  touch "$home/apt/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures::=arm64
    -o "Dir::State::Lists=$home/apt/lists" -o "Dir::Cache=$home/apt/cache"
    -o "Dir::State::status=$home/apt/status")
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends python3.11 libstdc++6 libgomp1
  grep -E '^(num(ba|py)|llvmlite|scipy|pandas|statsmodels|pydantic|platformdirs|filelock|pytest|hypothesis)==' \
    envs/requirements-dev.txt >"$home/requirements.txt"
  python3 -m pip install --quiet --target "$home/site" --python-version 3.11 --only-binary=:all: \
    --platform=manylinux{_2_28,_2_27,_2_26,2014}_aarch64 \
    --constraint envs/requirements-dev.txt -r "$home/requirements.txt" pyyaml
  for package in "$home"/apt/cache/archives/*.deb; do dpkg-deb -x "$package" "$home/root"; done
fi

# The emulator shows the host's /proc/cpuinfo, so numba is told the processor.
export NUMBA_CPU_NAME=neoverse-n1 NUMBA_CPU_FEATURES=+neon NUMBA_CACHE_DIR=$home/cache
export PYTHONHOME=$home/root/usr PYTHONPATH=$PWD/src:$home/site
qemu-aarch64-static -cpu neoverse-n1 -L "$home/root" "$home/root/usr/bin/python3.11" \
  -m pytest -p no:cacheprovider "${@:-tests/core}"
