#!/usr/bin/env bash
# Runs a command with a private one-node Slurm on the loopback address, and stops that afterwards.
# Usage, as root: scripts/local-slurm.sh COMMAND [ARGUMENT...]
# Needs Debian's slurmctld, slurmd, slurm-client and munge. The system's own Slurm is not touched.
# Ports start at SLURM_TEST_PORT. MaxArraySize is 4, so that small sweeps need several arrays, and
# MaxJobCount is 100, finished jobs included.
set -euo pipefail
(($# > 0)) || { echo "usage: $0 COMMAND [ARGUMENT...]" >&2; exit 2; }
port=${SLURM_TEST_PORT:-16817}
home=$(mktemp -d /tmp/fewtypes-slurm.XXXXXX)
chmod 755 "$home"
mkdir "$home/state" "$home/spool"
host=$(hostname -s)
export SLURM_CONF=$home/slurm.conf
cat > "$SLURM_CONF" <<CONF
ClusterName=fewtypes
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=4
MaxJobCount=100
MinJobAge=3600
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8192
PartitionName=main Nodes=$host Default=YES State=UP
PartitionName=other Nodes=$host State=UP
PartitionName=short Nodes=$host State=UP MaxTime=10
CONF

daemons=()
stop() {
    local status=$?
    if ((${#daemons[@]} == 3)); then
        timeout 10 scancel --user=root 2> /dev/null || true
        for _ in {1..25}; do
            [[ -n $(timeout 2 squeue --noheader 2> /dev/null) ]] || break
            sleep 0.2
        done
    fi
    ((status == 0)) || tail -n 15 "$home"/*.log >&2 || true
    kill "${daemons[@]}" 2> /dev/null || true
    wait
    rm -rf "$home"
}
trap stop EXIT

await() {
    for _ in {1..150}; do
        "$@" && return
        sleep 0.2
    done
    echo "Slurm did not start: still waiting for '$*'" >&2
    exit 1
}
is_idle() { [[ $(sinfo --noheader --partition=main --format=%T 2> /dev/null) == idle ]]; }

(umask 077 && head -c 128 /dev/urandom > "$home/munge.key")
munged --foreground --socket="$home/munge.socket" --key-file="$home/munge.key" \
    --pid-file="$home/munge.pid" --seed-file="$home/munge.seed" &> "$home/munged.log" &
daemons+=($!)
await test -S "$home/munge.socket"
slurmctld -D &> "$home/slurmctld.log" &
daemons+=($!)
slurmd -D -N "$host" &> "$home/slurmd.log" &
daemons+=($!)
await is_idle

"$@"
