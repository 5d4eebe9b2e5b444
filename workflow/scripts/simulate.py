from pathlib import Path

from spea2plus.pipeline.jobs import job
from spea2plus.pipeline.simulating import simulate

with job(snakemake):
    simulate(Path(snakemake.input[0]), snakemake.threads)
