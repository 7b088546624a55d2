"""The built-in adversaries. They use nothing that a user's own adversary cannot."""

import math
from collections import deque
from itertools import count
from random import Random

from verichase.core.ranges import Range
from verichase.core.rows import Row, cover, pack, zero
from verichase.generators.games import Game, Rows, adversary

# Conjectures often assume a class of input, so a search also tries the adversaries within these.
_ANY_CLASS = Range(
    ("", "covering", "covering,zero-one", "zero-one"), ("", "", "", "covering", "covering,zero-one")
)
_LEVELS = [0, 0.3, 0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.97, 0.99, 0.999]
_ANY_SETTING = {
    "box": Range((False, True), (False,) * 9 + (True,)),
    "weight_spread": Range((0, 0.01, 0.1, 0.3, 1, 2, 3), (0,) * 9 + (0.1,)),
}


@adversary(
    pace=(0.1, 30.0),
    excess=(0.01, 10.0),
    level=_LEVELS,
    reserve=(0.01, 3.0),
    older=(0, 8),
    generations=[2, 5, 1000],
    only=Range(("", "covering"), ("", "", "covering")),
    **_ANY_SETTING,
)
def relay(
    game: Game,
    pace: float = 3,
    excess: float = 1,
    level: float = 0.7,
    reserve: float = 0.2,
    older: int = 1,
    generations: int = 1000,
) -> Rows:
    """The plan keeps one coordinate, the anchor, and in each generation buys one and sells one.

    Covering rows raise the new coordinate, and waste most of the movement on an older one. Once
    the plan has sold that, packing rows spend its mass on dragging the anchor down, and the anchor
    is raised again whenever it falls below `level`. That goes on until only `reserve` is left.

    The algorithm misses each covering row by pace / √steps, and exceeds each packing row by
    `excess` times as much. The plan keeps `older` coordinates beside the anchor.
    """
    gap, d = min(pace / math.sqrt(game.steps), 0.3), game.d
    (anchor,), held = game.coordinates(1), deque[int]()
    spare = deque(game.coordinates(d - 1), maxlen=d + 1)  # coordinates that the plan does not hold
    packs = "covering" not in game.only

    def raising(i: int) -> Row | None:
        """A covering row in which i gets as small a share of the movement as can be arranged."""
        x, decoys = game.x, list(spare)[len(spare) + 1 - d :]
        if not decoys or x[i] >= 1 - gap:
            return cover({i: 1})
        if full := [j for j in held if x[j] > 1 - gap / 2]:
            # The oldest serves first. Decoys with a tiny coefficient still get part of the shift.
            others = dict.fromkeys(decoys[1:], 1e-4) | {full[int(max(x[i], 0) * len(full))]: 1}
            return game.tight_cover(i, others, gap) or cover({i: 1})
        return game.tight_cover(i, decoys, gap) or cover({i: 1} | dict.fromkeys(decoys, 1000))

    def draining() -> Rows:
        while packs and sum(map(game.x.item, spare)) > reserve:
            low = game.x[anchor] < level
            yield raising(anchor) if low else game.tight_pack(anchor, spare, gap * excess)

    def sell() -> None:
        spare.append(held.popleft())
        game.hold(spare[-1], 0)

    game.description = _in_words(game, 0, gap, level)
    game.hold(anchor, 1 if packs or not generations else 0)
    longest = 0
    for bought, new in enumerate(game.coordinates(min(generations, math.isqrt(game.steps))), 1):
        if (began := game.step) + (2 if packs else 1) * longest > game.steps:
            break  # the steps that are left are needed for the ending
        game.hold(new, 1)
        game.description = _in_words(game, bought, gap, level)
        while game.x[new] < 1 - 2 * gap:
            yield raising(new)
        yield cover({new: 1})
        held.append(new)
        if len(held) > (older if d > 1 else 0):
            sell()
        yield from draining()
        longest = max(longest, game.step - began)

    while held:
        sell()
    while game.plan[anchor]:
        yield from draining()
        if game.x[anchor] > 1 - 3 * gap:
            break
        yield raising(anchor)
    if game.plan[anchor]:
        yield cover({anchor: 1})


@adversary(pace=(1.8, 20.0), level=_LEVELS, only=relay.ranges["only"], **_ANY_SETTING)
def seesaw(game: Game, pace: float = 1.8, level: float = 0.9) -> Rows:
    """The relay with no generations, which does better if there are few steps for this eps.

    Its misses are sized so that it takes about 2 / pace of the steps.
    """
    packs = "covering" not in game.only
    movement = math.log1p(4 * game.d / game.eps) * (1 + packs / game.eps)
    pace *= movement / math.sqrt(game.steps)
    yield from relay.function(game, pace, level=level, reserve=0.05, generations=0)


def _in_words(game: Game, bought: int, gap: float, level: float) -> str:
    """What the relay has done, once the plan has bought this many coordinates in turn."""
    wasted = "an older one" if bought else "decoys"
    words = (
        f"Relay: the plan buys {bought} coordinates in turn."
        if bought
        else "Seesaw: the plan holds one coordinate."
    )
    if game.d > 1:
        words += f" Covering rows, missed by {gap:.2g}, waste most of the movement on {wasted}."
    if "covering" not in game.only:
        words += " The plan sells each old one, and packing rows" if bought else " Packing rows"
        words += " spend the idle mass on dragging down a coordinate that the plan keeps"
        words += f", which is raised again whenever it falls below {level:g}." if level else "."
    return words


@adversary(
    appeal=(0.01, 100.0),
    weight=(0.001, 1000.0),
    fresh=(0, 500),
    removed=[0, 0.1, 0.5, 0.9, 0.99, 1],
    only=_ANY_CLASS,
    **_ANY_SETTING,
)
def decoys(
    game: Game, appeal: float = 2, weight: float = 1, fresh: int = 0, removed: float = 0.9
) -> Rows:
    """The plan holds one coordinate, and each covering row offers the emptiest decoys beside it.

    A decoy counts `appeal` times as much in the row, and has this weight. There are `fresh` more
    of them than fit in a row. A packing or zero row then takes the share `removed` of their mass.
    """
    (held,), others = game.coordinates(1), game.coordinates(game.d - 1 + fresh, weight)
    plain = "zero-one" in game.only
    game.hold(held, 1)
    while game.x[held] < 0.99 and game.step < game.steps - 2:
        offered, before = sorted(others, key=game.x.item)[: game.d - 1], game.x
        yield cover({held: 1} | dict.fromkeys(offered, 1 if plain else appeal))
        if (game.x == before).all():
            break
        if removed and 1e-9 < (mass := game.x[offered].sum()) < 1e9:
            if removed == 1 or plain:
                yield zero(offered)
            else:
                yield pack(
                    dict.fromkeys(offered, float(f"{(1 + game.eps) / (1 - removed) / mass:.3g}"))
                )
    yield cover({held: 1})


@adversary(share=[0, 0.1, 0.25, 0.5, 0.75, 0.9], only=["covering,zero-one"], **_ANY_SETTING)
def halving(game: Game, share: float = 0.5) -> Rows:
    """Each covering row leaves out the fullest coordinates of the last, until one is left.

    It leaves out this share of them, and at least one. The plan has held the last one all along.
    """
    left = game.coordinates(game.d)
    while left:
        game.hold(left[0], 1, since=0)
        yield cover(dict.fromkeys(left, 1))
        if len(left) > 1:
            game.hold(left[0], 0, since=0)
        left = sorted(left, key=game.x.item)[: -max(1, int(share * len(left)))]


@adversary(
    small=(1, 100),
    scale=(1e-6, 1.0),
    visits=(1, 300),
    sales=[0, 0.01, 0.1, 0.5, 1],
    d=[1],
    only=Range(("", "covering"), ("",)),
)
def revisit(
    game: Game, small: int = 3, scale: float = 0.001, visits: int = 1, sales: float = 0
) -> Rows:
    """The plan holds a large coordinate and some small ones, and each row asks for one of them.

    The small ones, at `scale`, take turns. At the share `sales` of its turns the plan sells one
    and buys it again. The large one is left alone, but for `visits` rows at even intervals, or
    until the algorithm lets it fall. This finds an algorithm that gives up what it still needs.
    """
    (large,), others, random = game.coordinates(1), game.coordinates(small), Random(0)
    game.hold(large, 1)
    for turn in count():
        if turn % max(game.steps // visits, 2) == 0 or game.x[large] < 0.5:
            yield cover({large: 1})
        i = others[turn % small]
        if random.random() < sales and "covering" not in game.only:
            game.hold(i, 0)
            yield pack({i: 1e9})
        game.hold(i, 1 if "zero-one" in game.only else scale)
        yield game.tight_cover(i)


@adversary(
    held=(1, 30),
    length=(1, 1000),
    growth=[0.1, 0.5, 0.9, 1, 1.1, 2, 10],
    heights=(0.0, 4.0),
    coefficients=(0.0, 2.0),
    gap=(0.001, 0.9),
    packing=(0.0, 0.9),
    zeros=[0, 0.01, 0.1, 0.5],
    seed=(0, 9),
    only=_ANY_CLASS,
    **_ANY_SETTING,
)
def phases(
    game: Game,
    held: int = 2,
    length: int = 20,
    growth: float = 1,
    heights: float = 0,
    coefficients: float = 0,
    gap: float = 0.1,
    packing: float = 0.45,
    zeros: float = 0,
    seed: int = 0,
) -> Rows:
    """The plan holds many coordinates and changes one in each phase, under random tight rows.

    A phase has `length` rows, and its purchase is `growth` times as high as the last. `heights`
    and `coefficients` say over how many decades each of those varies at random.
    `packing` and `zeros` are the shares of such rows.
    """
    random, plain = Random(seed), "zero-one" in game.only

    def varied(decades: float) -> float:
        return float(f"{10 ** (decades * random.uniform(-1, 1)):.2g}")

    def some(among: list[int], most: int) -> dict[int, float]:
        chosen = random.sample(among, min(len(among), most))
        return {i: 1 if plain else varied(coefficients) / (game.plan[i] or 1) for i in chosen}

    free = game.coordinates(held + game.d - 1)
    holding: list[int] = []
    for phase in count():
        if len(holding) == held:
            free.append(holding.pop(random.randrange(held)))
            game.hold(free[-1], 0)
        holding.append(free.pop(random.randrange(len(free))))
        height = varied(heights) * 10 ** math.remainder(phase * math.log10(growth), 8)
        game.hold(holding[-1], 1 if plain else float(f"{height:.2g}"))
        for _ in range(length if len(holding) == held else 1):
            first = some(holding, 1 if plain else random.randint(1, max(game.d // 2, 1)))
            rest = free if plain or random.random() < 0.5 else free + holding
            rest, miss = [i for i in rest if i not in first], None if plain else gap
            if free and random.random() < zeros:
                yield zero(list(some(free, game.d)))
            elif random.random() < packing:
                second = some(rest, game.d)
                yield game.tight_pack(first, second, miss) or game.tight_pack(first, second)
            else:
                second = some(rest, game.d - len(first))
                yield game.tight_cover(first, second, miss) or game.tight_cover(first, second)


BUILT_IN = (relay, seesaw, decoys, halving, revisit, phases)
