"""Finding the config that a Snakefile means, and filling Snakemake's `config` with it.

Snakemake's `config` decides. As long as it holds just what the config files and the command line
say, those are read again, since only they can give an error its line.
"""

from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from spea2plus.config.loading import Config
from spea2plus.config.reader import read_text, read_yaml
from spea2plus.config.tables import looks_like_tables
from spea2plus.pipeline.host import Host
from spea2plus.store import folder
from spea2plus.support.errors import InputError

_PARTS = ("experiments", "claims", "figures", "block_size")


class Configuration:
    """The config of one call of Snakemake."""

    def __init__(self, host: Host, config: dict[str, Any]) -> None:
        self._host = host
        self._config = config
        beside = host.snakefile.parent / folder.CONFIG
        self._default = folder.CONFIG if folder.CONFIG.exists() and not host.is_module else beside
        self._base: dict[str, Any] = {}
        from_files = self._merged(overrides=False)
        # Whether the config was handed over as a mapping, by a `module` or by Python code.
        self._is_given = self._is_altered() or (host.is_module and config != self._merged())
        if "experiments" not in (config if self._is_given else from_files):
            self._fill_in_default()

    def _fill_in_default(self) -> None:
        """Merge the default config file into Snakemake's `config`, whose own values win."""
        with suppress(InputError, YAMLError):  # `Config` reports a fault, with its line.
            read_yaml(self._default)  # It refuses a file that is too large to be loaded.
            self._base = YAML(typ="safe", pure=True).load(read_text(self._default))
            merged = deepcopy(self._base)
            update_config(merged, self._config)
            self._config.update(merged)

    def _merged(self, *, overrides: bool = True) -> dict[str, Any]:
        """Return what `config` holds if no Python in a Snakefile has changed it."""
        merged = deepcopy(self._base)
        for path in (*self._host.declared_files, *self._host.given_files):
            update_config(merged, load_configfile(path))
        update_config(merged, self._host.overrides if overrides else {})
        return merged

    def _is_altered(self) -> bool:
        """Return whether Python in a Snakefile has changed a part of `config` that is read here."""
        expected = self._merged()
        parts = list(_PARTS)
        if looks_like_tables(self._config.get("tables")):
            parts.append("tables")
        return any(self._config.get(part) != expected.get(part) for part in parts)

    def call(self, still_to_come: list[Path] | None = None) -> folder.ConfigSources:
        """Return the sources of this call's config.

        `still_to_come` are the files of `configfile:` lines that Snakemake may not have reached.
        """
        host = self._host
        is_module_default = self._is_given and self._config == self._base
        if is_module_default:
            return folder.ConfigSources(default=self._default, snakefile=host.snakefile)
        if self._is_given or self._is_altered():
            return folder.ConfigSources((), (), self._default, host.snakefile, dict(self._config))
        declared = list(dict.fromkeys([*host.declared_files, *(still_to_come or ())]))
        return folder.ConfigSources(declared, host.given_files, self._default, host.snakefile)

    def read(self) -> Config:
        """Return the config with all its cells. Call it once the whole Snakefile has been read."""
        return self.call().config(None if self._is_given else self._host.overrides)

    def read_names(self) -> Config:
        """Return the config with only the names of its experiments and figures.

        It includes those of a `configfile:` further down in the Snakefile.
        """
        call = self.call(folder.declared_configs(self._host.snakefile))
        return call.config(None if self._is_given else self._host.overrides, names_only=True)
