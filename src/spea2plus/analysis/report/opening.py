"""What frames the report's answer: its figure, its conditions, and what was not checked."""

from collections.abc import Sequence

from spea2plus.analysis.claims.rules import CONSISTENT, CONTRADICTED
from spea2plus.analysis.report.answer import Verdict, is_on_figure_2, is_on_theorems, listed
from spea2plus.analysis.report.scope import runs_a_cell

_PAPERS_RUNS = 100
_FIGURES = {"paper": "Figure 2 of the paper", "quick": "A part of the paper's Figure 2"}
_TIES = (
    "Ties are broken at random, one of the ways that the paper allows. If the older individual "
    "wins, SPEA2 still fails with small populations, but it needs a far smaller μ than the paper's."
)
_NORMALIZATION = (
    "NSGA-III is normalized as in its runtime analyses. With the normalization of pymoo, which the "
    "paper ran, it often fails at μ = 5 here, unlike in the paper. SPEA2 and SPEA2+ are unaffected."
)


def _whole_figure(verdicts: Sequence[Verdict], name: str) -> list[Verdict]:
    """Return the verdicts on an experiment's Figure 2, or none unless all their cells were run."""
    own = [v for v in verdicts if is_on_figure_2(v) and v["experiment"] == name]
    return own if all(verdict["is_whole"] for verdict in own) else []


def figure_2(verdicts: Sequence[Verdict]) -> tuple[str, str]:
    """Return the experiment that draws Figure 2 and the figure's title, or two empty texts."""
    name = next((name for name in _FIGURES if _whole_figure(verdicts, name)), "")
    if not name:
        return "", ""
    return name, f"{_FIGURES[name]}, from new runs"


def conditions(verdicts: Sequence[Verdict]) -> list[str]:
    """Return the sentences on the conditions under which the verdicts hold."""
    judged = {v["claim"] for v in verdicts if is_on_figure_2(v) and v["runs"]}
    sentences = []
    if any(name.startswith("spea2-") for name in judged):
        sentences.append(_TIES)
    if "nsga3-succeeds" in judged:
        sentences.append(_NORMALIZATION)
    if sentences:
        sentences.append("The study “sensitivity” measures what such choices change.")
    if any(verdict["test"].startswith("grows") for verdict in verdicts):
        sentences.append(
            "A verdict on growth speaks of the sizes that were run, and proves no bound."
        )
    return sentences or [
        "All results hold for the settings and sizes that were run, and no others."
    ]


def _unchecked_of_figure(verdicts: Sequence[Verdict]) -> list[str]:
    """Return the parts of the paper's Figure 2 that the runs do not cover."""
    name, _ = figure_2(verdicts)
    counts = {count for verdict in _whole_figure(verdicts, name) for count in verdict["runs"]}
    items = []
    if name != "paper":
        which = "The rest of Figure 2" if name else "Figure 2 as the paper has it"
        items.append(f"{which}: “make reproduce”, with the config as it is shipped.")
    if counts and min(counts) < _PAPERS_RUNS:
        items.append(
            f"The paper's {_PAPERS_RUNS} runs a cell: the figure has {runs_a_cell(counts)}."
        )
    return items


def _unchecked_of_reference(verdicts: Sequence[Verdict]) -> str:
    """Return the item on the authors' code, with what the check against the reference found."""
    results = {verdict["verdict"] for verdict in verdicts if verdict["test"] == "equals"}
    text = "The authors' own code and data."
    if CONTRADICTED in results:
        return f"{text} These runs differ from the reference runs, which are this project's own."
    if results == {CONSISTENT}:
        return f"{text} These runs equal the reference runs, but those are this project's own."
    return f"{text} Nor was it shown that the runs equal this project's own reference runs."


def unchecked(verdicts: Sequence[Verdict], left_out: Sequence[str]) -> list[str]:
    """Return the items of the report's list of what was not checked.

    `left_out` are the config's experiments that the call did not ask for.
    """
    names = [f"“{name}”" for name in left_out[:4]]
    if len(left_out) > 4:
        names.append("others")
    items = []
    if names:
        noun = "experiments" if len(names) > 1 else "experiment"
        items.append(f"The config's {noun} {listed(names)}.")
    if not any(verdict["is_shipped"] for verdict in verdicts):
        return [*items, "The SPEA2+ paper: none of its claims is judged here."]
    of_figure = _unchecked_of_figure(verdicts)
    # Without `paper`, it is enough to say that Figure 2 is missing.
    items = of_figure if "paper" in left_out else of_figure + items
    if not any(map(is_on_theorems, verdicts)):
        items.append("The theorems and lemmas: the study “theorems” has measurements on them.")
    second_benchmark = "The paper's second benchmark, whose results it omits."
    return [*items, second_benchmark, _unchecked_of_reference(verdicts)]
