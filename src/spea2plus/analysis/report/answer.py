"""The report's answer, in three sentences at most. All follow from the verdicts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import floor
from typing import Any

from spea2plus.analysis.claims.rules import (
    CONSISTENT,
    CONTRADICTED,
    INCONCLUSIVE,
    NOT_AT_THESE_SIZES,
)
from spea2plus.analysis.report.scope import runs_a_cell
from spea2plus.config.names import TITLES
from spea2plus.support.errors import counted

Verdict = Mapping[str, Any]
_ORDER = (CONSISTENT, INCONCLUSIVE, NOT_AT_THESE_SIZES, CONTRADICTED)
_ALWAYS_SUCCEEDING = ("spea2plus", "nsga2", "nsga3", "sms-emoa")
_FIGURE_2_EXPERIMENTS = ("paper", "follow-up", "quick")
_KINDS = {
    "own": "claims",
    "paper": "claims of a paper",
    "check": "checks",
    "open": "questions beyond the paper",
}


def listed(words: Sequence[str]) -> str:
    """Return the words as a list in prose, such as "a, b and c"."""
    head = ", ".join(words[:-1])
    return " and ".join(filter(None, [head, words[-1]]))


def tally(verdicts: Sequence[Verdict]) -> str:
    """Return the counts of the verdicts in words, such as "8 consistent and 1 inconclusive"."""
    counts = Counter(verdict["verdict"] for verdict in verdicts)
    return listed([f"{counts[name]} {name}" for name in _ORDER if counts[name]])


def _is_shipped(verdict: Verdict, kind: str) -> bool:
    """Return whether the verdict is on a claim of this kind that comes with the package."""
    return bool(verdict["is_shipped"] and verdict["kind"] == kind)


def is_on_figure_2(verdict: Verdict) -> bool:
    return _is_shipped(verdict, "paper") and verdict["experiment"] in _FIGURE_2_EXPERIMENTS


def is_on_theorems(verdict: Verdict) -> bool:
    return _is_shipped(verdict, "paper") and verdict["experiment"].startswith("theorems")


def is_on_special_values(verdict: Verdict) -> bool:
    """Return whether the verdict is on the follow-up's questions about the paper's values of μ."""
    return _is_shipped(verdict, "open") and verdict["experiment"] == "follow-up"


def _tally_clause(verdicts: Sequence[Verdict], what: str) -> str:
    """Return a clause that counts the verdicts, whose claims are called `what`."""
    if all(verdict["verdict"] == CONSISTENT for verdict in verdicts) and len(verdicts) > 1:
        return f"the runs are consistent with all {len(verdicts)} {what}"
    return f"of the {what}, the runs leave {tally(verdicts)}"


def _figure_2_clause(verdicts: Sequence[Verdict]) -> str:
    """Return a clause that counts the verdicts on Figure 2.

    It says which runs they rest on, since the figure does not show the follow-up's runs.
    """
    names = {verdict["experiment"] for verdict in verdicts}
    part = "part of the paper's experiment" if names == {"quick"} else "the paper's experiment"
    text = _tally_clause(verdicts, f"claims on {part}")
    all_consistent = all(verdict["verdict"] == CONSISTENT for verdict in verdicts)
    if all_consistent and {"paper", "follow-up"} <= names:
        text = f"reproduced: {text}"
    bases = []
    for name in _FIGURE_2_EXPERIMENTS:
        if own := [v["runs"] for v in verdicts if v["experiment"] == name and v["runs"]]:
            counts = runs_a_cell([count for counts in own for count in counts])
            bases.append(f"{len(own)} judged on “{name}”, with {counts}")
    return f"{text} ({'; '.join(bases)})" if len(bases) > 1 else text


def _tally_sentence(verdicts: Sequence[Verdict]) -> str:
    """Return a sentence that counts the verdicts, except those on special values of μ."""
    parts = []
    rest = [verdict for verdict in verdicts if not is_on_special_values(verdict)]
    if len(rest) == 1:
        return f"{rest[0]['verdict'].capitalize()}: {rest[0]['statement']}"
    if on_figure := [verdict for verdict in rest if is_on_figure_2(verdict)]:
        parts.append(_figure_2_clause(on_figure))
    if on_theorems := [verdict for verdict in rest if is_on_theorems(verdict)]:
        parts.append(_tally_clause(on_theorems, "claims on the theorems"))
    rest = [verdict for verdict in rest if not (is_on_figure_2(verdict) or is_on_theorems(verdict))]
    for kind, what in _KINDS.items():
        # Unless it fails, the check against the reference is told only among the report's limits.
        of_kind = (v for v in rest if v["kind"] == kind)
        if included := [
            v for v in of_kind if v["test"] != "equals" or v["verdict"] == CONTRADICTED
        ]:
            parts.append(_tally_clause(included, what))
    text = "; ".join(parts)
    return f"{text[0].upper()}{text[1:]}." if text else ""


def _what_was_seen(verdicts: Sequence[Verdict]) -> str:
    """Return a sentence on the paper's findings that the runs are consistent with, or ""."""
    judged = [verdict for verdict in verdicts if is_on_figure_2(verdict)]
    whole = [verdict for verdict in judged if verdict["experiment"] != "quick"]
    holding = {v["claim"] for v in whole or judged if v["verdict"] == CONSISTENT}
    of_spea2 = {
        "spea2-fails-to-50": "in under 10% of runs up to μ = 50",
        "spea2-mostly-fails": "in under a quarter of runs up to μ = 50",
        "spea2-succeeds-from-125": f"nearly always {'from μ = 125 on' if whole else 'at μ = 125'}",
    }
    seen = []
    if spea2 := [words for name, words in of_spea2.items() if name in holding]:
        seen.append(f"SPEA2 succeeds {listed(spea2)}")
    if always := [TITLES[name] for name in _ALWAYS_SUCCEEDING if f"{name}-succeeds" in holding]:
        verb = "succeeds" if len(always) == 1 else "succeed"
        seen.append(f"{listed(always)} nearly always {verb} at every μ that was run")
    return f"As in the paper, {', while '.join(seen)}." if seen else ""


def _what_more_runs_add(verdicts: Sequence[Verdict]) -> str:
    """Return a sentence on what the follow-up says of the paper's values of μ, or ""."""
    asked = {v["claim"]: v for v in verdicts if is_on_special_values(v)}
    least = floor(1000 * asked.get("high-from-110", {}).get("least_rate", 0)) / 1000
    findings = {
        ("high-from-110", CONSISTENT): f"SPEA2 is at {least:.1%} or more from μ = 110 to 135",
        ("no-step-at-125", CONSISTENT): "its rate moves by less than a point at 125",
        ("never-fails-from-125", CONTRADICTED): "a few runs still fail at 125 or above",
        ("dips-around-170", CONSISTENT): "SMS-EMOA with crossover dips at every μ from 160 to 180",
    }
    established = {
        name: words
        for (name, verdict), words in findings.items()
        if name in asked and asked[name]["verdict"] == verdict
    }
    if established.keys() >= {"high-from-110", "never-fails-from-125", "dips-around-170"}:
        counts = runs_a_cell([count for name in established for count in asked[name]["runs"]])
        return (
            "The paper's threshold of μ = 125 and its dip of SMS-EMOA at 170 are what "
            "100 runs happen to give: with "
            f"{counts}, {listed(list(established.values()))}."
        )
    if not asked:
        return ""
    questions = counted(len(asked), "question")
    counts = tally(list(asked.values()))
    return f"Of the {questions} on the paper's values of μ, the runs leave {counts}."


def answer(verdicts: Sequence[Verdict]) -> list[str]:
    """Return the sentences of the report's answer."""
    sentences = [_tally_sentence(verdicts), _what_was_seen(verdicts), _what_more_runs_add(verdicts)]
    return [sentence for sentence in sentences if sentence]
