"""Statistics, tables, figures and the report."""

import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from studies import TINY

from spea2plus.analysis import summary as summarizing
from spea2plus.analysis import tables
from spea2plus.analysis.figures.curves import arranged, draw_measure
from spea2plus.analysis.layout import figure_names, make_layout
from spea2plus.analysis.summary import statistics
from spea2plus.analysis.summary.comparisons import compare, holm, rank_test
from spea2plus.pipeline.steps import experiment_steps, report_step
from spea2plus.runs.running import make_design, run_design
from spea2plus.runs.simulation import Simulation
from spea2plus.settings.design import Design, add_grid
from spea2plus.settings.grid import parse_grid
from spea2plus.store.blocks import Store

INF = np.inf


def analyse(**settings):
    design, store = make_design(TINY | settings), Store()
    pieces = store.cover_design(design)
    for block, _ in pieces:
        block.write(Simulation(block.cell, block.seeds).table())
    steps = list(experiment_steps("e", design, pieces).values())
    for step in (*steps, report_step({"e": design}, steps)):
        step.run()
        assert step.is_current()
    return design, pd.read_csv("results/e/summary.csv")


def test_wilson():
    assert statistics.wilson(7, 100) == pytest.approx((0.0343, 0.1375), abs=1e-4)
    assert statistics.wilson(100, 100) == pytest.approx((100 / (100 + 1.96**2), 1), abs=1e-4)


def test_unfinished_runs_never_count_as_finished():
    assert statistics.quartiles(np.array([4.0, 1, 3, 2])) == [1.75, 2.5, 3.25]
    np.testing.assert_equal(statistics.quartiles(np.array([1, INF, 3, 2, INF])), [2, 3, np.nan])
    np.testing.assert_equal(
        statistics.quartiles(np.array([1, 2, INF, INF])), [1.75, np.nan, np.nan]
    )
    spent, success = np.array([10, 100, 30, 100]), np.array([True, False, True, False])
    assert statistics.expected_running_time(spent, success)[0] == 120
    assert statistics.expected_running_time(spent, success & False)[0] == INF


@pytest.mark.parametrize(("runs", "budget"), [(5, INF), (5, 2000), (20, 800), (100, 800)])
def test_interval_covers_the_true_time(runs, budget):
    """Exponential times restart without loss, so their expected running time is their mean."""
    times = np.random.default_rng(0).exponential(1000, (2000, runs))
    intervals = [
        statistics.expected_running_time(np.minimum(t, budget), t < budget)[1:] for t in times
    ]
    assert 0.9 < np.mean([low < 1000 < high for low, high in intervals]) < 0.99


def test_holm():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005, 0.9])) == pytest.approx(
        [0.04, 0.09, 0.09, 0.025, 0.9]
    )


def test_rank_test_ties_the_unfinished():
    assert rank_test(np.array([1, 2, INF]), np.array([3, INF, INF]))[0] == pytest.approx(7 / 9)
    assert rank_test(np.full(5, INF), np.full(5, INF)) == (0.5, 1)


def test_comparisons_pair_what_is_otherwise_equal():
    design = make_design(TINY | {"algorithm": ["spea2", "nsga2", "gsemo"], "neighbor": [1, 2]})
    losses = [np.arange(6.0) + 10 * i for i in range(len(design.cells))]
    table = compare(design, losses)
    assert table.groupby(["first", "second"]).size().to_dict() == {
        ("spea2", "nsga2"): 4,
        ("spea2", "gsemo"): 4,
        ("nsga2", "gsemo"): 2,
    }
    assert (table.a12 == 1).all()
    assert table.p_holm.tolist() == pytest.approx(10 * table.p)


@pytest.mark.parametrize(
    ("settings", "x", "hue", "panels"),
    [
        ({"mu": [3, 4, 5], "crossover": [0, 0.5]}, "mu", "algorithm", ["crossover"]),
        ({"n": [9, 12], "mu": "n+1"}, "n", "algorithm", []),
        ({"n": [9, 12], "mu": ["n", "2*n"], "algorithm": "nsga2"}, "n", "mu", []),
        ({"mu": 3}, None, "algorithm", []),
    ],
)
def test_layout_follows_what_varies(settings, x, hue, panels):
    layout = make_layout(make_design(TINY | settings))
    assert (layout.x, layout.hue, layout.panels) == (x, hue, panels)


def test_figure_shows_the_summary_in_curves_that_differ_without_color(here):
    algorithms = ["nsga2", "nsga3", "sms-emoa", "spea2", "spea2plus"]
    design, summary = analyse(algorithm=algorithms, mu=range(3, 19), runs=3)
    lines = draw_measure("success", design, summary).axes[0].lines
    assert [y for line in lines for y in line.get_ydata()] == summary.success_rate.tolist()
    assert len({line.get_marker() for line in lines}) == 5
    assert len({line.get_markevery() for line in lines}) == 5


@pytest.mark.parametrize(
    ("settings", "figures"),
    [
        ({"algorithm": "gsemo", "mu": None, "runs": 1, "trace": 9}, {"trace", "success"}),
        ({"n": [20, 21, 22], "mu": [3, 4, 5], "budget": 9}, {"map", "runtime"}),
    ],
)
def test_one_run_or_no_success_still_gives_figures(here, settings, figures):
    design, _ = analyse(**settings)
    assert figures <= set(figure_names(design))
    assert Path("results/report.html").read_text().count("<img") == len(figure_names(design))


def test_names_stay_text(here):
    name = "=<b>$x_{1^}%&#.py"
    Path(name).write_text("def objectives(x): return x.sum(), 0.5")
    _, summary = analyse(problem=["otzt", name], mu=3)
    assert set(summary.problem) == {"otzt", f"'{name}"}
    assert summary.success_rate.isna().tolist() == summary.mean_hypervolume.notna().tolist()
    page, tags = Path("results/report.html").read_text(), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    parser.feed(page)
    assert "&lt;b&gt;" in page
    assert not {"b", "script", "link"} & set(tags)
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    escaped = r"=\textless{}b\textgreater{}\$x\_\{1\textasciicircum{}\}\%\&\#.py"
    assert escaped in Path("results/e/summary.tex").read_text()


def test_the_summary_of_a_cell_with_unfinished_runs():
    runs = {"evaluations": np.array([10, 20, 60, 100, 100]), "covered": np.array([2, 2, 2, 1, 0])}
    row = statistics.describe_cell(runs | {"success": runs["covered"] == 2}, known=True, timed=True)
    found = [
        row[f"{name}_evaluations"]
        for name in ("q1", "median", "q3", "mean_successful", "sd_successful")
    ]
    np.testing.assert_allclose(found, [20, 60, np.nan, 30, 700**0.5])
    assert (row["ert"], row["mean_covered"]) == (290 / 3, 1.4)


def test_the_greater_hypervolume_is_the_better(here):
    def worst(objectives, keep):
        return np.argsort(objectives.sum(axis=1), kind="mergesort")[:keep]

    analyse(problem=lambda x: (x.sum(), x.sum()), algorithm=["nsga2", worst], mu=3)
    row = pd.read_csv("results/e/comparisons.csv").iloc[0]
    assert (row["first"], row.measure, row.a12) == ("nsga2", "hypervolume", 1)


def two_grids(**second):
    design = Design()
    for grid in ({"algorithm": "spea2"}, {"algorithm": "nsga2"} | second):
        add_grid(design, parse_grid(TINY | {"n": [12, 13], "mu": 3, "budget": 100} | grid))
    return design


def test_formulas_on_different_sizes_are_different_curves():
    layout = make_layout(two_grids(algorithm="spea2", n=[14, 15], mu="n"))
    assert (layout.x, layout.hue) == ("n", "mu")


def test_runs_are_compared_up_to_the_smaller_budget():
    losses = [np.full(6, INF)] * 2 + [np.full(6, 500.0)] * 2
    assert compare(two_grids(budget=1000), losses).a12.tolist() == [0.5, 0.5]


def test_nothing_hides_a_setting_that_differs():
    design = two_grids(mu="n+1", parents="fair")
    assert set(arranged(design)[1].series) == {
        "SPEA2, μ = 3, parents = uniform",
        "NSGA-II, μ = n+1, parents = fair",
    }
    row = compare(design, [np.arange(6.0)] * 4).iloc[0]
    assert (row.first_mu, row.second_mu, row.second_parents) == (3, "n+1", "fair")
    words = tables.settings_table(design).set_index("Configuration").Setting
    assert words["Parents μ"] == "3 (SPEA2); n+1 (NSGA-II)"
    assert words["Bits n"] == "12, 13"


@pytest.mark.parametrize(
    ("rates", "least"), [([0, 1, 1, 1], 4), ([1, 0.94, 0.95, 1], 5), ([0, 1, 0, 0], None)]
)
def test_least_mu_is_where_success_stays(rates, least):
    design = make_design(TINY | {"algorithm": "spea2", "mu": [3, 4, 5, 6]})
    made_up = pd.DataFrame({"mu": [3, 4, 5, 6], "success_rate": rates})
    assert summarizing.least_mu(design, made_up).least_mu.tolist() == [least]


def test_runtime_over_n_is_log_log_on_shared_axes(here):
    design, summary = analyse(n=[10, 12, 14], algorithm="spea2plus", crossover=[0, 0.5])
    first, second = draw_measure("runtime", design, summary).axes
    assert (first.get_xscale(), second.get_yscale()) == ("log", "log")
    assert first.get_ylim() == second.get_ylim()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_tables_compile(here):
    Path("[a]_$&.py").write_text("def objectives(x): return x.sum(), 0.5")
    analyse(problem=["otzt", "[a]_$&.py"], mu=range(3, 15), n=40, budget="10*n")
    inputs = "".join(rf"\input{{{path}}}\par" for path in Path("results/e").glob("*.tex"))
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}"
    Path("all.tex").write_text(rf"{preamble}\begin{{document}}{inputs}\end{{document}}")
    subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], check=True, stdin=subprocess.DEVNULL)
    assert inputs.count("input") == 3


def test_digests_cover_the_front_and_its_volume(here):
    digests = set()
    for point, second in [(0, 1), (-1, 1), (0, -1), (0, -2)]:
        code = f"def objectives(x): return 1, {second}\ndef reference(): return {point}, 0"
        Path("own.py").write_text(code)
        design = make_design({"problem": "own.py", "n": 4, "algorithm": "gsemo", "runs": 2})
        pq.write_table(run_design(design, 1), "runs.parquet")
        summarizing.make(design, here)
        digests.add(pd.read_csv("digests.csv").digest[0])
    assert len(digests) == 4
