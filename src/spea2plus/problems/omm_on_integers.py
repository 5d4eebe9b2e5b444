"""OneMinMax on integers: how far the variables are, in all, from their lower and upper bounds."""

from spea2plus.engine.spaces.domain import Domain
from spea2plus.jit.compiling import kernel
from spea2plus.jit.structs import Floats, Ints, Struct
from spea2plus.problems.base import diagonal
from spea2plus.support.errors import InputError


class Shape(Struct):
    n: int
    lower: int
    total: int  # The sum of the two objectives.


@kernel
def evaluate(shape: Shape, x: Ints, objectives: Floats) -> int:
    above = 0
    for i in range(shape.n):
        above += x[i] - shape.lower
    objectives[0], objectives[1] = above, shape.total - above
    return 1


def greatest(domain: Domain) -> int:
    return domain.n * (int(domain.upper[0]) - int(domain.lower[0]))


def make_shape(domain: Domain) -> Shape:
    return Shape(n=domain.n, lower=domain.lower[0], total=greatest(domain))


def front_size(domain: Domain, m: int) -> int:
    if m != 2:
        raise InputError(f"m must be 2 on integers, not {m}")
    if not domain.is_bounded:
        raise InputError("`lower` and `upper` are required on integers")
    if greatest(domain) > 2**53:
        raise InputError("n * (upper - lower) is above 2^53, where floats skip integers")
    return greatest(domain) + 1


def front(domain: Domain) -> list[tuple[int, int]]:
    return diagonal(greatest(domain))
