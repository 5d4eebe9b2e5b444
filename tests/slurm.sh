#!/usr/bin/env bash
# Starts a one-node Slurm on the loopback interface, runs a small study through profiles/slurm,
# compares its data with a local run's, and stops what it started.
# Needs root, `make install`, and Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
export PATH="$repository/.venv/bin:$PATH:/usr/sbin"

# Snakemake's plugin removes SLURM_CONF from the environment, so only this place will do.
conf=/etc/slurm/slurm.conf
if [ -e "$conf" ]; then
    echo "$conf exists: this machine has a Slurm of its own, which this script leaves alone." >&2
    exit 1
fi
work=$(mktemp -d)
chmod 755 "$work"

stop() {
    status=$?
    set +e
    [ "$status" = 0 ] || tail -n 20 "$work"/*.log >&2
    [ -s "$work/slurmctld.pid" ] && timeout 10 scancel --partition main
    for daemon in slurmd slurmctld munged; do
        [ -s "$work/$daemon.pid" ] || continue
        pid=$(cat "$work/$daemon.pid")
        kill "$pid"
        timeout 10 tail --pid "$pid" --sleep-interval 0.1 -f /dev/null
    done
    rm -rf "$conf" "$work"
    exit "$status"
}
trap stop EXIT
trap 'exit 130' INT TERM

host=$(hostname -s)
mkdir -p "$work/state" "$work/spool" "$(dirname "$conf")"
cat > "$conf" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.sock
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=1 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

mungekey --create --keyfile "$work/munge.key"
munged --key-file "$work/munge.key" --socket "$work/munge.sock" --pid-file "$work/munged.pid" \
    --log-file "$work/munged.log" --seed-file "$work/munged.seed"
slurmctld
slurmd
timeout 60 bash -c 'until [ "$(sinfo --noheader --format %t 2> /dev/null)" = idle ]; do sleep 1; done'

for place in cluster local; do
    spea2plus init "$work/$place" > /dev/null
    cp "$repository/examples/weighted.py" "$work/$place"
    cat > "$work/$place/config.yaml" <<YAML
block_size: 10
experiments:
  small:
    - {problem: [otzt, weighted.py], n: 20, algorithm: spea2, mu: 5, runs: 20}
    - {problem: otzt, n: 20, algorithm: spea2plus, mu: 5, runs: 10, budget: 10^8}
YAML
done

(cd "$work/local" && snakemake --cores 2)
(cd "$work/cluster" && timeout 900 snakemake --profile profiles/slurm \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5)

# Four short blocks travel as one group, and the block with the large budget alone.
submissions=$(scontrol show jobs --oneliner | grep -c JobState=COMPLETED)
echo "Completed submissions: $submissions"
[ "$submissions" = 2 ]
cmp "$work"/{local,cluster}/results/small/runs.parquet
cmp "$work"/{local,cluster}/results/small/summary.csv
echo "Slurm and the local run gave the same data."
