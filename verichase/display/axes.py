"""Helpers for plots. Importing this module loads Matplotlib, so do it only when drawing."""

import io
import re
from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from verichase.core.arithmetic import Integers, floats
from verichase.core.errors import unknown

Subject = TypeVar("Subject")

MAX_TIMES = 400  # the most points along a time axis

# Okabe and Ito's colours, which stay apart for readers with colour blindness.
BLUE, ORANGE, GREEN, PINK, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#666666"


class Picture(NamedTuple):
    """A finished plot, for an HTML page."""

    title: str
    caption: str
    svg: Markup
    thinned: list[str]  # notes on what was left out to keep it small


class Panel(NamedTuple, Generic[Subject]):
    """One kind of plot.

    `draw` plots a subject, such as a run, on the given axes. It may return notes on what it left
    out, such as "400 of 9,000 steps, evenly spaced".
    """

    draw: Callable[[Subject, Axes], list[str] | None]
    title: str = ""
    caption: str = ""

    def picture(self, subject: Subject, *, height: float = 3.3) -> Picture:
        """Draw the subject as SVG. That holds no text of the user's, so it needs no escaping."""
        # The salt gives each picture ids of its own, since a hidden picture's cannot be used.
        salt = self.title + self.caption
        settings: Any = {"svg.fonttype": "none", "svg.hashsalt": salt, "font.size": 10.5}
        with matplotlib.rc_context(settings):
            figure = Figure(figsize=(4.6, height), layout="constrained")
            thinned = self.draw(subject, figure.subplots())
            buffer = io.StringIO()
            metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            figure.savefig(buffer, format="svg", metadata=metadata)
        svg = buffer.getvalue()
        svg = re.sub(r' xmlns(:\w+)?="[^"]*"| id="\w+_\d+"', "", svg[svg.index("<svg") :])
        return Picture(self.title, self.caption, Markup(svg), thinned or [])


def draw(
    panels: Mapping[str, Panel[Subject]], kind: str, subject: Subject, ax: Axes | None
) -> Axes:
    """Draw the panel called `kind` on `ax`, or on new axes, and return the axes."""
    if kind not in panels:
        raise unknown("kind of plot", kind, panels)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    panels[kind].draw(subject, ax)
    return ax


def label_axes(ax: Axes, x: str, y: str, columns: int = 2) -> None:
    """Label both axes, and put the legend above them in this many columns."""
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, fontsize="small"
        )


def evenly_spaced(count: int, most: int, unit: str) -> tuple[Integers, list[str]]:
    """At most `most` of the numbers below `count`, both ends included, and a note on the rest."""
    chosen = np.linspace(0, count - 1, min(count, most)).round().astype(int)
    return chosen, [f"{most:,} of {count:,} {unit}s, evenly spaced"] if count > most else []


def time_axis(ax: Axes, count: int, unit: str) -> tuple[Integers, list[str]]:
    """Give the x axis whole ticks, and return the times to plot as `evenly_spaced` does."""
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    return evenly_spaced(count, MAX_TIMES, unit)


def step_line(
    ax: Axes, times: Integers, values: ArrayLike, linewidth: float = 1.6, **style: Any
) -> None:
    """Plot values that each hold from their own time until the next."""
    if len(times):
        edges = np.append(times, times[-1] + 1)
        ax.stairs(floats(values), edges, baseline=None, linewidth=linewidth, **style)
