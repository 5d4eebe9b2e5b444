"""The report's first screen says what the verdicts show, and no more."""

import json
import re
from html import unescape

import pytest
from cases import slow
from studies import REPOSITORY
from test_claims import as_found, config, judged_whole

from spea2plus.analysis.report.page import write_report
from spea2plus.config.loading import Config
from spea2plus.pipeline.experiment import Experiment, for_report

BOTH = ("paper", "follow-up")


def first_screen(folder, names, made_up=as_found, given=None, **overrides):
    """Its parts as plain text: the scope, the answer's sentences, and the two lists."""
    given = given or config(**overrides)
    for name in names:
        (folder / name).mkdir()
        verdicts = judged_whole(folder / name, given.find(name), made_up, name)
        (folder / name / "verdicts.json").write_text(json.dumps(verdicts, default=float))
        (folder / name / "success.png").write_text("a picture")
    write_report(
        for_report({name: Experiment(given.find(name)) for name in names}).value,
        *([str(folder / n / file) for n in names] for file in FILES),
        {"page": folder / "report.html"},
        left_out=[name for name in given.names if name not in names],
    )
    html = (folder / "report.html").read_text().partition("<body>")[2].partition("<h2")[0]
    scope, rest = html.split('<p class="answer">')
    answer, conditions, unchecked = re.split("Conditions|Not checked in this call", rest)
    sentences = re.findall("<span>(.*?)</span>", answer)
    assert len(sentences) <= 3
    return plain(scope), list(map(plain, sentences)), plain(conditions), plain(unchecked)


FILES = ("runs.parquet", "verdicts.json", "success.png")


def plain(html):
    return " ".join(unescape(re.sub("<[^>]*>", "", html)).split())


def test_the_papers_experiment(tmp_path):
    scope, (standing, seen, more), conditions, unchecked = first_screen(tmp_path, BOTH)
    for fact in ("Dang, Opris and Sudholt", "OneTrapZeroTrap", "n = 80", "512,000", "100 runs"):
        assert fact in scope
    assert "Figure 2 of the paper, from new runs" in scope
    assert (
        "38 cells on fresh seeds, 300 to 1,500 runs a cell, and 70 cells on the figure's" in scope
    )
    assert standing.startswith("Reproduced: the runs are consistent with all 8 claims")
    assert "5 judged on “paper”, with 100 runs a cell; 3 judged on “follow-up”" in standing
    assert "SPEA2+, NSGA-II, NSGA-III and SMS-EMOA nearly always succeed" in seen
    assert "100 runs happen to give" in more
    assert "SPEA2 is at 99.8% or more" in more
    assert re.search("Ties .*NSGA-III is normalized", conditions)
    assert re.search("theorems .* this project's own", unchecked)


def test_a_claim_that_fails_is_not_reported_as_seen(tmp_path):
    def made_up(cell):
        is_step = cell.algorithm.name == "spea2" and cell.mu >= 110
        if cell.algorithm.name == "nsga3" or is_step:
            return {"share": 1 if is_step and cell.mu >= 125 else 0.9}
        return as_found(cell)

    _, (standing, seen, more), _, _ = first_screen(tmp_path, BOTH, made_up)
    assert "7 consistent and 1 contradicted" in standing
    assert not re.search("Reproduced|NSGA-III|happen to give", f"{standing} {seen} {more}")


@pytest.mark.parametrize(
    ("names", "overrides", "title", "gap"),
    [
        (["quick"], {}, "A part of the paper's Figure 2", "The rest of Figure 2"),
        slow(["paper"], {}, "Figure 2 of the paper", "experiment “follow-up”"),
        slow(BOTH, {"runs": 10}, "10 runs for each", "100 runs a cell: the figure has 10 runs"),
        (BOTH, {"ties": "oldest", "runs": 1}, "ties = oldest", "Figure 2 as the paper has it"),
    ],
)
def test_less_than_the_paper_is_not_called_reproduced(tmp_path, names, overrides, title, gap):
    scope, answer, conditions, unchecked = first_screen(tmp_path, names, **overrides)
    assert title in scope
    assert gap in unchecked
    assert not re.search("Reproduced|happen to give", " ".join(answer))
    assert ("Ties are broken at random" in conditions) == ("ties" not in overrides)


def test_a_study_of_ones_own_says_nothing_of_the_paper(tmp_path):
    grid = {"problem": "lotz", "n": 9, "algorithm": "nsga3", "mu": 10, "runs": 200}
    claim = {"kind": "paper", "says": "It works.", "measure": "success_rate", "at_least": 0.9}
    text = {"experiments": {"paper": grid}, "claims": {"nsga3-succeeds": claim}}
    (tmp_path / "c.yaml").write_text(str(text))
    scope, answer, conditions, _ = first_screen(
        tmp_path, ["paper"], given=Config(tmp_path / "c.yaml")
    )
    assert "200 runs: LeadingOnesTrailingZeros; n = 9" in scope
    assert answer == ["Consistent: It works."]
    assert not re.search("Dang|Figure 2|normalized", scope + conditions)


def test_a_config_of_an_earlier_release_keeps_to_the_papers_cells(tmp_path):
    text = (REPOSITORY / "tests/data/config-0.3.0.yaml").read_text()
    for edited, is_whole in ((text, True), (text.replace("n: 80", "n: 20"), False)):
        (tmp_path / "c.yaml").write_text(edited)
        designs = Config(tmp_path / "c.yaml").experiments.values()
        claims = [claim for design in designs for claim in design.claims if claim.kind == "paper"]
        assert [(claim.is_shipped, not claim.absent) for claim in claims] == [(True, is_whole)] * 9
