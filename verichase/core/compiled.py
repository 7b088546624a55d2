"""Compiling hot loops with Numba, once that is worth the time that it takes to load.

Loading Numba takes over half a second. So a process interprets its loops until they would have
cost that much, and compiles them from then on. No result may depend on when that happens. For that
reason a loop takes exp and log from `math`, which are libm's either way, and sums in its own order.
"""

import hashlib
import inspect
import time
import warnings
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

Loop = TypeVar("Loop", bound=Callable[..., object])

_SECONDS_TO_LOAD = 0.6
_interpreted_seconds = 0.0  # in this process
_uncompiled: set[object] = set()  # the loops that Numba has failed on


def hot(microseconds: float) -> Callable[[Loop], Loop]:
    """Mark a loop that takes Python about this long for each item of its first argument.

    The functions that it calls are compiled with it. A call with an array of 60-digit numbers, or
    with a user's function, is always interpreted.
    """

    def mark(loop: Loop) -> Loop:
        @wraps(loop)
        def run(*arguments: Any) -> object:
            global _interpreted_seconds
            if any(map(_needs_python, arguments)):
                return loop(*arguments)
            expect(len(arguments[0]) * microseconds / 1e6)
            if _interpreted_seconds >= _SECONDS_TO_LOAD:
                return _run_compiled(loop, arguments)
            start = time.perf_counter()
            result = loop(*arguments)
            _interpreted_seconds += time.perf_counter() - start
            return result

        return cast(Loop, run)

    return mark


def expect(seconds: float) -> None:
    """Say that work is coming which would take Python at least this long in its loops."""
    global _interpreted_seconds
    if _interpreted_seconds + seconds >= _SECONDS_TO_LOAD:
        _interpreted_seconds = _SECONDS_TO_LOAD


def _needs_python(argument: object) -> bool:
    return argument.dtype.hasobject if type(argument) is np.ndarray else callable(argument)


def _run_compiled(loop: Callable[..., object], arguments: tuple[object, ...]) -> object:
    """A Numba that does not import, or cannot compile the loop, costs time and no more."""
    if loop not in _uncompiled:
        try:
            return _compiled(loop)(*arguments)
        except Exception as error:
            if not isinstance(error, ImportError) and "numba" not in type(error).__module__:
                raise
            _uncompiled.add(loop)
            cause = str(error).partition("\n")[0]
            warnings.warn(f"{loop.__name__} runs uncompiled: {cause}", RuntimeWarning, stacklevel=1)
    return loop(*arguments)


@cache
def _compiled(loop: FunctionType) -> Callable[..., object]:
    """A compiled copy of the loop, which calls compiled copies of the functions that it uses."""
    import numba

    callees = {name: _compiled(callee) for name, callee in _callees(loop).items()}
    copy = FunctionType(loop.__code__, loop.__globals__ | callees)
    # Numba's cache notices an edit to the loop's own file, but not one to a callee's.
    copy.__qualname__ += "_" + hashlib.sha256(_source(loop)).hexdigest()[:12]
    options = {"nogil": True, "error_model": "numpy"}
    compiled: Callable[..., object]
    try:
        compiled = numba.njit(copy, cache=True, **options)
    except RuntimeError:  # there is no source file, or no cache folder can be written to
        compiled = numba.njit(copy, **options)
    return compiled


def _globals_used(loop: FunctionType) -> dict[str, object]:
    known = loop.__globals__
    return {name: known[name] for name in loop.__code__.co_names if name in known}


def _callees(loop: FunctionType) -> dict[str, FunctionType]:
    named = _globals_used(loop).items()
    return {name: inspect.unwrap(value) for name, value in named if inspect.isfunction(value)}


def _source(loop: FunctionType) -> bytes:
    """The text of the files that define the loop and its callees, and the constants they use."""
    file = Path(inspect.getfile(loop))
    text = file.read_bytes() if file.is_file() else b""
    constants = [value for value in _globals_used(loop).values() if type(value) in (int, float)]
    return b"".join([text, repr(constants).encode(), *map(_source, _callees(loop).values())])
