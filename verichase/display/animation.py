"""The data for a report's animation, in which a slider moves through the updates of a run.

An application draws every item that a solution could hold, once, as a `Diagram`. Each item has a
number, its key. A frame then only has to list the keys that entered or left the solution. The
template verification/templates/animation.html turns this into HTML.
"""

from collections.abc import Sequence
from typing import NamedTuple

WIDTH = 300  # of the picture of a graph. Its y grows downwards, as in SVG


class Dot(NamedTuple):
    """A vertex."""

    x: float
    y: float
    name: str
    label: str = ""  # "left", "right" or "above": where the name is written, if anywhere


class Stroke(NamedTuple):
    """An edge, with the text that a pointer on it shows."""

    key: int
    start: Dot
    end: Dot
    title: str


class BarSegment(NamedTuple):
    """A part of a stacked bar, such as one job on a machine."""

    key: int
    length: float
    title: str


class Diagram(NamedTuple):
    """Either a graph, as dots and strokes, or stacked bars that each have a name."""

    caption: str
    dots: Sequence[Dot] = ()
    strokes: Sequence[Stroke] = ()
    bars: Sequence[tuple[str, Sequence[BarSegment]]] = ()
    faint: bool = False  # whether edges that exist, but are not in the solution, are drawn in grey


class Track(NamedTuple):
    """How one set of items, such as a solution, changes from frame to frame."""

    name: str
    toggled: list[list[int]]  # for each frame, the keys that entered or left
    words: list[str]  # for each frame, a caption
    last: frozenset[int]  # the keys that are present in the last frame


class Animation(NamedTuple):
    diagram: Diagram
    tracks: list[Track]  # the solutions, which are drawn side by side
    live: Track  # the items that exist. Its captions head the frames
    level: list[float]  # for each frame, the length at which a line crosses the bars
    longest: float  # the length of a bar that fills the picture
    lengths: dict[int, list[tuple[int, float]]]  # of a block that changes: from which frame, what
    thinned: list[str]  # notes on the frames that were left out
