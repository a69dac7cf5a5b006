#!/usr/bin/env bash
# Makes the tables and plots of published parts again from their runs.csv. A part keeps only those
# that the README or the docs link to. One with a store also has its report.html.
#
#   scripts/draw-published.sh FEWTYPES results/published/NAME...     from the project's root
set -euo pipefail
fewtypes=$1
shift
report=$(mktemp -d)
trap 'rm -rf "$report"' EXIT

for part in "$@"; do
    name=$(basename "$part")
    cp -R "$part" "$report/$name"
    "$fewtypes" report "$report/$name" >/dev/null 2>"$report/errors" ||
        { cat "$report/errors" >&2 && exit 1; }
    [[ ! -d $part/store ]] || cp "$report/$name"/{report.html,runs.csv} "$part"
    rm -rf "$part/tables" "$part/plots"
    mapfile -t shown < <(grep -ohP "results/published/$name/\K(tables|plots)/[\w.-]+" README.md docs/*.md)
    for file in "${shown[@]}"; do
        mkdir -p "$part/$(dirname "$file")"
        cp "$report/$name/$file" "$part/$file"
    done
done
