# Snakemake reads this profile by itself, and lets it override --profile: keep `cores` out of it.

# The default scheduler stalls on thousands of jobs.
scheduler: greedy
scheduler-subsample: 64

# Files appear whole or not at all, paths and receipts say what is current, and the workflow's own
# lock dies with its process. Snakemake's records would only stand in the way after a crash.
rerun-triggers: mtime
ignore-incomplete: true
nolock: true
drop-metadata: true

# Pass `--quiet host` to see every job.
quiet: [rules, host]
