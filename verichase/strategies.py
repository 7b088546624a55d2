"""Hypothesis strategies for instances. Every instance is valid by construction.

Examples shrink towards few steps, few coordinates, and coefficients, weights and eps of 1.
`wide=False` keeps coefficients and weights between 1/4 and 4, and eps at 0.1 or more.

>>> from hypothesis import given
>>> from verichase import verify
>>> @given(instances())
... def test_the_paper(instance):
...     assert verify(instance, engine="newton").ok
"""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np
from hypothesis import strategies as st

from verichase.chasing.algorithm import chosen_variant
from verichase.chasing.online import Chaser
from verichase.core.arithmetic import Reals
from verichase.core.instance import Instance
from verichase.core.rows import Kind, Row, cover, pack, zero
from verichase.generators.constructions import BUILT_IN
from verichase.generators.games import play
from verichase.paper.choices import PAPER, Variant

__all__ = [
    "adversaries",
    "bodies",
    "boxes",
    "coefficients",
    "epsilons",
    "falling",
    "fights",
    "halfspaces",
    "instances",
    "rows",
    "thresholds",
    "weights",
]


# Short instances, whose rows are drawn with no adversary behind them


_SIMPLE = (1.0, 2.0, 0.5, 4.0, 0.25, 3.0)


def _magnitudes(decades: float) -> st.SearchStrategy[float]:
    """Numbers of two digits within this many decades of 1, the roundest first."""
    powers = [10.0**k for k in range(-int(decades), int(decades) + 1)]
    rest = {float(f"{10 ** (decades * k / 100):.2g}") for k in range(-100, 101)}
    nearest = [sorted(group, key=lambda v: abs(math.log(v))) for group in (powers, rest)]
    return st.sampled_from(list(dict.fromkeys([*_SIMPLE, *nearest[0], *nearest[1]])))


_NEAR_ONE, _THREE_DECADES, _SIX_DECADES = _magnitudes(0.6), _magnitudes(3), _magnitudes(6)


def coefficients(*, wide: bool = True) -> st.SearchStrategy[float]:
    """Positive numbers from 1e-6 to 1e6."""
    return _SIX_DECADES if wide else _NEAR_ONE


def weights(n: int, *, wide: bool = True) -> st.SearchStrategy[list[float]]:
    """n weights from 1e-3 to 1e3: equal, close, or far apart."""
    ranges = (_NEAR_ONE, _THREE_DECADES) if wide else (_NEAR_ONE,)
    return st.one_of(st.just([1.0] * n), *(st.lists(r, min_size=n, max_size=n) for r in ranges))


def epsilons(*, wide: bool = True) -> st.SearchStrategy[float]:
    """From 1 down to 1e-6."""
    return st.sampled_from([1.0, 0.5, 0.25, 0.1, 0.9, *([0.01, 1e-3, 1e-6] if wide else [])])


@st.composite
def _terms(draw: st.DrawFn, n: int, values: st.SearchStrategy[float]) -> dict[int, float]:
    """A value for each coordinate of a non-empty subset."""
    support = draw(st.integers(1, 2**n - 1))
    return {i: draw(values) for i in range(n) if support >> i & 1}


@st.composite
def rows(draw: st.DrawFn, n: int, *, wide: bool = True, zeros: bool = True) -> Row:
    """A covering, packing or zero row on n coordinates."""
    make = draw(st.sampled_from([cover, pack] * 3 + [cover] * 2 + ([None] if zeros else [])))
    if make is None:
        return zero(list(draw(_terms(n, st.just(1.0)))))
    return make(draw(_terms(n, coefficients(wide=wide))))


def _instance(draw: st.DrawFn, steps: list[Row], n: int, wide: bool) -> Instance:
    return Instance(steps, weights=draw(weights(n, wide=wide)), eps=draw(epsilons(wide=wide)))


@st.composite
def halfspaces(
    draw: st.DrawFn, *, max_n: int = 5, max_steps: int = 12, wide: bool = True, zeros: bool = True
) -> Instance:
    """One unrelated row at each step."""
    n = draw(st.integers(1, max_n))
    row = rows(n, wide=wide and draw(st.booleans()), zeros=zeros)
    return _instance(draw, draw(st.lists(row, min_size=1, max_size=max_steps)), n, wide)


@st.composite
def fights(draw: st.DrawFn, *, max_n: int = 4, max_steps: int = 12, wide: bool = True) -> Instance:
    """A covering row raises some coordinates, and a packing row pushes some of them back."""
    n = draw(st.integers(1, max_n))
    terms = draw(_terms(n, coefficients(wide=wide and draw(st.booleans()))))
    steps = []
    for _ in range(draw(st.integers(1, max(1, max_steps // 2)))):
        pressure = draw(_terms(n, st.sampled_from([4.0, 2.5, 1.2, 10.0, *([1e4] if wide else [])])))
        steps += [cover(terms), pack({i: terms.get(i, 1) * p for i, p in pressure.items()})]
    return _instance(draw, [*steps, cover(terms)][:max_steps], n, wide)


@st.composite
def falling(draw: st.DrawFn, *, max_n: int = 3, max_steps: int = 12) -> Instance:
    """Covering rows whose coefficients fall from 1e6, which is what makes Algorithm 1 fire."""
    n = draw(st.integers(1, max_n))
    drops = st.sampled_from([10.0, 100.0, 2.0, 1.0, 1.1, 5.0, 30.0, 1000.0])
    level, steps = [1e6] * n, []
    for _ in range(draw(st.integers(1, max_steps))):
        terms = draw(_terms(n, drops))
        if draw(st.integers(0, 5)) == 5:
            steps.append(pack({i: min(1e6, level[i] * drop) for i, drop in terms.items()}))
            continue
        for i, drop in terms.items():
            level[i] = max(1e-6, float(f"{level[i] / drop:.3g}"))
        steps.append(cover({i: level[i] for i in terms}))
    return _instance(draw, steps, n, wide=True)


@st.composite
def thresholds(draw: st.DrawFn, *, max_n: int = 4, max_steps: int = 8) -> Instance:
    """Rows scaled so that the algorithm's point is at, or very near, the level where they fire."""
    base = draw(halfspaces(max_n=max_n, max_steps=max(1, max_steps // 2), zeros=False))
    chaser, steps = Chaser(base.weights, base.eps, engine="newton"), []
    gaps = st.sampled_from([0, 1e-3, 1e-6, 1e-9, 1e-12, 1e-15, -1e-15, -1e-9])
    for (row,) in base:
        x, edge = chaser.step(row), draw(rows(base.n, wide=False, zeros=False))
        steps.append(row)
        activity = edge.coef @ x[edge.index]
        if 1e-6 < activity < 1e6:
            level = (PAPER.cover_level if edge.kind == Kind.COVER else PAPER.pack_level)(base.eps)
            edge = replace(edge, coef=edge.coef * level * (1 - edge.kind * draw(gaps)) / activity)
            chaser.step(edge)
            steps.append(edge)
    return Instance(steps, weights=base.weights, eps=base.eps)


@st.composite
def bodies(
    draw: st.DrawFn,
    *,
    max_n: int = 4,
    max_steps: int = 5,
    wide: bool = True,
    box: bool = False,
    zeros: bool = True,
) -> Instance:
    """Several rows at each step, some of them lasting, and with `box` upper bounds too.

    Each step has a hidden point that its rows admit, so no body is empty. The number of
    projections grows with 1/eps and with the spread of wᵢ/cᵢ, so here eps ≥ 0.1, and a wide
    instance gives each coordinate a unit of its own, from 1e-6 to 1e6, for its rows and weight.
    """
    n, length = draw(st.integers(1, max_n)), draw(st.integers(1, max_steps))
    unit = [1.0] * n
    if wide and draw(st.booleans()):
        unit = draw(st.lists(_SIX_DECADES, min_size=n, max_size=n))
    heights = st.sampled_from([1.0, 0.5, 2.0, 0.25, 0.92])
    hidden = np.zeros((length, n))
    for t in range(length):
        for i, height in draw(_terms(n, heights)).items():
            hidden[t, i] = height

    steps: list[list[Row]] = []
    for t in range(length):
        steps.append([])
        for _ in range(draw(st.integers(1, 3))):
            lasts = draw(st.sampled_from([1, 1, 2, None]))
            points = hidden[t : None if lasts is None else t + lasts]
            row = _row_met_by(draw, points, unit, zeros)
            steps[-1] += [replace(row, lasts=lasts)] if row else []

    bounds = None
    if box:
        room = [draw(st.sampled_from([1.0, None, 1.05, 2.0])) for _ in range(n)]
        tops = zip(room, hidden.max(axis=0), unit, strict=True)
        bounds = [r and _rounded(r * top / u, up=True) for r, top, u in tops]
    w = [float(f"{w * u:.3g}") for w, u in zip(draw(weights(n, wide=False)), unit, strict=True)]
    return Instance(steps, weights=w, eps=draw(epsilons(wide=False)), box=bounds)


def _row_met_by(draw: st.DrawFn, points: Reals, unit: list[float], zeros: bool) -> Row | None:
    """A row that all these points satisfy, tightly or nearly so."""
    row = draw(rows(len(unit), wide=False, zeros=zeros))
    if row.kind == Kind.ZERO:
        unused = row.index[~points[:, row.index].any(axis=0)]
        return zero(unused) if len(unused) else None
    activity = points[:, row.index] @ row.coef
    covers, room = row.kind == Kind.COVER, draw(st.sampled_from([1.0, 1.1, 2.0]))
    rhs = activity.min() / room if covers else max(activity.max(), 0.01) * room
    if rhs == 0:
        return None
    pairs = zip(row.index.tolist(), row.coef, strict=True)
    terms = {i: _rounded(c * unit[i], up=covers) for i, c in pairs}
    return (cover if covers else pack)(terms, _rounded(rhs, up=not covers))


def _rounded(value: float, *, up: bool) -> float:
    """Three digits, rounded the way that keeps the hidden points feasible."""
    context = Context(prec=3, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return float(context.create_decimal(f"{value:.12g}"))


@st.composite
def _against_the_box(draw: st.DrawFn) -> Instance:
    """Rows that take coordinate 0 near its bound, and then ask for a little more than it has."""
    n, eps = draw(st.integers(2, 3)), draw(epsilons(wide=False))
    bound = draw(_NEAR_ONE)
    near = st.sampled_from([0.05, 0.02, 0.09, 0.0, 0.11, 0.5]).map(lambda gap: gap * eps)
    steps = [cover({0: 1}, _rounded(bound * (1 - draw(near)), up=False))]
    for _ in range(draw(st.integers(1, 3))):
        terms = draw(_terms(n, _NEAR_ONE)) | {0: 1.0, n - 1: 1.0}
        steps.append(cover(terms, _rounded(bound * (1 + draw(near)), up=True)))
    box = [bound] + [None] * (n - 1)
    return Instance(steps, weights=draw(weights(n, wide=False)), eps=eps, box=box)


def boxes(*, wide: bool = True) -> st.SearchStrategy[Instance]:
    """Bodies within a box, and rows that press a coordinate against its bound."""
    return bodies(wide=wide, box=True) | _against_the_box()


def instances(*, wide: bool = True, bodies_too: bool = True) -> st.SearchStrategy[Instance]:
    """All of the short families, mixed. Without `bodies_too`, each step has one row."""
    families = [halfspaces(wide=wide), fights(wide=wide)]
    if bodies_too:
        families += [bodies(wide=wide), boxes(wide=wide)]
    return st.one_of(*families, *([falling(), thresholds()] if wide else []))


# Long instances: an adversary is drawn, and played against the algorithm under test


def adversaries(
    *,
    variant: Variant | type[Variant] | None = None,
    algorithm: Callable[..., object] | str | None = None,
    max_steps: int = 10_000,
) -> st.SearchStrategy[Instance]:
    """The instances that adversaries make against the paper's algorithm, a variant or your own.

    Hypothesis shrinks the adversary behind an instance, towards few steps and usual parameters.
    """
    opponent = chosen_variant(variant, algorithm)
    lengths = sorted({min(k, max_steps) for k in (10, 30, 100, 300, 1000, max_steps)})

    @st.composite
    def games(draw: st.DrawFn) -> Instance:
        chosen = draw(st.sampled_from(BUILT_IN))
        values = {
            name: draw(st.sampled_from(each.usual) | st.sampled_from(each.values))
            for name, each in chosen.ranges.items()
        }
        return play(chosen, values, draw(st.sampled_from(lengths)), opponent).instance

    return games()
