"""A design with all that a config says about it beyond its grids."""

from dataclasses import dataclass, field
from typing import Any

from spea2plus.config.claims import Claim
from spea2plus.config.names import Naming
from spea2plus.config.tables import Table
from spea2plus.declaration.spelling import fold
from spea2plus.measures import NUMERIC
from spea2plus.settings.design import Design


@dataclass
class ConfiguredDesign(Design):
    """A design with its claims, figures, tables and display names."""

    claims: list[Claim] = field(default_factory=list)
    figures: dict[str, dict[str, Any]] = field(default_factory=dict)  # The keys of each.
    tables: dict[str, Table] = field(default_factory=dict)
    naming: Naming = field(default_factory=Naming)  # Shared by all experiments of its study.

    @property
    def asked_measures(self) -> set[str]:
        """The measures that its claims, tables and figures ask for."""
        asked = {claim.measure for claim in self.claims}
        asked |= {table.measure for table in self.tables.values()}
        drawn = {fold(keys.get("y")) for keys in self.figures.values()}
        return asked | {name for name in NUMERIC if fold(name) in drawn}
