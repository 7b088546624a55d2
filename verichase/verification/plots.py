"""The plots of a run. Each draws on the axes that it is given, and returns what it left out."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import kl_div

from verichase.chasing.run import Run
from verichase.claims.constants import k
from verichase.core.arithmetic import Integers, Reals, floats
from verichase.core.errors import InputError
from verichase.core.rows import Kind
from verichase.display import axes
from verichase.display.axes import BLUE, GREEN, GREY, ORANGE, PINK, Panel
from verichase.duality.analysis import Analysis
from verichase.euclidean import Euclidean
from verichase.paper.choices import PAPER
from verichase.projection import NewtonEngine

MAX_BARS, MAX_LINES = 120, 4
_COLOURS = (BLUE, ORANGE, GREEN, PINK)


def _top_coordinates(score: Reals, what: str) -> tuple[Integers, list[str]]:
    """The few coordinates with the highest score, and a note if there are others."""
    chosen = np.sort(np.argsort(-score, kind="stable")[:MAX_LINES])
    if len(score) <= MAX_LINES:
        return chosen, []
    return chosen, [f"the {MAX_LINES} of {len(score):,} coordinates {what}"]


def _value_at(times: Integers, changed_at: Integers, values: Reals) -> Reals:
    """The value at each of `times` of a quantity that starts at 0 and changes at `changed_at`."""
    return np.append(0, values)[np.searchsorted(changed_at, times, side="right")]


def _time_unit(analysis: Analysis) -> str:
    """What to call one row that was fed. It is a "round" if a step can have several."""
    same = np.array_equal(analysis.record.step, np.arange(len(analysis.instance)))
    return "step" if same else "round"


def path(analysis: Analysis, ax: Axes) -> list[str]:
    """The coordinates over time, against the offline plan."""
    instance, moves, plan = analysis.instance, analysis.record.moves, analysis.optimum.plan
    online = analysis.run.path
    times, thinned = axes.time_axis(ax, len(instance), "step")
    rise = np.bincount(moves.index, np.maximum(floats(moves.after - moves.before), 0), instance.n)
    chosen, dropped = _top_coordinates(floats(rise * instance.weights), "that moved most")
    for colour, i in zip(_COLOURS, chosen, strict=False):
        entries = np.flatnonzero(online.index == i)
        steps = np.searchsorted(online.start, entries, side="right") - 1
        values = _value_at(times, steps, online.value[entries])
        axes.step_line(ax, times, values, color=colour, label=f"x[{i}]")
        if plan:
            values = _value_at(times, plan.step[plan.index == i], plan.value[plan.index == i])
            axes.step_line(ax, times, values, color=colour, linestyle=":", linewidth=2)
    if plan:
        ax.plot([], [], ":", color=GREY, label="offline plan")
    axes.label_axes(ax, "step", "coordinate", columns=3)
    return thinned + dropped


def movement(analysis: Analysis, ax: Axes) -> list[str]:
    """The movement so far, between the dual's lower bound and the budget of Lemma 3.5."""
    record, unit = analysis.record, _time_unit(analysis)
    times, thinned = axes.time_axis(ax, len(record), unit)
    for name, colour, by_round in (
        ("budget k (Y − Z)", ORANGE, k(record.eps) * (record.y - record.z)),
        ("upward movement", BLUE, record.rise),
        ("dual, tightly rescaled", GREEN, analysis.tight.y - analysis.tight.z),
    ):
        totals = np.cumsum(floats(by_round))[times]
        axes.step_line(ax, times, np.where(totals > 0, totals, np.nan), color=colour, label=name)
    if analysis.optimum.lower:
        name = "offline optimum" if analysis.optimum.closed else "certified lower bound"
        ax.axhline(analysis.optimum.lower, color=GREY, linestyle=":", label=name)
        ax.set_yscale("log")
    axes.label_axes(ax, unit, "total so far")
    return thinned


def multipliers(analysis: Analysis, ax: Axes) -> list[str]:
    """y beside ỹ, with what Algorithm 1 took away, and z below the axis."""
    record, unit = analysis.record, _time_unit(analysis)
    axes.time_axis(ax, len(record), unit)
    width = max(1, -(-len(record) // MAX_BARS))
    first = np.arange(0, len(record), width)
    y, kept, z = (
        np.add.reduceat(floats(v), first) for v in (record.y, analysis.refinement.y, record.z)
    )
    style: dict[str, Any] = {"width": 0.8 * width, "align": "edge"}
    if len(first):
        ax.bar(first, kept, color=BLUE, label="ỹ", **style)
        ax.bar(first, y - kept, bottom=kept, color=ORANGE, label="y − ỹ, taken away", **style)
        ax.bar(first, -z, color=GREY, label="−z", **style)
    ax.use_sticky_edges = False
    axes.label_axes(ax, unit, "multiplier", columns=3)
    return [f"bars that each sum {width:,} {unit}s"] if width > 1 else []


def ceiling(analysis: Analysis, ax: Axes) -> list[str]:
    """The refined dual's r, against its ceiling w."""
    record, unit = analysis.record, _time_unit(analysis)
    times, thinned = axes.time_axis(ax, len(record), unit)
    load = floats(analysis.refined.r / record.weights[record.index])
    highest = np.zeros(analysis.instance.n)
    np.maximum.at(highest, record.index, load)
    chosen, dropped = _top_coordinates(highest, "with the highest r / w")
    for colour, i in zip(_COLOURS, chosen, strict=False):
        entries = np.flatnonzero(record.index == i)
        # r is kept at a coordinate's next entry, and is 0 after its last.
        values = np.append(load[entries], 0)[np.searchsorted(record.round[entries], times)]
        axes.step_line(ax, times, values, color=colour, label=f"r[{i}] / w[{i}]")
    ax.axhline(1, color=GREY, linestyle="--", label="ceiling")
    ax.set_ylim(-0.03, 1.05 * highest.max(initial=1))
    axes.label_axes(ax, unit, "share of the ceiling", columns=3)
    return thinned + dropped


def geometry(t: int, run: Run, ax: Axes) -> None:
    """Round t on two coordinates: the halfspace, and the KL and the Euclidean projection."""
    record = run.record
    if run.instance.n != 2:
        raise InputError(f"the geometry needs 2 coordinates, not {run.instance.n}")
    if not 0 <= t < len(record):
        raise InputError(f"step {t} is out of range: {len(record)} rows were fed")
    before, after = _point_before(run, t), _point_before(run, t + 1)
    kind, eps, index = Kind(record.kind[t]), float(record.eps), record.index[record.entries(t)]
    a = np.zeros(2)
    a[index] = floats(record.coef[record.entries(t)])

    nearest = after.copy()
    if projects := record.fired[t] and kind != Kind.ZERO:
        project = Euclidean().cover if kind == Kind.COVER else Euclidean().pack
        nearest[index] = project(NewtonEngine(), before[index], a[index], a[index], eps).x
    top = 1.4 * (max(*before, *after, *nearest) or 1 / (a.max() or 1))

    if kind != Kind.ZERO:
        _draw_halfspace(ax, a, kind, eps, top)
    if projects:
        shift = np.zeros(2)
        if kind == Kind.COVER:
            shift[index] = floats(run.variant.shift(a[index], eps))
        weights = np.where((a > 0) & (before + shift > 0), run.instance.weights, 0)
        _draw_level_curves(ax, weights, shift, before, after, top)
        ax.plot(*np.transpose([before, nearest]), ":", color=ORANGE)
        ax.plot(*nearest, "s", color=ORANGE, label="Euclidean projection", clip_on=False, zorder=4)
    if record.fired[t]:
        ax.plot(*np.transpose([before, after]), color=BLUE, linewidth=2, clip_on=False)
        ax.plot(*after, "o", color=BLUE, label="the step ends", clip_on=False, zorder=5)
    ax.plot(*before, "o", color="black", mfc="white", label="before", clip_on=False, zorder=5)
    ax.set(xlim=(0, top), ylim=(0, top), aspect="equal")
    axes.label_axes(ax, "x[0]", "x[1]")


def _point_before(run: Run, t: int) -> Reals:
    """The halfspace algorithm's point before round t."""
    record = run.record
    seen = record.index[: record.start[t]]
    last = [np.flatnonzero(seen == i)[-1:] for i in range(2)]
    return np.array([float(record.after[entry].sum()) for entry in last])


def _draw_level_curves(
    ax: Axes, weights: Reals, shift: Reals, before: Reals, after: Reals, top: float
) -> None:
    """Curves of equal KL divergence from `before`. The outermost one passes through `after`."""

    def divergence(x: Reals) -> Reals:
        moving = weights > 0
        terms = weights[moving] * kl_div(x + shift, before + shift)[..., moving]
        return np.asarray(terms.sum(axis=-1))

    if (reached := float(divergence(after))) > 0:
        grid = np.stack(np.meshgrid(*[np.linspace(0, top, 90)] * 2), axis=-1)
        levels, widths = reached * np.array([0.1, 0.45, 1]), [0.6, 0.6, 1.2]
        ax.contour(*grid.T, divergence(grid).T, levels, colors=BLUE, alpha=0.55, linewidths=widths)
        ax.plot([], [], color=BLUE, linewidth=0.8, alpha=0.55, label="KL level curves")


def _draw_halfspace(ax: Axes, a: Reals, kind: Kind, eps: float, top: float) -> None:
    """Shade the side of the row a·x that is feasible, in the square from 0 to `top`."""
    corners = np.stack(np.meshgrid([0, top], [0, top]), axis=-1).transpose(2, 0, 1)
    activity = np.tensordot(a, corners, axes=1)
    inside = [1, activity.max() + 2] if kind == Kind.COVER else [-1, 1]
    ax.contourf(*corners, activity, inside, colors=[GREEN], alpha=0.15)
    boundaries = [(1.0, GREEN, "solid", "c·x ≥ 1" if kind == Kind.COVER else "p·x ≤ 1")]
    if kind == Kind.PACK:
        boundaries.append((PAPER.pack_level(eps), GREY, "dashed", "p·x = 1 + ε"))
    for level, colour, style, name in boundaries:
        if activity.max() > level:
            ax.contour(*corners, activity, [level], colors=colour, linestyles=style)
        ax.plot([], [], color=colour, linestyle=style, label=name)


PANELS = {
    "path": Panel(
        path,
        "The coordinates over time",
        "Solid lines are the algorithm. Dotted lines, where one was found, are a plan that knows "
        "the future.",
    ),
    "movement": Panel(
        movement,
        "Movement against the dual",
        "The multipliers pay for the movement (Lemma 3.5). Scaled down until they are feasible, "
        "they are a lower bound for every plan. With bodies, the moves inside a step count too.",
    ),
    "multipliers": Panel(
        multipliers,
        "y beside ỹ",
        "A whole bar is y. Algorithm 1 takes the orange part away when a coordinate's coefficient "
        "later falls far enough.",
    ),
    "ceiling": Panel(
        ceiling,
        "r against its ceiling w",
        "r is the most that the coming multipliers load a coordinate. The dual is feasible as "
        "long as r stays under w (Lemma 3.8).",
    ),
}
