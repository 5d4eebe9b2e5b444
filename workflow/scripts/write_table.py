from pathlib import Path

from spea2plus.pipeline.jobs import by_name, job

with job(snakemake):
    from spea2plus.analysis.summary.for_papers import PaperTable
    from spea2plus.pipeline.leftovers import note_drawn
    from spea2plus.runs.table import read_table

    told, outputs = snakemake.params.table.value, by_name(snakemake.output, "tex", "csv")
    runs = read_table(snakemake.input[0])
    PaperTable(told["table"], runs, told["identities"], told["naming"]).write(outputs)
    for log in snakemake.log[:1]:
        note_drawn(Path(log), outputs.values())
