"""Compiling a user's function, and calling it from a kernel.

Compiled code may use:

- loops, tuples, lists and list comprehensions, and `any` and `all` of a list;
- `math`, `@` and most of numpy;
- `np.random` and `random`, which are seeded for each run;
- helper functions, also from neighboring files, and `@njit` functions with their signatures;
- numbers as parameters, and as `data` a number, a numpy array or a tuple of those;
- global numbers, arrays, and lists or tables of numbers.

It differs from Python in these ways:

- Integers have 64 bits. An integer to a negative power is 0. Single Booleans and `uint8` values
  add up as integers.
- A global list is an array, and a set has another order.
- `math.log(0)`, or a variable that was never assigned, raises nothing.
- `exp`, `log` and `sin` can differ in the last digit between C libraries.
- `@`, `dot`, `inner` and `np.linalg.norm(v)` sum in the order of the index, so every processor
  gives the same. The rest of `np.linalg` does not, and gets a warning.
- An endless loop ends only by Ctrl-C, except in a `search`.
- Globals are read once. While a function that runs as Python has changed them, the compiled one
  runs as Python too. A compiled `search` does so only if the text or a trial call shows the change.

As in Python, indices and masks are checked, and a sort by `key` keeps ties in order. Functions
under numba's `register_jitable` or `jitclass` are left to numba, and get none of this. Integers
beyond 2**53 are refused as objective values if different ones would be rounded to the same float.

Each function is compared with its Python on eight inputs, and a `search` on two short runs. That
skips a call of more than 300,000 lines. If rounding or the order of ties in a sort could explain a
difference, there is only a warning.
"""
