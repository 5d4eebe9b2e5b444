"""The package as others install it, and the files that describe it."""

import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import chdir, contextmanager
from pathlib import Path

import pandas as pd
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML
from studies import IN_EACH_SPACE, REPOSITORY, TINY

import spea2plus

REQUIREMENTS = REPOSITORY / "requirements.txt"


def test_pins_are_versions_alone_and_satisfy_the_package():
    lines = [line for line in REQUIREMENTS.read_text().splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(line.split("==")[0]): line.split("==")[1] for line in lines}
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]
    for wanted in (project["dependencies"], *project["optional-dependencies"].values()):
        for requirement in map(Requirement, wanted):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_conda_installs_the_same_pins():
    *conda, pip = YAML(typ="safe").load(REPOSITORY / "environment.yml")["dependencies"]
    assert [Requirement(package).name for package in conda] == ["python", "pip", "immutables"]
    assert conda[-1] in REQUIREMENTS.read_text().splitlines()
    assert pip == {"pip": [f"--requirement {REQUIREMENTS.name}", "--editable ."]}


@pytest.mark.parametrize(
    ("version", "has_compiler", "message"),
    [
        ((3, 10), True, "Python 3.11 or newer"),
        ((3, 13), False, None),
        ((3, 14), True, None),
        ((3, 14), False, "a C compiler"),
    ],
)
def test_make_says_what_it_needs_before_it_installs(monkeypatch, version, has_compiler, message):
    checks = re.findall(r"@\$\(PYTHON\) -c '(.*)'", (REPOSITORY / "Makefile").read_text())
    monkeypatch.setattr(sys, "version_info", version)
    monkeypatch.setattr(shutil, "which", lambda name: name if has_compiler else None)
    said = []
    monkeypatch.setattr(sys, "exit", said.append)
    for check in checks:
        exec(check, {})
    monkeypatch.undo()
    assert [message in text for text in said if text] == ([True] if message else [])


def test_citation_has_the_version():
    assert YAML(typ="safe").load(REPOSITORY / "CITATION.cff")["version"] == spea2plus.__version__


def call(*command, **options):
    subprocess.run(list(map(str, command)), check=True, **options)


def other_python(version):
    """An interpreter of that version, on the path or among pyenv's."""
    pyenv = shutil.which("pyenv")
    root = subprocess.check_output([pyenv, "root"], text=True).strip() if pyenv else "."
    for python in (
        *Path(root).glob(f"versions/{version}.*/bin/python"),
        shutil.which(f"python{version}"),
    ):
        if python and subprocess.run([python, "-m", "ensurepip", "--version"]).returncode == 0:
            return python
    return None


GRID = TINY | {"algorithm": ["nsga2", "nsga3", "sms-emoa", "spea2", "spea2plus"]}
GRID |= {"crossover": 0.3, "mutation": ["standard", "heavy-tailed"]}


@contextmanager
def installed_read_only(study, source, version):
    """Give the study an installation of its own, on that Python if the machine has it."""
    environment = study.folder.with_name("an environment")
    call(other_python(version) or sys.executable, "-m", "venv", environment)
    study.python = environment / "bin/python"
    call(study.python, "-m", "pip", "install", "-q", "--no-compile", "-c", REQUIREMENTS, source)
    (package,) = environment.glob("lib/*/site-packages/spea2plus")
    assert (package / "py.typed").exists()
    call("chmod", "-R", "a-w", package)
    installed = {path for path in package.rglob("*") if "__pycache__" not in path.parts}
    study.run("init", "inner", module="spea2plus")
    study.folder /= "inner"

    yield

    # Comments aside, an edit is told by a digest of the syntax tree, which Pythons must agree on.
    agrees = "from spea2plus.store.revisions import *; assert record() == json.load(RECORD.open())"
    call(study.python, "-c", agrees)
    written = {path for path in package.rglob("*") if path.suffix != ".pyc"} - installed
    assert {path.name for path in written} <= {"__pycache__"}
    call("chmod", "-R", "u+w", package)


@pytest.mark.slow
def test_a_wheel_makes_a_study_in_each_space_and_the_quick_one(study, tmp_path):
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=REPOSITORY)
    (wheel,) = tmp_path.glob("*.whl")
    with installed_read_only(study, wheel, "3.12"):
        experiments = {"tiny": GRID} | IN_EACH_SPACE
        study.configure(**experiments)
        study.write_files_of_each_space()
        study.run("all", "quick")
        for name, settings in experiments.items():
            with chdir(study.folder):
                pd.testing.assert_frame_equal(study.runs(name), spea2plus.run(**settings))
        verdicts = pd.read_csv(study.folder / "results/claims.csv").set_index("claim").verdict
        assert verdicts.tolist() == ["consistent"] * 7
        assert "equals-reference" in verdicts
        assert "Nothing to be done" in study.run("all", "quick")
        study.run("quick", "--report", "all.html")
        assert "success.png" in (study.folder / "all.html").read_text()


@pytest.mark.slow
def test_an_installation_from_git_gives_the_same_data(study):
    with installed_read_only(study, f"git+{REPOSITORY.as_uri()}", "3.13"):
        study.configure(tiny=GRID)
        study.run()
        pd.testing.assert_frame_equal(study.runs(), spea2plus.run(**GRID))
