#!/usr/bin/env bash
# Runs the tutorial's commands, except cargo and pdflatex, and looks for what its paper includes.
# Usage: scripts/test-tutorial.sh [FEWTYPES]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
fewtypes=$(realpath "${1:-$root/target/release/fewtypes}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
ln -s "$fewtypes" fewtypes

awk '/^```/ { is_shell = $0 == "```sh"; next } is_shell && !/^(cargo|pdflatex) /' \
    "$root/docs/tutorial.md" > tutorial.sh
PATH=$work:$PATH sh -e tutorial.sh > /dev/null

cd results/tutorial
sed -n 's/.*\\input{\(.*\)}/\1.tex/p' paper.tex | xargs ls
echo "tutorial: 1 passed, 0 failed"
