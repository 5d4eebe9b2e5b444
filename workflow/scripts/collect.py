from pathlib import Path

from spea2plus.pipeline.jobs import job
from spea2plus.store.collect import collect

with job(snakemake):
    collect(snakemake.params.contents.value, Path(snakemake.output[0]))
