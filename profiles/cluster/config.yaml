# snakemake --profile profiles/cluster      (needs the extra: spea2plus[cluster])
executor: cluster-generic
jobs: 100
retries: 2  # Each retry asks for more time and memory.
keep-going: true
latency-wait: 60

# Short jobs go 15 to a submission, and with one core they run in turn.
group-components:
  short: 15
cores: 1
local-cores: 1

# These suit PBS Pro; put your scheduler's here. `runtime` is in minutes.
cluster-generic-submit-cmd: >-
  qsub -V -l select=1:ncpus=1:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel
