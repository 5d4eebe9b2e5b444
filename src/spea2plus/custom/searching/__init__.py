"""The `run` object that a user's `search` is given, for compiled code, Python and trials.

- A search that goes on evaluating far beyond the end of its run is stopped with an error. So is a
  compiled `while` that turns 10**8 times without an evaluation; as Python, only Ctrl-C ends that.
- To save time, `run.goes_on` reads the population only when that can matter. So an individual
  outside the search space may be reported some generations late.
- A run is repeated if its last population is needed and was not read, or if the population outgrows
  the memory set aside for it.
- The name in `run.record` stands in the call as literal text, and cannot be that of a column.
"""
