"""The job of the rule `score`: score an experiment's runs by their final fronts."""

from pathlib import Path

from spea2plus.pipeline.jobs import job
from spea2plus.store.scores import write_scores

with job(snakemake):
    write_scores(snakemake.params.to_score.value, Path(snakemake.output[0]), snakemake.threads)
