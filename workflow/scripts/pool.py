"""The job of the rule `_pool`: write the pooled front of each task without a reference set."""

from pathlib import Path

from spea2plus.pipeline.jobs import job
from spea2plus.pipeline.leftovers import note_drawn
from spea2plus.store.scores import write_pooled_fronts

with job(snakemake):
    path = Path(snakemake.output[0])
    write_pooled_fronts(snakemake.params.to_score.value, path)
    if snakemake.log:
        note_drawn(Path(snakemake.log[0]), [path])
