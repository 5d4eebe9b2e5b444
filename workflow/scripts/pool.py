from pathlib import Path

from spea2plus.pipeline.jobs import job
from spea2plus.pipeline.leftovers import note_drawn
from spea2plus.store.scores import write_pooled_fronts

with job(snakemake):
    write_pooled_fronts(snakemake.params.to_score.value, path := Path(snakemake.output[0]))
    for log in snakemake.log[:1]:
        note_drawn(Path(log), [path])
