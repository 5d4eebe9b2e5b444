"""The one error that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A setting, a file or a user's own code cannot be used; the message says where and why."""


def unknown(kind: str, written: object, valid: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = list(valid)
    nearest = get_close_matches(str(written).lower()[:100], names, n=1, cutoff=0)
    hint = f"; the nearest is '{nearest[0]}'" if nearest else ""
    return InputError(f"unknown {kind} {written!r}{hint} (valid: {', '.join(names)})")
