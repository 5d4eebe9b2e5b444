"""The job of the rules `draw` and `draw_described`: write the files of one figure."""

from pathlib import Path

from spea2plus.pipeline.jobs import by_name, job

with job(snakemake):
    from spea2plus.pipeline.drawn import unpack
    from spea2plus.pipeline.leftovers import note_drawn

    name = snakemake.wildcards.figure
    params = snakemake.params.figure.value
    outputs = by_name(snakemake.output, "png", "pdf", "csv")
    if not unpack(snakemake.input.get("drawn", []), name, outputs.values()):
        from spea2plus.analysis.figures.files import write_figure

        inputs = by_name(snakemake.input, "runs", "verdicts")
        write_figure(
            name,
            inputs,
            outputs,
            keys=params["keys"],
            known_fronts=params["fronts"],
            naming=params["naming"],
        )
    if snakemake.log:
        note_drawn(Path(snakemake.log[0]), outputs.values())
