"""`figures:`, `plot` and `summarize`."""

import re
import shutil
import sys
from contextlib import nullcontext
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import stats

from spea2plus import InputError, plot, run, summarize
from spea2plus.config.figures import read_plot
from spea2plus.config.loading import Config

SIZES = {"problem": "omm", "n": [8, 12, 16], "algorithm": ["gsemo", "nsga2"], "mu": "4*front"}
SIZES |= {"budget": 10**5, "runs": 12}


@pytest.fixture(scope="module")
def runs():
    return run(**SIZES)


@pytest.fixture(autouse=True)
def no_windows():
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def lines(figure):
    return {line.get_label(): line for line in figure.axes[0].lines if line.get_label()[0] != "_"}


def legend(figure):
    return [
        text.get_text()
        for box in (*figure.legends, figure.axes[0].get_legend())
        if box
        for text in box.get_texts()
    ]


def test_a_legend_names_only_what_differs(runs):
    assert legend(plot(runs, "n", "evaluations")) == ["GSEMO", "NSGA-II"]
    assert legend(plot(runs, "n", "evaluations", where={"algorithm": "gsemo"})) == []


def test_a_cell_without_x_is_a_baseline():
    grid = {"problem": "ojzj", "n": 6, "algorithm": "gsemo", "budget": 10**6, "runs": 5}
    table = run(**grid, mutation=["standard", "heavy-tailed"], rate=[0.1, 0.2, 0.3])
    drawn = lines(plot(table, "rate", "evaluations"))
    assert list(drawn) == ["mutation = standard", "mutation = heavy-tailed"]
    assert (
        drawn["mutation = heavy-tailed"].get_ydata().tolist() == [table.evaluations[-5:].mean()] * 3
    )


def test_formulas_are_curves_also_from_files(here):
    table = run(problem="omm", n=[5, 10, 20], algorithm="gsemo", rate=["1/n", "2/n"], runs=3)
    table.to_parquet("a.parquet")
    table.to_csv("a.csv")
    for form in (table, pd.read_parquet("a.parquet"), pd.read_csv("a.csv")):
        assert legend(plot(form, "n", "covered")) == ["rate = $1/n$", "rate = $2/n$"]
    assert len(lines(plot(table.drop(columns="as written"), "n", "covered"))) == 2


def test_the_keys_for_print(runs):
    keys = {
        "xlabel": "Bits $n$",
        "ylabel": "",
        "height": "4cm",
        "curves": {"Mine": "e*binomial(n, 2)"},
    }
    figure = plot(runs, "n", "median_evaluations", legend="below", **keys)
    medians = runs.groupby(["algorithm", "n"]).evaluations.median()
    assert lines(figure)["GSEMO"].get_ydata().tolist() == medians["gsemo"].tolist()
    assert lines(figure)["Mine"].get_ydata()[0] == pytest.approx(28 * np.e)
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("Bits $n$", "")
    assert (figure.get_figheight(), len(figure.legends)) == (pytest.approx(4 / 2.54), 1)
    assert legend(plot(runs, "n", "ert", legend="none")) == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "settings",
    [
        {"font.family": "serif", "font.serif": "cmr10", "axes.formatter.use_mathtext": True},
        pytest.param(
            {"text.usetex": True},
            marks=[
                pytest.mark.slow,
                pytest.mark.skipif(not shutil.which("dvipng"), reason="needs LaTeX"),
            ],
        ),
    ],
)
def test_other_fonts_set_every_sign(runs, here, settings):
    labeled = runs.assign(label=runs.algorithm.map({"gsemo": "τ ≤ 5% of $x_1", "nsga2": "a & b²"}))
    with matplotlib.rc_context(settings | {"figure.figsize": (4, 3), "legend.loc": "center"}):
        figure = plot(
            labeled, "n", "evaluations", divide_by="sqrt(n)*ln(n)", curves="n^2/2", log="y"
        )
    figure.savefig("a.png")
    assert (*figure.get_size_inches(), figure.legends) == (4, 3, [])


def test_a_trace_that_csv_has_made_text_is_refused(here):
    run(problem="omm", n=4, algorithm="gsemo", trace=5, runs=2).to_csv("a.csv")
    with pytest.raises(InputError, match="keep traces in Parquet"):
        plot(pd.read_csv("a.csv"), "evaluations", "covered")


def test_a_ratio_with_its_interval(runs):
    figure = plot(
        runs, "n", "evaluations", divide_by="n^2*ln(n)", log="xy", where={"algorithm": "GSEMO"}
    )
    own, (panel,) = runs[runs.algorithm == "gsemo"], figure.axes
    ratios = (own.evaluations / own.n**2 / np.log(own.n)).groupby(own.n)
    assert lines(figure)["GSEMO"].get_ydata() == pytest.approx(ratios.mean().tolist())
    expected = [stats.ttest_1samp(ratio, 0).confidence_interval() for _, ratio in ratios]
    np.testing.assert_allclose([bar[:, 1] for bar in panel.collections[0].get_segments()], expected)
    assert (panel.get_xscale(), panel.get_yscale()) == ("log", "log")
    assert panel.get_ylabel() == r"Mean evaluations / $(n^{2}\,\ln\,n)$"


def test_curves_on_ones_own_axes_and_column(runs):
    figure, panel = pyplot.subplots()
    assert plot(runs.assign(twice=2 * runs.seed), "n", "twice", panel, curves=["2*n^2"]) is figure
    assert lines(figure)["NSGA-II"].get_ydata().tolist() == [11] * 3
    assert panel.lines[-1].get_ydata().tolist() == [128, 288, 512]
    assert panel.legend().get_texts()[-1].get_text() == "$2n^{2}$"


def test_unfinished_runs_give_a_lower_bound():
    figure = plot(
        run(**SIZES | {"algorithm": "gsemo", "mu": None, "n": [4, 60], "budget": 999}),
        "n",
        "evaluations",
    )
    assert legend(figure) == ["Lower bound"]
    assert lines(figure)["GSEMO"].get_markevery() == [True, False]


def test_legends_name_all_that_differs_and_is_no_default():
    grid = SIZES | {"n": [8, 12], "runs": 2}
    parts = [run(**grid | {"algorithm": "nsga2", "mu": ["2*n", "4*n"]})]
    parts += [run(**grid | {"algorithm": "spea2", "mu": 20, "parents": "fair", "rate": 0.2})]
    assert legend(plot(pd.concat(parts), "n", "success_rate")) == [
        r"NSGA-II, $\mu$ = $2n$",
        r"NSGA-II, $\mu$ = $4n$",
        r"SPEA2, $\mu$ = 20, parents = fair, rate = 0.2",
    ]


def test_the_mean_over_time_holds_a_finished_run():
    traced = run(problem="omm", n=6, algorithm="gsemo", budget=999, trace=1000, runs=7)
    line = lines(plot(traced, "evaluations", "covered"))["GSEMO"]
    for time, mean in zip(*line.get_data(), strict=True):
        held = [
            [s["covered"] for s in history if s["evaluations"] <= time][-1]
            for history in traced.history
        ]
        assert mean == pytest.approx(np.mean(held))
    assert (line.get_xdata()[-1], line.get_ydata()[-1]) == (traced.evaluations.max(), 7)


def test_sparse_snapshots_give_the_mean_that_a_budget_would():
    grid = {"problem": "omm", "n": 30, "algorithm": "gsemo", "runs": 30}
    times, means = lines(plot(run(**grid, trace=40), "evaluations", "covered"))["GSEMO"].get_data()
    cut_off = run(**grid, budget=[int(time) for time in times[:4]])
    assert means[:4] == pytest.approx(cut_off.groupby("budget").covered.mean().tolist())


def test_sizes_are_never_joined_along_another_axis(runs):
    assert [
        name for name in lines(plot(runs, "mu", "evaluations", panels=[])) if "NSGA" in name
    ] == [f"NSGA-II, $n$ = {n}" for n in (8, 12, 16)]


def assert_fit_for_print(path, inches):
    content = Path(path).read_bytes()
    assert b"/Type3" not in content
    assert b"/FontFile2" in content
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1]) == pytest.approx(72 * inches)


def test_fit_for_print_in_the_users_style(runs, here):
    figure = plot(runs, "n", "evaluations", width="8.5cm")
    figure.savefig("a.pdf")
    assert_fit_for_print("a.pdf", 8.5 / 2.54)
    assert figure.axes[0].get_xticklabels()[0].get_fontsize() == 8
    own = {"font.size": 7, "font.family": "serif", "axes.prop_cycle": matplotlib.cycler(color="rg")}
    with matplotlib.rc_context(own):
        figure = plot(runs, "n", "evaluations", width="8.5cm")
    label = figure.axes[0].xaxis.label
    assert (label.get_fontsize(), label.get_fontfamily()) == (7, ["serif"])
    assert [line.get_color() for line in lines(figure).values()] == ["r", "g"]


@pytest.mark.parametrize(
    ("where", "sizes"),
    [
        ({"n": [8, 16]}, [8, 16]),
        ({"n": {"from": 9}}, [12, 16]),
        ({"μ": "4*n+4", "stop": "front"}, [8, 12, 16]),
    ],
)
def test_where(runs, where, sizes):
    assert lines(plot(runs, "n", "covered", where=where))["NSGA-II"].get_xdata().tolist() == sizes


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"x": "size"}, "x: unknown setting"),
        ({"x": "algorithm"}, "x: algorithm is a number in no cell"),
        ({"x": "evaluations"}, "y: .*needs runs with `trace`"),
        ({"y": "evals"}, "y: unknown measure 'evals'; the nearest is 'evaluations'"),
        ({"y": "hypervolume"}, "y: hypervolume was not recorded"),
        ({"where": {"algorithm": ["gsemo", "nsga"]}}, "where: no cell has algorithm = nsga"),
        ({"divide_by": "mu*n"}, "divide_by: .*no value"),
        ({"divide_by": "n-8"}, "divide_by: .*is 0"),
        ({"curves": "nn"}, "curves: unknown variable"),
        ({"log": "z"}, "log: unknown"),
        ({"legend": "top"}, "legend: unknown"),
        ({"width": "8,5"}, "width: expected"),
        ({"xlabel": r"$\frac{n$"}, "xlabel: the math in .* cannot be set"),
        ({"ylabel": r"Time $\nosuch$"}, "ylabel: .*Unknown symbol"),
        ({"curves": {"$n^2^3$": "n"}}, "curves: .*Double superscript"),
    ],
)
def test_refusals_in_python_and_in_a_config(runs, here, keys, message):
    keys = {"x": "n", "y": "evaluations"} | keys
    with pytest.raises(InputError, match=message):
        plot(runs, **keys)
    written = "".join(f"\n    {key}: {value}" for key, value in keys.items())
    Path("c.yaml").write_text(f"experiments: {{e: {SIZES}}}\nfigures:\n  f:{written}")
    line = 4 + list(keys).index(message.partition(":")[0])
    with pytest.raises(InputError, match=f"line {line}: figure 'f': {message}"):
        Config(Path("c.yaml"))


@pytest.mark.parametrize(
    ("label", "usetex", "fault"),
    [
        ("Cost in $ {", False, None),
        (r"\$\nosuch\$", False, None),
        ("$a\n^^$", False, None),
        (r"$\nosuch{n} \{$ in \$", True, None),
        (r"$\frac{n$", True, "braces"),
        ("$}n{$", True, "braces"),
        ("$n", True, "not closed"),
    ],
)
def test_only_what_cannot_be_set_is_refused(label, usetex, fault):
    keys = {"x": "n", "y": "covered", "xlabel": label}
    outcome = pytest.raises(InputError, match=fault) if fault else nullcontext()
    with matplotlib.rc_context({"text.usetex": usetex}), outcome:
        assert read_plot(keys, [{"n": 1}], lambda *_: {"covered"}).frame.xlabel == label


def test_plain_labels_need_no_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    keys = {"x": "n", "y": "covered", "xlabel": "Bits"}
    assert read_plot(keys, [{"n": 1}], lambda *_: {"covered"}).frame.xlabel == "Bits"


def test_summarize_takes_any_selection_or_concatenation(runs):
    shuffled = runs.sample(frac=1, random_state=0).assign(own=np.arange(len(runs)))
    found = summarize(shuffled).sort_values(["n", "algorithm"], ignore_index=True)
    pd.testing.assert_frame_equal(found, summarize(runs))
    pd.testing.assert_frame_equal(summarize(pd.concat([runs, runs])), found)
    swept = run(
        **SIZES | {"n": 8, "algorithm": "nsga2", "mu": "floor(20+c/9)"}, parameters={"c": [1, 2]}
    )
    assert summarize(pd.concat([runs, swept])).runs.tolist() == [12] * 8
    with pytest.raises(InputError, match="lack the column 'seed'"):
        summarize(runs.drop(columns="seed"))


@pytest.mark.parametrize(
    ("name", "values"),
    [("crowding", ["classic", "current"]), ("exempt", [0, 0.1]), ("rate", ["1/n", 0.3])],
)
def test_a_default_is_one_cell_with_and_without_its_column(name, values):
    both = SIZES | {"n": 12, "algorithm": ["nsga2", "gsemo"]}
    parts = [run(**both), run(**both, first_seed=6, **{name: values})]
    found = summarize(pd.concat(parts)).query("algorithm == 'nsga2'")
    assert found.runs.tolist() == [18, 12]
    assert found[name].tolist() == summarize(parts[1])[name].tolist()[:2]


@pytest.mark.workflow
@pytest.mark.slow
def test_through_the_workflow(study):
    def configure(divisor):
        figures = {
            "scaling": {
                "x": "n",
                "y": "evaluations",
                "divide_by": divisor,
                "curves": ["n^2"],
                "width": "3in",
            },
            "volume": {"x": "evaluations", "y": "hypervolume", "where": {"n": 8}, "log": "x"},
        }
        recorded = {"trace": 20, "record": ["hypervolume", "solutions"], "crossover": 0.5}
        study.configure(
            f"figures: {figures}", tiny=[SIZES | recorded, SIZES | {"stop": "budget", "budget": 99}]
        )

    configure("n")
    study.run()
    folder, runs = study.folder / "results/tiny", study.runs()
    expected = pd.read_csv(folder / "summary.csv")
    pd.testing.assert_frame_equal(summarize(runs), expected, check_dtype=False)
    numbers = pd.read_csv(folder / "scaling.csv")
    assert numbers.curve_1.tolist() == numbers.n.tolist() == [8, 12, 16]
    assert numbers.iloc[:, 1].tolist() == pytest.approx((expected.ert / expected.n)[:6:2].tolist())
    assert_fit_for_print(folder / "scaling.pdf", 3)
    assert {"volume", "progress", "fronts"} <= {file.stem for file in folder.glob("*.png")}
    before = study.written("*/**/*.p*")
    configure("n^2")
    study.run()
    assert {file.name for file, _ in study.written("*/**/*.p*").items() - before.items()} == {
        "scaling.png",
        "scaling.pdf",
    }
    (study.folder / "matplotlibrc").write_text("font.family: serif")
    study.run("results/tiny/scaling.pdf")
    assert b"DejaVuSerif" in (folder / "scaling.pdf").read_bytes()
