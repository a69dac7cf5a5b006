#!/usr/bin/env bash
# Builds the wheel, installs it in a fresh environment outside the checkout, and tests it there.
# Usage: scripts/test-python.sh PATH/TO/fewtypes; needs maturin, pytest, pandas and polars.
set -euo pipefail
FEWTYPES=$(realpath "$1")
export FEWTYPES
root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The workspace's own target folder and profile, so that the compiled CBC is reused.
maturin build --manifest-path "$root/python/Cargo.toml" --out "$scratch/dist"
cd "$scratch"
python3 -m venv --without-pip bare
python3 -m pip --python bare/bin/python install --quiet --no-index dist/*-abi3-*.whl
bare/bin/python -m doctest "$root/README.md"

# The tests' own dependencies come from the calling environment.
PYTHONPATH=$(echo "$scratch"/bare/lib/python*/site-packages) \
    python3 -B -m pytest --quiet -p no:cacheprovider "$root/python/tests"
