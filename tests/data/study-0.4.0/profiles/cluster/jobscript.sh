#!/bin/sh
# properties = {properties}

# Leaves the exit status where status.sh looks for it. Snakemake fills in what is in single braces.
job=${{SLURM_JOB_ID:-${{PBS_JOBID:-${{LSB_JOBID:-${{JOB_ID:-$$}}}}}}}}
record=.snakemake/exits/${{job%%[!0-9]*}}
trap 'status=$?; mkdir -p .snakemake/exits; echo $status > "$record"' EXIT
trap 'exit 143' TERM

{exec_job}
