"""The job of the rule `tabulate`: write one of the config's `tables`."""

from pathlib import Path

from spea2plus.pipeline.jobs import by_name, job

with job(snakemake):
    from spea2plus.analysis.summary.for_papers import PaperTable
    from spea2plus.pipeline.leftovers import note_drawn
    from spea2plus.runs.table import read_table

    params = snakemake.params.table.value
    outputs = by_name(snakemake.output, "tex", "csv")
    runs = read_table(snakemake.input[0])
    PaperTable(params["table"], runs, params["identities"], params["naming"]).write(outputs)
    if snakemake.log:
        note_drawn(Path(snakemake.log[0]), outputs.values())
