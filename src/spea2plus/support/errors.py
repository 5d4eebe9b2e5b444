"""The one error that users are meant to read, and help in wording messages."""

from collections.abc import Iterable
from difflib import get_close_matches

_MAX_WARNINGS = 3
OUT_OF_MEMORY = "the memory has run out; take fewer cores, a smaller population or fewer snapshots"


class InputError(ValueError):
    """A setting, a file or a user's own code cannot be used; the message says where and why."""


def unknown(kind: str, written: object, valid: Iterable[str]) -> InputError:
    """Return the error for a name that does not exist, with the nearest one if any is near."""
    names = list(valid)
    text = str(written).lower()[:100]
    completions = [name for name in names if name.startswith(text)]
    if completions and len(text) > 2:
        nearest = get_close_matches(text, completions, n=1, cutoff=0)
    else:
        nearest = get_close_matches(text, names, n=1, cutoff=0.5)
    hint = f"; the nearest is '{nearest[0]}'" if nearest else ""
    if "," in text:
        hint = "; for several values write a list, or repeat the flag"
    return InputError(f"unknown {kind} {written!r}{hint} (valid: {', '.join(names)})")


def counted(count: int, what: str) -> str:
    """Return a count with its noun, such as "1 cell" or "1,200 cells"."""
    return f"{count:,} {what}" if count == 1 else f"{count:,} {what}s"


def first_few(warnings: list[str], summary: str, what: str) -> list[str]:
    """Return the first three warnings of one kind, and one more that counts the rest, if any.

    `summary` is the template of that last one. Its `{}` takes the count of `what`, such as
    "5 more cells".
    """
    omitted = len(warnings) - _MAX_WARNINGS
    if omitted <= 0:
        return warnings
    return [*warnings[:_MAX_WARNINGS], summary.format(counted(omitted, what))]
