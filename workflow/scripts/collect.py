"""The job of the rule `collect`: join an experiment's blocks and scores into its table of runs."""

from pathlib import Path

from spea2plus.pipeline.jobs import job
from spea2plus.store.collect import collect

with job(snakemake):
    score_files = snakemake.input.get("scores", [])
    scores = Path(score_files[0]) if score_files else None
    collect(snakemake.params.contents.value, Path(snakemake.output[0]), scores)
