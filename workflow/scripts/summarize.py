"""The job of the rule `summarize`: write an experiment's summary and comparisons."""

from spea2plus.pipeline.jobs import by_name, job

with job(snakemake):
    from spea2plus.analysis.summary.files import FILES, write_tables
    from spea2plus.runs.table import read_table

    runs = read_table(snakemake.input[0], fronts=True)
    params = snakemake.params.run_names.value
    outputs = by_name(snakemake.output, *FILES)
    write_tables(runs, params["names"], outputs, params["naming"])
