"""The job of the rule `write_report`: write the report's page and the table of all verdicts."""

from spea2plus.pipeline.jobs import by_name, job

with job(snakemake):
    from spea2plus.analysis.report.page import write_report

    write_report(
        snakemake.params.experiments.value,
        snakemake.input.runs,
        snakemake.input.verdicts,
        snakemake.input.figures,
        by_name(snakemake.output, "page", "claims"),
        left_out=snakemake.params.left_out,
    )
