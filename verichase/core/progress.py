"""How long work tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Told what is being done, how much of it is finished, and out of how much."""


def silent(task: str, done: int, total: int) -> None:
    """The Progress that shows nothing."""
