"""The list of built-in problems, and their settings.

A new problem needs an entry below, and code in this folder. Mention it in the texts of `N`, `M` and
`K` if it gives them a meaning or a default of its own.

A problem on bits or integers is maximized, and has a file of its own. That has the kernel
`evaluate(shape, genes, objectives)`, which writes the vector and returns 1 if it is Pareto-optimal,
and three functions that ask for settings by name:

- `front_size`, which also refuses settings that cannot be;
- `greatest`, the front's greatest value in all objectives, or in each;
- `front`, the front's vectors.

A problem on reals is minimized, and belongs to a family. The family's file has `KERNELS` by name,
which write the negated vector, and the function `bounds(name, n)`. Its other functions ask for the
problem's `name` and its settings by name:

- `variables`, the default of n;
- `reference_set`;
- `check`, if there are settings that it must refuse;
- `make_shape`, if the kernels' struct has other fields than the settings.
"""

from dataclasses import dataclass

from spea2plus.declaration.kinds import Whole
from spea2plus.declaration.setting import Setting, Values
from spea2plus.support import limits

N = Setting(
    "n",
    Whole(1, limits.N, formula=True),
    "Bits n",
    "the number of bits, or of other variables",
    default_text="required, but not for ZDT, DTLZ, WFG and pymoo's problems",
)
M = Setting(
    "m",
    Whole(1, limits.M, formula=True),
    "Objectives m",
    "the number of objectives: 2 for `otzt` and ZDT, any for DTLZ and WFG, even for the other "
    "built-in problems, or 3 for `omm`",
    default_text="2",
)


def _default_k(values: Values) -> int:
    """Return the default of k: m - 1 for WFG but at least 1, and 2 for the other problems."""
    is_wfg = getattr(values["problem"], "family", None) == "wfg"
    return max((values["m"] or 2) - 1, 1) if is_wfg else 2


K = Setting(
    "k",
    Whole(1, limits.N, formula=True),
    "Gap k",
    "the gap of `ojzj`, and the number of position variables of WFG",
    default=2,
    contextual_default=_default_k,
    default_text="2; for WFG, m − 1",
)


@dataclass(frozen=True, eq=False)
class BuiltInProblem:
    """The description of a built-in problem, which can be read without importing its code."""

    name: str
    title: str
    # Its settings other than n. They fill the fields of its `shape`.
    settings: tuple[Setting, ...] = ()
    aliases: tuple[str, ...] = ()
    spaces: tuple[str, ...] = ("bits",)  # The first is the default.
    family: str | None = None

    @property
    def sense(self) -> str:
        return "min" if self.family else "max"

    def file_on(self, space: str) -> str:
        """Return the name of the module in this folder that has the problem on that space."""
        if self.family:
            return self.family
        return self.name if space == "bits" else f"{self.name}_on_{space}"


def _family(name: str, numbers: str, *settings: Setting) -> list[BuiltInProblem]:
    """Return the problems of a family on reals, one for each digit in `numbers`."""
    return [
        BuiltInProblem(name + i, name.upper() + i, settings, spaces=("reals",), family=name)
        for i in numbers
    ]


_BUILT_IN = (
    BuiltInProblem("otzt", "OneTrapZeroTrap"),
    BuiltInProblem("omm", "OneMinMax", (M,), spaces=("bits", "integers")),
    BuiltInProblem("lotz", "LeadingOnesTrailingZeros", (M,), ("LeadingOnesTrailingZeroes",)),
    BuiltInProblem("ojzj", "OneJumpZeroJump", (M, K)),
    BuiltInProblem("cocz", "CountingOnesCountingZeros", (M,), ("CountingOnesCountingZeroes",)),
    *_family("zdt", "12346"),
    *_family("dtlz", "1234567", M),
    *_family("wfg", "123456789", M, K),
)
PROBLEMS = {problem.name: problem for problem in _BUILT_IN}
