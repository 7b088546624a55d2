"""The κ uniform thresholds χₑ,ᵢ of each edge in Lemma C.1, drawn only as far as they are needed.

The paper's κ is in the tens of thousands, which is too many to store. So an edge first draws how
many of its thresholds lie in each of BINS equal parts of [0, 1]. Their places within a bin come
from a random stream of that bin's own, which gives the same numbers whenever it is asked. A bin
that has too many, as with a small ε, is halved in the same way. The distribution is exactly the
paper's.
"""

import numpy as np

from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.parts import Settings
from verichase.applications.base.renumbering import Renumbering
from verichase.core.arithmetic import Integers, Reals
from verichase.core.sparse import Buffer

BINS = 256
MOST_DRAWN = 2**14  # at once


class EdgeThresholds:
    """The thresholds of all the edges so far. `least` has the smallest of each edge's."""

    def __init__(self, kappa: int, settings: Settings) -> None:
        self._kappa, self._settings, self._random = kappa, settings, settings.random()
        self._below = Buffer(np.int64)  # for each edge, the count below each end of a bin
        self.least = Buffer(float)  # minᵢ χₑ,ᵢ
        self._keys, self._drawn = Buffer(np.int64), 0  # of each edge's streams; how many edges ever

    def grow(self, edges: int) -> None:
        """Draw for the new edges, until there are this many edges."""
        for e in range(self.least.size, edges):
            counts = self._random.multinomial(self._kappa, np.full(BINS, 1 / BINS))
            self._below.extend(np.append(0, counts.cumsum()))
            self._keys.append(self._drawn)
            self._drawn += 1
            first = int(np.flatnonzero(counts)[0])
            self.least.append(self._least_in(e, first)[0])

    def renumber(self, new: Renumbering) -> None:
        self._below.keep((new.kept[:, None] * (BINS + 1) + np.arange(BINS + 1)).ravel())
        self.least.keep(new.kept)
        self._keys.keep(new.kept)

    def overflows(self, graph: DynamicGraph, x: Reals, capacity: float) -> bool:
        """Whether some vertex has more than `capacity` copies of edges, so that Γ fails.

        The copies are counted exactly only where a quick upper bound is over the capacity.
        """
        edges = np.flatnonzero(x > self.least.values)
        most = self.at_most(edges, x[edges])
        for ends in graph.renumbered(edges)[:2]:
            for v in np.flatnonzero(np.bincount(ends, most) > capacity):
                if sum(self.count(e, x[e]) for e in edges[ends == v].tolist()) > capacity:
                    return True
        return False

    def at_most(self, edges: Integers, x: Reals) -> Integers:
        """An upper bound on `count` for many edges at once."""
        ends = np.minimum(np.ceil(x * BINS), BINS).astype(np.intp)
        counts: Integers = self._below.values[edges * (BINS + 1) + ends]
        return counts

    def count(self, e: int, x: float) -> int:
        """|{i : χₑ,ᵢ < x}|, the number of copies of e in the sample."""
        bin = min(int(x * BINS), BINS - 1)
        below, up_to = self._below.values[e * (BINS + 1) + bin :][:2].tolist()
        if below == up_to:
            return int(below)
        least, random = self._least_in(e, bin)
        # The others are uniform above the least. Keep to the half that has x, while they are many.
        count, others = below + (least < x), up_to - below - 1
        low, high, half = least, (bin + 1) / BINS, 1
        while others > MOST_DRAWN:
            lower, middle = int(random.binomial(others, 1 / 2)), (low + high) / 2
            if x > middle:
                count, others, low, half = count + lower, others - lower, middle, 2 * half + 1
            else:
                others, high, half = lower, middle, 2 * half
            random = self._settings.random(int(self._keys.values[e]), bin, half)
        return int(count + (random.uniform(low, high, others) < x).sum())

    def _least_in(self, e: int, bin: int) -> tuple[float, np.random.Generator]:
        """The least threshold in a bin that has one, and the stream that goes on to the others."""
        low, high = self._below.values[e * (BINS + 1) + bin :][:2]
        random = self._settings.random(int(self._keys.values[e]), bin)
        return (bin + random.beta(1, high - low)) / BINS, random
