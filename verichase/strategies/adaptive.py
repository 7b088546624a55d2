"""Long instances: an adversary is drawn, and played against the algorithm under test."""

from collections.abc import Callable, Iterator

from hypothesis import strategies as st

from verichase.chasing.algorithm import chosen_variant
from verichase.core.instance import Instance
from verichase.generators.game import MAX_ENTRIES, Cycle, RowAdversary, RowMove, play
from verichase.paper.choices import Variant
from verichase.strategies.short import rows

_MISSES = [0.1, 0.2, 0.05, 0.02, 0.5]
_SIZES: dict[str, list[float]] = {  # the sizes that are drawn for each kind of move
    **dict.fromkeys(("pull", "push", "stretch", "squeeze"), _MISSES),
    "offer": [2, 1, 0.5, 10, 1.1, 0.1],
    "evict": [0.9, 0.5, 0.1],
    "retire": [0.001, 0.5, 0.1],
    "request": [0.001, 0.5],
    "insist": [1],
    "wipe": [1],
}
_RAISING = ["pull", "offer", "retire", "stretch", "request"]
_LOWERING = ["push", "evict", "squeeze", "wipe"]
# Any moves can be mixed. In these pairs each move makes room for the other, so a game goes on.
_SUSTAINED_PAIRS = [("insist", "squeeze"), ("pull", "push"), ("offer", "evict"), ("retire", "pull")]


def basic_cycles() -> Iterator[Cycle]:
    """Each sustained pair of moves, and each raising move alone, at its first size."""
    for kinds in (*_SUSTAINED_PAIRS, *zip(_RAISING)):
        yield tuple(RowMove(k, _SIZES[k][0], reserve=0.5 if k == "push" else 0) for k in kinds)


@st.composite
def _move(draw: st.DrawFn, kind: str) -> RowMove:
    size, times = draw(st.sampled_from(_SIZES[kind])), draw(st.sampled_from([1, 1, 4, 30]))
    after = draw(st.sampled_from([0, 0, 0.5, 0.7])) if kind in _LOWERING else 0
    reserve = draw(st.sampled_from([0.5, 0.1])) if kind == "push" else 0
    return RowMove(kind, size, times, after, reserve)


@st.composite
def _cycle(draw: st.DrawFn, d: int) -> Cycle:
    raising, any_kind = st.sampled_from(_RAISING), st.sampled_from(list(_SIZES))
    shape = draw(st.sampled_from(["pair", "pair", "raising", "mixed", "blind"]))
    if shape == "blind":
        miss, row = st.sampled_from([0, *_MISSES]), rows(min(d, 4), wide=False)
        move = st.builds(lambda h, row: RowMove("blind", h, row=row), miss, row)
        return tuple(draw(st.lists(move, min_size=2, max_size=4)))
    kinds = list(draw(st.sampled_from(_SUSTAINED_PAIRS))) if shape == "pair" else [draw(raising)]
    if shape == "mixed":
        kinds += draw(st.lists(any_kind, min_size=1, max_size=3))
    return tuple(draw(_move(kind)) for kind in kinds)


@st.composite
def row_adversaries(
    draw: st.DrawFn, steps: st.SearchStrategy[int], *, bodies: bool = True
) -> RowAdversary:
    """Small d, unit weights and large eps are the likeliest, as conjectures often assume them."""
    d = draw(st.sampled_from([2, 2, 2, 3, 4, 8, 16, 1, 64, 300]))
    cycles = tuple(draw(_cycle(d)) for _ in range(draw(st.sampled_from([1, 1, 1, 2, 3]))))
    retires = any(move.kind == "retire" for cycle in cycles for move in cycle)
    reduced = bodies and draw(st.integers(0, 9)) == 9
    return RowAdversary(
        cycles,
        steps=min(draw(steps), MAX_ENTRIES // d),
        eps=draw(st.sampled_from([1, 1, 0.5, 0.5, 0.25, 0.1, *([] if reduced else [0.01, 1e-6])])),
        d=d,
        suspects=draw(st.sampled_from([d, max(1, d // 2)] if retires else [1])),
        spare=draw(st.sampled_from([0, 0, 0, 8, 200])),
        weights=draw(st.sampled_from([(1,), (1,), (1,), (20, 1), (1, 5), (1000, 1, 3, 0.01)])),
        spread=draw(st.sampled_from([0, 0, 0, 0, 0.3, 2])),
        bodies=reduced,
    )


def adversaries(
    *,
    variant: Variant | type[Variant] | None = None,
    algorithm: Callable[..., object] | str | None = None,
    max_steps: int = 10_000,
) -> st.SearchStrategy[Instance]:
    """The instances that adversaries make against the paper's algorithm, a variant or your own.

    Hypothesis shrinks the adversary behind an instance, towards few steps and simple moves.
    """
    opponent = chosen_variant(variant, algorithm)
    lengths = sorted({min(k, max_steps) for k in (10, 30, 100, 300, 1000, max_steps)})
    drawn = row_adversaries(st.sampled_from(lengths), bodies=algorithm is None)
    return drawn.map(lambda adversary: play(adversary, opponent).instance)
