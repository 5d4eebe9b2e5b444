"""A user's own problem, survival rule or operator, written in ordinary Python and compiled.

In the order of their imports: `identity/` loads the code and watches what it reads;
`signatures.py`, `prepared.py` and `binding.py` give it its arguments; `compiling/` compiles it;
`calling/` calls it, compiled or as Python, and tries it out; `searching/` has the `run` of a
`search`; and `roles/` has a file for each kind of function.
"""
