from spea2plus.analysis.figures.files import write_figure
from spea2plus.pipeline.jobs import by_name, job

with job(snakemake):
    told = snakemake.params.figure.value
    write_figure(
        snakemake.wildcards.figure,
        by_name(snakemake.input, "runs", "verdicts"),
        by_name(snakemake.output, "png", "pdf", "csv"),
        keys=told["keys"],
        known_fronts=told["fronts"],
    )
