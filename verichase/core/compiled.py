"""Compiling hot loops with Numba, once that is worth the time that it takes to load.

Loading Numba takes over half a second. So a process interprets its loops until they would have
cost that much, and compiles them from then on. No result may depend on when that happens. For that
reason a loop takes exp and log from `math`, which are libm's either way, and sums in its own order.
"""

import hashlib
import inspect
import pickle
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

Loop = TypeVar("Loop", bound=Callable[..., object])

_SECONDS_TO_LOAD = 0.6
_interpreted_seconds = 0.0  # in this process
_uncompiled: set[object] = set()  # the loops that Numba has failed on
_numba_is_broken = False  # whether importing it has failed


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
    if loop not in _uncompiled and _numba_imports():
        try:
            return _compiled(loop)(*arguments)
        except Exception as error:
            if not _raised_by_numba(error):  # the loop has begun, and may have changed its arrays
                raise
            _uncompiled.add(loop)
            _warn(f"{loop.__name__} runs uncompiled", error)
    return loop(*arguments)


def _numba_imports() -> bool:
    global _numba_is_broken
    if not _numba_is_broken:
        try:
            import numba  # noqa: F401
        except (Exception, SystemExit) as error:
            _numba_is_broken = True
            _warn("Numba does not import, so long loops run uncompiled and slowly", error)
    return not _numba_is_broken


def _raised_by_numba(error: Exception) -> bool:
    """Whether the error arose in preparing a loop. A loop that runs enters none of this code."""
    frames = traceback.walk_tb(error.__traceback__.tb_next if error.__traceback__ else None)
    modules = {frame.f_globals.get("__name__", "") for frame, _ in frames}
    return any(name == __name__ or name.startswith("numba") for name in modules)


def _warn(consequence: str, error: BaseException) -> None:
    cause = str(error).partition("\n")[0] or type(error).__name__
    warnings.warn(f"{consequence}: {cause}", RuntimeWarning, stacklevel=1)


@cache
def _compiled(loop: FunctionType) -> Callable[..., object]:
    """A compiled copy of the loop, which calls compiled copies of the functions that it uses."""
    import numba

    callees = {name: _compiled(callee) for name, callee in _callees(loop).items()}
    copy = FunctionType(loop.__code__, loop.__globals__ | callees)
    # Numba's cache notices an edit to the loop's own file, but not one to a callee's.
    copy.__qualname__ += "_" + hashlib.sha256(_source(loop)).hexdigest()[:12]
    compiled: Callable[..., object] = numba.njit(copy, nogil=True, error_model="numpy")
    # Without a source file, or a folder that can be written to, each process compiles again.
    with suppress(Exception):
        _enable_cache(compiled)
    return compiled


def _enable_cache(dispatcher: Any) -> None:
    """This is Numba's `cache=True`, with a check of the files, for which it has no public hook."""
    from numba.core.caching import FunctionCache

    checked = FunctionCache(dispatcher.py_func)
    checked._cache_file = _CheckedFiles(checked._cache_file)  # noqa: SLF001
    dispatcher._cache = checked  # noqa: SLF001


class _CheckedFiles:
    """The files of one loop's cache. An entry that is damaged counts as absent, and is replaced.

    Numba would raise an error on a file that is cut off, and would run machine code that has been
    altered. So each entry is saved with a checksum.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def load(self, key: object) -> object:
        with suppress(Exception):
            checksum, code = self._files.load(key)
            if checksum == _checksum(key, code):
                return pickle.loads(code)
        return None

    def save(self, key: object, entry: object) -> None:
        from numba.core.serialize import dumps

        code = dumps(entry)
        try:
            self._files.save(key, (_checksum(key, code), code))
        except Exception:  # the index is damaged, so start a new one, unless the disk is full
            with suppress(OSError):
                self._files.flush()
                self._files.save(key, (_checksum(key, code), code))


def _checksum(key: object, code: bytes) -> bytes:
    return hashlib.sha256(repr(key).encode() + code).digest()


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
