#!/usr/bin/env bash
# Usage: with-slurm.sh COMMAND...
# Runs COMMAND against a private one-node Slurm cluster on loopback, then removes the cluster.
# It has its own configuration, key, socket and ports, and never touches a cluster of the host. It needs no root.
set -euo pipefail
PATH=$PATH:/usr/sbin

# munged insists that everyone can reach its socket, which a private TMPDIR would prevent.
dir=$(mktemp -d /tmp/hvq-slurm.XXXXXX)
chmod 755 "$dir"
# Without SLURM_CONF the clients look for a controller in DNS.
export SLURM_CONF=$dir/slurm.conf HVQ_TEST_SLURM_CONF=$dir/slurm.conf
unset "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}" SLURM_CLUSTERS
daemons=() # newest first, which is the order to stop them in
ready=false

# await SECONDS COMMAND... repeats COMMAND until it succeeds.
await() {
	local deadline=$((SECONDS + $1))
	shift
	until "$@" 2>/dev/null; do
		((SECONDS < deadline)) || return 1
		sleep 0.2
	done
}

queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
node_is_idle() { [[ $(sinfo --noheader --format=%T) == idle ]]; }
has_ended() { ! kill -0 "$1"; }

stop() {
	local status=$? pid
	set +e
	if $ready; then
		scancel --me
		await 20 queue_is_empty
	else
		echo "with-slurm.sh: the cluster did not start" >&2
		tail -n 20 "$dir"/*.log >&2
	fi
	for pid in "${daemons[@]}"; do
		kill "$pid" 2>/dev/null
		await 10 has_ended "$pid" || kill -KILL "$pid"
	done
	rm -rf "$dir"
	exit "$status"
}
trap stop EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

# start NAME ARGUMENT... runs a daemon in a session of its own, so that Ctrl-C reaches only COMMAND
# and the jobs can still be cancelled.
start() {
	setsid "$@" </dev/null >"$dir/$1.log" 2>&1 &
	daemons=("$!" "${daemons[@]}")
}

# Two neighbouring ports that nothing uses, below the range of outgoing connections.
until
	port=$((20000 + RANDOM % 10000))
	! grep -qsE ":($(printf '%04X|%04X' "$port" $((port + 1)))) " /proc/net/tcp /proc/net/tcp6
do :; done

mkdir "$dir/state" "$dir/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=hvq
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$dir/munge.socket
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
KillWait=5
# Small, so that the tests have to split arrays.
MaxArraySize=16
# Test tasks last moments. By default most of the time would pass between them, so schedule at
# once, and claim more CPUs than there may be.
SchedulerType=sched/builtin
SchedulerParameters=sched_interval=1,sched_min_interval=0,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=test Nodes=node Default=YES MaxTime=60 State=UP
# Takes jobs but starts none until a test opens it.
PartitionName=gate Nodes=node MaxTime=60 State=DOWN
CONF

# slurmd loads a cgroup plug-in although nothing above uses one. Left to choose, it takes cgroup/v2 on a
# current host, which needs root and systemd. cgroup/v1 touches nothing until it is used; Slurm 25 deprecates
# it, and can do without.
version=$(slurmd -V)
version=${version##* }
cgroups=cgroup/v1
((${version%%.*} < 25)) || cgroups=disabled
mkdir "$dir/cgroup"
cat >"$dir/cgroup.conf" <<CONF
CgroupPlugin=$cgroups
CgroupMountpoint=$dir/cgroup
CONF

(umask 077 && head -c 128 /dev/urandom >"$dir/munge.key")
start munged --foreground --key-file="$dir/munge.key" --socket="$dir/munge.socket" \
	--pid-file="$dir/munged.pid" --seed-file="$dir/munged.seed"
await 10 test -S "$dir/munge.socket"
start slurmctld -D
start slurmd -D -N node
await 30 node_is_idle
ready=true

"$@"
