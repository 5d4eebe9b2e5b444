"""Finding and checking the runs that earlier releases stored. A new store needs none of it.

Beside the cells that `revisions.CORRECTIONS` lists, these are computed again:

- of 0.1.0 and 0.2.0: own code that depends on something that its key missed, such as a function
  chosen at import; own code with a product of float arrays, typed `@njit` signatures or integers
  beyond 2⁵³, or that removes arrays from a list.
- of 0.3.0: `moead` with own code that draws from `random` alone; a `measure` that reads a file, a
  module or a variable that its key missed.
- up to 0.4.0: a `search` whose rows state a setting that reached no code.
- of 0.4.0: a pymoo problem whose bits or integers were taken for reals, or whose front pymoo had
  downloaded; `moead` on reals without `radius`; `nsga3` on reals that now has an inner layer.

Where no setting tells, runs are repeated as a check. All runs are repeated if `suspects.py` doubts
a cell's Python code. Of 0.3.0's `moead` and compiled own code, `checking.py` repeats the first
runs: about five seconds' worth, and three at least. That version could run a part of another
function's machine code, and got some rare operations on arrays wrong, such as `F -= F[0]` and
`x.flat[-1]`.
"""
