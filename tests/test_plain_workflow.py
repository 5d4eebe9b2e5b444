"""The workflow's own rules behave as Snakemake's manual says."""

import re
import shutil

import pandas as pd
import pytest
from studies import REPOSITORY, TINY

import spea2plus

pytestmark = [pytest.mark.workflow, pytest.mark.slow]
OTHER = TINY | {"mu": 4}


def test_a_finished_study_is_up_to_date(study):
    study.run()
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
        assert study.command("prune", "--yes").startswith("0 files")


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


def test_forcing_computes_the_runs_again_once(study):
    study.collect()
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
