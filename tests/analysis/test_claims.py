"""The shipped claims, fed made-up runs that bear them out, that nearly do, and that do not."""

import shutil
from functools import cache

import numpy as np
import pandas as pd
import pytest
from cases import slow, slow_except
from studies import REPOSITORY

from spea2plus.analysis.claims.judging import judge_all
from spea2plus.analysis.summary.files import write_tables
from spea2plus.config.loading import Config
from spea2plus.engine.settings import FIELDS
from spea2plus.pipeline import experiment
from spea2plus.runs import rows
from spea2plus.runs.table import read_table
from spea2plus.store.parquet import write_runs
from spea2plus.support.bundle import study_files

NOISE = 1 + 0.1 * np.sin(np.arange(3000))  # Spread without chance.
QUESTIONS = ["no-step-at-50", "high-from-110", "no-step-at-125", "never-fails-from-125"]
QUESTIONS += ["dips-around-170"]
BENCHMARKS = ["benchmarks", "benchmarks-small", "benchmarks-platemo"]
SHIPPED = REPOSITORY / "config.yaml"


@cache
def config(path=SHIPPED, **overrides):
    return Config(path, command_line=overrides)


def judged_whole(folder, design, made_up, experiment_name="e"):
    """`made_up(cell)` gives a mean time, or a dict of `time`, `share` and trace fields."""
    (columns, constants), tables = rows.table_of(design), []
    for name, cell in design.cells.items():
        runs, data = design.runs[name], made_up(cell)
        data = {"time": 500, "share": 1} | (data if isinstance(data, dict) else {"time": data})
        success = np.arange(runs) < round(data["share"] * runs)
        times = np.where(success, data["time"] * NOISE[:runs], cell.budget).astype(int)
        covered = success * (cell.front_size or 0)
        outcomes = np.c_[times, times // (cell.offspring or 1), covered, success]
        snapshots = [
            [
                {
                    f: round(data.get(f, 0) * (NOISE[i] if f in ("covered", "exposed") else 1))
                    for f in FIELDS
                }
                | {"generation": cell.budget // cell.offspring - 1}
            ]
            for i in range(runs if cell.trace else 0)
        ]
        extras = {"history": snapshots, "hypervolume": data.get("volume", 0) * NOISE[:runs]}
        extras |= {name: (data.get(name, 1) * NOISE[:runs]).astype(int) for name in cell.milestones}
        extras["final_front"] = [[]] * runs
        scores = {
            score: data.get(score, 0) * (0.9 + 0.1 * NOISE[:runs])
            for score in ("igd", "normalized_hypervolume")
        }
        scores["hypervolume"] = extras["hypervolume"]
        block = rows.make_rows(cell, design.seeds[name][0], outcomes, extras)
        tables.append(
            rows.widen(block, columns, constants[name], scores if cell.keeps_fronts else None)
        )
    write_runs(folder / "runs.parquet", columns, tables)
    told, file = experiment.Experiment(design).for_verdicts().value, folder / "runs.parquet"
    write_tables(read_table(file, fronts=True), told["names"], {"digests": folder / "digests.csv"})
    return judge_all(experiment_name, file, **told)


def judged(folder, design, made_up):
    table = pd.DataFrame(judged_whole(folder, design, made_up)).set_index("claim")
    undecided = table.measurement[table.verdict == "inconclusive"]
    assert undecided.str.contains("decide|takes|not all|not run").all(), undecided.tolist()
    return table.verdict


def verdicts(folder, name, made_up, **overrides):
    return judged(folder, config(**overrides).find(name), made_up)


def like_the_paper(cell):
    if (cell.algorithm.name, cell.mu, cell.crossover) == ("sms-emoa", 170, 0.5):
        return {"share": 0.995}
    return {"share": 1 if cell.algorithm.name != "spea2" or cell.mu >= 125 else 0.02}


def as_found(cell):
    """Like the paper in 100 runs, with rare failures that only more runs show."""
    is_rare = cell.algorithm.name == "sms-emoa" or (
        cell.algorithm.name == "spea2" and cell.mu > 105
    )
    return {"share": 0.998} if is_rare else like_the_paper(cell)


def usual(cell):
    others = {cell.duplicates, cell.ties, cell.normalization} - {
        "resample",
        "random",
        "range",
        None,
    }
    return not others and cell.neighbor in (None, int((2 * cell.mu) ** 0.5))


def as_published(factor):
    def made_up(cell):
        claim = next(c for c in config().find("published").claims if c.items[0].cell == cell.name)
        scale = cell.offspring if claim.measure == "generations" else 1
        return {
            "time": factor * claim.reported.mean * scale,
            "covered": factor * claim.reported.mean,
        }

    return made_up


def to_one_optimum(c):
    return c.mu + c.offspring * c.n + np.e * c.mu * c.n * (1 / np.arange(1, c.n + 1)).sum()


def theorem_9(cell):
    harmonic = (1 / np.arange(1, cell.n + 1)).sum()
    return 2 * (cell.mu + cell.offspring * cell.n + np.e * cell.mu * cell.n * harmonic)


def theorem_10(cell):
    n, mu, name = cell.n, cell.mu, cell.problem.name
    if cell.m == 4:
        return mu * n * (np.log(n) if name == "omm" else n)
    return n**3 if name != "omm" or mu > n + 1 else n * n * np.log(n)


def is_plus(cell):
    return cell.algorithm.name == "spea2plus"


def wait(generations):
    return {"exposed": 100 * generations, "wipeouts": 100}


# Runs that bear the claims out, runs that just miss them, and runs that contradict them.
CASES = {
    "theorems-vanilla": [lambda c, s=share: {"share": s} for share in (0.02, 0.09, 0.5)],
    "theorems-vanilla-time": [lambda c: 9 * c.n**c.n, None, lambda c: 999 / c.n],
    "theorems-wipeouts": [lambda c: wait(50), None, lambda c: wait(round(9 * np.log(c.n)))],
    "theorems-explosion": [
        lambda c: 9 * 1.6 ** min(c.n, 30),
        lambda c: min(c.n, 30) ** 6 / 99,
        lambda c: 99 * c.n,
    ],
    "theorems-monotone": [lambda c: {}, None, lambda c: {"extreme_losses": c.n == 320}],
    "theorems-bound": [lambda c: 0.9 * theorem_9(c), theorem_9, lambda c: 1.1 * theorem_9(c)],
    "theorems-first-optimum": [
        lambda c, factor=factor: {"first_optimum": factor * to_one_optimum(c)}
        for factor in (0.9, 1, 1.1)
    ],
    "theorems-rivals": [lambda c, p=p: c.mu * c.n * np.log(c.n) ** p for p in (1, 1.5, 2)],
    "theorems-known": [
        theorem_10,
        lambda c: theorem_10(c) * np.log(c.n) ** 0.5,
        lambda c: theorem_10(c) * np.log(c.n) + (c.algorithm.name == "spea2"),
    ],
    "theorems-follow-up": [lambda c, p=p: theorem_10(c) * np.log(c.n) ** p for p in (0, 0.5, 1)],
    **{
        f"sensitivity-{name}": [
            None,
            lambda c: {"share": 1 if usual(c) else 0.9},
            lambda c: {"share": usual(c)},
        ]
        for name in ("duplicates", "ties", "neighbor", "normalization")
    },
    "sensitivity-close-up": [
        lambda c: {"share": 0.5 if usual(c) else 0.2},
        lambda c: {"share": 0.992},
        lambda c: {"share": 0.5 if c.mu == 75 and usual(c) else 1},
    ],
    "sensitivity-map": [
        lambda c: {"share": c.mu >= c.n},
        lambda c: {},
        lambda c: {"share": c.n > 20},
    ],
    "variants-rescue": [lambda c, s=share: {"share": s} for share in (1, 0.98, 0.5)],
    "variants-covering": [lambda c, f=f: 5000 * f ** is_plus(c) for f in (1, 1.1, 1.2)],
    "variants-close-up": [lambda c, f=f: 5000 * f ** is_plus(c) for f in (1.1, 1, 0.9)],
    "variants-approximating": [lambda c, f=f: {"volume": f ** is_plus(c)} for f in (1, 0.95, 0.9)],
    "variants-moead": [lambda c, s=share: {"share": s} for share in (1, 0.98, 0.5)],
    "variants-noise": [lambda c, s=s: {"share": s if is_plus(c) else 0.5} for s in (0.9, 0.5, 0.1)],
    "variants-radius": [lambda c: c.n**2 * np.log(c.n) ** (1 - c.radius), None, None],
    "crosscheck": [
        lambda c: 500,
        lambda c: {"share": 0},
        lambda c: 500 + 100 * (c.engine == "pymoo"),
    ],
}
CASES["sensitivity-ties"][0] = CASES["sensitivity-normalization"][0] = lambda c: {}
VERDICTS = ("consistent", "inconclusive", "contradicted")


def test_every_experiment_with_claims_is_covered():
    designs = {name: d for study in study_files() for name, d in config().study(study).items()}
    assert {*CASES, "quick", "published", *BENCHMARKS} == {
        name for name, design in designs.items() if design.claims
    }


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        (name, v)
        for name, ways in CASES.items()
        for v, way in zip(VERDICTS, ways, strict=True)
        if way
    ],
)
@pytest.mark.slow
def test_study(tmp_path, name, verdict):
    found = verdicts(tmp_path, name, CASES[name][VERDICTS.index(verdict)])
    near = found.drop(["identical-on-omm"] if verdict == "inconclusive" else [], errors="ignore")
    on_growth = [c.name for c in config().find(name).claims if c.test.startswith("grows")]
    expected = pd.Series(verdict, near.index)
    if verdict == "contradicted":
        expected[on_growth] = "not at these sizes"
    assert near.to_dict() == expected.to_dict()


@pytest.mark.parametrize(("logs", "side"), [(1, "most"), (-1, "least")])
def test_moeads_growth_rates_are_told_apart(tmp_path, logs, side):
    found = verdicts(
        tmp_path, "variants-radius", lambda c: 9 * c.n**2 * np.log(c.n) ** (1 - c.radius + logs)
    )
    assert found[found.index.str.contains(side)].tolist() == ["not at these sizes"] * 2


def test_published(tmp_path):
    """A row of few runs or a wide spread can rule out no factor of 1.5, but none is at odds."""
    right = verdicts(tmp_path, "published", as_published(1))
    assert right.value_counts().to_dict() == {"consistent": 115, "inconclusive": 3}
    for claim, verdict in zip(config().find("published").claims, right, strict=True):
        mean, sd, runs, *_ = claim.reported
        sharp = runs >= 30 and (sd or 0) / runs**0.5 < mean / 20
        assert verdict == "consistent" or (verdict == "inconclusive" and not sharp)
    assert "consistent" not in set(verdicts(tmp_path, "published", as_published(1.5)))


@pytest.mark.parametrize("name", slow_except(BENCHMARKS, "benchmarks-small"))
@pytest.mark.parametrize(
    ("factor", "verdict"), list(zip((1.03, 1.05, 1.07), VERDICTS, strict=True))
)
def test_benchmarks(tmp_path, name, factor, verdict):
    """The hypervolumes, which may be off by 2% and not by 5%, are off by two fifths as much."""
    claims = [claim for claim in config().find(name).claims if claim.reported]
    means = {(c.items[0].cell, c.measure): c.reported.mean for c in claims}
    factors = {"igd": factor, "normalized_hypervolume": 1 + 0.4 * (factor - 1)}

    def made_up(cell):
        if cell.algorithm.name == "spea2plus":
            cells = config().find(name).cells.values()
            twin = next(c for c in cells if c.row == cell.row | {"algorithm": "spea2"})
            return {"igd": made_up(twin)["igd"] * factor}
        return {
            measure: means[cell.name, measure] * off if (cell.name, measure) in means else 1
            for measure, off in factors.items()
        }

    assert set(verdicts(tmp_path, name, made_up)) == {verdict}


def test_paper_and_reference(tmp_path, monkeypatch):
    monkeypatch.setattr(experiment, "REFERENCE", tmp_path / "reference")
    assert verdicts(tmp_path, "paper", like_the_paper)["equals-reference"] == "inconclusive"
    experiment.REFERENCE.mkdir()
    shutil.copy(tmp_path / "digests.csv", experiment.REFERENCE)
    assert set(verdicts(tmp_path, "paper", like_the_paper)) == {"consistent"}
    assert set(verdicts(tmp_path, "quick", like_the_paper)) == {"consistent"}
    assert set(verdicts(tmp_path, "follow-up", like_the_paper).drop(QUESTIONS)) == {"consistent"}
    assert set(verdicts(tmp_path, "quick", lambda c: {"share": 0.5})) == {"contradicted"}


@pytest.mark.parametrize("names", [["paper", "follow-up"], ["quick"]])
def test_one_cell_decides_and_100_percent_is_not_95(tmp_path, names):
    def of_all(made_up):
        return pd.concat(verdicts(tmp_path, name, made_up) for name in names)

    def nearly(cell):
        if cell.mu in (50, 125) and not cell.crossover:
            return {"share": 0.17 if (cell.algorithm.name, cell.mu) == ("spea2", 50) else 0.98}
        return like_the_paper(cell)

    found = of_all(nearly).drop(QUESTIONS, errors="ignore")
    holding = set() if names == ["quick"] else {"spea2-fails-to-25", "spea2-needs-over-100"}
    assert set(found[found == "consistent"].index) == holding
    found = of_all(lambda c: {"share": 0.92})
    assert set(found.filter(like="succeeds")) == {"contradicted"}


@pytest.mark.parametrize(
    "overrides",
    [
        slow({"n": 40}),
        {"ties": "oldest"},
        slow({"rate": 0.1}),
        {"mu": 25, "crossover": 0.5},
        slow({"runs": 1}),
    ],
)
def test_overrides_cannot_pass_for_the_paper(tmp_path, overrides):
    found = verdicts(tmp_path, "paper", like_the_paper, **overrides)
    shown_by_one_failure = ["spea2-needs-over-100"] if "runs" in overrides else []
    assert set(found.drop(["equals-reference", *shown_by_one_failure])) == {"inconclusive"}


def test_short_of_100_percent_takes_a_failure_in_each_cell(tmp_path):
    def with_share(share):
        return lambda cell: {"share": share if cell.mu == 100 else 0.5}

    found = [verdicts(tmp_path, "paper", with_share(s))["spea2-needs-over-100"] for s in (0.99, 1)]
    assert found == ["consistent", "inconclusive"]


def test_both_sides_of_each_boundary_get_equal_runs():
    design = config().find("follow-up")
    for algorithm, sizes in (
        ("spea2", range(20, 61)),
        ("spea2", range(110, 136)),
        ("sms-emoa", range(145, 181)),
    ):
        seeds = [
            design.seeds[name]
            for name, cell in design.cells.items()
            if (cell.algorithm.name, cell.crossover) == (algorithm, 0.5) and cell.mu in sizes
        ]
        assert seeds == [seeds[0]] * len(sizes[::5])


def test_the_questions_tell_special_values_from_ordinary_ones(tmp_path):
    def special(cell):
        if cell.algorithm.name == "spea2":
            return {"share": 0.02 if cell.mu <= 50 else 0.9 if cell.mu < 125 else 1}
        return like_the_paper(cell)

    found = [
        verdicts(tmp_path, "follow-up", way)[QUESTIONS].tolist() for way in (as_found, special)
    ]
    assert found[0] == [*["consistent"] * 3, "contradicted", "consistent"]
    assert found[1] == [*["contradicted"] * 3, "consistent", "inconclusive"]


@pytest.mark.parametrize(
    "edit", [slow(("n: 80", "n: 20")), ("runs: 100 ", "ties: oldest "), slow(("n^3", "999"))]
)
def test_an_edited_config_neither_bears_out_nor_contradicts_the_paper(tmp_path, edit):
    (tmp_path / "c.yaml").write_text(SHIPPED.read_text().replace(*edit))
    for design in Config(tmp_path / "c.yaml").experiments.values():
        found = judged(tmp_path, design, lambda cell: {"share": cell.algorithm.name == "spea2"})
        assert set(found) == {"inconclusive"}


def test_the_reference_runs_give_the_reference_tables(tmp_path):
    names = experiment.Experiment(config().find("paper")).for_summary().value["names"]
    paths = {name: tmp_path / f"{name}.csv" for name in ("summary", "digests")}
    write_tables(read_table(experiment.REFERENCE / "runs.parquet"), names, paths)
    for path in paths.values():
        pd.testing.assert_frame_equal(*map(pd.read_csv, (path, experiment.REFERENCE / path.name)))


def test_a_config_without_claims_gets_the_papers_only_for_the_papers_cells(tmp_path):
    def names(text):
        (tmp_path / "c.yaml").write_text(text)
        return [claim.name for claim in Config(tmp_path / "c.yaml").experiments["paper"].claims]

    released = (REPOSITORY / "tests/data/config-0.1.0.yaml").read_text()
    shipped = [claim.name for design in config().experiments.values() for claim in design.claims]
    assert sorted(names(released)) == sorted({*shipped} - {*QUESTIONS}) != []
    assert names(released.replace("problem: otzt", "problem: omm")) == []
