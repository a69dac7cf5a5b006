#!/usr/bin/env bash
# Builds the sdist and from that the wheel, installs it in a fresh environment, and tests it there.
# Usage: scripts/test-python.sh PATH/TO/fewtypes; needs maturin, pytest, pandas and polars.
set -euo pipefail
FEWTYPES=$(realpath "$1")
export FEWTYPES
root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

maturin sdist --manifest-path "$root/python/Cargo.toml" --out "$scratch/dist"
# With new dates and the workspace's target folder, cargo compiles our code again, but not CBC.
tar --extract --touch --file "$scratch"/dist/*.tar.gz --directory "$scratch"
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
(cd "$scratch"/fewtypes-* && maturin build --out "$scratch/dist")
cd "$scratch"
python3 -m venv --without-pip bare
python3 -m pip --python bare/bin/python install --quiet --no-index dist/*-abi3-*.whl
bare/bin/python -m doctest "$root/README.md"

# The tests' own dependencies come from the calling environment.
PYTHONPATH=$(echo "$scratch"/bare/lib/python*/site-packages) \
    python3 -B -m pytest --quiet -p no:cacheprovider "$root/python/tests"
