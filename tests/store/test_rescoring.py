"""No change of a measure, a reference or a name computes a run again."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from storing import Call, configure, write
from studies import REPOSITORY

from spea2plus import measures, score
from spea2plus.config.reader import read_yaml
from spea2plus.store.inventory import configs_here, unused_files

PROBLEM = """
import numpy as np
def objectives(x): return x[0], 1 + x[1] - x[0] ** 0.5
def bounds(): return [0, 0], [1, 1]
"""
FORMER_DEFAULTS = {"reals": {"radius": 1}, "many": {"radius": 1, "divisions": 2}}
GRID = {"problem": "own.py", "space": "reals", "sense": "min", "n": 2, "algorithm": "nsga2"}
GRID |= {"mu": 6, "budget": 60, "runs": 3}


def tables_without_new_runs():
    call = Call()
    assert not call.missing
    return call.runs()


@pytest.mark.parametrize("way", ["auto", "never"])
def test_a_reference_is_added_edited_and_removed(here, way):
    write({"own.py": PROBLEM, "front.txt": "0 1\n1 0"})
    configure(e=GRID | {"compile": way})
    first = Call().runs()["e"]
    configure(e=GRID | {"compile": way, "record": ["igd", "largest_gap"]})
    pooled = tables_without_new_runs()["e"]
    assert pooled.igd.tolist() == score(first, "igd").igd.tolist()
    reader = "def reference_set():\n import pandas\n return np.loadtxt('front.txt')"
    for code, points in [(reader, [[0, 1], [1, 0]]), (reader, [[0, 2], [3, 0]])]:
        write({"own.py": PROBLEM + code, "front.txt": "\n".join(f"{a} {b}" for a, b in points)})
        runs, wanted = tables_without_new_runs()["e"], score(first, ["igd", "hypervolume"], points)
        pd.testing.assert_frame_equal(runs[["igd", "hypervolume"]], wanted[["igd", "hypervolume"]])
    write({"own.py": PROBLEM + "def reference(n): return n, n"})
    assert (tables_without_new_runs()["e"].hypervolume > 2).all()
    write({"own.py": PROBLEM})
    pd.testing.assert_frame_equal(tables_without_new_runs()["e"], pooled)
    assert unused_files(configs_here().values()) == []


def test_a_file_that_a_parameter_names_to_the_reference_set_alone(here):
    write({"own.py": PROBLEM + "def reference_set(best): return np.loadtxt(best)"})
    write({"a.txt": "0 1\n1 0", "b.txt": "0 2\n2 0"})
    configure(e=GRID | {"parameters": {"best": "a.txt"}, "record": "igd"})
    first = Call(cores=1).runs()["e"]
    write({"a.txt": "0 2\n2 0"})
    edited = tables_without_new_runs()["e"]
    configure(e=GRID | {"parameters": {"best": "b.txt"}, "record": "igd"})
    other = tables_without_new_runs()["e"]
    assert first.igd.tolist() != edited.igd.tolist() == other.igd.tolist()
    assert other.best.tolist() == ["b.txt"] * 3


@pytest.mark.parametrize(
    "needs",
    [
        {"trace": 3, "record": "igd"},
        {"stop": {"igd": 0.01}},
        {"milestones": {"near": {"normalized_hypervolume": 0.3}}},
    ],
)
def test_a_reference_set_that_a_run_needs_counts(here, needs):
    write({"own.py": PROBLEM + "def reference_set(): return np.loadtxt('front.txt')"})
    write({"front.txt": "0 1\n1 0"})
    configure(needs=GRID | needs | {"compile": "never"}, free=GRID | {"compile": "never"})
    Call(cores=1).runs()
    write({"front.txt": "0 2\n1 0"})
    assert Call(cores=1).missing == {"needs"}


@pytest.mark.parametrize(
    "code",
    [
        "def objectives(x): return x[0], reference()[0] - x[0]",
        "TOP = reference()[0]\ndef objectives(x): return x[0], TOP - x[0]",
        "def objectives(x): return x[0], globals()['reference']()[0] - x[0]",
    ],
)
def test_a_reference_that_other_code_uses_counts(here, code):
    configure(e=GRID | {"compile": "never"})
    write({"own.py": f"{PROBLEM}def reference(): return 3, 3\n{code}"})
    Call(cores=1).runs()
    write({"own.py": f"{PROBLEM}def reference(): return 3, 4\n{code}"})
    assert Call(cores=1).missing == {"e"}


def test_only_scores_that_have_changed_are_worked_out(here, monkeypatch):
    calls, volume = [], measures.moocore.hypervolume

    def counted(*given, **named):
        calls.append(1)
        return volume(*given, **named)

    monkeypatch.setattr(measures.moocore, "hypervolume", counted)
    grid = {"problem": "zdt1", "algorithm": "nsga2", "mu": 6, "budget": 60, "runs": 3}
    for more, new in [({}, 3), ({"record": "igd"}, 0), ({"algorithm": ["nsga2", "spea2"]}, 3)]:
        configure(e=grid | more)
        calls.clear()
        Call(cores=1).runs()
        assert len(calls) == new


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("version", "names"),
    [
        ("0.1.0", ["own"]),
        ("0.2.0", ["own"]),
        ("0.4.0", ["reals", "many", "permutations", "compiled", "pure", "of_pymoo"]),
    ],
)
@pytest.mark.parametrize("scores", [[], ["normalized_igd", "epsilon"]])
@pytest.mark.slow
def test_runs_of_an_earlier_release_serve_other_measures(here, version, names, scores):
    shutil.copytree(REPOSITORY / f"tests/data/study-{version}", here, dirs_exist_ok=True)
    Path("stored").rename("results")
    before = {name: pd.read_parquet(f"results/{name}/runs.parquet") for name in names}
    experiments = {}
    for name in names:
        written = read_yaml(Path("config.yaml"))["experiments"][name]
        experiments[name] = []
        for grid in written if isinstance(written, list) else [written]:
            record = [grid["record"]] if isinstance(grid.get("record"), str) else grid.get("record")
            kept = [item for item in record or () if item not in measures.NUMERIC]
            changes = {"record": kept + scores} | FORMER_DEFAULTS.get(name, {})
            experiments[name].append(grid if "trace" in grid else {**grid, **changes})
    configure(**experiments)
    for name, runs in tables_without_new_runs().items():
        assert runs.hypervolume.equals(before[name].hypervolume)
        assert runs[scores].notna().any().all()


@pytest.mark.workflow
@pytest.mark.slow
def test_the_tour_study_and_its_reviewer(study):
    shutil.copytree(REPOSITORY / "examples/tour", study.folder, dirs_exist_ok=True)
    config, results = study.folder / "config.yaml", study.folder / "results/tours"
    config.write_text(config.read_text().replace("runs: 20", "runs: 3"))
    study.run()
    runs, blocks = study.runs("tours"), study.blocks()
    pools = pd.read_parquet(results / "pooled_fronts.parquet")
    assert pools[["n", "runs"]].to_numpy().tolist() == [[20, 12], [35, 12], [50, 12]]
    for pool in pools.itertuples():
        own = runs[runs.n == pool.n]
        again = score(own, "normalized_igd_plus", list(pool.front))
        assert again.normalized_igd_plus.equals(own.normalized_igd_plus)
    for file in ("main.tex", "../report.html"):
        assert "pooled front of all 12 runs" in (results / file).read_text()
    assert not any("normalized_hypervolume" in pd.read_parquet(block) for block in blocks)
    assert "Nothing to be done" in study.run()
    edits = {
        "TSP": "Round trip",
        "normalized_igd_plus": "epsilon",
        "ranks: true": "statistic: median",
    }
    for old, new in edits.items():
        config.write_text(config.read_text().replace(old, new))
    with (study.folder / "two_maps.py").open("a") as file:
        file.write("def reference_set(): return [(1e4, 1e3), (9e4, 500)]\n")
    assert "take `normalized_epsilon`" in study.run()
    assert study.blocks() == blocks
    assert not (results / "pooled_fronts.parquet").exists()
    assert all(word in (results / "main.tex").read_text() for word in ("Round trip", "Median"))
    assert "normalized_igd_plus" not in study.runs("tours")
