"""What the workflow's scripts do, in one process."""

from pathlib import Path

import pyarrow.parquet as pq

from spea2plus.analysis.claims.judging import judge_all, write_verdicts
from spea2plus.analysis.figures.files import write_figure
from spea2plus.analysis.report.page import write_report
from spea2plus.analysis.summary.files import FILES, write_tables
from spea2plus.pipeline.experiment import Experiment, for_report
from spea2plus.runs.running import run_design
from spea2plus.runs.table import read_table


def do_jobs(designs):
    """Write the results of these experiments, by name, into results/ of the present folder."""
    experiments = {name: Experiment(design) for name, design in designs.items()}
    files, judged, images = [], [], []
    for name, experiment in experiments.items():
        (folder := Path("results", name)).mkdir(parents=True, exist_ok=True)
        inputs = {"runs": folder / "runs.parquet", "verdicts": folder / "verdicts.json"}
        pq.write_table(run_design(experiment.design, 1), file := inputs["runs"])
        paths = {
            n: folder / (n.replace("_tex", ".tex") if "_tex" in n else f"{n}.csv") for n in FILES
        }
        write_tables(read_table(file, fronts=True), paths=paths, **experiment.for_summary().value)
        verdicts = judge_all(name, file, **experiment.for_verdicts().value)
        write_verdicts(verdicts, {"verdicts": inputs["verdicts"]})
        for figure in experiment.figures:
            told, image = experiment.for_figure(figure).value, folder / f"{figure}.png"
            write_figure(
                figure,
                inputs,
                {"png": image},
                keys=told["keys"],
                known_fronts=told["fronts"],
                naming=told["naming"],
            )
            images.append(image)
        files.append(file)
        judged.append(inputs["verdicts"])
    outputs = {"page": Path("results/report.html"), "claims": Path("results/claims.csv")}
    write_report(for_report(experiments).value, files, judged, images, outputs)
