"""Studies off bits, whose runs are made in one process and used in another."""

import pandas as pd
import pytest

pytestmark = [pytest.mark.workflow, pytest.mark.slow]
BOXED = """
def objectives(x): return x[0], x[1] - x[0]
def bounds(): return 0, float(open("end").read())
"""
WRAPPED = """
from pymoo.problems import get_problem
def problem(n):
    made = get_problem("zdt2", n_var=n)
    made.calls = []
    made.callback = lambda x, out: made.calls.append(1)
    made.xu[0] = float(open("end").read())
    return made
"""


def test_an_edit_to_the_bounds_redoes_just_those_runs(study):
    for name, text in (("boxed.py", BOXED), ("wrapped.py", WRAPPED), ("end", "1")):
        (study.folder / name).write_text(text)
    common = {"algorithm": ["spea2", "nsga2"], "mu": 6, "n": 3, "budget": 60, "runs": 3}
    own = [
        common | {"problem": "boxed.py", "space": "reals", "sense": "min", "compile": "never"},
        common | {"problem": "wrapped.py", "record": "igd"},
        common | {"problem": "wrapped.py", "lower": 0.1, "algorithm": "spea2"},
        common | {"problem": "dtlz2", "m": 3, "trace": 5, "record": "igd"},
    ]
    claim = "{experiment: own, says: a, measure: igd, where: {m: 3}, at_most: 9}"
    study.configure(f"claims: {{near: {claim}}}", own=own)
    study.run()
    for figure in ("fronts", "progress", "quality"):
        assert (study.folder / f"results/own/{figure}.png").stat().st_size > 10_000
    before = study.blocks()
    assert "Nothing to be done" in study.run()
    (study.folder / "end").write_text("0.5")
    table = study.collect(name="own")
    assert before.items() <= study.blocks().items()
    assert len({path.parent for path in study.blocks().keys() - before.keys()}) == 5
    assert max(front[-1][0] for front in table.final_front[table.m == 2]) <= 0.5


def test_the_study_of_the_benchmarks_makes_its_tables_and_its_figure(study):
    study.extend("rule tabulate:\n    output: touch('mine')\n")
    study.run("benchmarks", "--config", "runs=2", "budget=200")
    for table, shape in (("benchmarks/igd-usual", (21, 6)), ("benchmarks-small/igd-small", (9, 4))):
        rows = pd.read_csv(study.folder / f"results/{table}.csv")
        assert (len(rows), len(rows.filter(like="_mean").columns)) == shape
    assert (study.folder / "results/benchmarks-dominated/dominated.png").stat().st_size > 10_000
