"""The command line."""

import io
import subprocess
import sys
from inspect import signature
from pathlib import Path

import pandas as pd
import pytest
from studies import TINY

import spea2plus
from spea2plus import cli
from spea2plus.runs.running import make_design
from spea2plus.runs.simulation import Simulation
from spea2plus.settings.catalog import SETTINGS
from spea2plus.store import verdicts
from spea2plus.store.blocks import Block

RUN = "run --problem OTZT --n 12 --algorithm SPEA2+ --mu 3 --mu n/2 --runs 6"


def test_help_loads_no_numba():
    command = [sys.executable, "-X", "importtime", "-m", "spea2plus", "run", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--algorithm" in result.stdout
    assert "typer" in result.stderr
    assert "numba" not in result.stderr


def test_version_and_list(call):
    assert call("--version") == (0, f"spea2plus {spea2plus.__version__}\n")
    assert {"ojzj", "sms-emoa", "theorems"} <= set(call("list")[1].split())


def test_run_names_the_duplicate_rule_and_a_budget_that_ends_most_runs(here):
    line = "run --problem ojzj --n 20 --k 3 --algorithm gsemo --runs 5"
    command = [sys.executable, "-m", "spea2plus", *line.split()]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "resample" in result.stdout
    assert "5 of 5 runs hit the budget of 8,000 evaluations" in result.stderr


def test_run(call):
    status, printed = call(f"{RUN} --output out/runs.parquet")
    expected = spea2plus.run(**TINY | {"algorithm": "spea2plus", "mu": [3, "n/2"]})
    pd.testing.assert_frame_equal(pd.read_parquet("out/runs.parquet"), expected)
    assert (status, printed.count("1 (0.61 to 1)")) == (0, 2)
    assert set(signature(cli.run).parameters) == {*SETTINGS, "cores", "output", "debug"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{RUN} --crossover 2", "Error: crossover: 2 is not a probability"),
        (f"{RUN} --output config.yaml", "should end in .parquet"),
        (f"{RUN} --output /dev/null/runs.parquet", "cannot write"),
        ("plan", "config.yaml: No such file"),
        ("prune", "no config here"),
    ],
)
def test_errors_are_one_message(call, line, message):
    assert message in call(line)[0]


def test_init_never_overwrites(call):
    Path("config.yaml").write_text("mine")
    assert "would overwrite config.yaml" in call("init .")[0]
    assert [path.name for path in Path().iterdir()] == ["config.yaml"]
    assert Path("config.yaml").read_text() == "mine"
    assert call("init new")[0] == 0
    assert "360 cells, 36,000 runs, 0 stored" in call("plan new/config.yaml")[1]


@pytest.mark.slow
def test_plan_and_prune(call, monkeypatch):
    Path("config.yaml").write_text(f"experiments: { ({'tiny': TINY}) }")
    Path("more.yml").write_text(f"experiments: { ({'tiny': TINY | {'mu': 4}}) }")
    cells = make_design(TINY | {"algorithm": "spea2", "mu": [3, 4, 5]}).cells.values()
    blocks = [Block(cell, range(4)) for cell in cells]
    for block in blocks:
        block.write(Simulation(block.cell, block.seeds).table())
    assert call("plan") == (
        0,
        "tiny: 4 cells, 24 runs, 4 stored, at most 34,560 evaluations left\n",
    )
    monkeypatch.setattr(sys, "stdin", io.StringIO("n\n"))
    status, listed = call("prune")
    assert status == 1
    assert [str(block.path) in listed for block in blocks] == [False, False, True]
    assert blocks[2].path.exists()
    assert call("prune --yes")[0] == 0
    assert [block.path.parent.exists() for block in blocks] == [True, True, False]


def test_plan_counts_a_run_of_two_experiments_once(call):
    experiments = {"first": TINY, "later": TINY | {"mu": 3, "first_seed": 4}}
    Path("config.yaml").write_text(f"experiments: {experiments}")
    assert "(in all): 4 cells, 32 runs, 0 stored" in call("plan")[1]


@pytest.mark.slow
def test_prune_keeps_spare_runs_while_those_in_use_are_damaged(call):
    grid = TINY | {"algorithm": "spea2", "mu": 3}
    Path("config.yaml").write_text(f"experiments: { ({'tiny': grid}) }")
    (cell,) = make_design(grid).cells.values()
    used, spare = Block(cell, range(6)), Block(cell, range(6, 9))
    for block in (used, spare):
        block.write(Simulation(cell, spare.seeds).table())
    assert call("prune --yes")[0] == 0
    assert spare.path.exists()
    used.write(Simulation(cell, used.seeds).table())
    assert call("prune --yes")[0] == 0
    assert not spare.path.exists()


@pytest.mark.parametrize(("kind", "status"), [("check", 1), ("open", 0)])
def test_a_contradicted_question_is_no_failure(call, kind, status):
    row = dict.fromkeys(verdicts.COLUMNS, "text") | {"kind": kind, "verdict": "contradicted"}
    verdicts.FILE.parent.mkdir()
    pd.DataFrame([row]).to_csv(verdicts.FILE, index=False)
    assert call("verdicts")[0] == status
