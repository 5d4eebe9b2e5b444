"""After any edits and calls of Snakemake, a plain call leaves the files of a fresh folder."""

import os
import random
import re
import shutil
import subprocess
import sys

import pytest
from studies import TINY, Study

from spea2plus.support import digests
from spea2plus.support.bundle import SCRIPTS

pytestmark = [pytest.mark.workflow, pytest.mark.slow]
TARGET = "results/tiny/runs.parquet"
OTHERWISE = [  # Each call in a sequence takes its turn at these.
    ["--rerun-triggers", "mtime"],
    ["--persistence-backend", "db"],
    ["--drop-metadata"],
    ["without metadata"],
    ["--touch"],
    ["edited meanwhile"],
]
EDITS = ("runs", "trace", "figure", "claim", "problem", "package")


class Sequence:
    """A finished study with some switches, each of which an edit turns."""

    def __init__(self, study):
        self.study, self.state, self._fresh = study, dict.fromkeys(EDITS, True), {}
        self._catalog = study.use_copy() / "settings/catalog.py"
        self._text = self._catalog.read_text()
        self.write(study)
        study.run()
        self._fresh[str(self.state)] = outputs(study)

    def write(self, study):
        on = self.state
        grid = {"problem": "own.py", "n": 6, "algorithm": "spea2", "mu": [3, 4], "stop": "budget"}
        grid |= {"budget": 60, "runs": 10 + on["runs"]} | ({"trace": 4} if on["trace"] else {})
        claim = {"says": "Much is held.", "measure": "covered", "at_least": 1 + 5 * on["claim"]}
        figures = {"held": {"x": "mu", "y": "covered"}} if on["figure"] else {}
        study.configure(f"claims: { ({'much': claim}) }\nfigures: {figures}", tiny=grid)
        ones = "x.sum()" if on["problem"] else "x[1:].sum()"
        (study.folder / "own.py").write_text(
            f"def objectives(x): return {ones}, 6 - {ones}\n"
            "def front(): return [(i, 6 - i) for i in range(7)]\n"
        )
        title = "Runs of each cell" if on["package"] else "Repetitions"
        self._catalog.write_text(self._text.replace('"Runs of each cell"', f'"{title}"'))

    def edit(self, *switches):
        self.state |= {name: not self.state[name] for name in switches}
        self.write(self.study)

    def call(self, *flags):
        if flags == ("without metadata",):
            shutil.rmtree(self.study.folder / ".snakemake/metadata", ignore_errors=True)
            flags = ()
        if flags != ("edited meanwhile",):
            self.study.run(*flags)
            return
        process = self.study.start("--forcerun", "simulate")
        while "rule collect" not in process.stdout.readline():
            assert process.poll() is None
        self.edit("problem")
        assert "changed during this call; call Snakemake again" in process.communicate()[0]
        assert process.returncode != 0

    def check(self):
        if (state := str(self.state)) not in self._fresh:
            fresh = Study(self.study.folder.with_name(f"fresh-{len(self._fresh)}"))
            fresh.environment = self.study.environment
            self.write(fresh)
            fresh.run()
            self._fresh[state] = outputs(fresh)
        assert outputs(self.study) == self._fresh[state]


def outputs(study):
    results = study.folder / "results"
    files = [*results.glob("*.html"), *results.glob("*.csv"), *results.glob("tiny/*")]
    return {str(file.relative_to(results)): digests.file_digest(file) for file in files}


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEQUENCES", 1))))
def test_random_edits_and_calls(study, seed):
    """Each round edits, calls in some unusual way, and may then undo its edit."""
    rng, sequence = random.Random(seed), Sequence(study)
    rounds = zip(rng.sample(OTHERWISE, 6), rng.sample(EDITS, 6), strict=True)
    for flags, switch in rounds:
        switches = {switch, *(["runs", "problem"] if "--touch" in flags else [rng.choice(EDITS)])}
        sequence.edit(*switches)
        sequence.call(*flags)
        if "--touch" not in flags and rng.random() < 0.7:
            sequence.edit(*switches)
        sequence.call(*rng.choice([(), (), ("--rerun-triggers", "mtime")]))
        sequence.check()
    assert "Nothing to be done" in study.run()


def test_an_edit_that_is_undone_under_other_triggers(study):
    for runs, flags in ((6, OTHERWISE[0]), (4, []), (6, OTHERWISE[0]), (4, OTHERWISE[1]), (6, [])):
        study.configure(tiny=TINY | {"runs": runs})
        assert len(study.collect(*flags)) == 4 * runs


def test_touching_does_not_pass_for_missing_runs(study, finished):
    study.configure(tiny=TINY | {"runs": 8})
    study.run(TARGET, "--touch")
    assert len(study.collect()) == 32


def test_figures_that_are_no_longer_asked_for_go_and_a_users_files_stay(study):
    figure = {"x": "mu", "y": "success_rate"}
    study.configure(f"figures: { ({'a': figure, 'b': figure}) }", tiny=TINY | {"trace": 4})
    study.run(*(f"results/tiny/{name}.png" for name in ("a", "b", "trace")))
    for name in ("b.pdf", "map.png", "notes.txt"):
        (study.folder / "results/tiny" / name).write_text("mine")
    study.configure(tiny=TINY)
    before = study.written("tiny/*")
    study.run(TARGET, "--dry-run")
    assert study.written("tiny/*") == before
    study.collect()
    left = {file.name for file in study.written("tiny/*")}
    assert left == {"runs.parquet", "b.pdf", "map.png", "notes.txt"}


@pytest.mark.parametrize(
    "script",
    ["collect", "summarize", "judge", "draw", "draw_together", "write_table", "write_report"],
)
def test_a_jobs_digest_covers_every_module_that_it_loads(script, monkeypatch):
    lines = "".join(re.findall(r"from \S+ import .*\n", (SCRIPTS / f"{script}.py").read_text()))
    lines += "import sys\nprint(*(m.__file__ for n, m in sys.modules.items() if 'spea2plus' in n))"
    loaded = subprocess.check_output([sys.executable, "-c", lines], text=True).split()
    covered = []
    monkeypatch.setattr(digests, "code_digest", lambda *files: covered.extend(files))
    digests.script_digest.__wrapped__(SCRIPTS / f"{script}.py")
    assert {str(digests.PACKAGE / file) for file in covered} >= set(loaded)
    assert ("analysis/report/page.html" in covered) == (script == "write_report")
