"""Every claim, fed made-up runs that must bear it out and made-up runs that must contradict it."""

import shutil
from functools import cache

import numpy as np
import pandas as pd
import pytest
from studies import REPOSITORY

from spea2plus.analysis import claims, summary
from spea2plus.analysis.claims import experiment, published, rules
from spea2plus.engine.trace import FIELDS
from spea2plus.runs import rows
from spea2plus.settings.config import Config
from spea2plus.store.parquet import write_runs

NOISE = 1 + 0.1 * np.sin(np.arange(1000))  # Spread without chance.


@cache
def config(**overrides):
    return Config(REPOSITORY / "config.yaml", command_line=overrides)


def verdicts(folder, name, made_up, **overrides):
    """`made_up(cell)` gives a mean time, or a dict of `time`, `share` and trace fields."""
    design = config(**overrides).find(name)
    columns, tables = rows.schema(list(design.cells.values())), []
    for key, cell in design.cells.items():
        runs, data = design.runs[key], made_up(cell)
        data = {"time": 500, "share": 1} | (data if isinstance(data, dict) else {"time": data})
        success = np.arange(runs) < data["share"] * runs
        times = np.where(success, data["time"] * NOISE[:runs], cell.budget).astype(int)
        outcomes = np.c_[times, times // cell.offspring, success * cell.front_size]
        snapshots = [
            [
                {f: round(data.get(f, 0) * (NOISE[i] if f == "covered" else 1)) for f in FIELDS}
                | {"generation": 3000, "exposed": round(data.get("exposed", 0) * NOISE[i])}
            ]
            for i in range(runs if cell.trace else 0)
        ]
        extras = {"history": snapshots} if cell.trace else {}
        tables.append(
            rows.widen(rows.make_rows(cell, range(runs), outcomes, extras), columns, cell)
        )
    write_runs(folder / "runs.parquet", columns, tables)
    summary.make(design, folder)
    claims.make(name, design, folder)
    return pd.read_csv(folder / "claims.csv").set_index("claim").verdict


def like_the_paper(cell):
    return {"share": 1 if cell.algorithm.name != "spea2" or cell.mu >= 125 else 0.04}


def unlike_the_paper(cell):
    return {"share": 1 if cell.algorithm.name == "spea2" and cell.mu < 125 else 0.9}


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
        row = next(
            row
            for row in published.ROWS.itertuples()
            if all(
                cell.settings[s] == getattr(row, s)
                for s in ("algorithm", "problem", "n", "parents", "mutation")
            )
        )
        return {"time": factor * row.mean, "covered": factor * row.mean}

    return made_up


CASES = {
    "theorems-vanilla": (lambda c: {"share": 0.02}, lambda c: {"share": 0.5}),
    "theorems-wipeouts": (
        lambda c: {"exposed": 50, "wipeouts": 1},
        lambda c: {"exposed": c.n, "wipeouts": 1},
    ),
    "theorems-explosion": (lambda c: 1.6**c.n if c.n < 30 else 9, lambda c: c.n**3),
    "theorems-monotone": (lambda c: {}, lambda c: {"extreme_losses": c.n == 320}),
    "theorems-bound": (lambda c: c.mu * c.n, lambda c: c.mu * c.n**2),
    "theorems-known": (
        lambda c: 50 * c.mu * c.n,
        lambda c: c.mu * c.n**4 * (1 + (c.algorithm.name == "spea2")),
    ),
    **dict.fromkeys(
        [f"sensitivity-{name}" for name in ("duplicates", "ties", "neighbor", "normalization")],
        (like_the_paper, lambda c: {"share": 1 if usual(c) else 0.5}),
    ),
    "sensitivity-map": (lambda c: {"share": c.mu > c.n}, lambda c: {"share": c.mu > 50}),
    "published": (as_published(1), as_published(1.5)),
    "crosscheck": (lambda c: 500, lambda c: 500 + 100 * (c.engine == "pymoo")),
}
# One cell of 100 runs cannot be significantly above 95%.
MORE_RUNS = {"sensitivity-map": {"runs": 200}}


def test_every_experiment_with_claims_is_covered():
    assert {*CASES, "paper", "quick"} == set(claims.CLAIMS)


@pytest.mark.parametrize("name", CASES)
def test_study(tmp_path, name):
    supporting, opposing = CASES[name]
    assert set(verdicts(tmp_path, name, supporting)) == {"consistent"}
    assert set(verdicts(tmp_path, name, opposing, **MORE_RUNS.get(name, {}))) == {"contradicted"}


def test_paper_and_reference(tmp_path, monkeypatch):
    monkeypatch.setattr(experiment, "REFERENCE", tmp_path / "reference")
    assert verdicts(tmp_path, "paper", like_the_paper)["equals-reference"] == "inconclusive"
    experiment.REFERENCE.mkdir()
    shutil.copy(tmp_path / "digests.csv", experiment.REFERENCE)
    assert set(verdicts(tmp_path, "paper", like_the_paper)) == {"consistent"}
    found = verdicts(tmp_path, "quick", unlike_the_paper, runs=1000)
    assert set(found.drop("equals-reference")) == {"contradicted"}
    assert verdicts(tmp_path, "quick", unlike_the_paper)["equals-reference"] == "contradicted"


def test_the_two_thresholds_are_judged_apart(tmp_path):
    found = verdicts(tmp_path, "quick", lambda c: {"share": 0.02 if c.mu <= 25 else 0.4})
    assert found[["spea2-fails-to-25", "spea2-fails-to-50"]].tolist() == [
        "consistent",
        "contradicted",
    ]


@pytest.mark.parametrize(
    "overrides", [{"n": 40}, {"ties": "oldest"}, {"budget": 9999}, {"runs": 1}]
)
def test_other_settings_or_few_runs_decide_nothing(tmp_path, overrides):
    found = verdicts(
        tmp_path, "quick", lambda c: {"share": like_the_paper(c)["share"] == 1}, **overrides
    )
    assert set(found.drop("spea2-needs-125")) == {"inconclusive"}


def test_noise_is_allowed_for():
    rng, runs = np.random.default_rng(0), np.full(20, 100)
    at_seven = [rules.share_below(rng.binomial(runs, 0.07), runs, 0.1) for _ in range(500)]
    at_ten = [rules.share_below(rng.binomial(runs, 0.1), runs, 0.1) for _ in range(500)]
    assert at_seven.count("consistent") > 480
    assert at_seven.count("contradicted") <= 1
    assert at_ten.count("inconclusive") > 480
    assert rules.share_below([1] + [0] * 71, np.full(72, 100), 0.01) == "consistent"


def test_unfinished_runs_cannot_confirm_an_upper_bound(tmp_path):
    found = verdicts(tmp_path, "theorems-bound", lambda c: {"share": 0.99}, budget=6000)
    assert set(found) == {"inconclusive"}
