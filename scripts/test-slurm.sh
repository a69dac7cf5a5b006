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
touch said

# expect WHAT FOUND WANTED
expect() {
    [[ $2 == "$3" ]] || { printf 'FAILED: %s\n found: %s\nwanted: %s\n' "$@" >&2; cat said >&2; exit 1; }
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
manage() { sacctmgr --immediate "$@" > /dev/null; }

manage add qos brief MaxWall=7
manage add qos capped MaxWall=5
manage add qos lifted MaxWall=15 Flags=OverPartQOS,PartitionTimeLimit
manage add account lab
manage add account course MaxWall=12
manage add account guest
manage add user root Account=lab,course,guest
manage modify user root set QOS+=brief,lifted
manage modify user root where Account=guest set DefaultQOS=brief
scontrol create PartitionName=capped Nodes=ALL QoS=capped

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
scancel --user=root
scontrol update PartitionName=main State=UP

# begin NAME TOP_LEVEL SLURM_TABLE [SCRIPT]: a sweep of a solver that runs the script and answers.
begin() {
    out=$1
    mkdir "$out"
    printf '%s\n' "${4:-}" "echo '{\"assignment\": [[0, 0]]}'" > "$out/solver.sh"
    printf '%s\n' "$2" '[[instances]]' 'files = "one.json"' '[[algorithms]]' 'name = "mine"' \
        "command = ['sh', '$out/solver.sh', '{seed}']" '[reference]' 'enabled = false' \
        '[slurm]' "$3" > sweep.toml
}
echo '{"types": [{"name": "cpu", "machines": 1}], "jobs": [{"cost": [[1]]}]}' > one.json
# call [FLAG...]: prints the exit code, and leaves the messages in the file "said".
call() {
    timeout 30 "$fewtypes" sweep sweep.toml --out "$out" --slurm "$@" > /dev/null 2> said && echo 0 || echo $?
}
said() { grep -c -- "$1" said || true; }
statuses() { tail -n +2 "$out/runs.csv" | cut -d, -f11 | sort | uniq -c | xargs; }
has_lines() { [[ -e $2 && $(wc -l < "$2") -ge $1 ]]; }
is_stopped() { [[ $(ps -o state= -p "$1") == T ]]; }
is_running() { [[ $(queue --format=%t) == R ]]; }
is_pending() { [[ $(queue --format=%t) == PD ]]; }

begin fitting 'repetitions = 20' 'partition = "short"
options = ["--hold"]'
expect "tasks fit their partition" "$(call) $(queue --format=%l | sort -u)" "0 10:00"
expect "the reason for pending is shown" "$(call) $(said '3 tasks pending (JobHeldUser)')" "0 1"
scancel --user=root
begin usual 'repetitions = 40' 'options = ["--hold"]'
expect "a usual task stays within half an hour" "$(call) $(queue --format=%l | sort -u)" "0 29:00"
scancel --user=root
begin long 'time_limit = 3600' 'partition = "short"'
expect "a run that cannot fit is refused" "$(call) $(said 'the partition allows 10')" "2 1"

# asks SLURM_TABLE MINUTES: the tasks of a long sweep fill this limit, and Slurm lets them start.
asks() {
    begin "wall$passed" 'repetitions = 60' "max_queued = 1
$1" 'sleep 50'
    expect "tasks fit the MaxWall of $1" "$(call) $(queue --format=%l)" "0 $2:00"
    await is_running
    scancel --user=root
    await is_drained
}
asks 'options = ["--qos=brief"]' 7
asks 'account = "course"' 12
asks 'account = "guest"' 7
asks 'partition = "capped"
options = ["--qos=brief"]' 5
asks 'partition = "capped"
options = ["--qos=lifted"]' 15
asks 'partition = "short"
options = ["--qos=lifted"]' 15
asks 'partition = "short"
account = "course"' 10
begin beyond 'time_limit = 3600' 'options = ["-qbrief"]'
expect "a run beyond its QOS is refused" "$(call) $(said 'the QOS brief allows 7')" "2 1"

begin memory 'memory_limit = "100MiB"' 'options = ["--mem-per-cpu=200M", "--hold"]'
expect "--mem-per-cpu replaces --mem" "$(call) $(queue --format=%m)" "0 200M"
scancel --user=root

# Five tasks make two arrays. Two at once would find the folder "busy" taken.
begin throttled 'repetitions = 6' 'runs_per_task = 1
max_queued = 5
max_running = 1' 'mkdir busy || exit 1; sleep 0.3; rmdir busy'
expect "max_queued holds the rest back" "$(call) $(said 'no room for 1 run')" "0 1"
await is_drained
call > /dev/null
await is_drained
expect "max_running holds across arrays" "$(call) $(statuses)" "0 6 feasible"

expect "two calls have made the rows" "$(grep -cE '^ *"[0-9]{13}-[0-9a-f]{8}": ' "$out/provenance.json")" 2

sed -i '1s/"cpu":"[^"]*"/"cpu":"older"/' "$(find "$out/store/runs" -type f | head -n 1)"
expect "mixed CPUs are announced" "$(call) $(said '1 result from .* cpu older')" "0 1"
expect "--rerun-stale redoes the odd one" "$(call --rerun-stale) $(said '; 1 to do')" "0 1"
await is_drained
expect "and then nothing" "$(call --rerun-stale) $(said '; 0 to do') $(said warning)" "0 1 0"

# The solver's parent is the worker, and that one's is the task.
# shellcheck disable=SC2016
begin dying '' '' '[ -e mended ] || kill -KILL $(ps -o ppid= -p $PPID)'
for losses in 0 1 1; do
    expect "a task that died is tried again" "$(call) $(said "see $out/store/slurm/.*/0.log")" "0 $losses"
    await is_drained
done
expect "but not for ever" "$(call) $(said '0.log') $(said 'lost 3 times') $(queue | wc -l)" "1 1 1 0"
touch mended
call --retry-failed > /dev/null
await is_drained
expect "--retry-failed tries once more" "$(call) $(statuses)" "0 1 feasible"

begin greedy '' 'options = ["--mem=150M"]' "python3 -c 'import time; held = b\"x\" * 300_000_000; time.sleep(50)'"
for losses in 0 1 1; do
    expect "a task over its memory is lost" "$(call) $(said 'killed it for its memory')" "0 $losses"
    await is_drained
done
expect "though Slurm calls it cancelled" "$(grep -l CANCELLED "$out"/store/slurm/*/0.log | wc -l)" 3
expect "and is not tried for ever" "$(call) $(said 'lost 3 times') $(queue | wc -l)" "1 1 0"

begin diverted '' "options = ['--error=$work/own.err', '--chdir=$work']" 'touch diverted.started; sleep 50'
expect "--error and --chdir are overruled" "$(call) $(said 'the sweep sets --.* itself')" "0 2"
await test -e diverted.started
scancel --user=root
await is_drained
expect "so a cancelled task is known as such" "$(call) $(said 'has ended without')" "0 0"
scancel --user=root
await is_drained

# The first array lands on "far", and the second would now be sent to the local cluster.
tasks_on() { squeue --noheader --array --clusters="$1" --format=%i | wc -l; }
begin spread 'repetitions = 3' 'runs_per_task = 1
max_running = 1
options = ["--clusters=fewtypes,far", "--hold"]'
scontrol update PartitionName=main State=INACTIVE
expect "an array goes to the cluster that is open" "$(call) $(tasks_on far)" "0 3"
scontrol update PartitionName=main State=UP
sbatch --quiet --clusters=far --exclusive --time=60 --output=/dev/null --wrap='sleep 50'
sed -i 's/repetitions = 3/repetitions = 5/' sweep.toml
expect "the next one follows it" "$(call) $(tasks_on fewtypes) $(tasks_on far)" "0 0 6"
first=$(queue --clusters=far --format=%F --sort=i | head -n 1)
expect "and waits for it" "$(queue --clusters=far --format=%E | grep -c "afterany:${first}_")" 2
sed -i 's/repetitions = 5/repetitions = 6/; /max_running/d' sweep.toml
expect "without max_running, Slurm chooses" "$(call) $(tasks_on fewtypes)" "0 1"
sed -i 's/repetitions = 6/repetitions = 7/; $a max_running = 1' sweep.toml
expect "no array can wait for two clusters" "$(call) $(said 'no room for 1 run')" "0 1"
scancel --clusters=far --user=root
scancel --user=root
await is_drained

on_far() { SLURM_CONF=${SLURM_CONF%/*}/far.conf queue "$@"; }
is_far_drained() { [[ -z $(on_far) ]]; }
await is_far_drained
begin wide 'repetitions = 7' 'runs_per_task = 1
options = ["--clusters=far", "--hold"]'
expect "tasks beyond the local MaxArraySize are seen" "$(call) $(call) $(on_far | wc -l)" "0 0 7"
scancel --clusters=far --user=root
await is_far_drained
begin strict 'repetitions = 20' 'partition = "main,short"
options = ["--clusters=far", "--hold"]'
expect "tasks fit all their partitions" "$(call) $(on_far --format=%l | sort -u)" "0 10:00"
scancel --clusters=far --user=root

begin quiet '' 'options = ["--quiet", "--hold"]'
expect "--quiet does not hide the job" "$(call) $(said 'submitted job [0-9]')" "0 1"
scancel --user=root
await is_drained
begin trial '' 'options = ["--test-only"]'
expect "--test-only submits nothing" "$(call) $(call) $(said 'named no job') $(said warning)" "2 2 1 0"

# This sbatch queues the array, and fails as if the answer had not come in time.
mkdir late
printf '#!/bin/sh\n%s "$@" > /dev/null\necho "Socket timed out" >&2\nexit 1\n' "$(command -v sbatch)" > late/sbatch
chmod +x late/sbatch
begin unanswered '' 'options = ["--hold"]'
expect "a time-out of sbatch is an error" "$(PATH=$work/late:$PATH call) $(said 'timed out')" "2 1"
expect "its array is not submitted again" "$(call) $(queue | wc -l)" "0 1"
scontrol release "$(queue --format=%F)"
await is_drained
expect "and does its runs" "$(call) $(statuses)" "0 1 feasible"

# shellcheck disable=SC2016
begin suspended 'time_limit = 4' '' '[ -e suspended.pid ] || { echo $$ > suspended.pid; sleep 3.5; }'
call > /dev/null
await test -s suspended.pid
scontrol suspend "$(queue --format=%i)"
await is_stopped "$(cat suspended.pid)"
sleep 4
scontrol resume "$(queue --format=%i)"
await is_drained
expect "a suspended run is no time-out" "$(call) $(statuses)" "0 1 feasible"

# shellcheck disable=SC2016
begin requeued 'repetitions = 3' '' 'echo "$1" >> starts; [ "$(wc -l < starts)" != 3 ] || sleep 50'
call > /dev/null
await has_lines 3 starts
scontrol requeue "$(queue --format=%i)"
await is_pending
sleep 1
scontrol update JobId="$(queue --format=%i)" StartTime=now
await is_drained
# Slurm sends SIGCONT before SIGTERM, so the run in progress may start once more between the two.
expect "a requeued task goes on where it was" "$(call) $(statuses) $(tail -n +4 starts | sort -u)" \
    "0 3 feasible $(sed -n 3p starts)"

# Last, as it leaves the queue full. Slurm stays below its 100, so three tasks fit, but not four.
for ((jobs = $(queue --states=all | wc -l); jobs < 96; jobs++)); do
    sbatch --quiet --hold --partition=other --wrap=true
done
begin crowded 'repetitions = 4' 'runs_per_task = 1
options = ["--hold"]'
expect "a full queue takes what fits" "$(call) $(said 'no room for 2 runs')" "0 1"
expect "and later the rest that fits" "$(call) $(said 'no room for 1 run') $(said warning)" "0 1 0"
begin shut_out '' ''
expect "a queue with no room is an error" "$(call) $(said 'queue is full')" "2 1"
echo "slurm: $passed passed, 0 failed"
