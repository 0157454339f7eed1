#!/usr/bin/env bash
# Runs the workflow on a throw-away two-node Slurm and locally, and compares the scoreboards.
# Needs root and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
# The cluster splits its tasks otherwise (chunks.yaml), which must change no number.
# Usage: two_nodes.sh [OVERLAY.yaml] [--config KEY=VALUE ...], with `boundedlab` on the PATH.
set -euo pipefail

# In its own network namespace the cluster has loopback and nothing else.
if [ -z "${ISOLATED:-}" ]; then ISOLATED=1 exec unshare --net --uts --mount "$0" "$@"; fi
ip link set lo up
# With 127.0.0.1 alone, glibc reports no IPv4 and Slurm cannot open a socket.
ip address add 127.0.0.2/8 dev lo
hostname localhost

overlay=()
if [ -f "${1:-}" ]; then overlay=("$(realpath "$1")") && shift; fi
here=$(cd "$(dirname "$0")" && pwd)
profile=$here/../../workflow/profiles/slurm
home=$(mktemp -d)
chmod 755 "$home"
cd "$home"
mkdir etc state spool-a spool-b cluster local
# The executor clears SLURM_CONF. This mount is seen in the namespace only.
mount --bind etc /etc/slurm
cat >etc/slurm.conf <<CONF
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool-%n
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory,CR_LLN
SlurmdParameters=config_overrides
MinJobAge=43200
JobCompType=jobcomp/filetxt
JobCompLoc=$home/jobs.txt
NodeName=a NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=2 RealMemory=8000
NodeName=b NodeHostname=localhost NodeAddr=127.0.0.2 Port=17002 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

trap 'kill $(jobs -p) 2>/dev/null' EXIT
mungekey --keyfile munge.key
munged --foreground --force --key-file munge.key --socket "$home/munge.socket" \
  --pid-file munge.pid --seed-file munge.seed 2>munged.log &
sleep 1
slurmctld -D >slurmctld.log 2>&1 &
for node in a b; do slurmd -D -N $node >slurmd-$node.log 2>&1 & done
timeout 60 bash -c 'until sinfo -h -t idle -o %D 2>/dev/null | grep -qx 2; do sleep 1; done' ||
  { tail ./*.log && exit 1; }

# This cluster keeps no accounts, so sacct cannot report on jobs.
(cd cluster && boundedlab run --profile "$profile" --slurm-no-account \
  --configfile "$here/chunks.yaml" "${overlay[@]}" --slurm-status-command squeue \
  --slurm-init-seconds-before-status-checks 5 "$@")
(cd local && boundedlab run ${overlay:+--configfile "${overlay[@]}"} "$@")
for node in a b; do
  jobs=$(grep -c "JobState=COMPLETED.* NodeList=$node " jobs.txt) ||
    { echo "Node $node completed no job." >&2 && exit 1; }
  echo "Node $node completed $jobs jobs."
done
cmp cluster/reports/*/scoreboard.csv local/reports/*/scoreboard.csv
cmp cluster/reports/*/claims.csv local/reports/*/claims.csv
echo "The scoreboards and claims are identical. Both runs are in $home."
