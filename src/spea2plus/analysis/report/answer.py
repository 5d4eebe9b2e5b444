"""The sentences that open the report. All follow from the verdicts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from spea2plus.analysis.claims.rules import (
    CONSISTENT,
    CONTRADICTED,
    INCONCLUSIVE,
    NOT_AT_THESE_SIZES,
)
from spea2plus.analysis.wording import TITLES

Verdict = Mapping[str, Any]
_ORDER = (CONTRADICTED, NOT_AT_THESE_SIZES, INCONCLUSIVE, CONSISTENT)
_ALWAYS = ("spea2plus", "nsga2", "nsga3", "sms-emoa")
_OF_TABLE_1 = ("paper", "follow-up")


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def tally(verdicts: Sequence[Verdict]) -> str:
    """Such as "8 consistent and 1 inconclusive"."""
    counts = Counter(verdict["verdict"] for verdict in verdicts)
    return _listed([f"{counts[name]} {name}" for name in reversed(_ORDER) if counts[name]])


def _of_table_1(verdicts: Sequence[Verdict]) -> dict[str, Verdict]:
    """By name, the paper's claims on its experiment, as far as all their cells were run."""
    return {
        v["claim"]: v
        for v in verdicts
        if v["kind"] == "paper" and v["experiment"] in _OF_TABLE_1 and v["is_whole"]
    }


def has_figure_2(verdicts: Sequence[Verdict]) -> bool:
    return "spea2plus-succeeds" in _of_table_1(verdicts)


def _the_experiment(verdicts: Sequence[Verdict]) -> list[str]:
    judged = _of_table_1(verdicts)
    holding = {name for name, verdict in judged.items() if verdict["verdict"] == CONSISTENT}
    parts = {
        "spea2-fails-to-50": "in under 10% of runs up to μ = 50",
        "spea2-succeeds-from-125": "in at least 99% from μ = 125 on",
    }
    always = [TITLES[name] for name in _ALWAYS if f"{name}-succeeds" in holding]
    seen = []
    if spea2 := [words for name, words in parts.items() if name in holding]:
        seen.append(f"SPEA2 covers the front {_listed(spea2)}.")
    if always:
        verb = "covers" if len(always) == 1 else "cover"
        seen.append(f"{_listed(always)} {verb} it in at least 99% of runs at every μ.")
    sentences = [f"As in the paper, {' '.join(seen)}"] if seen else []
    if "nsga3-succeeds" in holding:
        sentences.append(
            "One condition: NSGA-III is normalized as in its runtime analyses, and not as in "
            "pymoo, which the paper ran. The study “sensitivity” measures what that and other "
            "open choices change."
        )
    if has_figure_2(verdicts) and "spea2-fails-to-50" not in judged:
        sentences.append("The paper's other claims on this figure take the experiment “follow-up”.")
    return sentences


def _standing(verdicts: Sequence[Verdict], what: str) -> list[str]:
    if not verdicts:
        return []
    if len(verdicts) == 1:
        return [f"{verdicts[0]['verdict'].capitalize()}: {verdicts[0]['statement']}"]
    if all(verdict["verdict"] == CONSISTENT for verdict in verdicts):
        return [f"The runs are consistent with all {len(verdicts)} {what}."]
    return [f"{len(verdicts)} {what}: {tally(verdicts)}."]


def answer(verdicts: Sequence[Verdict]) -> list[str]:
    """A paragraph each."""

    def of_kind(kind: str) -> list[Verdict]:
        return [verdict for verdict in verdicts if verdict["kind"] == kind]

    papers = [verdict for verdict in of_kind("paper") if verdict["is_whole"]]
    sentences = _standing(of_kind("own"), "claims")
    if papers and all(verdict["verdict"] == CONSISTENT for verdict in of_kind("paper")):
        sentences.append(
            f"Reproduced: all {len(papers)} of the paper's claims that were judged here."
        )
    elif papers:
        sentences.append(f"Of the paper's claims that were judged here: {tally(papers)}.")
    if others := len(of_kind("paper")) - len(papers):
        sentences.append(
            f"{others} of the paper's claims are about cells that were not all run here."
        )
    sentences += _the_experiment(verdicts) + _standing(of_kind("check"), "checks")
    return sentences + _standing(of_kind("open"), "questions beyond the paper")
