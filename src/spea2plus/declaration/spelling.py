"""Matching names as people write them: `NSGA-II`, `SPEA2+`, `OneTrapZeroTrap`, `μ`."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from spea2plus.support.errors import unknown


def fold(written: object) -> str:
    """Return the name without case, spaces and separators, so that its spellings compare equal."""
    text = unicodedata.normalize("NFKC", str(written)).casefold()
    return re.sub(r"[\s_\-‐–^]", "", text).replace("+", "plus")


def canonical(
    kind: str, written: object, names: Iterable[str], aliases: Mapping[str, str] | None = None
) -> str:
    """Return the one of `names` that `written` spells, or has as an alias.

    If there is none, raise an InputError that calls it an unknown `kind`.
    """
    known = {fold(alias): name for alias, name in (aliases or {}).items()}
    known |= {fold(name): name for name in names}
    if fold(written) not in known:
        raise unknown(kind, written, names)
    return known[fold(written)]
