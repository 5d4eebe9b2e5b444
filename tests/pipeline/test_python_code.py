"""Code that runs as Python, milestones and tables, in the workflow and its store."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from storing import Call, configure, state_of

from spea2plus import run
from spea2plus.config.loading import Config

PROBLEM = """
import functools
import pathlib

import scipy.special

CALLS = {}


class Graph:
    def __init__(self, names):
        self.nodes = {name: Node(self, set(names) - {name}) for name in names}


class Node:
    def __init__(self, graph, others):
        self.graph, self.others = graph, others

    def calls(self):
        return len(CALLS)


@functools.cache
def names():
    return pathlib.Path("names.txt").read_text().split()


def prepare(n):
    return Graph(names())


@functools.cache
def offset():
    return int(pathlib.Path("offset.txt").read_text())


def objectives(x, data):
    CALLS[x.tobytes()] = True
    return scipy.special.comb(x.sum(), 2) + offset(), len(data.nodes) - x.sum()
"""
OWN = {
    "problem": "own.py",
    "n": 8,
    "algorithm": ["gsemo", "nsga2"],
    "mu": 6,
    "budget": 60,
    "runs": 4,
}


def write_problem(folder):
    for name, text in {
        "own.py": PROBLEM,
        "names.txt": "a b c d e f g h i",
        "offset.txt": "1",
    }.items():
        (folder / name).write_text(text)


def keys(**settings):
    Path("config.yaml").write_text(str({"experiments": {"e": OWN | settings}}))
    return [state_of(cell) for cell in Config(Path("config.yaml")).experiments["e"].cells.values()]


@pytest.mark.workflow
def test_stored_runs_follow_all_that_python_reads(here):
    write_problem(here)
    grid = OWN | {"compile": "never"}
    configure(e=grid)
    Call().runs()
    configure(other=grid | {"n": 9}, e=grid)  # After other calls of the function.
    assert Call().missing == {"other"}
    configure(e=grid)
    code = "import storing; print(storing.Call().missing)"
    for hash_seed in "12":  # It decides the order of sets.
        variables = {"PYTHONPATH": str(Path(__file__).parents[1]), "PYTHONHASHSEED": hash_seed}
        there = subprocess.check_output([sys.executable, "-c", code], env=variables, text=True)
        assert there.strip() == "set()"
    (here / "own.py").write_text(f"# A comment.\n{PROBLEM}")
    configure(e=OWN)
    assert Call().missing == set()
    edits = {
        "names.txt": "a b c d e f g h j",
        "offset.txt": "2",
        "own.py": PROBLEM.replace("2)", "3)"),
    }
    for name, text in edits.items():
        (here / name).write_text(text)
        assert Call().missing == {"e"}
        write_problem(here)


@pytest.mark.parametrize(
    ("top", "counts"),
    [
        ("import os; os.path.exists('x.txt'); VALUE = 1", False),
        ("VALUE = int(open('x.txt').read())", True),
        ("class Box: size = int(open('x.txt').read())\nVALUE = Box()", True),
        ("VALUE = (word for word in open('x.txt').read())", True),  # It cannot be looked into.
    ],
)
def test_a_file_at_the_top_counts_if_it_is_read(here, top, counts):
    (here / "own.py").write_text(f"{top}\ndef objectives(x):\n    return x[0], bool(VALUE)")
    found = []
    for content in "12":
        (here / "x.txt").write_text(content)
        found.append(keys(compile="never"))
    assert (found[0] != found[1]) == counts


def test_the_way_is_in_the_key_and_the_word_for_it_is_not(here):
    (here / "own.py").write_text("def objectives(x):\n    return x.sum(), x[0]")
    assert keys() == keys(compile="always") != keys(compile="never")


def test_goals_are_in_the_key(here):
    goals = [
        {},
        {"a": {"covered": 1}},
        {"b": {"covered": 1}},
        {"a": {"covered": 2}},
        {"a": "front"},
    ]
    found = [keys(problem="omm", milestones=goal)[0] for goal in goals]
    by_parameter = keys(problem="omm", stop={"covered": "c"}, parameters={"c": [1, 2]})
    assert len({*found, *by_parameter}) == 5 + 4


@pytest.mark.workflow
def test_a_study_in_python(study, monkeypatch):
    write_problem(study.folder)
    settings = OWN | {"milestones": {"good": {"hypervolume": "4*n"}}}
    top = (
        "tables: {main: {measure: hypervolume, against: {algorithm: gsemo}}}\n"
        "figures: {attained: {kind: fronts, where: {algorithm: gsemo}, width: 6cm}}"
    )
    study.configure(top, own=settings)
    assert study.run().count("runs as Python") == 1
    monkeypatch.chdir(study.folder)
    expected = run(**settings, compile="never").drop(columns="compile")
    pd.testing.assert_frame_equal(
        study.runs("own").drop(columns="final_front"), expected.drop(columns="final_front")
    )
    blocks = study.blocks()
    assert len(blocks) == 8  # Enough for both cores.
    libraries = pq.read_schema(next(iter(blocks))).metadata[b"spea2plus.libraries"]
    assert json.loads(libraries) == {"scipy": sys.modules["scipy"].__version__}
    assert r"\bfseries" in Path("results/own/main.tex").read_text()
    assert {*pd.read_csv("results/own/attained.csv").surface} == {"best", "median", "worst"}
    assert "main.tex" in Path("results/report.html").read_text()
    study.configure(own=settings)
    study.run("results/own/runs.parquet")
    assert study.blocks() == blocks
    assert not Path("results/own/main.tex").exists()


FAILING = """
import pathlib, time

def search(run, n):
    x = run.sample()
    run.evaluate(x)
    if n == 9:
        {}
    run.goes_on([x])
"""


@pytest.mark.workflow
@pytest.mark.slow
def test_an_exception_loses_no_run(study):
    (study.folder / "own.py").write_text(FAILING.format("raise OSError('no licence')"))
    study.configure(tiny={"problem": "omm", "n": [8, 9], "algorithm": "own.py", "compile": "never"})
    output = study.run(succeeds=False)
    assert output.count("own.py, line 8: `search` failed: OSError: no licence (seed ") == 1
    assert sum(len(pd.read_parquet(block)) for block in study.blocks()) == 100


@pytest.mark.workflow
@pytest.mark.slow
def test_ctrl_c_ends_every_process(ctrl_c, study):
    hangs = "while __import__('multiprocessing').parent_process(): pathlib.Path('alive').touch()"
    (study.folder / "own.py").write_text(FAILING.format(hangs))
    study.configure(tiny={"problem": "omm", "n": [8, 9], "algorithm": "own.py", "compile": "never"})
    process, alive = study.start(start_new_session=True), study.folder / "alive"
    while not alive.exists():
        assert process.poll() is None, process.communicate()[0]
    os.killpg(process.pid, signal.SIGINT)
    process.communicate(timeout=60)  # It would wait for any process that still has the pipe.
    assert process.returncode
