"""Small instances with known answers, and seeded random ones of any size."""

import math

import numpy as np

from verichase.core.instance import Instance
from verichase.core.rows import Row, cover, pack


def worked_example() -> Instance:
    """Three steps on three coordinates. The offline optimum is 7/4."""
    steps = [cover([1, 1, 0]), pack({0: 4}), cover([2, 2, 1], rhs=2)]
    return Instance(steps, weights=[1, 2, 1], eps=0.5)


def plane() -> Instance:
    """Six steps on two coordinates, which the report can draw."""
    steps = [cover([4, 4]), cover([1, 1]), pack([4, 1]), cover([1, 2]), pack([1, 6]), cover([1, 2])]
    return Instance(steps, weights=[1, 2], eps=0.5)


def ski_rental(n: int = 10, steps: int = 20) -> Instance:
    """Skis cost n to buy and 1 a day to rent. The optimum is min(n, steps).

    Coordinate 0 is buying, and coordinate t + 1 is renting on day t.
    """
    return Instance((cover({0: 1, t + 1: 1}) for t in range(steps)), weights=[n] + [1] * steps)


def set_cover(n: int = 4, steps: int = 40, seed: int = 0) -> Instance:
    """Elements arrive, and n planted sets cover them among 5n decoys. The optimum is n.

    Element t lies in planted set t mod n. No decoy holds two of the first n elements, so no
    cover is cheaper. With fewer steps than n, the optimum is the number of steps.
    """
    random = np.random.default_rng(seed)

    def sets_of(t: int) -> list[int]:
        decoys = range(5 * t, 5 * t + 5) if t < n else random.choice(5 * n, 5, replace=False)
        return [t % n, *(n + int(decoy) for decoy in decoys)]

    rows = (cover(dict.fromkeys(sets_of(t), 1), lasts=None) for t in range(steps))
    return Instance(rows, n=6 * n)


def paging(n: int = 8, steps: int = 40, seed: int = 0) -> Instance:
    """Random requests to n pages, with a cache of n // 2. The optimum is Belady's fault count.

    xᵢ is how much of page i is in the cache, so upward movement is fetching.
    """
    requests = np.random.default_rng(seed).integers(n, size=steps).tolist()
    capacity = pack([1] * n, rhs=max(1, n // 2), lasts=None)
    arrivals = [[cover({page: 1})] for page in requests]
    arrivals[0].append(capacity)
    return Instance(arrivals, n=n)


def decoys(n: int = 32, steps: int = 100) -> Instance:
    """Each row offers coordinate 0 and n new decoys. The optimum is 1.

    The Euclidean projection raises all evenly and pays nearly n + 1 in the end. The KL
    projection favours what is already large, and pays O(log n).
    """
    rows = (dict.fromkeys([0, *range(1 + t * n, 1 + (t + 1) * n)], 1) for t in range(steps))
    return Instance(map(cover, rows))


def random_halfspaces(n: int = 20, steps: int = 100, seed: int = 0, d: int = 8) -> Instance:
    """Rows of d non-zeros from 1/2 to 2. A third are packing rows, and four times as large."""
    random, d = np.random.default_rng(seed), min(d, n)

    def row() -> Row:
        index, coef = random.choice(n, d, replace=False), random.uniform(0.5, 2, d).round(2)
        make, scale = (pack, 4) if random.random() < 1 / 3 else (cover, 1)
        return make(dict(zip(index.tolist(), (scale * coef).tolist(), strict=True)))

    return Instance((row() for _ in range(steps)), weights=random.uniform(0.5, 2, n).round(2))


def random_bodies(n: int = 10, steps: int = 20, seed: int = 0, d: int = 4) -> Instance:
    """Three covering and two packing rows around a new hidden point at each step, in a box."""
    random, d = np.random.default_rng(seed), min(d, n)

    def step() -> list[Row]:
        hidden, rows = random.integers(1, 11, n), []
        for make in (cover, cover, cover, pack, pack):
            index, coef = random.choice(n, d, replace=False), random.integers(1, 5, d)
            terms = dict(zip(index.tolist(), coef.tolist(), strict=True))
            rows.append(make(terms, int(coef @ hidden[index])))
        return rows

    return Instance((step() for _ in range(steps)), weights=random.integers(1, 5, n), box=[10] * n)


def restricting(n: int = 10, steps: int = 20, seed: int = 0, d: int = 4) -> Instance:
    """Bodies that only shrink, as in Section 1.2. Each step adds a covering and a packing row.

    Every row lasts for ever, and one hidden point meets them all. The rows close in on that point:
    the first leave it room by a factor of nearly 2, and the last leave none.
    """
    random, d = np.random.default_rng(seed), min(d, n)
    hidden = random.integers(1, 11, n)

    def step(t: int) -> list[Row]:
        room, rows = 2 - (t + 1) / steps, []
        for make, factor, rounded in ((cover, 1 / room, math.floor), (pack, room, math.ceil)):
            index, coef = random.choice(n, d, replace=False), random.integers(1, 5, d)
            terms = dict(zip(index.tolist(), coef.tolist(), strict=True))
            rhs = rounded(100 * int(coef @ hidden[index]) * factor) / 100
            rows.append(make(terms, rhs, lasts=None))
        return rows

    return Instance(map(step, range(steps)), n=n)
