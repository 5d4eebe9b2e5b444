"""The error messages of `run` and its Pareto sets, shared by their compiled and Python forms."""

from spea2plus.algorithms import FIXED_SIZE_RULES
from spea2plus.engine.spaces.domain import FAULTS

LENGTH = "`run` was given an individual whose length is not n"
OUTSIDE = {space: f"`run` was given {fault}" for space, fault in FAULTS.items()}
NOT_BITS = OUTSIDE["bits"]  # A kernel can raise only a constant.
ROW_LENGTH = "`run.goes_on` was given rows whose length is not n"
VECTOR_LENGTH = "`run` was given vectors with no objective, or with too many"
RAGGED = "`run` was given vectors of different lengths"
VECTOR_VALUE = "`run` was given a vector with NaN or an infinity"
NO_RULE = f"the rule of `run.survivors` must be one of {', '.join(map(repr, FIXED_SIZE_RULES))}"
KEEP = "`run.survivors` can keep from 0 to as many rows as it is given"
NO_MEMBER = "the set has no member with that index"
NOT_FINITE = "`run.record` was given no finite number for {!r}"
NOT_LITERAL = 'the name in `run.record` must be a string literal, as in run.record("size", len(P))'
