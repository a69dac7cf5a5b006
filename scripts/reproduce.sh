#!/usr/bin/env bash
# Runs the published study, and copies its results to results/published/.
#
#   scripts/reproduce.sh [CONFIG_NAME...]     default: the whole study
#
# WORKERS (default 2) is the number of runs at a time. FEWTYPES names a binary to use instead of
# building one. A stopped study goes on where it was; runs of another build are done again.
set -euo pipefail
[[ -z ${FEWTYPES:-} ]] || FEWTYPES=$(realpath "$(command -v "$FEWTYPES")")
cd "$(dirname "${BASH_SOURCE[0]}")/.."

study=(eps types dimensions types-dimensions jobs adversarial norm enumeration)
(($# == 0)) || study=("$@")

fewtypes() {
    if [[ -n ${FEWTYPES:-} ]]; then "$FEWTYPES" "$@"; else cargo run --release --quiet -- "$@"; fi
}

publish() {
    local from=results/$1 draft=results/$1/published to=results/published/$1
    rm -rf "$draft"
    mkdir -p "$draft" results/published
    cp -R "$from"/{runs.csv,traces.csv,summary.csv,config.toml,tables,plots} "$draft"
    rm -f "$draft"/plots/*.pdf # `fewtypes report` makes them again.
    grep -v '^ *"host":' "$from/provenance.json" >"$draft/provenance.json"
    # A run's reason can quote anything that its solver printed.
    if grep -F "$PWD/" "$draft/runs.csv" >&2; then
        echo "$from/runs.csv names a path of this machine, so it is not published" >&2
        exit 1
    fi
    rm -rf "$to"
    mv "$draft" "$to"
}

# A slip in the last config should not show only after the others have run.
for name in "${study[@]}"; do
    fewtypes sweep "configs/$name.toml" --out "results/$name" --dry-run >/dev/null
done

for name in "${study[@]}"; do
    echo "== $name" >&2
    fewtypes sweep "configs/$name.toml" --out "results/$name" --workers "${WORKERS:-2}" --rerun-stale
    publish "$name"
done
echo "published ${#study[@]} sweeps in results/published/ after $SECONDS s" >&2
