from spea2plus.pipeline.jobs import by_name, job

with job(snakemake):
    from spea2plus.analysis.summary.files import FILES, write_tables
    from spea2plus.runs.table import read_table

    runs = read_table(snakemake.input[0], fronts=True)
    told, outputs = snakemake.params.run_names.value, by_name(snakemake.output, *FILES)
    write_tables(runs, told["names"], outputs, told["naming"])
