#!/usr/bin/env bash
# Runs a command with a private Slurm on the loopback address, and stops that afterwards.
# Usage, as root: scripts/local-slurm.sh COMMAND [ARGUMENT...]
# Needs Debian's slurmctld, slurmd, slurmdbd, slurm-client, munge, mariadb-server-core and
# mariadb-client-core. The system's own Slurm is not touched. Ports start at SLURM_TEST_PORT.
#
# This host is the one node of two clusters: "fewtypes", the local one, and "far". The local one has a
# MaxArraySize of 4, so that small sweeps need several arrays. "far" takes arrays of 8, and only jobs
# that fit all their partitions. MaxJobCount is 100, finished jobs included.
set -euo pipefail
(($# > 0)) || { echo "usage: $0 COMMAND [ARGUMENT...]" >&2; exit 2; }
port=${SLURM_TEST_PORT:-16817}
home=$(mktemp -d /tmp/fewtypes-slurm.XXXXXX)
chmod 755 "$home"
host=$(hostname -s)
export SLURM_CONF=$home/fewtypes.conf

# configure CLUSTER PORT MAX_ARRAY_SIZE ENFORCE_PART_LIMITS
configure() {
    mkdir "$home/$1-state" "$home/$1-spool"
    cat > "$home/$1.conf" <<CONF
ClusterName=$1
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$2
SlurmdPort=$(($2 + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/$1-state
SlurmdSpoolDir=$home/$1-spool
SlurmctldPidFile=$home/$1-slurmctld.pid
SlurmdPidFile=$home/$1-slurmd.pid
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort=$((port + 4))
AccountingStoragePass=$home/munge.socket
AccountingStorageEnforce=limits,qos
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherParams=OverMemoryKill
JobAcctGatherFrequency=task=1
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=2048
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=$3
EnforcePartLimits=$4
MaxJobCount=100
MinJobAge=3600
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8192
PartitionName=main Nodes=$host Default=YES State=UP
PartitionName=other Nodes=$host State=UP
PartitionName=short Nodes=$host State=UP MaxTime=10
CONF
}
configure fewtypes "$port" 4 NO
configure far $((port + 2)) 8 ALL
(umask 077 && cat > "$home/slurmdbd.conf") <<CONF
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
DbdHost=localhost
DbdPort=$((port + 4))
CommunicationParameters=NoInAddrAny
SlurmUser=root
PidFile=$home/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=localhost
StorageUser=root
CONF

daemons=()
clusters=()
stop() {
    local status=$? cluster last
    for cluster in "${clusters[@]}"; do
        SLURM_CONF=$home/$cluster.conf
        timeout 10 scancel --user=root 2> /dev/null || true
        for _ in {1..25}; do
            [[ -n $(timeout 2 squeue --noheader 2> /dev/null) ]] || break
            sleep 0.2
        done
    done
    ((status == 0)) || tail -n 15 "$home"/*.log >&2 || true
    # Each needs the earlier ones to shut down.
    for ((last = ${#daemons[@]} - 1; last >= 0; last--)); do
        kill "${daemons[last]}" 2> /dev/null || true
        wait "${daemons[last]}" || true
    done
    rm -rf "$home"
}
trap stop EXIT

# start NAME COMMAND...
start() {
    "${@:2}" &> "$home/$1.log" &
    daemons+=($!)
}
await() {
    for _ in {1..300}; do
        "$@" &> /dev/null && return
        sleep 0.2
    done
    echo "Slurm did not start: still waiting for '$*'" >&2
    exit 1
}
is_idle() { [[ $(sinfo --clusters="$1" --noheader --partition=main --format=%T) == *idle ]]; }

(umask 077 && head -c 128 /dev/urandom > "$home/munge.key")
start munged munged --foreground --socket="$home/munge.socket" --key-file="$home/munge.key" \
    --pid-file="$home/munge.pid" --seed-file="$home/munge.seed"
await test -S "$home/munge.socket"

# The database has no port and no passwords: only root can reach its socket.
mkdir -m 700 "$home/database"
socket=$home/database/socket
mariadb-install-db --no-defaults --user=root --datadir="$home/database" --force --skip-test-db \
    --innodb-flush-method=nosync &> "$home/install.log"
start mariadbd mariadbd --no-defaults --user=root --datadir="$home/database" --socket="$socket" \
    --skip-networking --skip-grant-tables --innodb-flush-method=nosync
await test -S "$socket"
start slurmdbd env MYSQL_UNIX_PORT="$socket" slurmdbd -D
await sacctmgr show cluster

for cluster in fewtypes far; do
    sacctmgr --immediate add cluster "$cluster" > /dev/null
    start "$cluster-slurmctld" env SLURM_CONF="$home/$cluster.conf" slurmctld -D
    start "$cluster-slurmd" env SLURM_CONF="$home/$cluster.conf" slurmd -D -N "$host"
    clusters+=("$cluster")
done
await is_idle fewtypes
await is_idle far

"$@"
