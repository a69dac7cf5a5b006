#!/usr/bin/env bash
# Runs the published study, and replaces its parts in results/published/.
#
#   scripts/reproduce.sh [CONFIG_NAME...]     default: the whole study, without the public sets
#
# WORKERS (default 2) is the number of runs at a time. FEWTYPES names a binary to use instead of
# building one. A stopped study goes on where it was; runs of another build are done again.
set -euo pipefail
[[ -z ${FEWTYPES:-} ]] || FEWTYPES=$(realpath "$(command -v "$FEWTYPES")")
cd "$(dirname "${BASH_SOURCE[0]}")/.."

study=(
    k3d2 axes eps outside-solvers rounding rounding-norm counts enumeration cpu-gpu optima adversarial
    types dimensions types-dimensions jobs machines largest equal-jobs norm
)
(($# == 0)) || study=("$@")

if [[ -z ${FEWTYPES:-} ]]; then
    cargo build --release --quiet
    FEWTYPES=$(realpath "${CARGO_TARGET_DIR:-target}/release/fewtypes")
fi

if [[ " ${study[*]} " == *" outside-solvers "* ]] && ! python3 -c 'import highspy, ortools' 2>/dev/null; then
    echo "skipping outside-solvers, which needs: pip install -r scripts/adapters/requirements.txt" >&2
    mapfile -t study < <(printf '%s\n' "${study[@]}" | grep -vx outside-solvers)
    ((${#study[@]} > 0))
fi

publish() {
    local from=results/$1 to=results/published/$1
    # A run's reason can quote anything that its solver printed.
    if grep -F "$PWD/" "$from/runs.csv" >&2; then
        echo "$from/runs.csv names a path of this machine, so it is not published" >&2
        exit 1
    fi
    mkdir -p "$to"
    cp "$from"/{runs.csv,config.toml} "$to"
    grep -v '^ *"host":' "$from/provenance.json" >"$to/provenance.json"
    if [[ $1 == k3d2 || $1 == axes ]]; then
        rm -rf "$to/store"
        mkdir "$to/store"
        cp -R "$from"/store/{plan.json,runs} "$to/store"
        sed -i '1s/"host":"[^"]*",//' "$to"/store/runs/*.segment
    fi
    scripts/draw-published.sh "$FEWTYPES" "$to"
}

# A slip in the last config should not show only after the others have run.
for name in "${study[@]}"; do
    "$FEWTYPES" sweep "configs/$name.toml" --out "results/$name" --dry-run >/dev/null
done

for name in "${study[@]}"; do
    echo "== $name (at $SECONDS s)" >&2
    "$FEWTYPES" sweep "configs/$name.toml" --out "results/$name" --workers "${WORKERS:-2}" --rerun-stale
    publish "$name"
done
echo "published ${#study[@]} sweeps in results/published/ after $SECONDS s" >&2
