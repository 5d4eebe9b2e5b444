# snakemake --profile profiles/slurm      (needs the extra: spea2plus[slurm])
executor: slurm
jobs: 100
retries: 2  # Each retry asks for more time and memory.
keep-going: true
latency-wait: 60

# So many short blocks go into one submission.
group-components:
  short: 15
scheduler-subsample: 1000
cores: 1
local-cores: 1

# If your site wants them:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
# Without Slurm's accounting database:
# slurm-status-command: squeue
