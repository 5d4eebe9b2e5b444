"""Revisions of the package's code, which give the CODE in the path of a cell's stored runs.

Runs belong to a revision, which changes only when a wrong result is corrected. verified.json lists
the sources that are known to compute the present revisions: `make verified` renews it once the
frozen runs have come out equal. A cell that depends on any other source gets a store of its own.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

from spea2plus.algorithms import ALGORITHMS
from spea2plus.custom.binding import Bound
from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import own_functions
from spea2plus.measures import MEASURES
from spea2plus.problems import PROBLEMS
from spea2plus.runs.call_modes import compiled_parts, python_parts
from spea2plus.runs.calls import parts_that_seed_moead
from spea2plus.settings.cells import Cell
from spea2plus.store.endings import may_evaluate_after_the_end
from spea2plus.support.bundle import PACKAGE
from spea2plus.support.digests import (
    digest,
    meaning_digest,
    module_file,
    package_files,
    source_digest,
    with_imports,
)

RECORD = Path(__file__).with_name("verified.json")
_RUNNING = [
    f"runs/{name}.py" for name in ("assembly", "calls", "goals", "recording", "rows", "simulation")
]
_SHARED = ("jit", "engine", "measures.py", *_RUNNING)
_PARTS = ("problems", "algorithms", "custom")
_PYMOO = ("runs/pymoo_engine.py", "pymoo.py", "selection")
# The first revision has the names that version 0.1.0 derived from its sources.
_FIRST = "1fdc6602b0cc07706574"
_FIRST_ON_PYMOO = (1, "d2cbebfa7369f7833dd1", "382ef3cdd05d1cac1e14")


@dataclass(frozen=True)
class Correction:
    """A fix of wrong results, which moves the cells that it applies to into a new revision."""

    name: str  # Part of the store's path, so never to be changed.
    reason: str
    applies: Callable[[Cell], bool]


@cache
def _sorts_by_key(bound: Bound) -> bool:
    """Return whether the user's function, or a helper of it, sorts with a `key`."""
    return any(map(reading.sorts_by_key, own_functions(bound.source.function(bound.role))))


def _generators(cell: Cell) -> set[str]:
    """Return the random generators that compiled code draws from in a run.

    A goal does not count, since it leaves them as they were.
    """
    acting = (bound for bound in compiled_parts(cell) if bound.role != "reached")
    generators: set[str] = set()
    if cell.algorithm.owns_loop and cell.algorithm.is_built_in:
        generators.add("np.random")
    for bound in acting:
        generators.update(bound.code.compiled_generators)
    return generators


@cache
def _evaluates_after_the_end(bound: Bound) -> bool:
    return bound.role == "search" and may_evaluate_after_the_end(bound.source.function("search"))


CORRECTIONS = (
    Correction(
        "fair-on-pymoo",
        "`parents: fair` on pymoo skipped parents",
        lambda cell: (
            (cell.engine, cell.parents) == ("pymoo", "fair")
            and (cell.offspring % 2 == 1 or cell.duplicates == "resample")
        ),
    ),
    Correction(
        "two-generators",
        "`random` and `np.random` drew the same numbers",
        lambda cell: len(_generators(cell)) > 1,
    ),
    Correction(
        "copies-from-the-archive",
        "`archive: reuse` never made an unchanged copy of an archive member under `resample`",
        lambda cell: (
            (cell.archive, cell.duplicates, cell.mutation) == ("reuse", "resample", "standard")
            and cell.crossover < 1
            and cell.rate < 1
            and cell.equal != "keep"
        ),
    ),
    Correction(
        "order-of-the-archive",
        "with `archive: reuse`, GSEMO's runs with several offspring depended on their block",
        lambda cell: cell.archive == "reuse" and cell.mu is None and cell.offspring > 1,
    ),
    Correction(
        "penalties-in-volumes",
        "a value far below the others, if the problem has one, blurred SMS-EMOA's contributions",
        lambda cell: (
            cell.algorithm is ALGORITHMS["sms-emoa"]
            and cell.engine == "compiled"
            and "problem" in cell.own
            and cell.m > 2
        ),
    ),
    Correction(
        "stable-sort",
        "a compiled sort by a `key` did not keep ties in their order",
        lambda cell: any(map(_sorts_by_key, compiled_parts(cell))),
    ),
    Correction(
        "time-of-success",
        "what a `search` evaluated after its success counted toward its time",
        lambda cell: cell.is_timed and any(map(_evaluates_after_the_end, compiled_parts(cell))),
    ),
    Correction(
        "seed-calls",
        "a seed call in your code reset the draws of MOEA/D",
        lambda cell: bool(parts_that_seed_moead(cell, python_parts(cell))),
    ),
    Correction(
        "inner-reference-points",
        "the reference set that the runs were measured against had no interior point",
        lambda cell: (
            cell.problem in [PROBLEMS[f"dtlz{number}"] for number in (1, 2, 3, 4)]
            and cell.m >= 9
            and any(MEASURES[name].needs == "reference_set" for name in cell.scores_in_runs)
        ),
    ),
)


def _sources() -> list[str]:
    """Return the package's files that can affect the result of a run."""
    return package_files(*_SHARED, *_PARTS, *_PYMOO)


def record() -> dict[str, list[str]]:
    """Return the content of verified.json: digests of each source's text and of its meaning.

    The digest of the text spares a release from depending on how Python parses it.
    """
    paths = {file: PACKAGE / file for file in _sources()}
    return {file: [source_digest(path)[:20], meaning_digest(path)] for file, path in paths.items()}


@cache
def _unverified() -> dict[str, str]:
    """Return the sources that differ from verified.json, each with the digest of its meaning."""
    known = json.loads(RECORD.read_text(encoding="utf-8"))
    unverified = {}
    for file in _sources():
        text, meaning = known.get(file, (None, None))
        path = PACKAGE / file
        if text != source_digest(path)[:20] and meaning != meaning_digest(path):
            unverified[file] = meaning_digest(path)
    return unverified


@cache
def _edits(engine: str, owns_loop: bool, *modules: str) -> dict[str, str]:
    """Return the unverified sources that a run with this engine and these modules depends on."""
    used = set(package_files(*_SHARED))
    if engine == "pymoo":
        used.update(package_files(*_PYMOO))
    used |= with_imports(*map(module_file, modules))
    if owns_loop:  # Such an algorithm may call any survival rule.
        used.update(package_files("custom", "algorithms"))
    return {file: meaning for file, meaning in _unverified().items() if file in used}


def edits(cell: Cell) -> dict[str, str]:
    """Return the unverified sources that the cell depends on, with digests of their meanings."""
    if not _unverified():
        return {}
    modules = [type(bound.code).__module__ for bound in cell.own.values()]
    if "problem" not in cell.own:
        modules += [type(cell.instance).__module__, cell.instance.code.__name__]
    if "algorithm" not in cell.own:
        modules.append(cell.algorithm.module.__name__)
    return _edits(cell.engine, cell.algorithm.owns_loop, *modules)


@cache
def _first_code(engine: str) -> str:
    """Return the CODE of the engine's runs before any correction."""
    if engine == "pymoo":
        return digest(*_FIRST_ON_PYMOO, version("pymoo"), version("numpy"))
    return _FIRST


def history(cell: Cell) -> list[tuple[str, str]]:
    """Return the codes that the cell's runs have had, each with why it ended, the present last."""
    steps = [(fix.name, fix.reason) for fix in CORRECTIONS if fix.applies(cell)]
    if edited := edits(cell):
        steps.append((digest(edited), f"`make verified` has not seen the edits to {min(edited)}"))
    code = _first_code(cell.engine)
    former = []
    for name, reason in steps:
        former.append((code, reason))
        code = digest(code, name)
    return [*former, (code, "")]


def code_of(cell: Cell) -> str:
    """Return the present CODE in the path of the cell's runs."""
    return history(cell)[-1][0]


if __name__ == "__main__":
    lines = (f" {json.dumps(file)}: {json.dumps(digests)}" for file, digests in record().items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")
