"""Dividing objectives by their ranges without a division, which would break exact ties."""

from spea2plus.jit.bits import scale_to
from spea2plus.jit.compiling import inlined, kernel
from spea2plus.jit.structs import Floats, Struct, floats


class Scaling(Struct):
    """Ranges `low` to `high`, and factors that put differences over their common denominator."""

    low: Floats
    high: Floats
    unit: Floats  # A power of two that keeps huge and tiny ranges within a float.
    span: Floats
    weight: Floats


def make_scaling(m: int) -> Scaling:
    return Scaling(low=floats(m), high=floats(m), unit=floats(m), span=floats(m), weight=floats(m))


@kernel
def fit(scaling: Scaling, m: int) -> None:
    """Weigh each objective by the product of the other distinct ranges; a constant one by 0."""
    span, weight = scaling.span, scaling.weight
    for j in range(m):
        unit = scale_to(abs(scaling.high[j] - scaling.low[j]), 0)
        scaling.unit[j] = unit if scaling.high[j] != scaling.low[j] else 0.0
        span[j] = abs(scaling.high[j] * scaling.unit[j] - scaling.low[j] * scaling.unit[j])
        weight[j] = 1.0
    for i in range(m):
        distinct = span[i] > 0
        for j in range(i):
            distinct &= span[j] != span[i]
        for j in range(m):
            weight[j] *= span[i] if distinct and span[j] != span[i] else 1.0


@inlined
def scaled(scaling: Scaling, j: int, greater: float, lesser: float) -> float:
    """Return (greater - lesser) / range of objective j, times a constant.

    It is exact on small integers.
    """
    return (greater * scaling.unit[j] - lesser * scaling.unit[j]) * scaling.weight[j]
