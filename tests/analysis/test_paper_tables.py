"""`tables`, directions, `kind` for figures, and `within` for a published mean."""

import shutil
import subprocess
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from spea2plus import InputError, compare, plot, run
from spea2plus.analysis.claims.data import Data
from spea2plus.analysis.claims.judging import judge
from spea2plus.analysis.summary.entries import rounded
from spea2plus.analysis.summary.for_papers import PaperTable
from spea2plus.config.loading import Config
from spea2plus.runs.running import run_design
from spea2plus.runs.table import Runs, identity

GRID = {
    "problem": ["omm", "lotz"],
    "n": [8, 12],
    "algorithm": ["spea2plus", "gsemo", "nsga2"],
    "mu": "2*front",
    "budget": 10**5,
    "runs": 20,
}
MAIN = {"measure": "evaluations", "against": {"algorithm": "spea2plus"}}


def design_of(grid, **parts):
    Path("config.yaml").write_text(str({"experiments": {"e": grid}} | parts))
    return Config(Path("config.yaml")).experiments["e"]


def table_of(grid=GRID, change=lambda runs: runs, **keys):
    design = design_of(grid, tables={"main": MAIN | keys})
    runs = change(run_design(design, 1).to_pandas())
    identities = {name: identity(cell.row) for name, cell in design.cells.items()}
    return PaperTable(design.tables["main"], Runs(runs), identities), runs


def test_entries_and_signs_are_those_of_pandas_and_scipy(here):
    def handicap(runs):
        factors = {("gsemo", 8): 0.3, ("nsga2", 8): 3, ("gsemo", 12): 1.3}
        keys = zip(runs.algorithm, runs.n, strict=True)
        return runs.assign(evaluations=runs.evaluations * [factors.get(key, 1) for key in keys])

    made, runs = table_of(change=handicap)
    table = pd.read_csv(StringIO(made.as_csv())).set_index(["problem", "n"])
    times = runs.groupby(["algorithm", "problem", "n"]).evaluations
    ps = {}
    for (algorithm, *task), own in times:
        row, word = table.loc[tuple(task)], algorithm.replace("nsga2", "nsga_ii")
        assert (row[f"{word}_mean"], row[f"{word}_sd"]) == pytest.approx((own.mean(), own.std()))
        assert row[f"{word}_is_best"] == (algorithm == times.mean()[:, *task].idxmin())
        if algorithm != "spea2plus":
            ps[word, *task] = stats.mannwhitneyu(
                own, times.get_group(("spea2plus", *task)), method="asymptotic"
            )
    adjusted = 0
    for i, (word, *task) in enumerate(sorted(ps, key=lambda key: ps[key].pvalue)):
        test = ps[word, *task]
        adjusted = min(max(adjusted, (len(ps) - i) * test.pvalue), 1)
        expected = (
            "undecided" if adjusted >= 0.05 else "better" if test.statistic < 200 else "worse"
        )
        assert table.loc[tuple(task), f"{word}_p_holm"] == pytest.approx(adjusted)
        assert table.loc[tuple(task), f"{word}_outcome"] == expected
    assert {"better", "worse", "undecided"} == {*table.filter(like="outcome").to_numpy().ravel()}
    counts = table.gsemo_outcome.value_counts().reindex(
        ["better", "worse", "undecided"], fill_value=0
    )
    assert made.for_reading().GSEMO.iloc[-1] == "/".join(map(str, counts))


@pytest.mark.parametrize(
    ("mean", "sd", "expected"),
    [
        (12345.6, 1234.5, ("12,300", "1,200", 0)),
        (0.0039123, 0.0000541, ("0.003912", "0.000054", 0)),
        (3.14159, 0.0996, ("3.14", "0.10", 0)),
        (-0.001, 2.0, ("0.0", "2.0", 0)),
        (1.23456e9, 4.5e6, ("1.2346", "0.0045", 9)),
        (1.234e-7, 5e-9, ("1.234", "0.050", -7)),
        (0.054464012, 2.3e-8, ("0.0544640", "2e−8", 0)),
        (0.054464012, 2.3e-6, ("0.0544640", "0.0000023", 0)),
        (1234567.8, 12.0, ("1,234,568", "12", 0)),
        (42.5, 0.0, ("42.5", "0", 0)),
        (7.0, np.nan, ("7", "–", 0)),
    ],
)
def test_the_sd_decides_the_digits(mean, sd, expected):
    assert rounded(mean, sd) == expected


@pytest.mark.parametrize(
    ("runs", "correction", "is_hopeless"),
    [(3, "none", True), (4, "none", False), (5, "holm", True), (6, "holm", False)],
)
def test_the_caption_says_when_no_sign_could_appear(here, runs, correction, is_hopeless):
    """The least p is 2/C(2·runs, runs), and Holm multiplies it by the table's 8 tests."""
    grid = GRID | {"runs": runs}
    for change in (
        lambda table: table.assign(evaluations=table.seed + 1),
        lambda table: table.assign(evaluations=table.seed + 99 * (table.algorithm == "spea2plus")),
    ):
        made, _ = table_of(grid, change, correction=correction)
        assert ("With so few runs" in made.caption("bold")) == is_hopeless
    outcomes = [entry.outcome for row in made.entries for entry in row[:-1]]
    assert outcomes == ["undecided" if is_hopeless else "better"] * 8


def test_a_mean_of_unfinished_runs_is_a_bound_and_never_the_best(here):
    def cut_short(runs):
        return runs.assign(success=runs.success & (runs.algorithm != "gsemo"))

    made, _ = table_of(GRID | {"problem": "omm", "n": 8}, cut_short)
    row = made.for_reading().iloc[0]
    assert row.GSEMO.startswith("≥")
    assert row.GSEMO.endswith("−")
    assert "*" not in row.GSEMO


def test_a_direction_turns_the_comparison_round(here):
    Path("size.py").write_text("def measure(objectives):\n    return len(objectives)\n")
    grid = GRID | {
        "problem": "omm",
        "n": 8,
        "algorithm": ["spea2plus", "gsemo"],
        "record": "size.py",
    }
    for line, chance, sign in [("", 1, "−"), ("measure.better = 'lower'\n", 0, "+")]:
        Path("size.py").write_text(Path("size.py").read_text() + line)
        made, runs = table_of(grid, measure="size")
        assert compare(runs).set_index("measure").a12["size"] == chance
        assert made.for_reading().GSEMO[0].endswith(sign)
        warnings = design_of(grid, tables={"t": MAIN | {"measure": "size"}}).warnings
        assert any("takes a higher size for better" in text for text in warnings) == (not line)
    Path("size.py").write_text(Path("size.py").read_text() + "measure.better = 'less'")
    with pytest.raises(InputError, match='must be "lower" or "higher"'):
        design_of(grid)


@pytest.mark.parametrize(
    ("grid", "keys", "message"),
    [
        ({}, {"against": {"algorithm": "spea2"}}, "against: no cell has algorithm = spea2"),
        ({}, {"against": {"algorithm": ["gsemo", "nsga2"]}}, "chooses 2 rivals"),
        ({"crossover": [0, 0.5]}, {}, "chooses 2 rivals .*crossover = 0.5"),
        ({}, {"against": {"n": 8}}, "chooses 3 rivals"),
        ({}, {"where": {"algorithm": "spea2plus"}}, "no other rival"),
        ({}, {"measure": "hypervolume"}, "add `record: hypervolume`"),
    ],
)
def test_bad_tables(here, grid, keys, message):
    with pytest.raises(InputError, match=f"config.yaml, line 1: table 'main': .*{message}"):
        design_of(GRID | grid, tables={"main": MAIN | keys})


def test_a_users_own_key_named_tables_is_left_alone(here):
    Path("config.yaml").write_text(str({"experiments": {"e": GRID}, "tables": {"a": "b.csv"}}))
    config = Config(Path("config.yaml"), shared=True)
    assert (config.table_names, config.warnings) == ([], [])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_a_table_fits_a_two_column_page(here):
    Path("main.tex").write_text(table_of()[0].as_latex())
    Path("paper.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}"
        r"\begin{table*}\centering\input{main}\end{table*}x\end{document}"
    )
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], capture_output=True, text=True, check=True
    )
    assert "Overfull" not in log.stdout


@pytest.mark.parametrize("kind", ["distribution", "fronts", "map"])
def test_a_figure_of_a_kind(kind):
    grid = {"problem": "omm", "n": [6, 8], "mu": [9, 12], "algorithm": ["nsga2", "spea2"]}
    runs = run(**grid, runs=3, record="solutions")
    keys = {"width": "10cm", "height": "2in", "xlabel": "Across", "ylabel": "Up"}
    figure = plot(runs, kind=kind, where={"n": 8, "algorithm": "spea2"}, **keys)
    assert figure.get_size_inches() == pytest.approx([10 / 2.54, 2])
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("Across", "Up")
    assert len(figure.axes) < len(plot(runs, kind=kind).axes)
    with pytest.raises(InputError, match="y: does not go with"):
        plot(runs, y="ert", kind=kind)


def test_the_distribution_of_a_milestone(here):
    runs = run(problem="lotz", n=8, algorithm="gsemo", runs=9, milestones={"hit": {"covered": 2}})
    (line,) = plot(runs, "hit", kind="distribution").axes[0].lines
    assert line.get_xdata()[1:-1].tolist() == sorted(runs.hit)
    with pytest.raises(InputError, match="`fronts` needs a cell with several objectives"):
        design_of(GRID, figures={"f": {"kind": "fronts"}})


@pytest.mark.parametrize(
    ("factor", "within", "verdict"),
    [
        (1.03, "5%", "consistent"),
        (1.03, None, "contradicted"),
        (1.05, "5%", "inconclusive"),
        (1.08, "5%", "contradicted"),
        (1.03, 4, "consistent"),
        (1.03, 2, "contradicted"),
    ],
)
def test_a_published_mean_within_a_margin(here, factor, within, verdict):
    claim = {
        "says": "So.",
        "measure": "evaluations",
        "published": {"mean": 100, "sd": 1, "runs": 50},
    }
    grid = GRID | {"problem": "omm", "n": 8, "algorithm": "gsemo", "runs": 50}
    design = design_of(grid, claims={"c": claim | ({"within": within} if within else {})})
    runs = run_design(design, 1).to_pandas().assign(evaluations=100 * factor + np.tile([-1, 1], 25))
    data = Data(dict(zip(design.cells, Runs(runs).cells, strict=True)), {}, None)
    assert judge(design.claims[0], data, {}).verdict == verdict
