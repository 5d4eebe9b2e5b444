# snakemake --profile profiles/cluster      (needs the extra: spea2plus[cluster])

# This finds the profile's own folder, since a relative path would be lost under --directory.
__use_yte__: true
__definitions__:
  - import os, shlex, sys
  - named = [word.split("=")[-1] for word in sys.argv] + [os.getenv("SNAKEMAKE_PROFILE", "")]
  - found = [d for d in named + [*map(os.path.dirname, named)] if os.path.isfile(f"{d}/status.sh")]
  - here = os.path.abspath(found[0] if found else "profiles/cluster")

executor: cluster-generic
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

# These suit PBS Pro; put your scheduler's here. `runtime` is in minutes.
cluster-generic-submit-cmd: >-
  qsub -V -l select=1:ncpus=1:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
# For Grid Engine, take these two lines instead. Jobs print to `logs`, which may be a folder.
# cluster-generic-submit-cmd: >-
#   qsub -terse -V -cwd -S /bin/sh -j y -o logs -l h_vmem={resources.mem_mb}M -l h_rt=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel

# These two notice a job that the scheduler has killed. They know Slurm, PBS, Grid Engine and LSF.
jobscript: ?f"{here}/jobscript.sh"
cluster-generic-status-cmd: ?shlex.join(["sh", f"{here}/status.sh"])
