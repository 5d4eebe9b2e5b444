"""The workflow's own rules behave as Snakemake's manual says."""

import re
import shutil

import pandas as pd
import pytest
from studies import REPOSITORY, TINY

import spea2plus

pytestmark = [pytest.mark.workflow, pytest.mark.slow]
OTHER = TINY | {"mu": 4}


def test_a_finished_study_is_up_to_date(study, finished):
    rows = [line.split("\t") for line in study.run("--summary").splitlines() if "\t" in line][1:]
    assert len(rows) > 15
    assert {(row[-2], row[-1]) for row in rows} == {("ok", "no update")}
    for what in ("code", "input"):  # For `params`, Snakemake lists the files of every job.
        assert "results/" not in study.run("--list-changes", what)
    graph = study.run("--filegraph")
    assert graph.count("results/{experiment}/runs.parquet") >= 3  # Made once, and read.
    study.configure(tiny=TINY | {"runs": 5})
    assert "params changed" in study.run("--summary")


def test_snakemakes_lint_misses_only_an_environment_for_each_rule(study):
    """The jobs need the very installation that planned them, so they name no other."""
    found = set(re.findall(r"^ +\* (.*)", study.run("--lint", succeeds=False), re.MULTILINE))
    assert found == {"Specify a conda environment or container for each rule.:"}


@pytest.mark.parametrize("prefix", ["", "sub"])
def test_module(study, prefix):
    inner, study.folder = study.folder, study.folder.with_name("parent")
    shutil.copytree(inner / "profiles", study.folder / "profiles")
    given = f"config: { ({'experiments': {'other': OTHER}}) }" + f'\n    prefix: "{prefix}"' * bool(
        prefix
    )
    (study.folder / "Snakefile").write_text(
        f'module study:\n    snakefile: "../{inner.name}/Snakefile"\n    {given}\n'
        "use rule * from study as study_*\n"
    )
    study.run("study_other")
    results = study.folder / prefix / "results"
    pd.testing.assert_frame_equal(
        pd.read_parquet(results / "other/runs.parquet"), spea2plus.run(**OTHER)
    )
    assert (
        len(list(study.folder.rglob("0-6.parquet")))
        == len(list(results.glob("store/*/*/0-6.parquet")))
        == 2
    )
    assert (results / "report.html").exists()
    assert "Nothing to be done" in study.run("study_all")
    if not prefix:
        assert study.prune() == 0


def test_a_module_without_a_config_has_its_folders(study):
    (study.folder.parent / "Snakefile").write_text(
        f'module study:\n    snakefile: "{study.folder.name}/Snakefile"\nuse rule * from study\n'
    )
    study.folder = study.folder.parent
    assert "results/tiny/summary.csv" in study.run("--dry-run")


def test_a_rule_reads_its_input_and_writes_its_output(study):
    spea2plus.run(**OTHER).to_parquet(study.folder / "other.parquet")
    study.extend("""
        use rule summarize as mine with:
            input: "other.parquet"
            output: "mine.csv"
            log: "mine.log"

        rule my_figure:
            output: "results/tiny/success.png", "results/tiny/success.pdf"
            shell: "echo mine | tee {output}"

        ruleorder: my_figure > draw
    """)
    study.run("mine.csv")
    assert pd.read_csv(study.folder / "mine.csv").mu.tolist() == [4, 4]
    assert not study.blocks()
    study.run()
    assert "base64,bWluZQo=" in (study.folder / "results/report.html").read_text()


def test_config_is_the_config(study):
    study.extend("""
        config["experiments"]["tiny"]["mu"] = config["experiments"]["tiny"]["n"] // 3
    """)
    pd.testing.assert_frame_equal(study.collect(), spea2plus.run(**OTHER))


def test_a_file_that_the_snakefile_leaves_open_is_written(study):
    study.extend("""
        held = [open("log.txt", "w")]
        held.append(held)  # Only a search for garbage would close a file in a cycle.
        held[0].write("whole")
    """)
    study.run("--list-rules")
    assert (study.folder / "log.txt").read_text() == "whole"


def test_forcing_computes_the_runs_again_once(study, finished):
    blocks = study.blocks()
    study.collect("--forcerun", "simulate")
    assert study.blocks().keys() == blocks.keys()
    assert not study.blocks().items() & blocks.items()
    assert "Nothing to be done" in study.run("results/tiny/runs.parquet")


def test_nothing_is_stale_under_a_profile_that_keeps_no_records(study):
    shutil.copytree(
        REPOSITORY / "tests/data/study-0.1.0/profiles",
        study.folder / "profiles",
        dirs_exist_ok=True,
    )
    for runs in (6, 3, 7):
        study.configure(tiny=TINY | {"runs": runs})
        assert len(study.collect()) == 4 * runs
    assert "Nothing to be done" in study.run("results/tiny/runs.parquet")


def test_a_new_installation_after_pruning(study, finished):
    study.configure(tiny=TINY | {"mu": 3})
    study.prune()
    # A newer script makes Snakemake start the old jobs again.
    (study.use_copy().parents[1] / "workflow/scripts/simulate.py").touch()
    assert "rule simulate" in study.run("results/tiny/runs.parquet")
    assert len(study.runs()) == 12


TWICE = """
from pathlib import Path
from filelock import FileLock
from snakemake.api import SnakemakeApi
from snakemake.settings.types import DAGSettings, ResourceSettings

for runs in (3, 5):
    Path("config.yaml").write_text(Path("template").read_text().replace("RUNS", str(runs)))
    with SnakemakeApi() as api:
        workflow = api.workflow(ResourceSettings(cores=2))
        workflow.dag(DAGSettings(targets={"results/tiny/runs.parquet"})).execute_workflow()
    with FileLock("results/.work/lock", blocking=False):
        pass
"""


def test_two_calls_from_python_leave_no_lock(study):
    (study.folder / "template").write_text(f"experiments: { ({'tiny': TINY | {'runs': 'RUNS'}}) }")
    (study.folder / "twice.py").write_text(TWICE)
    study.run(module="twice")
    assert len(study.runs()) == 20


@pytest.mark.parametrize(
    "include",
    ['include: "rules/mine.smk"', 'for name in ["mine"]:\n    include: f"rules/{name}.smk"'],
)
def test_an_included_rule_may_be_named_like_a_study(study, include):
    (study.folder / "rules").mkdir()
    (study.folder / "rules/mine.smk").write_text('include: "deeper.smk"\n')
    (study.folder / "rules/deeper.smk").write_text('rule variants:\n    output: touch("mine")\n')
    study.extend(f"\n{include}\n")
    study.run("variants")
    assert (study.folder / "mine").exists()
    assert not study.blocks()


def test_results_cannot_be_moved_by_pathvars(study):
    study.extend('\npathvars:\n    results="out"\n')
    assert "`pathvars` cannot move the results to out" in study.run(succeeds=False)
    assert not (study.folder / "results").exists()


def test_the_executor_dryrun_writes_nothing(study):
    assert "rule simulate" in study.run("--executor", "dryrun")
    assert not (study.folder / "results").exists()


def test_pymoo_compiles_neither_the_loop_nor_a_rule(study):
    study.environment["NUMBA_CACHE_DIR"] = str(cache := study.folder / "cache")
    line = "run --problem omm --n 4 --algorithm nsga2 --mu 5 --engine pymoo --runs 1"
    study.command(*line.split())
    compiled = {folder.name.partition("-")[0] for folder in cache.glob("spea2plus/*")}
    assert compiled
    assert not compiled & {"run_seeds", "survive"}
