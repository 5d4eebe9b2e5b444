"""A user's rules behave as Snakemake's manual says, beside the workflow's."""

import os
import signal
import time

import pandas as pd
import pytest
from studies import TINY

import spea2plus

pytestmark = pytest.mark.workflow
RUNS = "results/tiny/runs.parquet"


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.slow
def test_redone_after_a_crash_and_after_an_edit(study):
    study.extend(f"""
        rule mine:
            input: "{RUNS}"
            output: "mine.txt"
            shell: "echo half > {{output}}; [ -e go ] || sleep 100; echo whole >> {{output}}"
    """)
    mine, process = study.folder / "mine.txt", study.start("mine", start_new_session=True)
    while not mine.exists():
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    (study.folder / "go").touch()
    study.run("mine")
    assert mine.read_text().split() == ["half", "whole"]
    assert "Nothing to be done" in study.run("mine")
    edit(study.folder / "Snakefile", "echo whole", "echo edited")
    study.run("mine")
    assert mine.read_text().split() == ["half", "edited"]


@pytest.mark.slow
def test_shadow_rules_leave_blocks_in_the_store(study):
    grid = TINY | {"n": 60, "algorithm": "spea2", "budget": 1_000_000, "runs": 20}
    study.configure("block_size: 1", tiny=grid)
    study.extend("""
        rule by_shell:
            output: "by_shell.txt"
            shadow: "minimal"
            priority: 1
            shell: "sleep 4; pwd > {output}"

        rule by_run:
            output: "by_run.txt"
            shadow: "minimal"
            priority: 1
            run:
                shell("sleep 4; pwd > {output}")
    """)
    assert len(study.collect("by_shell", "by_run", "--cores", "3")) == len(study.blocks()) == 40
    for name in ("by_shell", "by_run"):
        assert ".snakemake/shadow" in (study.folder / f"{name}.txt").read_text()


@pytest.mark.slow
def test_files_that_look_like_an_experiments_and_handlers(study, finished):
    (study.folder / "results/reference").mkdir(parents=True)
    (study.folder / "results/reference/summary.csv").write_text("kept\n")
    study.extend("""
        rule pool:
            input: "results/reference/summary.csv", RESULTS
            output: "results/pooled/summary.csv"
            run:
                shell("cat {input[0]} results/tiny/summary.csv > {output}")

        onstart:
            shell("touch started")
    """)
    study.run("results/pooled/summary.csv")
    assert (study.folder / "results/pooled/summary.csv").read_text().startswith("kept\nproblem,")
    assert (study.folder / "started").exists()
    assert "unknown experiment 'tinny'" in study.run("results/tinny/summary.csv", succeeds=False)


@pytest.mark.parametrize("place", ["above", "below"])
@pytest.mark.slow
def test_configfile_and_keys_of_ones_own(study, place):
    other = TINY | {"mu": 4, "trace": 3}
    (study.folder / "other.yaml").write_text(f"bar: 2\nexperiments: { ({'other': other}) }")
    if place == "above":
        edit(study.folder / "Snakefile", "include:", 'configfile: "other.yaml"\ninclude:')
    else:
        study.extend('configfile: "other.yaml"\n')
    study.extend("""
        rule mine:
            output: "mine.txt"
            shell: "echo {config[foo]} {config[bar]} > {output}"
    """)
    rows = study.collect("mine", "--config", "foo=1", "trace=null", name="other")
    pd.testing.assert_frame_equal(rows, spea2plus.run(**other | {"trace": None}))
    assert (study.folder / "mine.txt").read_text() == "1 2\n"
    assert "results/other/summary.csv" in study.run("other", "--dry-run", "--config", "foo=1")


@pytest.mark.slow
def test_data_that_a_rule_remakes_gives_no_stale_success(study):
    code = (
        "def prepare(): return int(open('a.txt').read())\ndef objectives(x, data): return data, 1"
    )
    (study.folder / "own.py").write_text(code)
    (study.folder / "a.txt").write_text("2")
    study.configure(tiny=TINY | {"problem": "own.py", "algorithm": "spea2", "mu": 3})
    study.extend("""
        rule remake:
            output: "a.txt"
            shell: "echo 3 > {output}"
    """)
    assert "call Snakemake again" in study.run(RUNS, "a.txt", "-R", "remake", succeeds=False)
    assert set(study.collect().hypervolume) == {3}
