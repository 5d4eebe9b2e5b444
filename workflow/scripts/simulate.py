"""The job of the rule `simulate`: compute and store a batch of blocks."""

from pathlib import Path

from spea2plus.pipeline.jobs import job

with job(snakemake):
    from spea2plus.pipeline.simulating import simulate

    simulate(Path(snakemake.input[0]), snakemake.threads)
