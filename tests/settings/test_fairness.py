"""A setting that reaches only one of two rivals is named wherever they are compared."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from studies import REPOSITORY

import spea2plus
from spea2plus.analysis.claims import estimate, rules
from spea2plus.analysis.summary.comparisons import UNEQUAL
from spea2plus.analysis.summary.readable import settings_table
from spea2plus.config.loading import Config
from spea2plus.runs.result_warnings import fairness_warnings
from spea2plus.runs.running import run_design
from spea2plus.runs.table import Runs
from spea2plus.support.bundle import study_files

OWN = "own_gsemo.py"  # It mutates as the cell says, and takes nothing else.
BASE = {"problem": "omm", "n": 6, "mu": 7, "runs": 2}
ALIKE = BASE | {"duplicates": "allow"}
NOISE = {"noise": "gaussian", "noise_level": 0.1}


@pytest.fixture(autouse=True)
def own_files(here):
    shutil.copy(REPOSITORY / "benchmarks" / OWN, here)
    shutil.copy(REPOSITORY / "examples/two_rate_gsemo.py", here / "rates.py")


def design_of(*grids):
    Path("config.yaml").write_text(f"experiments: { ({'e': list(grids)}) }")
    return Config(Path("config.yaml")).experiments["e"]


def unequal(design):
    return [warning for warning in design.warnings if "not treated alike" in warning]


@pytest.mark.parametrize(
    ("rivals", "settings", "remedy"),
    [
        (["gsemo", OWN], BASE, {"duplicates": "allow"}),
        (["moead", "gsemo"], BASE | {"duplicates": "drop"}, {"duplicates": "allow"}),
        (["gsemo", OWN], ALIKE | {"crossover": 0.5}, {"crossover": 0}),
        (["moead", OWN], ALIKE | {"crossover": 0.5}, {"crossover": 0}),
        (["nsga2", OWN], ALIKE | {"parents": "tournament"}, {"parents": "uniform"}),
        (["nsga2", "moead"], ALIKE | {"exempt": 0.2}, {"exempt": 0}),
        (["nsga2", "moead"], ALIKE | NOISE | {"reevaluate": "always"}, {"reevaluate": "never"}),
        (["gsemo", "rates.py"], ALIKE | {"mutation": "one-bit"}, {"mutation": "standard"}),
        ([OWN, "rates.py"], ALIKE | {"rate": "2/n"}, {"rate": "1/n"}),
        (["spea2", "nsga2"], BASE | {"engine": "pymoo", "ties": "oldest"}, {"ties": "random"}),
        ("nsga3", BASE | {"engine": ["compiled", "pymoo"]}, {"normalization": "hyperplane"}),
    ],
)
def test_the_warning_names_the_setting_that_makes_them_equal(rivals, settings, remedy):
    grid, ((name, value),) = settings | {"algorithm": rivals, "offspring": 1}, remedy.items()
    (warning,) = unequal(design_of(grid))
    assert warning.startswith(name)
    is_no_strength = name in ("duplicates", "ties", "normalization")
    assert (f"Set `{name}: {value}`" in warning) == is_no_strength
    assert not unequal(design_of(grid | remedy))


@pytest.mark.parametrize(
    "grids",
    [
        [ALIKE | {"algorithm": ["nsga2", "gsemo", "moead", OWN], "ties": "oldest", "radius": 2}],
        [ALIKE | {"algorithm": ["gsemo", "moead"], "crossover": 0.5, "parents": "fair"}],
        [ALIKE | {"algorithm": ["gsemo", OWN], "mutation": ["standard", "one-bit"], "rate": 0.5}],
        [BASE | {"algorithm": ["moead", OWN]}],
        [BASE | {"algorithm": "gsemo"}, BASE | {"algorithm": "moead", "n": 5}],  # No rivals.
        [
            BASE | {"problem": "ojzj", "k": k, "algorithm": algorithm}
            for k, algorithm in ((2, "gsemo"), (3, "moead"))
        ],
    ],
)
def test_rivals_that_are_treated_alike_get_no_warning(grids):
    assert not unequal(design_of(*grids))


def test_the_defaults_on_reals_need_no_warning_and_a_search_has_its_own():
    grid = {"problem": "zdt1", "algorithm": ["nsga2", "own.py"], "mu": 7, "budget": 50, "runs": 2}
    Path("own.py").write_text(
        "def search(run):\n x = run.sample()\n run.evaluate(x)\n"
        " while run.goes_on(x.reshape(1, -1)):\n  run.evaluate(x)"
    )
    design = design_of(grid | {"compile": "never"})
    assert not unequal(design)
    table = run_design(design, 1).to_pandas()
    assert UNEQUAL not in spea2plus.compare(table)
    assert "1 (NSGA-II); its own (own.py)" in settings_table(Runs(table)).Setting.tolist()
    design = design_of(grid | {"compile": "never", "crossover": 0.9})
    assert "Once own.py does the same by itself" in unequal(design)[0]
    with pytest.warns(UserWarning, match="not treated alike"):
        (named,) = spea2plus.compare(run_design(design, 1).to_pandas())[UNEQUAL]
    assert named == "crossover = 0.9 for nsga2, while own.py has its own"


def test_a_difference_is_chosen_only_by_stating_it_for_one_side_alone():
    built_in, own = BASE | {"algorithm": "gsemo"}, BASE | {"algorithm": "moead"}
    stated = {"duplicates": "resample"}
    for first, second, is_chosen in (({}, {}, False), (stated, stated, False), (stated, {}, True)):
        design = design_of(built_in | first, own | second)
        table = run_design(design, 1).to_pandas()
        assert bool(unequal(design)) != is_chosen
        assert fairness_warnings(Runs(table)) == unequal(design)
        with warnings.catch_warnings(record=True, action="always") as seen:
            named = spea2plus.compare(table)[UNEQUAL].tolist()
        assert [str(warning.message) for warning in seen] == unequal(design)
        assert named == ["duplicates = resample for gsemo only"]


def test_tables_that_were_made_apart_and_joined():
    parts = [spea2plus.run(**BASE, algorithm="nsga2", exempt=0.2)]
    parts += [spea2plus.run(**BASE, algorithm="moead")]
    with pytest.warns(UserWarning, match="does not reach moead") as seen:
        (named,) = spea2plus.compare(joined := pd.concat(parts))[UNEQUAL]
    assert len(seen) == 2
    assert named == "exempt = 0.2 for nsga2 only; duplicates = resample for nsga2 only"
    words = settings_table(Runs(joined)).Setting.tolist()
    assert "0.2 (NSGA-II); does not apply (MOEA/D)" in words
    with warnings.catch_warnings(action="error"):
        alike = spea2plus.run(**ALIKE, algorithm=["gsemo", "moead"], budget=10**5)
        assert UNEQUAL not in spea2plus.compare(alike)


def test_no_shipped_config_gets_a_warning():
    for path in (REPOSITORY / "config.yaml", *study_files().values()):
        assert not any(map(unequal, Config(path).experiments.values()))


@pytest.mark.slow
@pytest.mark.workflow
def test_every_output_names_it(study):
    shutil.copy(OWN, study.folder)
    grid = {"problem": "omm", "n": 20, "algorithm": ["gsemo", OWN], "runs": 200}
    claim = {"says": "It wins.", "where": {"algorithm": "gsemo"}, "measure": "evaluations"}
    study.configure(f"claims: { ({'wins': claim | {'below': {'algorithm': OWN}}}) }", e=grid)
    warning = f"duplicates = resample holds for gsemo but does not reach {OWN}"
    named = "duplicates = resample for gsemo only"
    flags = ["--problem", "omm", "--n", 6, "--algorithm", "gsemo", "--algorithm", OWN]
    assert warning in study.command("plan")
    assert warning in study.command("run", *flags)
    assert warning in (output := study.run())
    assert f"It wins. (The rivals are not treated alike: {named}.)" in output
    results = study.folder / "results"
    for file in ("e/comparisons.csv", "e/comparisons.tex", "claims.csv", "report.html"):
        assert named in (results / file).read_text()
    for file in ("e/settings.tex", "e/summary.tex", "report.html"):
        assert "resample (GSEMO); does not apply (own" in (results / file).read_text()
    first_screen = (results / "report.html").read_text().partition("<h2>")[0]
    assert warning in first_screen
    assert "duplicates = resample, but not for own_gsemo" in first_screen


def test_a_percentage_is_its_decimal():
    claim = {"says": "So.", "measure": "success_rate", "at_most": "0.7%"}
    grid = BASE | {"algorithm": "spea2"}
    Path("config.yaml").write_text(str({"experiments": {"e": grid}, "claims": {"c": claim}}))
    assert Config(Path("config.yaml")).experiments["e"].claims[0].items[0].value == 0.007


@pytest.mark.parametrize("runs", [10, 30, 100, 1000])
def test_equal_numbers_are_equal(runs):
    for value in (0.7, 0.1, -1 / 3, 1e15 / 7, *np.random.default_rng(runs).random(20)):
        constant, other = (estimate.estimate_mean(np.full(count, value)) for count in (runs, 17))
        for sign in (1, -1):
            assert rules.bounded(constant, value, sign, 1)[3:5] == (False, True)
            assert rules.bounded(constant, value, sign, 1, strictly=True)[3:5] == (False, False)
            assert rules.bounded(constant, np.nextafter(value, -sign * np.inf), sign, 1).refutes
        assert rules.below(constant, other, 1)[3:5] == (False, False)
    high, low = (estimate.estimate_mean(np.full(runs, value)) for value in (0.8, 0.7))
    margins = [rules.same(high, low, margin, 1, relative=False) for margin in (0.0999, 0.1, 0.1001)]
    assert [outcome[3:5] for outcome in margins] == [(True, False), (False, False), (False, True)]
