#!/usr/bin/env bash
# Installs the wheel in a fresh environment, and runs smoke.py and some quick tests there. Needs uv.
# Usage: try_versions.sh lowest|newest|pinned [PYTHON [whole]]
#   lowest  each dependency at its lower bound in pyproject.toml
#   newest  the latest release of each
#   pinned  envs/requirements.txt, which `make` installs
#   whole   also runs all studies at the quick scale
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
case ${1:-} in
lowest) versions=(--resolution lowest-direct -r "$root/pyproject.toml") ;;
newest) versions=(-r "$root/pyproject.toml") ;;
pinned) versions=(-r "$root/envs/requirements.txt") ;;
*) echo "usage: $0 lowest|newest|pinned [PYTHON [whole]]" >&2 && exit 2 ;;
esac
home=$(mktemp -d)
echo "Working in $home, which is removed if all goes well."

uv venv --quiet --python "${2:-python3}" "$home/venv"
export VIRTUAL_ENV=$home/venv NUMBA_CACHE_DIR=$home/compiled
uv pip install --quiet "${versions[@]}"
uv pip install --quiet --no-deps "$root"
uv pip check --quiet
"$VIRTUAL_ENV/bin/python" --version
uv pip freeze --quiet >"$home/versions.txt"
tr '\n' ' ' <"$home/versions.txt" && echo
uv pip install --quiet pytest hypothesis
if [ "${3:-}" = whole ]; then
  mkdir "$home/work" && (cd "$home/work" && "$VIRTUAL_ENV/bin/boundedlab" run)
fi
cd "$root"
"$VIRTUAL_ENV/bin/python" -m pytest -q -p no:cacheprovider --basetemp "$home/tests" -m "not workflow" \
  tests/install/smoke.py tests/data/*.py tests/data/reading tests/data/downloads/test_clients.py \
  tests/report
rm -rf "$home"
