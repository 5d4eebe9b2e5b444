"""The interface of a problem instance, whether it is built in, a user's or pymoo's."""

from typing import Protocol

from spea2plus.engine.spaces.domain import Domain
from spea2plus.measures import Vectors


class ProblemInstance(Protocol):
    """A problem at given settings. Its vectors have the problem's own values.

    Each instance also has a method `build`, which makes its kernel. For a user's problem, `build`
    takes the call of the user's function as an argument.
    """

    @property
    def domain(self) -> Domain: ...

    @property
    def m(self) -> int: ...

    @property
    def sign(self) -> int:
        """The factor that turns its values into ones to maximize."""

    @property
    def front_size(self) -> int | None:
        """The number of vectors on its Pareto front, or None if that is unknown or infinite."""

    @property
    def front(self) -> Vectors | None:
        """The vectors on its Pareto front, or None if they are unknown or infinitely many."""

    @property
    def reference_set(self) -> Vectors | None:
        """The points that distances are measured from, or None to use the pooled front."""

    @property
    def reference(self) -> Vectors | None:
        """The hypervolume's reference point, or None to derive it from the pooled front."""
