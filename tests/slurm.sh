#!/usr/bin/env bash
# Starts a one-node Slurm on the loopback interface, runs a small study through both cluster
# profiles, has Slurm kill a job of each, compares the data with a local run's, and stops Slurm.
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
    [ -z "${workflow:-}" ] || kill "$workflow"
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
KillWait=5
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

for place in local slurm cluster; do
    spea2plus init "$work/$place" > /dev/null
    # The first job that comes to this problem hangs there, with two blocks finished.
    cat - "$repository/examples/knapsack/knapsack.py" > "$work/$place/own.py" <<PYTHON
import os, pathlib, time
if "SLURM_JOB_ID" in os.environ and not os.path.exists("hanging"):
    pathlib.Path("hanging").write_text(os.environ["SLURM_JOB_ID"])
    time.sleep(3600)
def mutate(x, flips):
    for _ in range(flips):
        x[np.random.randint(len(x))] ^= 1
def measure(objectives):
    return len(objectives)
def reached(objectives):
    return len(objectives) > 7
PYTHON
    python "$repository/examples/knapsack/generate.py" 2 20 0 > "$work/$place/items.txt"
    cat > "$work/$place/small.yaml" <<YAML
block_size: 10
experiments:
  small:
    - {problem: otzt, n: 20, algorithm: spea2, mu: 5, runs: 20, rate: ln(n)/n, stop: extremes}
    - problem: own.py
      mutation: own.py
      parameters: {instance: items.txt, flips: n/10, tau: 50}
      n: 20
      algorithm: $repository/examples/growing_nsga2.py
      mu: 5
      noise: gaussian
      noise_level: 1
      stop: own.py
      record: [solutions, largest_gap, own.py]
      label: Mine
      first_seed: 1000
      runs: 20
    - {problem: otzt, n: 20, algorithm: spea2plus, mu: 5, runs: 10, budget: 10^8}
YAML
done
target=(results/small/summary.csv --configfile small.yaml)
(cd "$work/local" && snakemake --cores 2 "${target[@]}")

jobs_that() { scontrol show jobs --oneliner | grep "WorkDir=$PWD" | grep -cE "JobState=($1)"; }
blocks() { find results/store -name '*.parquet' -printf '%p %i %T@\n' | sort; }
time_out() { scontrol update JobId="$1" EndTime=now; }
kill_without_warning() { scancel --full --signal KILL "$1"; }

survives() {
    local profile=$1 blow=$2
    shift 2
    cd "$work/$profile"
    timeout 900 snakemake "${target[@]}" --profile "profiles/$profile" "$@" &
    workflow=$!
    timeout 300 bash -c 'until [ -s hanging ]; do sleep 0.2; done'
    blocks > finished
    [ "$(wc -l < finished)" -ge 2 ]
    sed -i 's/n: 20/n: 21/' small.yaml  # This must not reach the jobs that are still to come.
    "$blow" "$(cat hanging)"
    wait "$workflow"
    workflow=
    [ -z "$(blocks | comm -13 - finished)" ]
    # Four short blocks travel together, twice, and the block with the large budget alone.
    [ "$(jobs_that COMPLETED)" = 2 ]
    [ "$(jobs_that 'TIMEOUT|FAILED|CANCELLED')" = 1 ]
    cmp {../local,.}/results/small/runs.parquet
    cmp {../local,.}/results/small/summary.csv
    echo "profiles/$profile retried the job, kept its finished blocks, and gave the local data."
}

survives slurm time_out --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5
survives cluster kill_without_warning --cluster-generic-cancel-cmd scancel \
    --cluster-generic-submit-cmd 'sbatch --parsable --time {resources.runtime}'
