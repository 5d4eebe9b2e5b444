"""The workflow from end to end, and what it does again when something changes."""

import os
import re
import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest
from jobs import do_jobs
from studies import REPOSITORY, TINY

import spea2plus
from spea2plus.config.loading import Config

pytestmark = pytest.mark.workflow
same = pd.testing.assert_frame_equal


def imports_of(module, output):
    """How many processes have imported it, under PYTHONPROFILEIMPORTTIME."""
    return len(re.findall(rf"\| +{re.escape(module)}$", output, re.MULTILINE))


def test_end_to_end(study):
    study.environment["PYTHONPROFILEIMPORTTIME"] = "1"
    output = study.run()
    assert imports_of("numba", output) == 2  # Snakemake itself, and the job `simulate`.
    assert imports_of("scipy.stats._stats_py", output) == 0
    same(study.runs(), spea2plus.run(**TINY))
    results = study.folder / "results"
    summary = pd.read_csv(results / "tiny/summary.csv")
    assert (
        summary.successes.tolist()
        == study.runs().groupby(["algorithm", "mu"]).success.sum().tolist()
    )
    assert (results / "tiny/success.pdf").read_bytes().startswith(b"%PDF")
    report = (results / "report.html").read_text()
    assert "data:image/png" in report
    assert "duplicates = resample" in report
    assert ("runs hit the budget of 1,728" in report) == (summary.successes.min() < 3)
    assert ("hit the budget" in output) == (summary.successes.min() < 3)
    origin = pq.read_schema(results / "tiny/runs.parquet").metadata
    assert origin[b"spea2plus.format"] == b"1"
    assert origin[b"spea2plus.version"].decode() == spea2plus.__version__
    assert origin[b"spea2plus.code"].decode() in os.listdir(results / "store")  # noqa: PTH208


@pytest.mark.slow
def test_what_an_edit_redoes(study, finished):
    results = study.folder / "results"
    package = study.use_copy()
    study.run()
    summary = pd.read_csv(results / "tiny/summary.csv")

    def redone(*arguments):
        blocks, before = study.blocks(), study.written("tiny/*")
        study.run(*arguments)
        assert study.blocks() == blocks
        return {file.name for file, _ in study.written("tiny/*").items() - before.items()}

    study.configure("# A comment.", tiny=dict(reversed(TINY.items())))
    assert redone() == set()

    with (package / "analysis/figures/style.py").open("a") as file:
        file.write("# An edit.\n")
    figures = {f"{n}.{s}" for n in ("success", "runtime", "distribution") for s in ("png", "pdf")}
    assert redone() == figures

    with (package / "analysis/statistics.py").open("a") as file:
        file.write("CONFIDENCE = 0.5\n")
    assert "runs.parquet" not in redone("results/tiny/summary.csv")
    assert (pd.read_csv(results / "tiny/summary.csv").success_low > summary.success_low).any()


@pytest.mark.slow
def test_only_what_is_new_is_computed_and_nothing_is_stale(study):
    def summary():
        shutil.rmtree(study.folder / ".snakemake", ignore_errors=True)
        for path in study.folder.rglob("*"):
            os.utime(path, (2e9, 2e9) if path.suffix == ".csv" else None)
        blocks = study.blocks()
        study.run("results/tiny/summary.csv")
        assert blocks.items() <= study.blocks().items()
        new = sorted(path.name for path in study.blocks().keys() - blocks.keys())
        return new, (study.folder / "results/tiny/summary.csv").read_text()

    _, first = summary()
    grown = TINY | {"mu": [6, 8], "runs": 9}
    study.configure(tiny=grown)
    assert summary()[0] == ["0-9.parquet"] * 2 + ["6-9.parquet"] * 2
    same(study.runs(), spea2plus.run(**grown))
    study.configure(tiny=TINY)
    assert summary() == ([], first)


@pytest.mark.slow
def test_cores_and_block_sizes_give_the_same_data_and_cells_are_shared(study):
    study.configure("block_size: 4", tiny=TINY, part=TINY | {"mu": 6, "runs": 5})
    rows = study.collect("results/part/runs.parquet", "--cores", "1")
    same(rows, spea2plus.run(**TINY))
    same(study.runs("part"), rows[(rows.mu == 6) & (rows.seed < 5)].reset_index(drop=True))
    assert sum(pq.read_metadata(path).num_rows for path in study.blocks()) == len(rows)


@pytest.mark.slow
def test_configfile_replaces_and_config_overrides(study):
    (study.folder / "other.yaml").write_text(f"experiments: { ({'other': TINY}) }")
    options = ["--configfile", "other.yaml", "--config", "runs=2", "experiments={other: {n: 9}}"]
    plan = study.run("--dry-run", "--quiet", "host", *options)
    assert "results/other/summary.csv" in plan
    assert "tiny" not in plan
    assert not (study.folder / "results").exists()
    same(study.collect(*options, name="other"), spea2plus.run(**TINY | {"runs": 2, "n": 9}))


@pytest.mark.slow
def test_editing_own_code_reruns_only_its_cells(study):
    own = study.folder / "it's $(mine).py"
    own.write_text("def objectives(x): return x.sum(), 1.0")
    study.configure(tiny=TINY | {"problem": ["otzt", own.name], "algorithm": "spea2", "mu": 3})
    assert study.collect().hypervolume.max() == 12
    blocks = study.blocks()
    own.write_text("def objectives(x): return x.sum(), 2.0")
    assert study.collect().hypervolume.max() == 24
    assert blocks.items() < study.blocks().items()
    assert len(study.blocks()) == 3


def test_bad_config_is_refused_before_any_job(study):
    study.configure(tiny=TINY | {"mutaton": "one-bit"})
    output = study.run(succeeds=False)
    assert "config.yaml, line 2: unknown key 'mutaton'; the nearest is 'mutation'" in output
    assert 'File "' not in output
    assert not (study.folder / "results").exists()


def test_paper_is_tens_of_submissions(study):
    shutil.copy(REPOSITORY / "config.yaml", study.folder)
    plan = study.run(
        "paper", "--profile", "profiles/cluster", "--cores", "1", "--dry-run", "--quiet", "host"
    )
    assert plan.count("rule simulate:") == 24


@pytest.mark.slow
def test_an_archive_of_a_study_is_redrawn_without_a_run(study):
    """It has what docs/workflow.md says to upload."""
    (study.folder / "own.py").write_text("def objectives(x): return x.sum(), len(x) - x.sum()")
    study.configure(tiny=TINY | {"problem": "own.py"})
    study.run()
    first, study.folder = study.folder, study.folder.with_name("a stranger's")
    for part in ("profiles", "results/store"):
        shutil.copytree(first / part, study.folder / part, copy_function=shutil.copy)
    for part in ("Snakefile", "config.yaml", "own.py"):
        shutil.copy(first / part, study.folder)
    blocks = study.blocks()
    study.environment["PYTHONPROFILEIMPORTTIME"] = "1"
    assert "rule simulate" not in (output := study.run())
    assert imports_of("numba", output) == 1
    assert study.blocks() == blocks
    for name in ("summary.csv", "quality.png"):
        made = [(folder / "results/tiny" / name).read_bytes() for folder in (first, study.folder)]
        assert made[0] == made[1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_study_runs(study, here):
    """Snakemake plans the jobs. They are hundreds, so their work is done in this process."""
    names = ("theorems", "published", "variants", "crosscheck", "sensitivity")
    plan = study.run(*names, "--dry-run", "--quiet", "host", "--config", "runs=2", "budget=5000")
    config = Config(study.folder / "config.yaml", command_line={"runs": 2, "budget": 5000})
    designs = {name: design for own in names for name, design in config.study(own).items()}
    assert plan.count("rule judge:") == len(designs)
    do_jobs(designs)
    claims = pd.read_csv("results/claims.csv")
    assert {
        "theorem-10-vi",
        "published-118",
        "covers-as-fast",
        "crosscheck-nsga3",
        "ties-oldest",
    } <= set(claims.claim)
    assert claims.measurement.notna().all()


@pytest.mark.slow
@pytest.mark.parametrize("directory", [".", "elsewhere"])
def test_generic_cluster_profile(study, directory):
    submit = study.folder / "submit"
    submit.write_text(
        '#!/bin/sh\necho "$1 $2" >> requests\nJOB_ID=$$ sh "$3" > /dev/null 2>&1\necho $$\n'
    )
    submit.chmod(0o755)
    study.folder = study.folder.rename(study.folder.with_name("plain"))
    study.configure(tiny=TINY | {"engine": ["compiled", "pymoo"], "algorithm": "spea2", "mu": 3})
    command = f"{study.folder}/submit {{resources.runtime}} {{resources.mem_mb}}"
    study.run(
        *("results/tiny/runs.parquet", "--profile", "profiles/cluster", "--cores", "1"),
        *("--cluster-generic-submit-cmd", command, "--directory", directory),
    )
    study.folder /= directory
    same(
        study.runs(),
        spea2plus.run(**TINY | {"engine": ["compiled", "pymoo"], "algorithm": "spea2", "mu": 3}),
    )
    ((minutes, megabytes),) = map(str.split, (study.folder / "requests").read_text().splitlines())
    assert int(minutes) > 5
    assert int(megabytes) >= 1000
