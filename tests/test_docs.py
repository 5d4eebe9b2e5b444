"""The examples of the README and the docs run, and the reference pages are complete."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from studies import REPOSITORY

from spea2plus import cli
from spea2plus.analysis.summary import per_cell
from spea2plus.config import claims, figures, kinds, tables
from spea2plus.config.loading import Config
from spea2plus.engine.settings import FIELDS
from spea2plus.measures import MEASURES
from spea2plus.runs import rows
from spea2plus.settings.catalog import SETTINGS
from spea2plus.support.bundle import study_files

PAGES = [
    REPOSITORY / "README.md",
    REPOSITORY / "examples/README.md",
    *sorted((REPOSITORY / "docs").rglob("*.md")),
]


def blocks(page):
    pattern = r'```(\w+)(?: title="(.*?)")?\n(.*?)```'
    return re.findall(pattern, (REPOSITORY / page).read_text(), re.DOTALL)


def follow(page):
    """Do what the page says, short of its `make` targets, which are what runs these tests."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    names, done = {}, 0
    for language, title, code in blocks(page):
        if title:
            Path(title).write_text(code)
        elif language == "python":
            exec(code, names)
            done += 1
        for line in code.splitlines() if language == "sh" else ():
            if line.startswith("cd "):
                os.chdir(line[3:])
            elif not line.startswith(("make ", "pip ", "conda ", "micromamba ")):
                subprocess.run(line, shell=True, check=True, env=environment)
                done += 1
    return done


@pytest.mark.workflow
@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/guides/pymoo.md", "docs/python.md", "docs/own-code.md", "docs/spaces.md"],
)
@pytest.mark.slow
def test_examples_run(here, page):
    assert follow(page) >= 2


@pytest.mark.workflow
@pytest.mark.slow
def test_example_of_a_search(here):
    assert follow("docs/own-algorithms.md") == 1


@pytest.mark.workflow
@pytest.mark.slow
def test_guide_to_a_runtime_analysis(here):
    follow("docs/guides/runtime-analysis.md")
    assert (here / "my-study/results/sizes/scaling.png").stat().st_size > 10_000
    verdicts = (here / "my-study/results/claims.csv").read_text()
    assert [verdicts.count(f",{verdict},") for verdict in ("consistent", "contradicted")] == [2, 0]


@pytest.mark.workflow
@pytest.mark.slow
def test_guide_to_an_empirical_comparison(here):
    follow("docs/guides/empirical.md")
    assert "Ours" in Path("results/suite/main.tex").read_text()
    assert "RVEA" in Path("with-rvea.tex").read_text()


def test_example_of_claims_and_figures(here):
    follow("docs/own-claims.md")
    design = Config(Path("config.yaml")).experiments["sizes"]
    assert (len(design.claims), *design.figures, *design.tables) == (1, "scaling", "main")


def test_example_config(here):
    ((_, _, text),) = blocks("docs/settings.md")
    Path("config.yaml").write_text(text)
    assert [len(d.cells) for d in Config(Path("config.yaml")).experiments.values()] == [25, 3]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("outputs", [*rows.OUTCOME_COLUMNS, *MEASURES, *FIELDS, *kinds.AUTOMATIC]),
        ("own-claims", [*sorted(claims.TESTS.keys() - {"equals"}), *figures.KEYS, *tables.KEYS]),
        ("own-claims", kinds.DESCRIBED),
        ("outputs", [*per_cell.KNOWN_FRONT, *per_cell.columns_of("hypervolume")]),
    ],
)
def test_reference_is_complete(page, names):
    text = (REPOSITORY / f"docs/{page}.md").read_text()
    assert [name for name in names if f"`{name}`" not in text] == []


def test_the_reference_of_commands_and_targets_is_whole():
    text = (REPOSITORY / "docs/commands.md").read_text()
    rows = dict(re.findall(r"^\| `spea2plus (\w+)` (.*)", text, re.MULTILINE))
    commands = typer.main.get_command(cli.app).commands
    assert rows.keys() == commands.keys()
    for name, command in commands.items():
        assert re.match(r".*?\.(?=\s|$)", command.help)[0] in rows[name]
        flags = {o for p in command.params if p.name not in SETTINGS for o in p.opts if "--" in o}
        assert {*re.findall(r"--[a-z]+", rows[name])} - {"--mu"} == flags
    targets = re.search(r"\.PHONY: (.*)", (REPOSITORY / "Makefile").read_text())[1].split()
    assert sorted(re.findall(r"^\| `make (\w+)`", text, re.MULTILINE)) == sorted(targets)
    assert sorted(re.findall(r"^\| `(\w+)` \|", text, re.MULTILINE)) == list(study_files())


def test_the_files_that_evaluators_are_pointed_to_are_made():
    config, text = (
        Config(REPOSITORY / "config.yaml"),
        (REPOSITORY / "docs/guides/evaluating.md").read_text(),
    )
    files = re.findall(r"`([\w-]+)/(\w+)\.(?:pdf|tex|csv)`", text)
    assert len(files) > 8
    for name, file in files:
        design = config.find(name)
        assert file in (
            "settings",
            *["claims"] * bool(design.claims),
            *kinds.automatic_figures(design),
        )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(REPOSITORY)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
