"""The key under which version 0.4.0 stored the runs of a user's code.

It has digests of the code's values from before any call, so these are taken from a fresh copy.
Stores on users' disks have such keys, so what is computed here must never change.
"""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from spea2plus.custom.binding import Bound, ask, without_breakpoints
from spea2plus.custom.compiling.randomness import seeded_python
from spea2plus.custom.identity.fingerprints import Fingerprints
from spea2plus.custom.identity.objects import ObjectFingerprints
from spea2plus.custom.identity.source import Source, load_file
from spea2plus.engine.spaces.domain import Domain
from spea2plus.runs.call_modes import python_parts
from spea2plus.settings.cells import Cell
from spea2plus.store.legacy.file_watch import files_read
from spea2plus.store.legacy.outside import Outside, outside_of
from spea2plus.support.digests import digest, file_digest

_TRIAL_ROWS = 4


def _copy_of(source: Source) -> Source:
    """Load the source's file afresh."""
    assert source.path
    return load_file(source.name, source.path)


class Released:
    """A user's code with the values of one cell, as versions 0.3.0 and 0.4.0 saw it."""

    def __init__(self, bound: Bound, domain: Domain, m: int) -> None:
        self._bound = bound
        self._domain = domain
        self._m = m
        self.source = _copy_of(bound.source)
        self._data_fingerprint: Any = None
        self._data: Any = None
        if prepared := bound.prepared:
            home = self.source if prepared.source is bound.source else _copy_of(prepared.source)
            with files_read() as read:
                self._data = prepared.prepare(home)
            self._data_fingerprint = prepared.fingerprint
            if prepared.obstacle:
                objects = ObjectFingerprints(with_globals=False)
                content = objects.of_all(self._data)
                file_digests = [] if objects.is_whole else sorted(map(file_digest, read))
                self._data_fingerprint = [content, file_digests]

    def _trial_arguments(self) -> dict[str, Any]:
        """Return the further arguments of the call that those versions watched; {} if none was."""
        bound = self._bound
        domain = self._domain
        rng = np.random.default_rng(0)
        if bound.role == "measure":
            return {
                "objectives": rng.integers(1, domain.n + 1, (_TRIAL_ROWS, self._m)).astype(float),
                "bits": domain.random(rng, _TRIAL_ROWS if bound.asks_for("bits") else 0),
                "data": self._data,
            }
        return {"x": domain.example()} if bound.role in ("objectives", "problem", "start") else {}

    def _watch(self, *, with_globals: bool) -> Outside:
        """Return the files and variables that the function reads, as a trial call shows them."""
        bound = self._bound

        def try_out(copy: Source) -> None:
            if trial := self._trial_arguments():
                with without_breakpoints():
                    ask(copy, bound.role, bound.asked[bound.role], bound.for_python() | trial)

        texts = [bound.used[name].passed for name in bound.texts]
        with seeded_python(0):
            return outside_of(bound.source, bound.role, texts, try_out, with_globals=with_globals)

    @cached_property
    def outside(self) -> Outside:
        """The files and variables that a measure reads. Compiled code can read only its globals."""
        is_measure = self._bound.role == "measure"
        return self._watch(with_globals=False) if is_measure else Outside({}, {})

    def of_code(self, kind: type[Fingerprints] = Fingerprints) -> str:
        """Return a digest of the files' code, and of all that compiling the function freezes."""
        role = self._bound.role
        fingerprints = kind(installed_by_name=role == "measure")
        state = fingerprints(getattr(self.source.namespace, role))
        return digest(sorted(self.source.meanings), state, [])

    def _with_data(self, code: str) -> str:
        """Return the digest `code`, combined with that of the prepared data if there is any."""
        return digest(code, self._data_fingerprint) if self._bound.prepared else code

    @cached_property
    def identity(self) -> str:
        """The function's digest in the key, if it is compiled or a measure."""
        code = self.of_code()
        if state := self.outside.state:
            code = digest(code, state)
        return self._with_data(code)

    @cached_property
    def identity_as_python(self) -> str:
        """The function's digest in the key, if it runs as Python."""
        outside = self._watch(with_globals=True)
        meanings = sorted(self.source.meanings)
        return self._with_data(digest("Python", meanings, outside.at_import, outside.state))

    @cached_property
    def state_of_pymoo_problem(self) -> str:
        """A fingerprint of the pymoo problem that the function returns."""
        bound = self._bound
        with without_breakpoints():
            problem = ask(self.source, bound.role, bound.asked[bound.role], bound.given)
        return ObjectFingerprints().of_all(problem)


released = lru_cache(maxsize=64)(Released)


def _instance_fingerprint(instance: Any) -> Any:
    values = [instance.front, instance.reference]
    if not instance.domain.is_packed:
        values.append(instance.domain.key)
    if instance.reference_set is not instance.front:
        values.append(instance.reference_set)
    return Fingerprints()(values)


def _identity(cell: Cell, name: str) -> str:
    """Return the digest in the key for the function with this name in `Cell.own`."""
    own = released(cell.own[name], cell.domain, cell.m)
    code = own.identity_as_python if name in python_parts(cell) else own.identity
    if cell.own[name].role == "problem":
        return digest(code, [_instance_fingerprint(cell.instance), own.state_of_pymoo_problem])
    return digest(code, _instance_fingerprint(cell.instance)) if name == "problem" else code


def fourth_key(cell: Cell) -> str | None:
    """Return the key that version 0.4.0 gave the cell.

    Return None if that version could not work out a key, and so has stored nothing.
    """
    try:
        return cell.former_key_for({name: _identity(cell, name) for name in cell.own})
    except (AttributeError, RecursionError, TypeError):
        return None
