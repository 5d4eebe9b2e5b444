"""Statistics, tables, figures and the report."""

import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import slow
from jobs import do_jobs
from studies import TINY

from spea2plus import compare, run, summarize
from spea2plus.analysis import statistics
from spea2plus.analysis.curves import arrange, points_of
from spea2plus.analysis.digests import outcome_digest
from spea2plus.analysis.figures.fronts import attainment_surfaces
from spea2plus.analysis.figures.over_settings import draw_measure
from spea2plus.analysis.layout import make_layout
from spea2plus.analysis.statistics import holm, rank_test
from spea2plus.analysis.summary import readable
from spea2plus.analysis.summary.per_cell import least_mu
from spea2plus.analysis.wording import PLAIN
from spea2plus.config.configured import ConfiguredDesign
from spea2plus.config.names import naming_of
from spea2plus.runs.running import make_design
from spea2plus.runs.table import Runs, read_table

INF = np.inf
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def analyse(**settings):
    design = make_design(TINY | settings)
    rows = [cell.row for cell in design.cells.values()]
    do_jobs({"e": ConfiguredDesign(**vars(design), naming=naming_of(rows, {}))})
    return read_table("results/e/runs.parquet", fronts=True), pd.read_csv("results/e/summary.csv")


def layout_of(table):
    layout = make_layout(points_of(Runs(table).cells))
    return layout.x, layout.hues, layout.panels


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
    runs = run(**TINY | {"algorithm": ["spea2", "nsga2", "gsemo"], "neighbor": [1, 2]})
    table = compare(runs.assign(success=True, evaluations=np.arange(len(runs))))
    assert table.groupby(["first", "second"]).size().to_dict() == {
        ("spea2", "nsga2"): 4,
        ("spea2", "gsemo"): 4,
        ("nsga2", "gsemo"): 2,
    }
    assert (table.a12 == 1).all()
    assert table.p_holm.tolist() == pytest.approx(10 * table.p)


def test_variants_without_labels_are_curves_and_pairs():
    runs = run(
        **TINY | {"algorithm": "nsga2", "crowding": ["classic", "balanced"], "crossover": [0, 1]}
    )
    assert layout_of(runs) == ("mu", ["crowding"], ["crossover"])
    assert compare(runs)[["first", "second"]].values.tolist() == [["classic", "balanced"]] * 4
    both = run(**TINY | {"algorithm": ["spea2", "nsga2"], "crowding": ["classic", "balanced"]})
    assert "nsga2, crowding = balanced" in set(compare(both).second)


def test_without_any_success_the_hypervolume_is_compared(here):
    runs, _ = analyse(problem="omm", record="hypervolume")
    assert set(pd.read_csv("results/e/comparisons.csv").measure) == {"hypervolume"}
    assert not len(draw_measure(runs, "ert").axes[0].get_yticks())


@pytest.mark.parametrize(
    ("settings", "x", "hue", "panels"),
    [
        ({"mu": [3, 4, 5], "crossover": [0, 0.5]}, "mu", "algorithm", ["crossover"]),
        ({"n": [9, 12], "mu": "n+1"}, "n", "algorithm", []),
        ({"n": [9, 12], "mu": ["n", "2*n"], "algorithm": "nsga2"}, "n", "mu", []),
        ({"mu": 3, "offspring": [1, 3, 9]}, "offspring", "algorithm", []),
        ({"mu": 3}, None, "algorithm", []),
    ],
)
def test_layout_follows_what_varies(settings, x, hue, panels):
    assert layout_of(run(**TINY | settings)) == (x, [hue], panels)


def test_figure_shows_the_summary_in_curves_that_differ_without_color(here):
    algorithms = ["nsga2", "nsga3", "sms-emoa", "spea2", "spea2plus"]
    runs, summary = analyse(algorithm=algorithms, mu=range(3, 19), runs=3)
    lines = draw_measure(runs, "success_rate").axes[0].lines
    assert [y for line in lines for y in line.get_ydata()] == summary.success_rate.tolist()
    assert len({line.get_marker() for line in lines}) == 5
    assert all(lines[3].get_markevery())
    assert not any(np.logical_and(lines[0].get_markevery(), lines[4].get_markevery()))


@pytest.mark.parametrize(
    ("settings", "figures"),
    [
        ({"algorithm": "gsemo", "mu": None, "runs": 1, "trace": 9}, {"trace", "progress"}),
        ({"n": [20, 21, 22], "mu": [3, 4, 5], "budget": 9}, {"map", "runtime"}),
        ({"algorithm": ["gsemo", "nsga2"], "record": "solutions"}, {"fronts", "distribution"}),
    ],
)
def test_one_run_or_no_success_still_gives_figures(here, settings, figures):
    analyse(**settings)
    drawn = {path.stem for path in Path("results/e").glob("*.png")}
    assert figures <= drawn
    assert Path("results/report.html").read_text().count("<img") == len(drawn)


@pytest.mark.parametrize("runs", [1, 4, 7])
def test_attainment_surfaces_bound_what_enough_runs_dominate(runs):
    table = run(problem="lotz", n=9, algorithm="gsemo", budget=40, record="solutions", runs=runs)
    surfaces = attainment_surfaces(Runs(table).cells[0])
    for point in np.ndindex(10, 10):
        count = sum((np.stack(front) >= point).all(axis=1).any() for front in table.final_front)
        attained = [(corners >= point).all(axis=1).any() for corners in surfaces]
        assert attained == [count > 0, 2 * count >= runs, count == runs]


@pytest.mark.parametrize("label", ["1.0", slow("None"), slow("007"), "NA", slow("+archive")])
def test_a_label_stays_text(here, label):
    analyse(label=label)
    assert f"<td>{label}</td>" in Path("results/report.html").read_text()


def test_settings_are_never_rounded_together_and_latex_sets_math(here):
    given = {"problem": "omm", "n": 4, "algorithm": "nsga2", "mu": "4*front", "duplicates": "allow"}
    runs, _ = analyse(**given, crossover=[0.9995, 0.9999, 1], budget=9999)
    summary, settings = (Path(f"results/e/{n}.tex").read_text() for n in ("summary", "settings"))
    for text in (readable.printed_summary(runs), summary, Path("results/report.html").read_text()):
        assert {"0.9995", "0.9999"} <= set(re.findall(r"[\d.]+", text))
    assert "& success rate" not in summary
    assert r"Parents $\mu$ & $4\,\mathrm{front}$" in settings
    assert "Engine" not in settings


def test_latex_tables_go_by_algorithm_and_leave_out_what_is_common(here):
    given = {"problem": "omm", "n": [20, 30], "mu": 3, "record": "hypervolume", "budget": 30}
    analyse(**given)
    summary, comparisons = (
        Path(f"results/e/{n}.tex").read_text() for n in ("summary", "comparisons")
    )
    assert re.findall(r"^(\S+) & (\S+) & .*&?", summary, re.MULTILINE) == [
        ("algorithm", "$n$"),
        *((name, n) for name in ("SPEA2", "SPEA2+") for n in ("20", "30")),
    ]
    assert "& expected time" not in summary
    assert "% In all rows, measure: hypervolume." in comparisons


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
    escaped = r"=$<$b$>$\$x\_\{1\textasciicircum{}\}\%\&\# &"
    assert escaped in Path("results/e/summary.tex").read_text()


def test_the_summary_of_a_cell_with_unfinished_runs():
    runs = run(**TINY | {"algorithm": "spea2", "mu": 3, "runs": 5})
    runs = runs.assign(evaluations=[10, 20, 60, 100, 100], covered=[2, 2, 2, 1, 0])
    row = summarize(runs.assign(success=runs.covered == 2)).iloc[0]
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
    both = TINY | {"n": [12, 13], "mu": 3, "budget": 100}
    return pd.concat(
        run(**both | g) for g in ({"algorithm": "spea2"}, {"algorithm": "nsga2"} | second)
    )


def test_formulas_on_different_sizes_are_different_curves():
    assert layout_of(two_grids(algorithm="spea2", n=[14, 15], mu="n"))[:2] == ("n", ["mu"])


def test_runs_are_compared_up_to_the_smaller_budget():
    runs = two_grids(budget=1000)
    later = runs.algorithm == "nsga2"
    assert (
        compare(runs.assign(success=later, evaluations=100 + 400 * later)).a12.tolist() == [0.5] * 2
    )


def test_nothing_hides_a_setting_that_differs():
    table = two_grids(mu="n+1", parents="fair")
    (panel,) = arrange(points_of(Runs(table).cells), "n")
    assert PLAIN.names(curve.name for curve in panel.curves) == [
        "SPEA2, μ = 3, parents = uniform",
        "NSGA-II, μ = n+1, parents = fair",
    ]
    row = compare(table).iloc[0]
    assert (row.first_mu, row.second_mu, row.second_parents) == (3, "n+1", "fair")
    words = readable.settings_table(Runs(table)).set_index("Configuration").Setting
    assert words["Parents μ"] == "3 (SPEA2); n+1 (NSGA-II)"
    assert words["Bits n"] == "12, 13"


@pytest.mark.parametrize(
    ("rates", "least"), [([0, 1, 1, 1], 4), ([1, 0.94, 0.95, 1], 5), ([0, 1, 0, 0], None)]
)
def test_least_mu_is_where_success_stays(rates, least):
    runs = run(**TINY | {"algorithm": "spea2", "mu": [3, 4, 5, 6], "runs": 100, "budget": 9})
    made_up = runs.assign(success=runs.seed < 100 * np.repeat(rates, 100))
    assert least_mu(Runs(made_up)).least_mu.tolist() == [least]


def test_runtime_over_n_is_log_log_on_shared_axes():
    runs = run(**TINY | {"n": [10, 12, 14], "algorithm": "spea2plus", "crossover": [0, 0.5]})
    first, second = draw_measure(Runs(runs), "ert").axes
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
        runs = Runs(run(problem="own.py", n=4, algorithm="gsemo", runs=2))
        digests.add(outcome_digest(runs.cells[0]))
    assert len(digests) == 4
