"""The check that a job has the same user's code and data as the call that planned it."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from spea2plus.custom.calling.trials import agree
from spea2plus.custom.identity.reads import Reads
from spea2plus.runs.trying import trials_of
from spea2plus.settings.cells import Cell
from spea2plus.store.manifests import FROZEN, Manifest, manifest_of, values_of
from spea2plus.support.errors import InputError


def changed_since_planned(folder: Path, symptom: str = "") -> InputError:
    """Return the error for code or data that has changed since the folder's runs were planned.

    `symptom` says how the change shows.
    """
    remark = f" ({symptom})" if symptom else ""
    return InputError(
        f"the code has changed since {folder} was planned, or the data that it reads or "
        f"prepares{remark}; start the workflow again. Data that is drawn at random "
        "needs a fixed seed"
    )


class Agreement:
    """A comparison of a cell's code and data in a job with those that it was planned with.

    Creating it raises `InputError` if the two differ in what decides the runs. Any other
    difference, as in a temporary folder's name or a buffer's contents, stays out of the manifests.
    """

    def __init__(self, cell: Cell, expected: Manifest, folder: Path) -> None:
        self._cell = cell
        self.expected = expected
        self._differing: set[str] = set()
        for name, value in values_of(cell).items():
            if expected.values.get(name) != value.digest:
                self._differing.add(name)
                if name.endswith(f": {FROZEN}") and name in expected.values:
                    raise changed_since_planned(folder)
                if value.is_array and not value.has_changed():
                    raise changed_since_planned(folder, f"`{name.partition(': ')[2]}` differs")
        for name, trial in trials_of(cell).items():
            if trial.repeats and not agree(expected.answers.get(name, []), trial.answers):
                self._note_other_answers(name, folder)

    def _note_other_answers(self, name: str, folder: Path) -> None:
        """Handle a function whose trial calls give other answers than they did in planning.

        Raise if it is the problem, or if its values differ too. Otherwise only warn.
        """
        bound = self._cell.own[name]
        symptom = f"`{bound.role}` answers differently in another process"
        if name == "problem" or any(value.startswith(f"{name}: ") for value in self._differing):
            raise changed_since_planned(folder, symptom)
        self._differing.add(name)
        warnings.warn(
            f"{bound.source.name}: {symptom}, so its results cannot be repeated. The order of a "
            "set of strings is a likely cause; sort it",
            stacklevel=1,
        )

    def manifest(self, observed: list[Reads], variables: Mapping[str, str]) -> Manifest:
        """Return the manifest of a block, with only the values and answers that both sides share.

        A file is listed with the content that the runs were planned with, if that is known.
        """
        own = manifest_of(self._cell, observed, variables)
        made = {*own.made, *self.expected.made}
        files = own.files | self.expected.files
        return replace(
            own,
            files={name: files[name] for name in sorted(files.keys() - made)},
            made=sorted(made),
            variables=own.variables | self.expected.variables,
            values={name: v for name, v in own.values.items() if name not in self._differing},
            answers={name: a for name, a in own.answers.items() if name not in self._differing},
        )
