"""Running Hypothesis outside a test: with a fixed seed, no output, and no files left behind."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar
from unittest.mock import patch

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity, currently_in_test_context
from hypothesis.errors import Flaky
from hypothesis.internal.conjecture import providers
from hypothesis.strategies import SearchStrategy, integers, lists

T = TypeVar("T")

_INTERNAL_NAMES = ("Constants", "CONSTANTS_CACHE", "_get_local_constants")
_HOLDS_LOCK = ContextVar("holds_lock", default=False)
_PATCH_WAS_USED = threading.Event()
_LOCK = threading.RLock()  # a Dask worker has threads, and the patch below is global


class StopDrawing(BaseException):
    """Ends `explore` early. Hypothesis would take an ordinary exception for a failure."""


class _Found(Exception):
    """Tells Hypothesis that a value is one to shrink."""


def explore(
    strategy: SearchStrategy[T],
    visit: Callable[[T], None],
    *,
    examples: int,
    seed: int,
    then: Phase = Phase.target,
) -> None:
    """Call `visit` on up to `examples` drawn values. It may call `hypothesis.target`."""

    def in_this_thread() -> None:
        @hypothesis.seed(seed)
        @hypothesis.settings(
            max_examples=examples,
            phases=(Phase.generate, then),
            database=None,
            derandomize=False,
            backend="hypothesis",
            deadline=None,
            verbosity=Verbosity.quiet,
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
        )
        @hypothesis.given(strategy)
        def run(value: T) -> None:
            visit(value)

        token = _HOLDS_LOCK.set(True)
        try:
            with _LOCK, _without_local_constants(), suppress(StopDrawing):
                run()
        finally:
            _HOLDS_LOCK.reset(token)

    if not currently_in_test_context() or _HOLDS_LOCK.get():
        return in_this_thread()
    # Inside the user's own @given, Hypothesis would refuse a second one. Its context is by thread.
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(in_this_thread).result()


def smallest(
    strategy: SearchStrategy[T], condition: Callable[[T], bool], *, examples: int, seed: int
) -> T | None:
    """Draw as `explore` does with this seed until a value meets the condition, and shrink it."""
    found: list[T] = []

    def visit(value: T) -> None:
        if condition(value):
            found[:] = [value]  # Hypothesis ends by replaying the smallest
            raise _Found

    # A variant that is not repeatable makes the search flaky, and the caller judges what is found.
    with suppress(_Found, Flaky):
        explore(strategy, visit, examples=examples, seed=seed, then=Phase.shrink)
    return found[0] if found else None


@contextmanager
def _without_local_constants() -> Iterator[None]:
    """Hypothesis mixes into its draws the literals of whichever modules are imported.

    A seed would then mean different things in different processes. No setting and no public hook
    turns that off, so this patches internal names. `seeds_repeat` says whether that still works.
    """
    internal: Any = providers
    if not all(hasattr(internal, name) for name in _INTERNAL_NAMES):
        yield
        return
    nothing = internal.Constants()

    def no_constants() -> object:
        _PATCH_WAS_USED.set()
        return nothing

    internal.CONSTANTS_CACHE.cache.clear()
    try:
        with patch.object(internal, "_get_local_constants", no_constants):
            yield
    finally:
        internal.CONSTANTS_CACHE.cache.clear()


def seeds_repeat() -> bool:
    """Whether `_without_local_constants` works with the installed version of Hypothesis."""
    _PATCH_WAS_USED.clear()
    explore(lists(integers(), min_size=30), lambda _: None, examples=10, seed=0)
    return _PATCH_WAS_USED.is_set()
