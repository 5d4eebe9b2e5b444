"""Turning numba's page of text into the user's line, the cause, and what to write instead."""

import inspect
import re

from spea2plus.custom.identity import reading
from spea2plus.custom.identity.fingerprints import own_functions
from spea2plus.custom.identity.source import NotCompilableError, Place, Source

_LOOP_ADVICE = "write it as a loop over numbers and arrays, or compute it beforehand in `prepare`"
_GENERATOR_ADVICE = (
    "compiled code cannot use a generator object; call np.random.random, np.random.randint, "
    "np.random.choice and the like directly"
)
# Patterns in numba's message, each with the advice to give. The first that matches is taken.
_ADVICE = {
    r"<<(`run.*?)>>": r"\1",
    r"function _store_truth": "it must return True or False, in every branch",
    r"NumPyRandomGenerator|default_rng|RandomState|random\.Random|'Random' of": _GENERATOR_ADVICE,
    r"setitem\(readonly": "it writes to `data` or to a global array, which all runs share; "
    "copy that first",
    r"function _store": "it must return a tuple, list or array of numbers",
    r"Cannot capture .*? variable '(\w+)'": r"a `key` or another function that is passed on cannot "
    r"read the local `\1`; sort tuples instead, as in sorted([(\1[i], i) for i in ...])",
    r"IMPORT_NAME": "a compiled function cannot import; move the import to the top of the file",
    r"STORE_GLOBAL": "a compiled function cannot change a global; keep what changes in x or in "
    "local variables",
    r"Untyped global name '(\w+)'.*(?:class 'dict'|class 'set')": r"`\1` is a global dictionary "
    "or set; make it an array that you index, or separate global numbers",
    r"Untyped global name '(\w+)'.*class 'list'": r"the global list `\1` is no table of numbers; "
    "make it a rectangular numpy array",
    r"name '(\w+)' is not defined": r"`\1` is not defined",
    r"Untyped global name '(\w+)'": rf"compiled code cannot use `\1`; {_LOOP_ADVICE}",
    r"unsupported NumPy function '(?:numpy\.)?([\w.]+)'": rf"numba has no `np.\1`; {_LOOP_ADVICE}",
    r"Unknown attribute '(\w+)' of type Module\(<module '([\w.]+)'": r"numba has no `\2.\1`; "
    + _LOOP_ADVICE,
    r"'add' of type iter": "numba has no set comprehensions; write set([... for ...])",
    r"Unknown attribute '(\w+)' of type (?:readonly )?(\w+)": r"a compiled \2 has no `\1`; use a "
    "numpy function or a loop",
    r"(?:keyword argument|named argument).{0,20}'?axis": "numba takes `axis` in few functions, "
    "such as sum, argmin, argmax, and all, any, max and min of a matrix; loop over the rows",
    r">>> map\(": "write a list comprehension in place of `map`",
    r">>> (\w*stack|concatenate)\((?:Literal)?[Ll]ist": r"`np.\1` takes a tuple, not a list, of "
    r"arrays with equally many axes, as in np.\1((X, y[None, :]))",
    r">>> setitem\(array\(undefined": "`np.array` cannot make a matrix of rows here; fill one "
    "from np.empty",
    r"(?:Can't|Cannot) unify return type": "its `return` statements give different types; make "
    "each the same kind of tuple, for instance with float(...) around every value",
    r"Cannot unify (.+?) and (.+?) for '([A-Za-z_]\w*)": r"`\3` is \1 in one place and \2 in "
    "another; give it one type, or use two names",
    r"Cannot infer the type of variable '([A-Za-z_]\w*)": r"the type of `\1` is unknown; start it "
    "with an item, or make it an array",
    r"array\.astype.*Function\(<class '(int|float|bool)'": r"write astype(np.\1_) or "
    r"astype(np.\g<1>64)",
    r">>> (\w+)\((.*?)\) There are": r"numba has no `\1` for (\2); pass numpy arrays and "
    "numbers without further keywords, or write a loop",
}


def _generator_expression(source: Source, role: str) -> Place | None:
    """Return the place of the first generator expression in the function or its helpers, if any."""
    for function in own_functions(source.function(role)):
        for code in reading.codes(function.__code__):
            if code.co_name == "<genexpr>" and code.co_flags & inspect.CO_GENERATOR:
                return code.co_filename, code.co_firstlineno
    return None


def _first_cited_place(text: str, source: Source, role: str) -> Place:
    """Return the first place in the user's code that numba's text cites, or else the function's."""
    own_files = {file.rpartition("/")[2]: file for file in source.code_files(role)}
    # numba writes either `File "a.py", line 3` or `at a.py (3)`.
    citations = re.findall(
        r'File "(?:[^"]*/)?([^"]*)", line (\d+)|(?: at| from) (?:.*/)?(.*) \((\d+)\)', text
    )
    for quoted_file, quoted_line, bare_file, bare_line in citations:
        name = quoted_file or bare_file
        if name in own_files:
            return own_files[name], int(quoted_line or bare_line)
    return source.place_of(role)


def _cause(text: str) -> str:
    """Return the advice for numba's error text, or else a quote of its first lines."""
    for pattern, advice in _ADVICE.items():
        if match := re.search(pattern, " ".join(text.split())):
            return re.sub(r"Literal\[\w+\]\((.*?)\)", r"\1", match.expand(advice))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    lines = [line for line in lines if not line.startswith("Failed in ")] or ["nothing"]
    said = " ".join(lines[:2]) if lines[0].endswith(":") else lines[0]
    return f"numba says {said!r}; {_LOOP_ADVICE}"


def explain_failure(error: Exception, source: Source, role: str) -> NotCompilableError:
    """Return the error to show to the user for an exception from compiling the function `role`."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))  # Remove the terminal's color codes.
    if "yield in a closure" in text and (place := _generator_expression(source, role)):
        cause = "numba has no generator expressions; add brackets, as in sum([... for ...])"
    else:
        cause = _cause(text)
        place = _first_cited_place(text, source, role)
    return source.refusal(f"`{role}` cannot be compiled: {cause}", place)
