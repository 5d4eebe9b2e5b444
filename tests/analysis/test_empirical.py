"""An empirical paper's tables and figures: statistics, names, panels, boxes and colors."""

import re
import shutil
import subprocess
import warnings
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from jobs import do_jobs
from scipy import stats
from studies import REPOSITORY

from spea2plus import InputError, plot, run, table
from spea2plus.analysis.figures.files import draw_automatic
from spea2plus.analysis.statistics import mean_ranks, rank_test
from spea2plus.analysis.summary.readable import settings_table
from spea2plus.config.loading import Config
from spea2plus.runs.table import Runs

SMALL = {"mu": 8, "budget": 300, "runs": 5}
RULE = "import numpy as np\ndef survivors(objectives, keep, rank): return np.argsort(rank)[:keep]\n"
pytestmark = pytest.mark.filterwarnings("ignore:.*(0 in every run|More than 20 figures)")


def made_up(problems, rivals, runs, seed=0):
    rng = np.random.default_rng(seed)
    index = pd.MultiIndex.from_product([problems, rivals, range(runs)])
    rows = index.to_frame(index=False, name=["problem", "algorithm", "seed"])
    shifts = np.repeat(rng.random(len(problems) * len(rivals)), runs)
    return rows.assign(value=shifts + rng.random(len(rows)) ** 3)


def config_of(**parts):
    Path("config.yaml").write_text(str(parts))
    return Config(Path("config.yaml"))


def titles(figure):
    return [panel.get_title().replace("\n", " ") for panel in figure.axes]


def looks(figure):
    (legend,) = figure.legends or [figure.axes[0].get_legend()]
    lines = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text(): (line.get_color(), line.get_marker()) for text, line in lines}


@pytest.fixture(scope="module")
def suite():
    grid = {"problem": ["dtlz1", "dtlz2"], "m": [2, 3, 5], "algorithm": ["nsga2", "moead"]}
    return run(**SMALL | grid, record=["igd", "hypervolume"], trace=4)


@pytest.mark.parametrize("seed", range(10))
def test_the_p_of_few_runs_counts_all_ways_to_deal_them(seed):
    rng = np.random.default_rng(seed)
    first, second = (rng.integers(0, 5, rng.integers(1, 8)).astype(float) for _ in range(2))
    ranks = stats.rankdata(np.r_[first, second])
    sums, found = (
        np.array(list(map(sum, combinations(ranks, len(first))))),
        ranks[: len(first)].sum(),
    )
    expected = min(2 * min((sums <= found).mean(), (sums >= found).mean()), 1)
    assert rank_test(first, second)[1] == pytest.approx(expected)
    first, second = rng.random(8), rng.random(30)
    assert rank_test(first, second)[1] == pytest.approx(stats.mannwhitneyu(first, second).pvalue)


def test_three_equal_runs_against_three_others_decide_nothing():
    assert rank_test(np.zeros(3), np.ones(3)) == pytest.approx((1, 0.1))


@pytest.mark.parametrize("seed", range(5))
def test_friedmans_test(seed):
    losses = np.random.default_rng(seed).integers(0, 4, (9, 4)).astype(float)
    ranks, p = mean_ranks(losses)
    assert ranks == pytest.approx(stats.rankdata(losses, axis=1).mean(axis=0))
    assert p == pytest.approx(stats.friedmanchisquare(*losses.T).pvalue)
    wins, defeats = (losses[:, 0] < losses[:, 1]).sum(), (losses[:, 0] > losses[:, 1]).sum()
    of_signs = stats.chi2.sf((wins - defeats) ** 2 / (wins + defeats), 1)
    assert mean_ranks(losses[:, :2])[1] == pytest.approx(of_signs)


@pytest.mark.parametrize("better", ["lower", "higher"])
def test_medians_ranks_and_uncorrected_tests_are_those_of_pandas_and_scipy(better):
    rows = made_up(list("pqrstu"), list("abc"), 12)
    keys = {"statistic": "median", "correction": "none", "ranks": True, "better": better}
    shown = table(rows, "value", "c", **keys)
    numbers, groups = shown.to_frame().set_index("problem"), rows.groupby(["problem", "algorithm"])
    medians = groups.value.median().unstack()
    ranks = medians.rank(axis=1, ascending=better == "lower")
    for (problem, rival), own in groups.value:
        row = numbers.loc[problem]
        assert (row[f"{rival}_median"], row[f"{rival}_iqr"]) == pytest.approx(
            (own.median(), stats.iqr(own))
        )
        assert row[f"{rival}_is_best"] == (ranks.loc[problem, rival] == 1)
        assert row[f"{rival}_mean_rank"] == pytest.approx(ranks[rival].mean())
        if rival != "c":
            test = stats.mannwhitneyu(own, groups.value.get_group((problem, "c")))
            side = "better" if (test.statistic < 72) == (better == "lower") else "worse"
            assert row[f"{rival}_p"] == pytest.approx(test.pvalue)
            assert row[f"{rival}_outcome"] == (side if test.pvalue < 0.05 else "undecided")
    p = stats.friedmanchisquare(*medians.T.to_numpy()).pvalue
    for words in ("Median (interquartile range)", "without a correction", f"p = {p:.2g}"):
        assert words in shown.to_latex()
    assert "mean rank" in shown._repr_html_()


def compiled(body):
    Path("paper.tex").write_text(
        rf"\documentclass[twocolumn]{{article}}\usepackage{{booktabs}}\begin{{document}}{body}"
        r"\end{document}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout.decode(errors="replace")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_a_long_table_with_any_characters_compiles_in_two_columns(here):
    codes = [*range(0x21, 0x250), *range(0x300, 0x460), *range(0x2010, 0x2300), 0x4E2D, 0x1F600]
    problems = ["".join(map(chr, codes[i : i + 12])) for i in range(0, len(codes), 12)]
    shown = table(made_up(problems, ["ϵ-ς₁", "b"], 3), "value", "b", better="lower")
    assert r"$\epsilon$-$\varsigma{}_1$" in shown.to_latex("main.tex")
    assert "Overfull \\vbox" not in compiled(r"\noindent\input{main}")
    compiled(r"\begin{table*}\input{main}\end{table*}x")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_seven_rivals_with_tiny_spreads_fit_a_page(here):
    rows = made_up([f"problem {i}" for i in range(48)], list("abcdefg"), 9)
    rows["value"] = 0.003 + rows.value / 10**6
    table(rows, "value", "g", better="lower").to_latex("main.tex")
    assert "Overfull" not in compiled(r"\onecolumn\hsize=7in\noindent\input{main}")


def test_the_decimal_points_of_a_column_align():
    rows = made_up(list("pqr"), list("ab"), 3)
    rows["value"] *= rows.problem.map({"p": 1, "q": -30, "r": 100})
    lines = table(rows, "value", "b", better="lower").to_latex().splitlines()
    fields = [line.split(" & ")[1] for line in lines if re.match("[pqr] &", line)]
    wholes = [re.sub(r"\\[a-z]+|[{}$ ]", "", field).partition(".")[0] for field in fields]
    assert len({"".join(sorted(re.sub(r"\d", "0", whole))) for whole in wholes}) == 1


def test_a_label_stands_for_its_algorithm_and_an_algorithm_for_its_defaults(here):
    Path("sde.py").write_text(RULE)
    grid = SMALL | {"problem": "zdt1", "budget": [100, 200], "record": "igd"}
    runs = pd.concat(
        [run(**grid, algorithm="sde.py", label="Ours"), run(**grid, algorithm=["nsga2", "moead"])]
    )
    shown = table(runs, "igd", {"label": "Ours"}, where={"budget": 100})
    assert "& NSGA-II & MOEA/D & Ours \\\\" in shown.to_latex()
    assert list(looks(plot(runs, "budget", "igd"))) == ["Ours", "NSGA-II", "MOEA/D"]
    unlabeled = runs.drop(columns="label")
    assert list(looks(plot(unlabeled, "budget", "igd"))) == ["sde", "NSGA-II", "MOEA/D"]
    changed = pd.concat([unlabeled, run(**grid, algorithm="spea2", parents="uniform")])
    assert list(looks(plot(changed, "budget", "igd")))[1::2] == [
        "NSGA-II",
        "SPEA2, parents = uniform",
    ]


def test_files_lose_their_folders_unless_they_would_look_alike():
    rows = made_up(["in/a.txt", "in/b.txt", "out/b.txt"], ["x/sde.py", "spea2.py", "spea2"], 2)
    text = repr(table(rows, "value", "spea2", better="lower"))
    assert text.split()[:4] == ["problem", "sde", "spea2.py", "SPEA2"]
    assert [line.split()[0] for line in text.splitlines()[1:4]] == ["a", "in/b.txt", "out/b.txt"]
    with pytest.raises(InputError, match="would both be shown as 'SPEA2'"):
        table(rows, "value", "spea2", better="lower", names={"spea2.py": "SPEA2"})


def test_names_change_what_is_shown_and_no_data(here):
    Path("sde.py").write_text(RULE)
    grid = SMALL | {"problem": "zdt2", "algorithm": ["nsga2", "sde.py"], "record": "igd"}
    parts = {"experiments": {"e": grid}}
    files = {}
    for names in ({}, {"sde.py": "Ours", "NSGA-II": "Deb's", "zdt2": "Concave"}):
        do_jobs(config_of(**parts, names=names).experiments)
        files[bool(names)] = {path.name: path.read_bytes() for path in Path("results/e").iterdir()}
    for name in ("summary.csv", "comparisons.csv", "digests.csv"):
        assert files[True][name] == files[False][name]
    for name in ("summary.tex", "comparisons.tex", "settings.tex"):
        assert (b"Ours" in files[True][name], b"sde" in files[True][name]) == (True, False)
    assert all(word in Path("results/report.html").read_text() for word in ("Ours", "Concave"))
    with pytest.raises(
        InputError, match=r"line 1: names: unknown .*'sdee.py'.* nearest is 'sde.py'"
    ):
        config_of(**parts, names={"sdee.py": "Ours"})
    for own in (["a", "b"], {"first": "a"}):  # A user's rules may have had this key before.
        Path("config.yaml").write_text(str(parts | {"names": own}))
        assert Config(Path("config.yaml"), shared=True).names == ["e"]


def test_a_rival_looks_the_same_in_all_experiments_of_a_study(here):
    for name in ("one", "two"):
        Path(f"{name}.py").write_text(RULE)
    grid = SMALL | {"problem": "omm", "n": [5, 6], "runs": 2}
    rivals = {"a": ["one.py", "two.py", "nsga2"], "b": ["two.py", "sms-emoa", "spea2", "nsga2"]}
    config = config_of(experiments={n: grid | {"algorithm": own} for n, own in rivals.items()})
    found = {}
    for name, design in config.experiments.items():
        run(**grid, algorithm=rivals[name]).to_parquet("runs.parquet")
        figure = draw_automatic("success", {"runs": "runs.parquet"}, {}, design.naming)
        for rival, look in looks(figure).items():
            assert found.setdefault(rival, look) == look
    assert len({color for color, _ in found.values()}) == len(found) == 5


def test_each_task_has_a_panel_and_a_scale_of_its_own(suite, here):
    suite.to_parquet("runs.parquet")
    progress = draw_automatic("progress", {"runs": "runs.parquet"}, {})
    for figure in (plot(suite, "evaluations", "igd"), plot(suite, y="igd", kind="boxes"), progress):
        assert set(titles(figure)) == {f"DTLZ{i}, $m$ = {m}" for i in (1, 2) for m in (2, 3, 5)}
        assert all(len(ax.get_shared_y_axes().get_siblings(ax)) == 1 for ax in figure.axes)
    assert titles(plot(suite, "m", "igd")) == ["DTLZ1", "DTLZ2"]
    assert len(plot(suite, "evaluations", "igd", panels="m").axes) == 3
    assert len(plot(suite, "m", "igd", panels=["problem", "algorithm"]).axes) == 4
    assert len(plot(suite, "m", "igd", panels=[]).axes) == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"x": "m", "y": "igd", "panels": "mu"}, "panels: mu does not vary .* where it is 8"),
        ({"x": "m", "y": "igd", "panels": "m"}, "on the horizontal axis already"),
        ({"x": "m", "y": "igd", "panels": "problme"}, "the nearest is 'problem'"),
        ({"kind": "boxes", "y": "igd", "panels": "m", "where": {"m": 2}}, "m does not vary"),
        ({"kind": "boxes"}, "y: is required"),
        ({"kind": "boxes", "y": "igd", "x": "m"}, "x: does not go with"),
        ({"kind": "boxes", "y": "epsilon"}, "add `record: epsilon`"),
    ],
)
def test_bad_figures_are_refused_when_planning(here, keys, message):
    grid = SMALL | {"problem": "dtlz2", "m": [2, 3], "algorithm": "nsga2", "record": "igd"}
    with pytest.raises(InputError, match=message):
        config_of(experiments={"e": grid}, figures={"f": keys})


def test_a_box_has_the_quartiles_of_its_runs(suite):
    own = suite[(suite.problem == "dtlz2") & (suite.m == 3)]
    (panel,) = plot(own, y="igd", kind="boxes").axes
    for box, (_, values) in zip(
        panel.patches, own.groupby("algorithm", sort=False).igd, strict=True
    ):
        assert np.unique(box.get_path().vertices[:, 1]) == pytest.approx(
            np.quantile(values, [0.25, 0.75])
        )


def test_fronts_show_the_median_run_by_a_measure_that_tells(suite):
    own = suite[(suite.problem == "dtlz1") & (suite.m > 2)]
    assert not own.hypervolume.any()
    figure = plot(own, kind="fronts")
    panels = dict(zip(titles(figure), figure.axes, strict=True))
    for (m, algorithm), runs in own.groupby(["m", "algorithm"]):
        name = {"nsga2": "NSGA-II", "moead": "MOEA/D"}[algorithm]
        (panel,) = (ax for title, ax in panels.items() if title.endswith(f"$m$ = {m}: {name}"))
        if m == 3:
            shown = np.transpose(panel.lines[-1].get_data_3d())
        else:
            shown = np.array([line[:, 1] for line in panel.collections[0].get_segments()])
        median = np.stack(runs.sort_values("igd").final_front.iloc[2])
        assert len(shown) > len(median) / 2
        assert set(map(tuple, shown)) <= set(map(tuple, median))


def test_a_long_title_stays_within_its_figure(suite):
    names = {"dtlz1": "A PROBLEM WITH A VERY LONG NAME, " * 2 + "W" * 50}
    figure = plot(suite, y="igd", kind="boxes", names=names, width="8.4cm")
    figure.draw_without_rendering()
    for panel in figure.axes:
        box = panel.title.get_window_extent()
        assert 0 <= box.x0 < box.x1 <= figure.bbox.width


def test_a_parameter_that_is_true_can_be_named_in_against(here):
    Path("rule.py").write_text(RULE.replace("rank):", "rank, fancy):"))
    grid = SMALL | {"problem": "omm", "n": 5, "algorithm": "rule.py"}
    keys = {"measure": "evaluations", "against": {"fancy": True}}
    parts = {"experiments": {"e": grid | {"parameters": {"fancy": [True, False]}}}}
    made = config_of(**parts, tables={"t": keys}).experiments["e"].tables["t"]
    assert made.columns == ((("fancy", 0),), (("fancy", 1),))


def test_crossover_on_permutations_is_not_called_uniform():
    tour = {"problem": REPOSITORY / "examples/tour.py", "space": "permutations", "sense": "min"}
    runs = run(**SMALL, **tour, n=5, algorithm="nsga2")
    assert "Probability of crossover" in settings_table(Runs(runs)).Configuration.tolist()


def test_plot_draws_the_front_of_a_built_in_problem():
    runs = run(problem="dtlz2", m=3, algorithm="nsga2", **SMALL)
    known = np.transpose(plot(runs, kind="fronts").axes[0].lines[0].get_data_3d())
    assert len(known) > 500
    assert np.allclose(np.linalg.norm(known, axis=1), 1)


def test_plot_names_a_rival_that_has_no_trace():
    common = {"problem": "zdt1", "record": "igd", **SMALL}
    runs = pd.concat([run(algorithm="nsga2", trace=5, **common), run(algorithm="spea2", **common)])
    with pytest.warns(UserWarning, match="leaves out spea2, whose runs have no trace of igd"):
        plot(runs, "evaluations", "igd")
    with warnings.catch_warnings(action="error", category=UserWarning):
        plot(runs, "evaluations", "igd", where={"algorithm": "nsga2"})


def test_a_table_says_what_is_missing_and_who_has_fewer_runs():
    rows = made_up(["a", "b"], ["x", "y", "z"], 6)
    rows = rows[(rows.algorithm != "x") | ((rows.problem == "a") & (rows.seed < 4))]
    text = table(rows, "value", "y", better="lower").to_latex()
    assert re.findall(r"\w+ has \d+ runs", text) == ["x has 4 runs"]
    assert text.count("n/a") == 1
