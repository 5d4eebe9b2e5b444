"""Where a logarithmic axis has its ticks, and how the ticks of any axis read."""

from typing import Any

from matplotlib.ticker import Formatter, LogLocator, MaxNLocator


class LogTicks(LogLocator):
    """A locator that takes finer ticks where fewer than two would be in view.

    That happens from 15 to 500, say, and a single tick gives no scale.
    """

    def tick_values(self, vmin: float, vmax: float) -> Any:
        low, high = sorted((vmin, vmax))
        finer = (LogLocator(numticks=5), LogLocator(subs=(1, 2, 5), numticks=5))
        for choose in (super().tick_values, *(locator.tick_values for locator in finer)):
            ticks = choose(vmin, vmax)
            if sum(low <= tick <= high for tick in ticks) > 1:
                return ticks
        return MaxNLocator(4).tick_values(vmin, vmax)


class PlainNumbers(Formatter):
    """A formatter for labels such as 2.5k. If a large tick would lose digits, all are in full."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        is_short = all(_with_suffix(abs(value)) for value in values if abs(value) >= 1e3)
        labels = []
        for value in values:
            sign = "$-$" if value < 0 else ""
            short = _with_suffix(abs(value)) if is_short else None
            labels.append(sign + (short or _written_out(abs(value))))
        return labels


def _with_suffix(value: float) -> str | None:
    """Return the value in a form such as "2.5k", or None if it is small or would lose digits."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= size and round(value / size, 1) == value / size:
            return f"{value / size:g}{suffix}"
    return None


def _written_out(value: float) -> str:
    return f"{value:,.3f}".rstrip("0").removesuffix(".") if value >= 1e4 else f"{value:g}"


def power_of_ten(value: float, position: int) -> str:
    """Return a tick's label as a power of ten, with a factor if that is not 1."""
    factor, exponent = f"{value:.0e}".split("e")
    return (
        f"$10^{{{int(exponent)}}}$"
        if factor == "1"
        else rf"${factor}{{\cdot}}10^{{{int(exponent)}}}$"
    )
