"""Grids and runs on which a figure could mislead, or fail."""

from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from matplotlib.figure import Figure

from spea2plus import plot, run
from spea2plus.analysis.figures import style
from spea2plus.analysis.figures.files import draw_automatic, write_figure
from spea2plus.analysis.figures.fronts import attainment_surfaces, draw_fronts
from spea2plus.analysis.figures.over_settings import draw_measure
from spea2plus.analysis.figures.published import draw_ratios
from spea2plus.analysis.naming import presenting
from spea2plus.config.figures import Request
from spea2plus.config.names import naming_of
from spea2plus.runs.running import make_design, run_design
from spea2plus.runs.table import Runs, read_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GRID = {"problem": "omm", "n": 10, "algorithm": "nsga2", "mu": 10, "budget": 60, "runs": 2}


def table(*grids):
    return pd.concat([run(**GRID | grid) for grid in grids], ignore_index=True)


def stored(grid, path):
    pq.write_table(run_design(make_design(GRID | grid), 1), path)
    return {"runs": path}


def plotted(runs, x, y, **keys):
    return plot(runs, x, y, Figure().subplots(), **keys).axes[0]


def curves(panel):
    return {
        line.get_label(): list(line.get_xdata())
        for line in panel.lines
        if line.get_label()[0] != "_"
    }


def titles(figure):
    return [panel.get_title() for panel in figure.axes]


def tick_labels(axis):
    low, high = axis.get_view_interval()
    ticks = [tick for tick in axis.get_majorticklocs() if low <= tick <= high]
    return axis.get_major_formatter().format_ticks(ticks)


@pytest.mark.parametrize("side", "xy")
def test_an_axis_has_two_ticks_that_differ(side):
    ranges = [(15, 500), (0.014, 0.7), (2100, 2900), (20000.2, 20000.6), (3, 4e9), (7, 7)]
    for values in ranges:
        for logarithmic in (False, True):
            panel = Figure((1.2, 0.9)).subplots()
            panel.plot(values, values)
            style.set_scale(panel, side, values, logarithmic=logarithmic, strictly=side == "y")
            labels = tick_labels(getattr(panel, f"{side}axis"))
            assert len(set(labels)) == len(labels) > 1, values


@pytest.mark.parametrize(
    ("ticks", "labels"),
    [
        ([2900, 2925, 2950], ["2900", "2925", "2950"]),
        ([10000, 10250], ["10,000", "10,250"]),
        ([-1500, 0, 500, 1000, 2e6], ["$-$1.5k", "0", "500", "1k", "2M"]),
    ],
)
def test_large_ticks_are_all_shortened_or_none(ticks, labels):
    panel = Figure().subplots()
    style.set_scale(panel, "x", ticks, logarithmic=False)
    panel.set_xticks(ticks)
    assert [label.get_text() for label in panel.get_xticklabels()] == labels


@pytest.mark.parametrize("high", [1.001, 1.05, 1.08, 1.2])
def test_close_agreement_with_published_means_has_a_scale(high):
    row = {"source": "", "series": "s", "measure": "m", "verdict": "consistent"}
    draw_ratios(figure := Figure(), pd.DataFrame([row | {"estimate": 1, "low": 1, "high": high}]))
    assert len(tick_labels(figure.axes[0].xaxis)) > 2


def test_colors_do_not_repeat():
    for count in (8, 12, 60):
        rivals = ["spea2", "gsemo", *map(str, range(count - 2))]
        with presenting(naming_of([{"algorithm": name} for name in rivals], {})):
            looks = style.looks(["SPEA2", "GSEMO", *rivals[2:]])
        colors = [matplotlib.colors.to_hex(look["color"]) for look in looks.values()]
        assert (len(set(colors)), colors[:2]) == (count, ["#d55e00", "#e69f00"])


def test_a_label_does_not_hide_the_problem(here):
    sizes = {"n": [8, 10]}
    runs = table(
        sizes | {"label": "Mine"},
        sizes | {"problem": "lotz"},
        sizes | {"problem": "cocz", "label": "On COCZ"},
    )
    names = ["Mine, OneMinMax", "NSGA-II, LeadingOnesTrailingZeros", "On COCZ"]
    assert list(curves(plotted(runs, "n", "covered"))) == names
    assert list(curves(draw_measure(Runs(runs), "success_rate").axes[0])) == names
    runs.to_parquet("runs.parquet")
    keys = {"x": "n", "y": "covered"}
    write_figure("f", {"runs": "runs.parquet"}, {"csv": Path("f.csv")}, keys=keys, known_fronts={})
    assert list(pd.read_csv("f.csv"))[1::3] == ["mine", "nsga_ii", "on_cocz"]


@pytest.mark.parametrize(
    ("grids", "places"),
    [
        ([{"rate": ["1/n", "2/n", "4/n"]}], [[0.1, 0.2, 0.4]]),
        ([{"mu": [5, "n+1", 20]}], [[5, 11, 20]]),
        ([{}, {"offspring": [1, 20]}], [[1, 10, 20]]),
        ([{"n": n, "rate": 0.1} for n in (5, 10, 20)], [[5, 10, 20]]),
        ([{"mu": mu, "offspring": 10} for mu in (5, 10, 20)], [[5, 10, 20]]),
        (
            [{"crossover": [0, 0.5, 1]}, {"crossover": [0, 0.5, 1], "problem": "lotz", "n": 8}],
            [[0, 0.5, 1]] * 2,
        ),
    ],
)
def test_points_along_a_setting_are_joined(grids, places):
    figure = draw_measure(Runs(table(*grids)), "success_rate")
    assert [x for panel in figure.axes for x in curves(panel).values()] == places


def test_plot_joins_a_number_that_equals_the_default_at_one_size():
    runs = table(*({"n": n, "rate": 0.1} for n in (5, 10, 20)))
    assert list(curves(plotted(runs, "n", "covered")).values()) == [[5, 10, 20]]


@pytest.mark.parametrize(("mu", "side"), [(10, "x"), ([5, 10], "y")], ids=["listed", "curves"])
def test_each_problem_has_its_own_scale_for_its_hypervolumes(mu, side):
    grid = {"problem": ["zdt1", "dtlz2"], "algorithm": ["nsga2", "spea2"], "budget": 3000}
    runs = table(grid | {"mu": mu, "runs": 5})
    figure = draw_measure(Runs(runs), "hypervolume")
    assert titles(figure) == ["ZDT1", "DTLZ2"]
    means = runs.groupby(["problem", "algorithm", "mu"]).hypervolume.mean()
    assert means["dtlz2"].max() < means["zdt1"].min()
    for panel, own, other in zip(figure.axes, grid["problem"], grid["problem"][::-1], strict=True):
        limits = getattr(panel, f"get_{side}lim")()
        assert means[own].between(*limits).all()
        assert not means[other].between(*limits).any()


def test_each_problem_has_its_own_axes_for_its_fronts():
    runs = table({"problem": ["omm", "lotz"], "mu": [5, 6], "record": "solutions"})
    figure = draw_fronts(Runs(runs), Request("fronts"))
    assert titles(figure) == ["OneMinMax", "LeadingOnesTrailingZeros"]
    assert [len(curves(panel)) for panel in figure.axes] == [2, 2]


def test_fronts_says_which_problem_it_lacks():
    figure = draw_fronts(
        Runs(table({"record": "solutions"}, {"problem": "lotz"})), Request("fronts")
    )
    assert titles(figure) == ["OneMinMax"]
    assert figure.get_suptitle().endswith("LeadingOnesTrailingZeros")


def test_too_many_panels_leave_out_no_problem(here):
    grid = {"problem": ["omm", "lotz"], "n": range(5, 30), "record": "solutions", "runs": 1}
    figure = draw_automatic("fronts", stored(grid, here / "runs.parquet"), {})
    assert sum("OneMinMax" in title for title in titles(figure)) == len(figure.axes) / 2 == 12


def test_six_traces_leave_out_no_problem(here):
    table({"mu": range(5, 12), "trace": 3}, {"problem": "lotz", "trace": 3}).to_parquet("r.parquet")
    assert titles(draw_automatic("trace", {"runs": "r.parquet"}, {}))[-1].startswith("LeadingOnes")


def now_and_then_empty(run, n, chance):
    X = np.random.randint(0, 2, (1, n))
    run.evaluate(X[0])
    while run.goes_on(X[: int(np.random.random() >= chance)]):
        run.evaluate(X[0])


def best(objectives):
    return objectives.max()


@pytest.fixture(scope="module")
def emptied(tmp_path_factory):
    grid = {"algorithm": now_and_then_empty, "mu": None, "parameters": {"chance": [0.5, 1]}}
    grid |= {"runs": 12, "trace": 9, "record": ["solutions", best]}
    return stored(grid, tmp_path_factory.mktemp("emptied") / "runs.parquet")


@pytest.mark.parametrize("name", ["fronts", "progress", "trace"])
def test_automatic_figures_of_empty_populations(emptied, name):
    figure = draw_automatic(name, emptied, {})
    figure.draw_without_rendering()
    lines = [line for panel in figure.axes for line in panel.lines]
    if name == "trace":
        extremes = [line.get_ydata() for line in figure.axes[1].lines[1:3]]
        assert np.isnan(extremes).all()
    else:
        assert any("0.5" in line.get_label() for line in lines)


@pytest.mark.parametrize("x", ["evaluations", "chance"])
def test_a_measure_of_empty_populations_has_no_point(emptied, x):
    panel = plotted(pd.read_parquet(emptied["runs"]), x, "best", where={"chance": 1})
    panel.figure.draw_without_rendering()
    assert np.isnan(panel.lines[0].get_ydata()).all()


def test_an_empty_population_attains_nothing(emptied):
    some, none = read_table(emptied["runs"], fronts=True).cells
    fronts = some.fronts()
    assert 0 < sum(map(len, fronts)) < 12
    surfaces = attainment_surfaces(some)
    for point in np.ndindex(11, 11):
        count = sum((front >= point).all(axis=1).any() for front in fronts)
        attained = [(corners >= point).all(axis=1).any() for corners in surfaces]
        assert attained == [count > 0, count >= 6, False]
    assert not any(map(len, attainment_surfaces(none)))
