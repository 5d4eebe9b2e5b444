"""The job of the rule `_draw_together`: draw an experiment's usual figures into one archive."""

from pathlib import Path

from spea2plus.pipeline.jobs import job

with job(snakemake):
    from spea2plus.analysis.figures.files import write_figure
    from spea2plus.pipeline.drawn import packing

    params = snakemake.params.figures.value
    inputs = {"runs": Path(snakemake.input.runs)}
    with packing(Path(snakemake.output[0])) as folder:
        for name in params["names"]:
            outputs = {kind: folder / f"{name}.{kind}" for kind in ("png", "pdf")}
            write_figure(name, inputs, outputs, keys=None, known_fronts={}, naming=params["naming"])
