#!/usr/bin/env bash
# Checks `sweep --slurm` against a real Slurm.
# Usage, as root: scripts/local-slurm.sh scripts/test-slurm.sh [FEWTYPES]
set -euo pipefail
[[ ${SLURM_CONF:-} == /tmp/fewtypes-slurm.* ]] || { echo "run this through local-slurm.sh" >&2; exit 2; }
fewtypes=$(realpath "${1:-$(dirname "$0")/../target/release/fewtypes}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
passed=0

# expect WHAT FOUND WANTED
expect() {
    [[ $2 == "$3" ]] || { printf 'FAILED: %s\n found: %s\nwanted: %s\n' "$@" >&2; exit 1; }
    passed=$((passed + 1))
}
await() {
    for _ in {1..600}; do
        "$@" && return
        sleep 0.2
    done
    echo "FAILED: still waiting for '$*'" >&2
    exit 1
}
queue() { squeue --noheader --array "$@"; }
is_drained() { [[ -z $(queue) ]]; }
# The columns up to the ratio, and those from delta to the run's key.
untimed() { cut -d, -f1-16,20-25 "$1/runs.csv"; }

"$fewtypes" generate uniform --jobs 8 --machines 3 > own.json
cat > sweep.toml <<'TOML'
repetitions = 2
time_limit = 20
memory_limit = "1GiB"
[[instances]]
generator = "planted"
jobs = [8, 10]
machines = 3
[[instances]]
files = "own.json"
[[algorithms]]
name = "lpt"
[[algorithms]]
name = "cbc"
[[algorithms]]
name = "ptas"
eps = 0.2
[slurm]
partition = "other"
account = "lab"
runs_per_task = 3
TOML
"$fewtypes" sweep sweep.toml --out one --workers 1 &> /dev/null
"$fewtypes" sweep sweep.toml --out two --workers 2 &> /dev/null
expect "rows of a local sweep" "$(wc -l < one/runs.csv)" 19
expect "two workers give the rows of one" "$(untimed two)" "$(untimed one)"

# 18 rows and one bounding run make 7 tasks. The folder's name must not reach a shell.
out="it's \$HOME; 100%"
submit() { "$fewtypes" sweep sweep.toml --out "$out" --slurm > /dev/null; }
scontrol update PartitionName=other State=DOWN
submit
expect "tasks" "$(queue | wc -l)" 7
expect "arrays under MaxArraySize" "$(queue --format=%F | sort -u | wc -l)" 2
expect "partition, account and limits" "$(queue --format='%P %a %m' | sort -u)" "other lab 1383M"
expect "time limit of a full task" "$(queue --format=%l | sort | tail -n 1)" "3:00"
before=$(queue --format=%i | sort)
submit
expect "queued runs are not submitted again" "$(queue --format=%i | sort)" "$before"
scancel "$(head -n 1 <<< "$before")"
submit
expect "only a cancelled task is replaced" "$(comm -13 <(echo "$before") <(queue --format=%i | sort) | wc -l)" 1
scontrol update PartitionName=other State=UP
await is_drained
submit
expect "finished runs are not submitted again" "$(queue)" ""
expect "Slurm gives the rows of a local sweep" "$(untimed "$out")" "$(untimed one)"
expect "a report is written" "$(ls "$out/report.html")" "$out/report.html"
"$fewtypes" recheck "$out"

# A task that is cancelled in the middle of a run leaves no row, and no process.
cat > sweep.toml <<'TOML'
[[instances]]
files = "own.json"
[[algorithms]]
name = "sleeper"
command = ["sh", "-c", "echo $$ > sleeper.pid; exec sleep 50"]
[reference]
enabled = false
TOML
out=cancelled
submit
await test -s sleeper.pid
scancel "$(queue --format=%i)"
await is_drained
expect "the solver is gone" "$(ps -o args= -p "$(cat sleeper.pid)" | grep -c 'sleep 50' || true)" 0
scontrol update PartitionName=main State=DOWN
submit
expect "a cancelled run is no crash" "$(wc -l < "$out/runs.csv")" 1
expect "it is submitted again" "$(queue | wc -l)" 1
echo "slurm: $passed passed, 0 failed"
