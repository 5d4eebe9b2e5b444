"""A setting is declared once, and all else follows."""

import re
import shutil

import pytest
from studies import REPOSITORY, TINY

from spea2plus import generated


@pytest.mark.parametrize(
    ("path", "text"), generated.renewed().items(), ids=lambda v: getattr(v, "name", "")
)
def test_generated_files_are_current(path, text):
    assert path.read_text(encoding="utf-8") == text, "run `make generated`"


@pytest.mark.parametrize(
    ("name", "homes"),
    [
        ("radius", {"settings.py", "moead.py", "folders.py"}),
        ("normalization", {"settings.py", "__init__.py", "catalog.py"}),
    ],
)
def test_an_algorithms_setting_is_named_only_where_it_is_declared(name, homes):
    """The catalog lists the first format's columns, and claims and pymoo's port speak of it."""
    files = (REPOSITORY / "src/spea2plus").rglob("*.py")
    naming = {f.name for f in files if f'"{name}"' in f.read_text() and "claims" not in f.parts}
    assert naming == homes


def start_recipe(study, first_word):
    """Return a copy of the package for the study, and development.md's example that starts so."""
    package = study.use_copy()
    shutil.copytree(REPOSITORY / "docs", package.parents[1] / "docs")
    text = (REPOSITORY / "docs/development.md").read_text()
    (example,) = re.findall(rf"```python\n({first_word}.*?)\n```", text, re.S)
    return package, example


@pytest.mark.workflow
@pytest.mark.slow
def test_the_documented_new_setting_is_declared_once(study):
    study.configure(tiny=TINY | {"algorithm": "sms-emoa"})
    before, blocks = study.collect(), study.blocks()
    package, example = start_recipe(study, "GUESSES")
    for file, old, new in (
        ("settings.py", "EQUAL = ", f"{example}\nEQUAL = "),
        ("__init__.py", "    IDEAL,\n", "    GUESSES,\n    IDEAL,\n"),
        ("__init__.py", "NORMALIZE),\n        steady", "NORMALIZE, GUESSES),\n        steady"),
        ("sms_emoa.py", "_GUESSES = 8", "from spea2plus.algorithms.settings import GUESSES"),
        ("sms_emoa.py", "    volumes: Volumes", "    volumes: Volumes\n    guesses: int"),
        ("sms_emoa.py", "return SmsEmoa(", "return SmsEmoa(guesses=setup.value(GUESSES),"),
        ("sms_emoa.py", "union: Union) -> bool", "union: Union, guesses: int) -> bool"),
        ("sms_emoa.py", "range(_GUESSES)", "range(guesses)"),
        ("sms_emoa.py", "_a_copy(tracked, union)", "_a_copy(tracked, union, state.guesses)"),
    ):
        code = (path := package / "algorithms" / file).read_text()
        assert code.count(old) == 1
        path.write_text(code.replace(old, new))
    study.run(module="spea2plus.generated")
    study.run(module="spea2plus.store.revisions")
    assert study.collect().equals(before)
    assert study.blocks() == blocks
    assert "--guesses" in study.command("run", "--help")
    assert "`guesses`" in (package.parents[1] / "docs/settings.md").read_text()
    for source in ("runs/running.py", "selection/selecting.py"):
        assert "    guesses: " in (package / source).read_text()
    study.configure(tiny=TINY | {"algorithm": "sms-emoa", "guesses": [0, 8]})
    study.run("results/tiny/summary.csv")
    assert set(study.runs().guesses) == {0, 8}
    assert "Guesses of SMS-EMOA & 0, 8" in (study.folder / "results/tiny/settings.tex").read_text()


@pytest.mark.workflow
@pytest.mark.slow
def test_the_documented_new_measure_gives_way_to_a_users(study):
    (study.folder / "cardinality.py").write_text("def measure(objectives): return -1")
    grid = {"problem": "zdt1", "algorithm": "nsga2", "mu": 8, "budget": 200, "runs": 3}
    study.configure(tiny=grid | {"record": "cardinality.py"})
    before, blocks = study.collect(), study.blocks()
    package, example = start_recipe(study, "Measure")
    code, entry = (package / "measures.py").read_text(), '        Measure("largest_gap"'
    assert code.count(entry) == 1
    (package / "measures.py").write_text(code.replace(entry, f"        {example},\n{entry}"))
    study.run(module="spea2plus.generated")
    study.run(module="spea2plus.store.revisions")
    assert study.collect().equals(before)
    assert study.blocks() == blocks
    study.configure(tiny=grid | {"record": "cardinality"})
    study.run("results/tiny/summary.csv")
    assert study.runs().cardinality.tolist() == study.runs().final_front.map(len).tolist()
