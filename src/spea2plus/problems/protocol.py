"""What every instance of a problem has: a built-in one's, a user's and pymoo's."""

from typing import Protocol

from spea2plus.engine.spaces.domain import Domain
from spea2plus.measures import Vectors


class ProblemInstance(Protocol):
    """A problem at given settings. Its vectors have the problem's own values.

    Each also has `build`, which makes its kernel. A user's takes the call of its function there.
    """

    @property
    def domain(self) -> Domain: ...

    @property
    def m(self) -> int: ...

    @property
    def sign(self) -> int:
        """What turns its values into ones to maximize."""

    @property
    def front_size(self) -> int | None:
        """The number of vectors on its Pareto front, or None if that is unknown or has no end."""

    @property
    def front(self) -> Vectors | None:
        """Those vectors, or likewise None."""

    @property
    def reference_set(self) -> Vectors | None:
        """What distances are measured from. None leaves that to the pooled front."""

    @property
    def reference(self) -> Vectors | None:
        """The hypervolume's point. None leaves that to the pooled front."""
