# Snakemake reads this profile by itself, and lets it override --profile: keep `cores` out of it.

# The default scheduler stalls on thousands of jobs.
scheduler: greedy

# After a crash the same command goes on. Snakemake's lock would outlive the crash, so the workflow
# holds one that dies with its process, and that the next call waits for.
rerun-incomplete: true
nolock: true

quiet: host
