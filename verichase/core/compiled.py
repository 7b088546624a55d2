"""Hot loops. Each is written once: Python runs it on small work, and Numba on large.

Loading Numba takes over half a second, so this is ski rental: a process interprets its loops until
they would have cost that much, and compiles them from then on. No result may depend on when that
happens. So a loop takes exp and log from `math`, which are libm's either way, and sums in its own
order.
"""

import hashlib
import inspect
import marshal
import time
import warnings
from collections.abc import Callable
from functools import cache, wraps
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

Loop = TypeVar("Loop", bound=Callable[..., Any])

_PRICE = 0.6  # seconds
_rent = 0.0  # the seconds that this process has spent interpreting
_uncompiled: set[FunctionType] = set()


def hot(microseconds: float) -> Callable[[Loop], Loop]:
    """Mark a loop that takes Python about this long for each item of its first argument.

    The functions that it calls are compiled with it. A call with an array of 60-digit numbers, or
    with a user's function, is always interpreted.
    """

    def mark(loop: Loop) -> Loop:
        @wraps(loop)
        def run(*arguments: Any) -> Any:
            global _rent
            if any(map(_needs_python, arguments)):
                return loop(*arguments)
            if _rent + len(arguments[0]) * microseconds / 1e6 >= _PRICE:
                _rent = _PRICE
                return _run_compiled(loop, arguments)
            start = time.perf_counter()
            result = loop(*arguments)
            _rent += time.perf_counter() - start
            return result

        return cast(Loop, run)

    return mark


def expect(seconds: float) -> None:
    """Say that work is coming which would take Python at least this long in its loops."""
    global _rent
    if _rent + seconds >= _PRICE:
        _rent = _PRICE


def _needs_python(argument: Any) -> bool:
    return argument.dtype.hasobject if type(argument) is np.ndarray else callable(argument)


def _run_compiled(loop: Any, arguments: tuple[Any, ...]) -> Any:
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
def _compiled(loop: FunctionType) -> Any:
    import numba

    callees = {name: _compiled(callee) for name, callee in _callees(loop).items()}
    twin = FunctionType(loop.__code__, loop.__globals__ | callees)
    # Numba would not notice an edit to a callee in another file, and would run the old code.
    twin.__qualname__ += "_" + hashlib.sha256(_source(loop)).hexdigest()[:12]
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(twin, cache=True, **options)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written to
        return numba.njit(twin, **options)


def _mentioned(loop: FunctionType) -> dict[str, Any]:
    known = loop.__globals__
    return {name: known[name] for name in loop.__code__.co_names if name in known}


def _callees(loop: FunctionType) -> dict[str, FunctionType]:
    named = _mentioned(loop).items()
    return {name: inspect.unwrap(value) for name, value in named if inspect.isfunction(value)}


def _source(loop: FunctionType) -> bytes:
    """All that the compiled code depends on: the loop, its callees and their constants."""
    constants = [value for value in _mentioned(loop).values() if type(value) in (int, float)]
    own = marshal.dumps((loop.__code__.co_code, loop.__code__.co_consts, constants), 2)
    return b"".join(
        [own, repr(loop.__code__.co_names).encode(), *map(_source, _callees(loop).values())]
    )
