"""Finding the folders where earlier releases stored a cell's runs, and any faults of those runs."""

import json
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from spea2plus.custom.compiling import lists
from spea2plus.custom.compiling.integers import RoundedError
from spea2plus.custom.compiling.products import replaces_blas
from spea2plus.custom.identity.fingerprints import Fingerprints
from spea2plus.measures import NUMERIC
from spea2plus.runs.call_modes import own_calls, python_parts
from spea2plus.runs.keys import key_of
from spea2plus.settings.catalog import ORIGINAL
from spea2plus.settings.cells import Cell, make_cell
from spea2plus.store import revisions
from spea2plus.store.legacy.fourth import fourth_key
from spea2plus.store.legacy.keys import first_identities, second_identity, third_identity
from spea2plus.store.manifests import manifests_in
from spea2plus.store.notes import CELL_FILE, noted_in, record_in
from spea2plus.store.parquet import has_runs
from spea2plus.support.errors import InputError

_LOOKUP_SETTINGS = ("problem", "algorithm", "n", "mu", "budget")
_SEARCH_SETTINGS = ("mutation", "recombination", "start", "ties")
_FORMER_ROLES = ("objectives", "survivors", "mutate", "recombine")
_LATER_SETTINGS = {"space", "sense", "start"}  # No release up to 0.3.0 had these.


def _declares_types(cell: Cell) -> bool:
    """Return whether the user's code declares types in an `@njit`."""
    fingerprints = Fingerprints()
    fingerprints([getattr(bound.source.namespace, bound.role) for bound in cell.own.values()])
    return fingerprints.has_declared_types


def _rounds_integers(cell: Cell) -> bool:
    """Return whether compiling the user's code is refused since it would round integers."""
    try:
        own_calls(cell)
    except InputError as error:
        if not isinstance(error.__cause__, RoundedError):
            raise
        return True
    return False


def _typed_functions(cell: Cell) -> list[Any]:
    """Return the cell's compiled functions with the types that numba has inferred."""
    compiled = (call.compiled for call in own_calls(cell).values() if call.compiled)
    return [typed for own in compiled for typed in own.typed_functions()]


def _multiplies_floats(cell: Cell) -> bool:
    """Return whether the user's code has a product or a norm that numba would leave to BLAS."""
    return any(
        replaces_blas(getattr(typed.typemap[call.func.name], "typing_key", None), given.args)
        for typed in _typed_functions(cell)
        for call, given in typed.calltypes.items()
        if getattr(call, "op", None) == "call"
    )


def _removes_from_lists(cell: Cell) -> bool:
    """Return whether the user's code removes arrays from a list, which numba does unsoundly."""
    return any(
        getattr(getattr(kind, "typing_key", None), "__module__", None) == lists.__name__
        for typed in _typed_functions(cell)
        for kind in typed.typemap.values()
    )


def fault_in_own_code(cell: Cell) -> str:
    """Return why the cell's runs by version 0.1.0 or 0.2.0 are wrong, or "" if they are not.

    This compiles the user's code.
    """
    faults = {
        "the types in an `@njit` of yours were ignored": _declares_types,
        "integers beyond 2^53 were rounded": _rounds_integers,
        "a product of floats was rounded by processor": _multiplies_floats,
        "removing an array from a list could free another": _removes_from_lists,
    }
    return next((fault for fault, applies in faults.items() if applies(cell)), "")


def _with_fault(cell: Cell, choice: Iterable[tuple[str, str]]) -> tuple[str, str]:
    """Return the key for these identities of the cell's own code, and what it fails to cover."""
    own = dict(zip(cell.own, choice, strict=True))
    gaps = [f"{gap} in {cell.own[name].source.name}" for name, (_, gap) in own.items() if gap]
    fault = f"their key did not cover {' and '.join(gaps)}" if gaps else ""
    return cell.former_key_for({name: identity for name, (identity, _) in own.items()}), fault


def _oldest_keys(cell: Cell) -> dict[str, str]:
    """Return the keys that versions 0.1.0 and 0.2.0 may have given the cell, with their faults."""
    bounds = cell.own.values()
    if any(bound.role not in _FORMER_ROLES for bound in bounds):
        return {}
    keys = {}
    for choice in product(*(first_identities(bound.source).items() for bound in bounds)):
        key, fault = _with_fault(cell, choice)
        if fault:
            keys[key] = fault
    key, fault = _with_fault(cell, (second_identity(bound, cell.instance) for bound in bounds))
    keys[key] = fault
    return keys


@lru_cache(maxsize=4)
def _scan(store: Path, state: object) -> dict[tuple[Any, ...], dict[str, dict[str, Any]]]:
    """Return the descriptions of the folders that may have a former key, by `_LOOKUP_SETTINGS`.

    `state` only serves to renew the cached result when the store changes.
    """
    index: dict[tuple[Any, ...], dict[str, dict[str, Any]]] = defaultdict(dict)
    for path in store.glob(f"*/*/{CELL_FILE}"):
        with suppress(ValueError, KeyError):
            described = json.loads(path.read_bytes())
            settings = described["settings"]
            folder = path.parent
            had_other_key = described["files"] or set(NUMERIC) & set(record_in(described))
            had_other_defaults = settings.get("space") == "reals" and settings["divisions"]
            if (had_other_key or had_other_defaults) and not folder.name.startswith(
                described.get("key", "none")
            ):
                task = tuple(settings[name] for name in _LOOKUP_SETTINGS)
                index[task][f"{folder.parent.name}/{folder.name}"] = described
    return index


def _similar_former_cells(cell: Cell, store: Path) -> dict[Path, dict[str, Any]]:
    """Return the descriptions of earlier versions' cells that look like this but had another key.

    Without any, there is no need for their keys, which take long to work out.
    """
    if not (cell.own or cell.keeps_fronts):
        return {}
    state = [(code.name, code.stat().st_mtime_ns) for code in sorted(store.glob("*"))]
    described = _scan(store.absolute(), tuple(state))
    similar = described.get(tuple(cell.settings[name] for name in _LOOKUP_SETTINGS), {})
    return {store / folder: description for folder, description in similar.items()}


def _former_default(cell: Cell, settings: dict[str, Any]) -> str:
    """Return the corrected default by which these stored settings differ from the cell's, or "".

    It is given as a reason for the user, and only if nothing else differs.
    """
    others = (name for name in ORIGINAL if name != "trace")
    if settings.get("space") != "reals" or any(settings[n] != cell.settings[n] for n in others):
        return ""
    if cell.neighborhood and settings.get("radius") == 1:
        return "MOEA/D's defaults on reals were not the field's (`radius: 1` gives those runs)"
    if cell.inner_divisions:
        way_back = f"`divisions: {cell.divisions}` gives those runs"
        return f"NSGA-III had no inner layer of directions ({way_back})"
    return ""


def with_other_settings(cell: Cell, store: Path) -> dict[Path, str]:
    """Return the folders whose runs an earlier version gave wrong settings, with their faults."""
    faults = {}
    for folder, described in _similar_former_cells(cell, store).items():
        settings = described["settings"]
        is_pymoos = "problem" in cell.own and cell.own["problem"].role == "problem"
        idle = (
            name
            for name in _SEARCH_SETTINGS
            if cell.settings[name] is None and settings.get(name) is not None
        )
        if is_pymoos and settings.get("space") == "reals" and cell.space != "reals":
            faults[folder] = f"the variables of {cell.problem.name} were taken for reals"
        elif fault := _former_default(cell, settings):
            faults[folder] = fault
        elif "algorithm" in cell.own and cell.algorithm.owns_loop:
            idle_setting = next(idle, None)
            if idle_setting:
                faults[folder] = f"their rows state a `{idle_setting}` that reached no code"
    return {folder: fault for folder, fault in faults.items() if has_runs(folder)}


def _with_record(cell: Cell, record: tuple[str, ...]) -> Cell:
    """Return the cell with another `record`."""
    if cell.given is None:
        return replace(cell, record=record)
    # Whether a user's problem was asked for its reference set depended on the record.
    own = {name: bound.code for name, bound in cell.own_measures.items()}
    return make_cell({**cell.given, "record": [own.get(n, n) for n in record]}, cell.hidden)


def _as_formerly_scored(cell: Cell, store: Path) -> list[Cell]:
    """Return the cell with each `record` that an earlier version may have stored its runs under."""
    descriptions = _similar_former_cells(cell, store).values()
    cells = []
    for record in sorted({tuple(record_in(described)) for described in descriptions}):
        if record == cell.record:
            cells.append(cell)
        elif set(record).symmetric_difference(cell.record) <= set(NUMERIC) - cell.own_columns:
            with suppress(InputError):
                cells.append(_with_record(cell, record))
    return [former for former in cells if former.stored_record == cell.stored_record]


def _former_keys(cell: Cell) -> tuple[dict[str, str], dict[str, str]]:
    """Return the cell's keys from version 0.3.0 on, and its older keys, each with its fault."""
    if not cell.own:
        return {cell.former_key_for({}): ""}, {}
    later = {}
    if key := fourth_key(cell):
        later[key] = ""
    if python_parts(cell) or cell.milestones or cell.targets or set(cell.added) & _LATER_SETTINGS:
        return later, {}
    third = (third_identity(bound, cell.instance) for bound in cell.own.values())
    third_key, fault = _with_fault(cell, third)
    later[third_key] = fault
    return later, _oldest_keys(cell)


def former_folders(cell: Cell, store: Path) -> dict[Path, str]:
    """Return other folders with runs of the cell, each with why they cannot be trusted, or "".

    A folder that has manifests is left out, unless a correction has ended its revision.
    """
    folders: dict[Path, str] = {}
    later = {key_of(cell): ""}
    oldest: dict[str, str] = {}
    for former in _as_formerly_scored(cell, store):
        its_later, its_oldest = _former_keys(former)
        later = its_later | later
        oldest = oldest | its_oldest
    for code, reason in reversed(revisions.history(cell)):
        for key, fault in (later | oldest).items():
            if not reason and key == key_of(cell):
                continue
            for folder in (store / code / key, *noted_in(store / code / key)):
                if has_runs(folder) and (reason or not manifests_in(folder)):
                    cause = reason or fault
                    if not cause and key in oldest and folder.name == key:
                        cause = fault_in_own_code(cell)
                    folders.setdefault(folder, cause)
    return with_other_settings(cell, store) | folders
