"""Driving Hypothesis from a program: seeded, silent, and leaving no file behind."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar
from unittest.mock import patch

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.internal.conjecture import providers
from hypothesis.strategies import SearchStrategy

T = TypeVar("T")

_INTERNAL_NAMES = ("Constants", "CONSTANTS_CACHE", "_get_local_constants")
_ONE_AT_A_TIME = threading.RLock()  # a Dask worker has threads, and the patch below is global


class Enough(BaseException):
    """Ends `explore` early. Hypothesis would take an ordinary exception for a failure."""


class _Found(Exception):
    pass


def explore(
    strategy: SearchStrategy[T], visit: Callable[[T], None], *, examples: int, seed: int
) -> None:
    """Call `visit` on up to `examples` drawn values. It may call `hypothesis.target`."""
    with suppress(Enough):
        _drive(strategy, visit, examples, seed, (Phase.generate, Phase.target))


def smallest(
    strategy: SearchStrategy[T], condition: Callable[[T], bool], *, examples: int, seed: int
) -> T | None:
    """A shrunk value that meets the condition, drawn as `explore` draws with the same seed."""
    found: list[T] = []

    def visit(value: T) -> None:
        if condition(value):
            found[:] = [value]  # Hypothesis ends by replaying the smallest
            raise _Found

    with suppress(_Found):
        _drive(strategy, visit, examples, seed, (Phase.generate, Phase.shrink))
    return found[0] if found else None


def _drive(
    strategy: SearchStrategy[T],
    visit: Callable[[T], None],
    examples: int,
    seed: int,
    phases: tuple[Phase, ...],
) -> None:
    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        phases=phases,
        database=None,
        derandomize=False,
        deadline=None,
        verbosity=Verbosity.quiet,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @hypothesis.given(strategy)
    def run(value: T) -> None:
        visit(value)

    with _ONE_AT_A_TIME, _without_local_constants():
        run()


@contextmanager
def _without_local_constants() -> Iterator[None]:
    """Hypothesis mixes into its draws the literals of whichever modules are imported.

    A seed would then mean different things in different processes. There is no setting for this,
    so it takes internal names. If they change, searches still run, and a test of `jobs` tells us.
    """
    internal: Any = providers
    if not all(hasattr(internal, name) for name in _INTERNAL_NAMES):
        yield
        return
    nothing = internal.Constants()
    internal.CONSTANTS_CACHE.cache.clear()
    try:
        with patch.object(internal, "_get_local_constants", lambda: nothing):
            yield
    finally:
        internal.CONSTANTS_CACHE.cache.clear()
