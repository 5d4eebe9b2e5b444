"""Loading config files and `--config` into named experiments."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from spea2plus.config import attaching
from spea2plus.config.attaching import Statement
from spea2plus.config.configured import ConfiguredDesign
from spea2plus.config.names import looks_like_names, naming_of, read_names, refuse_alike
from spea2plus.config.reader import Section, read_yaml
from spea2plus.config.tables import looks_like_tables
from spea2plus.declaration.kinds import Whole
from spea2plus.declaration.setting import Setting, SettingError
from spea2plus.declaration.spelling import canonical, fold
from spea2plus.settings.catalog import ALIASES, SETTINGS
from spea2plus.settings.design import add_grid, finish, grid_size, refuse_unused
from spea2plus.settings.grid import parse_grid
from spea2plus.settings.names import Finder
from spea2plus.settings.reserved import SHARED_OVERRIDES
from spea2plus.settings.scores import cost_warnings
from spea2plus.support import limits
from spea2plus.support.bundle import BUNDLE, study_files
from spea2plus.support.errors import InputError

BLOCK_SIZE = Setting(
    "block_size",
    Whole(1, limits.RUNS),
    "Block size",
    "the most seeds in one block",
    default_text="by a cell's cost",
    axis=False,
)
_NAME = re.compile(r"\w([\w .+-]{0,98}[\w+])?")
_RESERVED = ("store", "reference", "report.html", "claims.csv")
_TOP_LEVEL = ("experiments", "claims", "figures", "tables", "names", "block_size")
# A key that resembles one of these gets a warning. A key `name` is more likely the user's own.
_EASILY_MEANT = tuple(key for key in (*_TOP_LEVEL, *SETTINGS) if key != "names")
_SHARED_KEYS = (*_TOP_LEVEL, *SHARED_OVERRIDES)


def _as_section(value: Any, place: str, what: str) -> Section:
    """Return a mapping as a Section at `place`. `what` tells an error what was expected."""
    if isinstance(value, Section):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected {what}")
    section = Section(place)
    for key, item in value.items():
        section.put(str(key), item, place)
    return section


def _with_nulls(value: Any) -> Any:
    """Return the value with None for each `null`, which Snakemake leaves as text in --config."""
    if isinstance(value, Mapping):
        return {key: _with_nulls(item) for key, item in value.items()}
    return None if value in ("null", "Null", "NULL", "~", "None") else value


def _canonical_key(written: str, names: Sequence[str]) -> str:
    return canonical("key", written, names, ALIASES if "mu" in names else None)


def _with_canonical_keys(section: Section, names: Sequence[str]) -> Section:
    """Return the section with each key replaced by the one of `names` that it spells."""
    result = Section(section.place)
    for written, value in section.items():
        place = section.places[written]
        try:
            name = _canonical_key(written, names)
        except InputError as error:
            hint = " (decimals take a point, not a comma)" if written.isdigit() else ""
            raise InputError(f"{place}: {error}{hint}") from None
        if name in result:
            raise InputError(f"{place}: duplicate key {name!r}, written as {written!r}")
        result.put(name, value, place)
    return result


def _overridden(base: Section, changes: Section) -> Section:
    """Return `base` with the changes applied.

    A change to null restores the default. Parameters change one by one.
    """
    result = Section(base.place)
    for section in (base, changes):
        for name, value in section.items():
            if changes.get(name, True) is not None:
                result.put(name, value, section.places[name])
    changed = changes.get("parameters")
    if isinstance(changed, Mapping):
        old = base["parameters"] if isinstance(base.get("parameters"), Mapping) else {}
        merged = {**old, **changed}
        result["parameters"] = {
            name: value for name, value in merged.items() if changed.get(name, True) is not None
        }
    return result


@dataclass
class _Draft:
    """An experiment as it was written."""

    grids: list[Section]
    place: str
    finder: Finder
    before_overrides: list[Section] | None = None


def _drafts(top: Section, folder: Path) -> dict[str, _Draft]:
    """Return the experiments of a config as they are written, by name."""
    place = top.places["experiments"]
    named = _as_section(top["experiments"] or None, place, "at least one named experiment")
    drafts = {}
    finder = Finder(folder)  # It loads each file once for all experiments.
    for name, body in named.items():
        place = named.places[name]
        if not _NAME.fullmatch(name):
            allowed = "up to 100 letters, digits and _, with . + - and spaces inside"
            raise InputError(f"{place}: the name {name!r} is no safe folder name; use {allowed}")
        if name.casefold() in _RESERVED:
            raise InputError(f"{place}: the name {name!r} is reserved in results/")
        parts = body if isinstance(body, list) and body else [body]
        grids = [_as_section(part, place, f"the settings of {name!r}") for part in parts]
        grids = [_with_canonical_keys(grid, list(SETTINGS)) for grid in grids]
        drafts[name] = _Draft(grids, place, finder)
    return drafts


def _overriding_parameters(overrides: Section) -> list[str]:
    """Return the parameters that are set for all experiments. Only one need use each."""
    return [
        name for name, value in (overrides.get("parameters") or {}).items() if value is not None
    ]


def _design(name: str, draft: _Draft, overrides: Section, capacity: int) -> ConfiguredDesign:
    """Return the design of a draft with the overrides. It may have up to `capacity` cells."""
    design = ConfiguredDesign()
    places: dict[str, str] = {}  # Where the settings that an error may name were written.
    sections = [_overridden(written, overrides) for written in draft.grids]
    for settings in sections:
        parameters = settings.get("parameters")
        if isinstance(parameters, Mapping):
            design.declared.update(parameters)
    try:
        for settings in sections:
            places = settings.places
            grid = parse_grid(settings, draft.finder)
            if len(design.written) + grid_size(grid) > capacity:
                raise InputError(f"the config has more than the limit of {limits.CELLS:,} cells")
            add_grid(design, grid)
        unused = design.declared.difference(design.parameters)
        # `finish` refuses an unused parameter first, and then a `normalize` without effect.
        places = {}
        for settings in draft.grids:
            if unused & set(settings.get("parameters") or ()):
                places = settings.places
                break
        if not unused:
            places = next((section.places for section in sections if "normalize" in section), {})
        finish(design, _overriding_parameters(overrides))
    except InputError as error:
        place = places.get(getattr(error, "setting", ""), draft.place)
        raise InputError(f"{place}: experiment {name!r}: {error}") from None
    return design


def _without_overrides(name: str, draft: _Draft, overrides: Section) -> ConfiguredDesign | None:
    """Return the design without the overrides; None if there are none, or if it needs them."""
    if overrides or draft.before_overrides:
        with suppress(InputError):
            plain = replace(draft, grids=draft.before_overrides or draft.grids)
            return _design(name, plain, Section(""), limits.CELLS)
    return None


def _statements(top: Section, part: str, folder: Path) -> dict[str, Statement]:
    """Return a config's claims, figures or tables, as `part` says, by name."""
    named = _as_section(top.get(part) or {}, top.places.get(part, ""), f"named {part}")
    statements = {}
    for name, body in named.items():
        keys = _as_section(body, named.places[name], f"the keys of {name!r}")
        keys = _with_canonical_keys(keys, attaching.KEYS[part])
        keys.place = named.places[name]
        statements[name] = Statement(name, keys, folder)
    return statements


@cache
def _shipped_claims() -> dict[str, Statement]:
    return _statements(read_yaml(BUNDLE / "config.yaml"), "claims", BUNDLE)


@cache
def shipped_names(part: str) -> list[str]:
    """Return the names of the named studies' "tables" or "figures".

    Only a study that has some is parsed.
    """
    heading = f"\n{part}:".encode()
    paths = [path for path in study_files().values() if heading in path.read_bytes()]
    return [name for path in paths for name in read_yaml(path)[part]]


@cache
def _papers_design() -> ConfiguredDesign:
    """Return the paper's experiment, its Table 1, as it is shipped."""
    draft = _drafts(read_yaml(BUNDLE / "config.yaml"), BUNDLE)["paper"]
    return _design("paper", draft, Section(""), limits.CELLS)


class Config:
    """The user's experiments, checked at once, and the named studies', read when asked for.

    `files` replace those that the Snakefile has `declared`, and those `default`, if they have
    experiments. Settings outside an experiment, which `--config` or a file without experiments may
    give, override those of every experiment. A `shared` config may have keys for a user's rules.
    A `mapping` stands in for all files, as if it were written beside `default`. With `names_only`,
    only the names of the experiments, figures and tables are read.
    """

    def __init__(
        self,
        default: Path,
        files: Iterable[Path] = (),
        command_line: Mapping[str, Any] | None = None,
        *,
        declared: Iterable[Path] = (),
        shared: bool = False,
        mapping: Mapping[str, Any] | None = None,
        names_only: bool = False,
    ) -> None:
        self.block_size: int | None = None
        self.warnings: list[str] = []
        self._shared = shared
        self._overrides = Section("--config")
        self._drafts: dict[str, _Draft] = {}
        self._statements: dict[str, dict[str, Statement]] = {part: {} for part in attaching.KEYS}
        self._has_claims = False
        self._names = Section("names")
        self._given_names: dict[str, str] = {}
        self._unchanged: dict[str, ConfiguredDesign | None] = {}
        self._studies: dict[str, dict[str, ConfiguredDesign]] = {}
        sources: list[tuple[Path, Section]] = []
        if mapping is not None:
            sources = [(default, _as_section(_with_nulls(mapping), "config", "settings"))]
        for layer in (files, declared, [default]):
            if not any(_has_experiments(top) for _, top in sources):
                sources = [(path, read_yaml(path)) for path in layer] + sources
        for path, top in sources:
            may_override = top.place == "config" or not (_has_experiments(top) or path == default)
            keys = (*_TOP_LEVEL, *SETTINGS) if may_override else _TOP_LEVEL
            self._add_source(top, keys, path.parent)
        if command_line:
            top = _as_section(_with_nulls(command_line), "--config", "settings")
            self._add_source(top, (*_TOP_LEVEL, *SETTINGS), Path(), merge=True)
        if not self._drafts:
            raise InputError(f"{default}: there is no `experiments:`")
        self._check_names()
        self.names = list(self._drafts)
        self.figure_names = list(self._statements["figures"])
        self.table_names = list(self._statements["tables"])
        if not names_only:  # Reading only the names runs none of the user's code.
            self._resolve()

    def _resolve(self) -> None:
        """Make the experiments' designs, and attach the figures, tables, claims and names."""
        self.experiments = self._designs(self._drafts)
        used = {name for design in self.experiments.values() for name in design.parameters}
        try:
            refuse_unused(set(_overriding_parameters(self._overrides)) - used)
        except SettingError as error:
            raise InputError(f"{self._overrides.places['parameters']}: {error}") from None
        for statement in self._statements["figures"].values():
            with attaching.blaming("figure", statement):
                attaching.add_figure(statement, self._design_of(statement))
        for statement in self._statements["tables"].values():
            with attaching.blaming("table", statement):
                attaching.add_table(statement, self._design_of(statement))
        for statement in self._statements["claims"].values():
            with attaching.blaming("claim", statement):
                name = attaching.experiment_of(statement, list(self.experiments), self.find)
                self._add_claim(statement, name)
        if not self._has_claims and "paper" in self.experiments:
            self._add_papers_claims()
        for design in self.experiments.values():
            if "hypervolume" in design.asked_measures:
                design.warnings += cost_warnings(design.cells.values(), is_asked=True)
        self._read_names()
        self._assign_naming(self.experiments.values())

    def _read_names(self) -> None:
        """Read the display names in the config's `names`.

        A name for a value that no cell has is an error, unless an override or a user's rule may
        explain it.
        """
        if not self._names:
            return
        designs = list(self.experiments.values())
        for designs_of_study in self._studies.values():
            designs.extend(designs_of_study.values())
        try:
            self._given_names, faults = read_names(self._names, _rows(designs))
        except SettingError as error:
            raise InputError(f"{self._names.places[error.setting]}: names: {error}") from None
        for fault in faults:
            message = f"{self._names.places[fault.setting]}: names: {fault.cause}"
            if self._overrides or any(draft.before_overrides for draft in self._drafts.values()):
                self.warnings.append(message)
            elif self._shared:
                self.warnings.append(f"{message}; it is left to your own rules")
            else:
                raise InputError(message)
        for designs_of_study in self._studies.values():
            self._assign_naming(designs_of_study.values())

    def _assign_naming(self, designs: Collection[ConfiguredDesign]) -> None:
        """Give the experiments of one study their names and colors."""
        naming = naming_of(_rows(designs), self._given_names)
        for design in designs:
            design.naming = naming
            if not self._given_names:
                continue
            try:
                refuse_alike(_rows([design]), naming)
            except InputError as error:
                raise InputError(f"{self._names.place}: names: {error}") from None

    def _add_claim(self, statement: Statement, experiment: str) -> None:
        """Attach a claim to its experiment.

        The paper's own claims keep to the paper's cells, however the config is edited.
        """
        design = self._design_of(statement)
        shipped = _shipped_claims().get(statement.name)
        if attaching.is_restated(statement, shipped):
            with suppress(InputError):  # Its `where` may have been edited too.
                return attaching.add_claim(statement, design, _papers_design(), is_shipped=True)
        return attaching.add_claim(statement, design, self._as_written(experiment))

    def _design_of(self, statement: Statement) -> ConfiguredDesign:
        design = self.find(attaching.experiment_of(statement, list(self.experiments), self.find))
        assert design
        return design

    def _as_written(self, name: str) -> ConfiguredDesign | None:
        """Return the experiment without overrides; None if there are none, or if it needs them."""
        if name not in self._unchanged and name in self._drafts:
            self._unchanged[name] = _without_overrides(name, self._drafts[name], self._overrides)
        return self._unchanged.get(name)

    def _add_papers_claims(self) -> None:
        """Attach the paper's claims to the experiment `paper`, if it has only the paper's cells.

        This serves configs of version 0.1.0, which have no claims.
        """
        written = self._as_written("paper") or self.experiments["paper"]
        if written.cells.keys() <= _papers_design().cells.keys():
            for statement in _shipped_claims().values():
                if statement.keys["kind"] != "open":  # Those take the runs of the follow-up.
                    design = self.experiments["paper"]
                    attaching.add_claim(statement, design, _papers_design(), is_shipped=True)

    def _without_foreign(self, top: Section, keys: Sequence[str]) -> Section:
        """Return a shared config without the keys that are left to the user's own rules."""
        ours = Section(top.place)
        for written, value in top.items():
            if fold(written) == "tables" and not looks_like_tables(value):
                continue
            if fold(written) == "names" and not looks_like_names(value):
                continue
            try:
                _canonical_key(written, [key for key in keys if key in _SHARED_KEYS])
                ours.put(written, value, top.places[written])
            except InputError:
                for near in get_close_matches(written.lower(), _EASILY_MEANT, 1, 0.75):
                    cause = f"{written!r} is left to your own rules, and does not set {near!r}"
                    self.warnings.append(f"{top.places[written]}: {cause}")
        return ours

    def _add_source(
        self, top: Section, keys: Sequence[str], folder: Path, merge: bool = False
    ) -> None:
        """Take in one source of the config, which may have these top-level `keys`.

        With `merge`, an experiment of one grid changes the known one of its name, and does not
        replace it.
        """
        if self._shared:
            top = self._without_foreign(top, keys)
        top = _with_canonical_keys(top, keys)
        self._has_claims |= "claims" in top
        for part, known in self._statements.items():
            known |= _statements(top, part, folder)
        if top.get("names") is not None:
            place = self._names.place = top.places["names"]
            named = _as_section(top["names"], place, "values with their names, as {sde.py: Ours}")
            for value, name in named.items():
                self._names.put(value, name, named.places[value])
        if "block_size" in top:
            size = top["block_size"]
            try:
                self.block_size = None if size is None else BLOCK_SIZE.read(size)
            except SettingError as error:
                raise InputError(f"{top.places['block_size']}: {error}") from None
        for name in top.keys() & set(SETTINGS):
            self._overrides.put(name, top[name], top.places[name])
        if "experiments" not in top:
            return
        for name, draft in _drafts(top, folder).items():
            if merge and name in self._drafts and len(draft.grids) == 1:
                old = self._drafts[name]
                old.before_overrides = old.before_overrides or old.grids
                old.grids = [_overridden(grid, draft.grids[0]) for grid in old.grids]
            else:
                self._drafts[name] = draft

    def _check_names(self) -> None:
        """Raise InputError if the names of two experiments differ only in case.

        Many file systems ignore case, and the two would then share a folder.
        """
        seen: dict[str, str] = {}
        for name, draft in self._drafts.items():
            other = seen.setdefault(name.casefold(), name)
            if other != name:
                raise InputError(f"{draft.place}: {name!r} and {other!r} differ only in case")

    def _designs(self, drafts: dict[str, _Draft]) -> dict[str, ConfiguredDesign]:
        """Return the designs of the drafts, which share one limit on their number of cells."""
        designs = {}
        capacity = limits.CELLS
        for name, draft in drafts.items():
            designs[name] = _design(name, draft, self._overrides, capacity)
            capacity -= len(designs[name].written)
        return designs

    def study(self, name: str) -> dict[str, ConfiguredDesign]:
        """Return a named study's experiments. Each is called `name` or `name-something`."""
        if name not in self._studies:
            path = study_files()[name]
            top = read_yaml(path)
            drafts = _drafts(top, path.parent)
            designs = self._studies[name] = self._designs(drafts)
            unchanged = {
                experiment: _without_overrides(experiment, draft, self._overrides)
                for experiment, draft in drafts.items()
            }
            for statement in _statements(top, "claims", path.parent).values():
                own = attaching.experiment_of(statement, list(designs), designs.get)
                attaching.add_claim(statement, designs[own], unchanged[own], is_shipped=True)
            for part, add in (("figures", attaching.add_figure), ("tables", attaching.add_table)):
                for statement in _statements(top, part, path.parent).values():
                    own = attaching.experiment_of(statement, list(designs), designs.get)
                    try:
                        add(statement, designs[own])
                    except InputError as error:  # Overrides may have removed what it shows.
                        designs[own].warnings.append(f"{statement.name!r} is left out: {error}")
            self._assign_naming(designs.values())
        return self._studies[name]

    def find(self, name: str) -> ConfiguredDesign | None:
        """Return the experiment of that name, or None. The user's own hides a study's."""
        if name in self.experiments:
            return self.experiments[name]
        study = name.partition("-")[0]
        return self.study(study).get(name) if study in study_files() else None


def _rows(designs: Iterable[ConfiguredDesign]) -> list[dict[str, Any]]:
    return [cell.row for design in designs for cell in design.cells.values()]


def _has_experiments(top: Section) -> bool:
    return any(key.casefold() == "experiments" for key in top)
