"""What the readers of the applications' files produce: a sequence of updates."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Positions = Mapping[Hashable, tuple[float, float]]
"""Where each vertex is to be drawn: to the right, and up."""


class Update(NamedTuple):
    """One call of an online object: the method's name, its arguments, and its place in the file."""

    action: str
    arguments: tuple[Any, ...]
    place: str = ""


@dataclass(frozen=True)
class Script:
    """What a reader returns: the updates in a file, and the options that hold before the first."""

    updates: Iterable[Any]  # each an Update, or a tuple such as ("insert", "a", "b")
    options: Mapping[str, Any] = field(default_factory=dict)  # such as the sets' costs
    repeats: bool = False  # whether a job may be inserted again while it is present
    positions: Positions = field(default_factory=dict)
