"""The time left, and how progress is shown."""

from pathlib import Path

import pandas as pd
import pytest
from studies import REPOSITORY

from spea2plus.config.loading import Config
from spea2plus.pipeline import dealing, progress
from spea2plus.pipeline.forecast import Forecast
from spea2plus.pipeline.progress_reports import Reporter
from spea2plus.runs.running import make_design
from spea2plus.store.blocks import Block, Store


def test_the_estimate_for_the_papers_grid_holds_after_a_tenth(here):
    """A block takes as long as its cell's reference runs have evaluations."""
    store = Store()
    store.cover_design(Config(REPOSITORY / "config.yaml").experiments["paper"])
    runs = pd.read_parquet(REPOSITORY / "results/reference/runs.parquet")
    means = runs.groupby(["algorithm", "mu", "crossover"]).evaluations.mean()
    (batch,), forecast = dealing.for_cores(list(store.missing.values()), 2), Forecast()
    blocks = [store.missing[Path(path)] for path in batch.blocks]
    seconds = [
        len(b.seeds) * means[b.cell.algorithm.name, b.cell.mu, b.cell.crossover] for b in blocks
    ]
    for block in blocks:
        forecast.add(block)
    ratios = []
    for i, block in enumerate(blocks[:-1]):
        forecast.note(block.path, len(block.seeds), seconds[i])
        if i % 10 == 0 and sum(seconds[: i + 1]) > sum(seconds) / 10:
            ratios.append(forecast.left()[0] / sum(seconds[i + 1 :]))
    assert 1 / 1.5 < min(ratios) <= max(ratios) < 1.5


def test_a_log_gets_lines_that_guess_only_at_what_has_been_timed(here, monkeypatch, capsys):
    grid = {"problem": "omm", "n": 9, "algorithm": ["gsemo", "spea2"], "mu": 10}
    first, second = (Block(cell, range(10)) for cell in make_design(grid).cells.values())
    report = Reporter(Path("blocks.json"))
    steps = iter([None, (first.path, 2, 60), (second.path, 10, 1), (first.path, 10, 99)])
    monkeypatch.setattr(progress.time, "sleep", lambda _: (step := next(steps)) and report(*step))
    monkeypatch.setattr(progress.threading.Thread, "start", lambda thread: None)
    watcher = progress.Progress(cores=2)
    watcher.watch(Path("blocks.json"), [first, second])
    watcher._write()
    assert capsys.readouterr().err.splitlines() == [
        "0 of 20 runs done",
        "2 of 20 runs done, about 2 min left, and 10 runs of kinds not yet timed",
        "12 of 20 runs done, about 4 min left",
    ]


@pytest.mark.workflow
def test_the_command_line_draws_no_bar_into_a_pipe(study):
    output = study.command("run", "--problem", "omm", "--n", 9, "--algorithm", "gsemo")
    assert "%|" not in output
    assert "100" in output
