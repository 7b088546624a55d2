"""What the readers of Section 4's files produce: a sequence of updates."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Update(NamedTuple):
    """A method of an online object and its arguments, with where that was asked for."""

    action: str
    arguments: tuple[Any, ...]
    place: str = ""


@dataclass(frozen=True)
class Script:
    updates: Iterable[Update]
    costs: dict[Hashable, float] = field(default_factory=dict)  # of sets, before any update
    repeats: bool = False  # whether a job may be inserted again while it is present
