"""Tools for compiled code: structs, bits, random numbers, sorting. None knows of evolution.

The rules for kernels are:

- They take `Struct`s (structs.py), which Python allocates once for each block. They cannot
  allocate, and their arrays have only `a[i]` and `a[i][j]`. `NUMBA_BOUNDSCHECK=1` checks those
  indices.
- A kernel that only some settings need is a `Part`, called through a pointer. It costs the others
  neither time nor compilation.
- There is no `fastmath`, and nothing from the C library, since results must not depend on the
  machine. elementary.py has `log`, `exp` and the sines.
- A user's code goes through numba's own compiler with a few more passes, in `custom/compiling/`.
  Add no more of those: what does not compile runs as Python, which a kernel calls through
  callback.py.

This package uses numba's extension interface, so numba is held to one minor version.
"""
