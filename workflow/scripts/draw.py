from pathlib import Path

from spea2plus.pipeline.jobs import by_name, job

with job(snakemake):
    from spea2plus.pipeline.drawn import unpack
    from spea2plus.pipeline.leftovers import note_drawn

    name, told = snakemake.wildcards.figure, snakemake.params.figure.value
    outputs = by_name(snakemake.output, "png", "pdf", "csv")
    if not unpack(snakemake.input.get("drawn", []), name, outputs.values()):
        from spea2plus.analysis.figures.files import write_figure

        inputs = by_name(snakemake.input, "runs", "verdicts")
        write_figure(
            name,
            inputs,
            outputs,
            keys=told["keys"],
            known_fronts=told["fronts"],
            naming=told["naming"],
        )
    for log in snakemake.log[:1]:
        note_drawn(Path(log), outputs.values())
