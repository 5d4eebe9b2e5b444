"""The one error that users are meant to read, and help in wording messages."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_WARNINGS = 3
OUT_OF_MEMORY = "the memory has run out; take fewer cores, a smaller population or fewer snapshots"


class InputError(ValueError):
    """A setting, a file or a user's own code cannot be used; the message says where and why."""


def unknown(kind: str, written: object, valid: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one if any is near."""
    names, text = list(valid), str(written).lower()[:100]
    longer = [name for name in names if len(text) > 2 and name.startswith(text)]
    nearest = get_close_matches(text, longer or names, n=1, cutoff=0 if longer else 0.5)
    hint = f"; the nearest is '{nearest[0]}'" if nearest else ""
    if "," in text:
        hint = "; for several values write a list, or repeat the flag"
    return InputError(f"unknown {kind} {written!r}{hint} (valid: {', '.join(names)})")


def counted(count: int, what: str) -> str:
    """Such as "1 cell" and "1,200 cells"."""
    return f"{count:,} {what}" if count == 1 else f"{count:,} {what}s"


def first_few(warnings: list[str], of_the_rest: str, what: str) -> list[str]:
    """Three warnings of one kind. `of_the_rest` has a gap for such as "5 more cells"."""
    if (more := len(warnings) - _MOST_WARNINGS) <= 0:
        return warnings
    return [*warnings[:_MOST_WARNINGS], of_the_rest.format(counted(more, what))]
