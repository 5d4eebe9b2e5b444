from pathlib import Path

from spea2plus.pipeline.jobs import job
from spea2plus.store.collect import collect

with job(snakemake):
    scores = next(map(Path, snakemake.input.get("scores", [])), None)
    collect(snakemake.params.contents.value, Path(snakemake.output[0]), scores)
