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
from spea2plus.analysis.figures.curves import draw_measure
from spea2plus.analysis.layout import figure_names, make_layout
from spea2plus.analysis.summary import statistics
from spea2plus.analysis.summary.comparisons import compare, holm, rank_test
from spea2plus.pipeline.steps import experiment_steps, report_step
from spea2plus.runs.running import make_design, run_design
from spea2plus.runs.simulation import Simulation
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


def test_bootstrap_interval_covers_the_true_time():
    """Exponential times restart without loss, so their expected running time is their mean."""
    times = np.random.default_rng(0).exponential(1000, (300, 100))
    intervals = [statistics.expected_running_time(np.minimum(t, 800), t < 800)[1:] for t in times]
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
    assert figures <= set(figure_names("e", design))
    assert Path("results/report.html").read_text().count("<img") == len(figure_names("e", design))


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
