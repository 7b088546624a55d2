"""The pictures of a run: two plots over time, and the solutions under the report's slider.

Matplotlib is slow to import, so this module is imported only when a picture is asked for.
"""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import pairwise
from typing import NamedTuple

from matplotlib.axes import Axes

from verichase.applications.base.application import Application
from verichase.applications.base.history import History, SolutionSeries
from verichase.applications.base.problem import Problem
from verichase.applications.base.series import Recourse, Series
from verichase.core.arithmetic import Integers
from verichase.display import axes
from verichase.display.animation import Animation, Track
from verichase.display.axes import BLUE, GREEN, GREY, ORANGE, PINK, Panel, step_line

MOST_FRAMES, MOST_MARKS = 2000, 3000


class Curves(NamedTuple):
    """What the two plots draw."""

    series: Series
    totals: Recourse
    lazy: bool  # whether the follower's solution is the one that is reported

    @property
    def names(self) -> tuple[str, str]:
        """The labels of the paper's solution and of the lazy one."""
        return ("the paper's", "our lazy solution") if self.lazy else ("our solution", "if lazy")


def _plot_quality(curves: Curves, ax: Axes) -> list[str]:
    series, (paper, lazy) = curves.series, curves.names
    times, thinned = axes.time_axis(ax, len(series.value), "update")
    step_line(ax, times, series.paper_value[times], color=BLUE, label=paper)
    step_line(ax, times, series.lazy_value[times], color=PINK, label=lazy)
    if curves.totals.from_scratch is not None:
        scratch = series.scratch_value[times]
        step_line(ax, times, scratch, color=ORANGE, label="from scratch", linewidth=1)
    step_line(ax, times, series.optimum[times], color=GREY, linestyle=":", label="OPT")
    axes.label_axes(ax, "update", "value")
    return thinned


def _plot_recourse(curves: Curves, ax: Axes) -> list[str]:
    series, totals, (paper, lazy) = curves.series, curves.totals, curves.names
    times, thinned = axes.time_axis(ax, len(series.value), "update")
    step_line(ax, times, series.paper[times], color=BLUE, label=paper)
    step_line(ax, times, series.lazy[times], color=PINK, label=lazy)
    if totals.from_scratch is not None:
        step_line(ax, times, series.from_scratch[times], color=ORANGE, label="from scratch")
    step_line(ax, times, series.fractional[times], color=GREEN, label="fractional point")
    ax.axhline(totals.lower_bound or 0, color=GREY, linestyle=":", label="offline lower bound")
    axes.label_axes(ax, "update", "recourse so far")
    return thinned


PANELS = {
    "quality": Panel(_plot_quality, "The solution against OPT", "The value after each update."),
    "recourse": Panel(
        _plot_recourse,
        "Recourse",
        "Changes to each solution so far. No offline fractional solution that stays in the bodies "
        "changes less, in all, than the dotted line.",
    ),
}


def slider_frames(
    application: Application, history: History[Problem], solutions: Mapping[str, SolutionSeries]
) -> Animation | None:
    """The solutions side by side, with a frame for each position of the slider.

    It is None if the application has no picture of this run, or one with too many marks.
    """
    draw = application.scene
    diagram = draw(history, history.positions) if draw and len(history) else None
    if diagram is None:
        return None
    if len(diagram.strokes) + sum(len(segments) for _, segments in diagram.bars) > MOST_MARKS:
        return None
    times, thinned = axes.evenly_spaced(len(history), MOST_FRAMES, "update")
    tracks = []
    for name, each in solutions.items():
        value, recourse = each.value, each.recourse.cumsum()
        words = [
            f"{application.measure} {value[t]:,.6g}, recourse {recourse[t]:,.10g}" for t in times
        ]
        tracks.append(_track(name, each.toggled, times, words))
    optimum = history.series("optimum")
    words = [f"After update {t + 1:,} of {len(history):,}, OPT = {optimum[t]:,.6g}" for t in times]
    entries = history.entries
    changes = [e.change.arrived + e.change.departed if diagram.faint else () for e in entries]
    longest = max(optimum.max(), *(each.value.max() for each in solutions.values())) or 1
    live = _track("live", changes, times, words)
    lengths = _changing_lengths(history, times) if diagram.bars else {}
    level = optimum[times].tolist()
    return Animation(diagram, tracks, live, level, float(longest), lengths, thinned)


def _changing_lengths(
    history: History[Problem], times: Integers
) -> dict[int, list[tuple[int, float]]]:
    """For each coordinate whose cost changes, each finite cost and the first frame that has it."""
    lengths: dict[int, list[tuple[int, float]]] = {}
    for t, entry in enumerate(history.entries):
        for i, old, new in entry.change.repriced:
            known = lengths.setdefault(i, [(0, old)] if old < math.inf else [])
            known += [(int(times.searchsorted(t)), new)] if new < math.inf else []
    return lengths


def _track(name: str, toggled: Sequence[Iterable[int]], times: Integers, words: list[str]) -> Track:
    """One solution's changes, merged so that there is a frame for each of these times only."""
    frames = [_net(toggled[low + 1 : high + 1]) for low, high in pairwise([-1, *times])]
    return Track(name, [sorted(map(int, each)) for each in frames], words, frozenset(_net(frames)))


def _net(toggled: Iterable[Iterable[int]]) -> Set[int]:
    """What has been toggled an odd number of times."""
    odd = set[int]()
    for each in toggled:
        odd.symmetric_difference_update(each)
    return odd
