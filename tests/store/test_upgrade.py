"""Stored runs across releases and edits. data/study-* are folders as those versions left them."""

import json
import re
import shutil

import pandas as pd
import pytest
from storing import Call
from studies import REPOSITORY, TINY

from spea2plus.store import revisions

KEPT = ["built-in", "on-pymoo", "own", "helped"]
DISTRUSTED = {
    "helped-again": "helpers.py",
    "closure": "total in closure.py",
    "loaded": "POINT in loaded.py",
    "fair": "`parents: fair` on pymoo",
}


KEPT_OF_SECOND = ["sizes", "others", "own", "imported"]
CORRECTED_OF_SECOND = {
    "reused": "unchanged copy of an archive member",
    "reordered": "depended on their block",
    "chosen": "did not cover objectives in chosen.py",
    "product": "product of floats",
    "typed": "types in an `@njit`",
    "penalty": "blurred SMS-EMOA",
}


KEPT_OF_THIRD = ["whole", "noisy", "unkeyed", "returns", "numpy_flip", "seeded"]
CORRECTED_OF_THIRD = {
    "keyed": "sort by a `key`",
    "restarts": "after its success",
    "flip": "drew the same numbers",
    "offset": "did not cover offset.txt in offset.py",
}


UNTOUCHED_OF_FOURTH = ["integers", "permutations", "compiled", "pure"]
UNTOUCHED_OF_FOURTH += ["prepared", "of_pymoo", "drawing"]
CHECKED_OF_FOURTH = ["lazy", "offset"]
SPOILED_OF_FOURTH = ["edited", "seeking", "filling"]
CORRECTED_OF_FOURTH = {
    "seeding": "reset the draws of MOEA/D",
    "toolbox": "`mutation` that reached no code",
    "binary": "were taken for reals",
    "reals": "`radius: 1` gives those runs",
    "many": "`divisions: 2` gives those runs",
}


def released(study, version):
    shutil.copytree(REPOSITORY / f"tests/data/study-{version}", study.folder, dirs_exist_ok=True)
    (study.folder / "stored").rename(study.folder / "results")
    return study


@pytest.fixture
def old(study):
    return released(study, "0.1.0")


def stored_shares(plan):
    """The share of each experiment's runs that is stored, from the output of `plan`."""
    found = re.findall(r"^(\S+): .* (\d+) runs, (\d+) stored", plan, re.MULTILINE)
    return {name: int(there) / int(runs) for name, runs, there in found}


def stored(study):
    return stored_shares(study.command("plan"))


def test_the_sources_are_verified():
    assert revisions.record() == json.loads(revisions.RECORD.read_text()), "run `make verified`"


@pytest.mark.workflow
@pytest.mark.slow
def test_a_released_store_opens(old):
    blocks, before = old.blocks(), {name: old.runs(name) for name in KEPT}
    assert old.prune() == 0
    assert "runs to do" not in old.run(*(f"results/{name}/summary.csv" for name in KEPT))
    assert old.blocks() == blocks
    for name in KEPT:
        pd.testing.assert_frame_equal(old.runs(name), before[name])


@pytest.mark.workflow
@pytest.mark.slow
def test_distrusted_runs_are_computed_again_and_stay_readable(old):
    blocks = old.blocks()
    (old.folder / "closure.txt").write_text("max")
    (old.folder / "loaded.json").write_text('{"first": -100, "second": -100}')
    output = old.run(*(f"results/{name}/runs.parquet" for name in DISTRUSTED))
    for name, cause in DISTRUSTED.items():
        assert re.search(f"'{name}': the runs of one cell are computed again, .*{cause}", output)
    assert blocks.items() < old.blocks().items()
    assert len(old.blocks()) == len(blocks) + len(DISTRUSTED)
    assert [len(pd.read_parquet(path)) for path in blocks] == [3] * len(blocks)
    assert max(vector[0] for front in old.runs("closure").final_front for vector in front) == 1
    assert old.runs("loaded").hypervolume.min() > 100 * 100
    old.prune()
    assert len(old.blocks()) == len(blocks)
    assert set(stored(old).values()) == {1}


@pytest.mark.workflow
@pytest.mark.slow
def test_a_study_of_the_second_release(study):
    blocks = released(study, "0.2.0").blocks()
    before = {name: study.runs(name) for name in KEPT_OF_SECOND}
    summary = pd.read_csv(study.folder / "results/sizes/summary.csv")
    assert study.prune() == 0
    plan = study.command("plan")
    assert stored_shares(plan) == dict.fromkeys(before, 1) | dict.fromkeys(CORRECTED_OF_SECOND, 0)
    reasons = dict(re.findall(r"'(\w+)': the runs of one cell are computed again, (.*)", plan))
    assert reasons.keys() == CORRECTED_OF_SECOND.keys()
    assert all(cause in reasons[name] for name, cause in CORRECTED_OF_SECOND.items())
    for file in study.folder.glob("*.py"):
        file.write_text(f"# A licence.\n\n{file.read_text()}")
    output = study.run("sizes", *(f"results/{name}/runs.parquet" for name in stored_shares(plan)))
    for name in ("reused", "reordered"):
        assert re.search(f"'{name}': .* computed again, .*{CORRECTED_OF_SECOND[name]}", output)
    assert blocks.items() < study.blocks().items()
    assert len(study.blocks()) == len(blocks) + len(CORRECTED_OF_SECOND)
    for name, runs in before.items():
        pd.testing.assert_frame_equal(study.runs(name)[runs.columns], runs)
    now = pd.read_csv(study.folder / "results/sizes/summary.csv")
    pd.testing.assert_frame_equal(now[summary.columns], summary)
    assert pd.read_csv(study.folder / "results/claims.csv").verdict[0] == "consistent"
    assert (study.folder / "results/sizes/scaling.pdf").exists()
    study.prune()
    assert len(study.blocks()) == len(blocks)


@pytest.mark.workflow
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(as a check|computed again)")
def test_a_study_of_the_third_release(study, call, monkeypatch):
    """Every new process compiles keyed.py for seconds, so the commands share this one."""
    monkeypatch.chdir(study.folder)
    blocks = released(study, "0.3.0").blocks()
    names = [*KEPT_OF_THIRD, *CORRECTED_OF_THIRD, "twins"]
    before = {name: study.runs(name) for name in names}
    summary = pd.read_csv(study.folder / "results/whole/summary.csv")
    assert call("prune --yes")[1].startswith("0 files")
    shares = stored_shares(call("plan")[1])
    assert shares == dict.fromkeys(names, 1) | dict.fromkeys(CORRECTED_OF_THIRD, 0)
    (study.folder / "offset.txt").write_text("200")
    targets = ["whole", *(f"results/{name}/runs.parquet" for name in names)]
    output = study.run(*targets)
    for name, cause in CORRECTED_OF_THIRD.items():
        assert re.search(f"'{name}': .* computed again, .*{cause}", output)
    (spoiled,) = (path for path, _ in blocks.items() - study.blocks().items())
    assert re.findall(r"problem = (\S+), .* do not come out again", output) == ["least.py"]
    assert len(pd.read_parquet(f"{spoiled}.suspect-1")) == 3
    assert len(study.blocks()) == len(blocks) + len(CORRECTED_OF_THIRD)
    for name in KEPT_OF_THIRD:
        pd.testing.assert_frame_equal(study.runs(name), before[name])
    pd.testing.assert_frame_equal(pd.read_csv(study.folder / "results/whole/summary.csv"), summary)
    assert before["twins"].hypervolume.tolist() == [110, 105, 110] * 2
    assert study.runs("twins").hypervolume.tolist() == [110, 105, 110, 162, 162, 162]
    assert study.runs("keyed").evaluations.equals(before["unkeyed"].evaluations)
    assert study.runs("restarts").evaluations.equals(before["returns"].evaluations)
    assert study.runs("offset").offset.tolist() == [206] * 3
    assert call("prune --yes")[1].endswith("Removed.\n")
    assert "Nothing to be done" in study.run(*targets)


@pytest.mark.workflow
@pytest.mark.slow
def test_a_study_of_the_fourth_release(study, monkeypatch):
    blocks = released(study, "0.4.0").blocks()
    kept = [*UNTOUCHED_OF_FOURTH, *CHECKED_OF_FOURTH]
    before = {name: study.runs(name) for name in (*kept, *SPOILED_OF_FOURTH)}
    spea2 = study.runs("reals").query("algorithm == 'spea2'")[["evaluations", "igd", "final_front"]]
    assert study.prune() == 0
    output = study.command("plan")
    for name, cause in CORRECTED_OF_FOURTH.items():
        assert re.search(f"'{name}': .* computed again, .*{cause}", output)
    monkeypatch.chdir(study.folder)
    call = Call()
    assert call.missing == CORRECTED_OF_FOURTH.keys()
    assert call.unchecked == {*CHECKED_OF_FOURTH, *SPOILED_OF_FOURTH}
    with pytest.warns(UserWarning, match="do not come out again"):
        tables = call.runs()
    for name in kept:
        pd.testing.assert_frame_equal(tables[name], before[name])
    assert len(blocks.items() - study.blocks().items()) == len(study.written("**/*.suspect-1"))
    assert tables["seeking"].hypervolume.tolist() == before["lazy"].hypervolume.tolist()
    assert tables["edited"].hypervolume.min() > before["edited"].hypervolume.max()
    assert (before["filling"].value[0], tables["filling"].value[0]) == (6, 30)
    pd.testing.assert_frame_equal(tables["reals"].query("algorithm == 'spea2'")[list(spea2)], spea2)
    assert "runs to do" not in study.run("results/reals/summary.csv")
    study.prune()
    assert (Call().missing, Call().unchecked) == (set(), set())
    (study.folder / "weights.txt").write_text("1 2 3 4 5 7")
    assert Call().missing == {"compiled", "prepared", "lazy", "offset"}


@pytest.mark.workflow
@pytest.mark.slow
def test_prune_keeps_runs_until_they_are_replaced(study):
    code = """import pathlib
def objectives(x): return x.sum(), 1
def front(n): return [(n, int((pathlib.Path(__file__).parent / "one.txt").read_text()))]"""
    (study.folder / "own.py").write_text(code)
    (study.folder / "one.txt").write_text("1")
    small = TINY | {"n": 5, "algorithm": "spea2", "mu": 3}
    study.configure(tiny=[small | {"problem": "own.py"}, small | {"engine": "pymoo"}])
    study.collect()
    study.folder = study.folder.rename(study.folder.with_name("renamed"))
    assert stored(study) == {"tiny": 1}
    newer = study.folder.parent / "site/numpy-99.dist-info"
    newer.mkdir(parents=True)
    (newer / "METADATA").write_text("Name: numpy\nVersion: 99\n")
    study.environment["PYTHONPATH"] = str(newer.parent)
    assert stored(study) == {"tiny": 0.5}
    assert study.prune() == 0


@pytest.mark.workflow
@pytest.mark.slow
def test_prune_knows_the_configs_of_calls_with_directory(study):
    """One of them is outside the study, and counts for as long as it exists."""
    elsewhere = study.folder.parent / "elsewhere.yaml"
    for file, mu in ((study.folder / "other.yaml", 4), (elsewhere, 5)):
        file.write_text(f"experiments: { ({'tiny': TINY | {'mu': mu}}) }")
    for more in (["--configfile", "other.yaml"], ["--configfile", elsewhere], []):
        study.run("results/tiny/runs.parquet", "--directory", "out", *more)
    study.folder /= "out"
    assert len(study.blocks()) == 8
    assert study.prune() == 0
    elsewhere.unlink()
    study.prune()
    assert len(study.blocks()) == 6


@pytest.mark.workflow
@pytest.mark.slow
def test_only_an_edit_that_a_cell_depends_on_sets_its_runs_aside(study):
    study.configure(tiny=TINY | {"algorithm": "spea2"}, plus=TINY | {"algorithm": "spea2plus"})
    study.collect("results/plus/runs.parquet")
    package = study.use_copy()

    def append(file, text):
        with (package / file).open("a") as source:
            source.write(text)

    for file in ("problems/cocz.py", "problems/otzt.py", "engine/loop.py"):
        append(file, '# A comment.\n"""And some text."""\n')
    shutil.copy(package / "problems/omm.py", package / "problems/new.py")
    append("problems/__init__.py", "from spea2plus.problems import new\n")
    append("problems/cocz.py", "UNUSED = 1\n")
    assert stored(study) == {"tiny": 1, "plus": 1}
    append("algorithms/spea2plus.py", "UNUSED = 1\n")
    assert stored(study) == {"tiny": 1, "plus": 0}
    append("jit/bits.py", "UNUSED = 1\n")
    plan = study.command("plan")
    assert stored_shares(plan) == {"tiny": 0, "plus": 0}
    assert "`make verified` has not seen the edits to jit/bits.py" in plan
    assert study.prune() == 0
    study.run(module="spea2plus.store.revisions")
    assert stored(study) == {"tiny": 1, "plus": 1}
