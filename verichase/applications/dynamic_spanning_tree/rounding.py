"""The rounding of Theorem 4.7, as Appendix D gives it.

It has two steps. Lemma D.1 samples a subgraph Hᵗ, the stabilizer, which changes little and holds a
cheap spanning forest. Lemma D.2 then keeps the minimum spanning forest Tᵗ of Hᵗ.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from verichase.applications.base.graph import DynamicGraph, Subgraph
from verichase.applications.base.parts import (
    BuiltInRounding,
    Choice,
    Priced,
    Settings,
    StabilizerChoices,
)
from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.applications.dynamic_spanning_tree.optimum import minimum_forest
from verichase.applications.dynamic_spanning_tree.problem import NAME
from verichase.core import validation
from verichase.core.arithmetic import Integers, Reals

GAMMA = 100
"""γ, the "sufficiently large constant" of (D.1)."""


class ForestChoices(StabilizerChoices):
    """The constants and rules of Appendix D, which a variant can override."""

    def delta(self, problem: str, rounding: str, eps: float) -> float:
        """ε/4, since the chase and the rounding each lose some."""
        return eps / 4 if problem == NAME else super().delta(problem, rounding, eps)

    def oversampling(self, gamma: float, alpha: float, n: int, delta: float) -> float:
        """L, the factor of xₑ in (D.1)."""
        return 100 * gamma * (alpha + 3) * math.log(n) / delta**2

    def stretch(self, delta: float) -> float:
        """Γ asks for a spanning tree that costs at most this many times c·x."""
        return 2 + delta

    def evicted(self, cycle: Sequence[Priced]) -> Priced:
        """The edge that leaves a new cycle. The paper prints "cheapest"; see the errata."""
        return max(cycle)

    def replacement(self, cut: Sequence[Priced]) -> Priced:
        """The edge that crosses a fundamental cut in place of a deleted one."""
        return min(cut)


class ForestRounding(BuiltInRounding[DynamicGraph]):
    """Theorem 4.7: Lemma D.2's forest inside Lemma D.1's stabilizer.

    Each edge draws a uniform threshold χₑ, once. The sample is Fᵗ = {e : L xₑ > χₑ}. The event Γᵗ
    is that Fᵗ holds a spanning forest of cost at most (2 + δ) c·xᵗ. If it holds then Hᵗ = Fᵗ, and
    otherwise Hᵗ is a minimum spanning forest of the whole graph Gᵗ.

    On every run c(Tᵗ) ≤ (2 + δ) c·xᵗ. The expected recourse is at most 2L times the movement of x,
    plus 2n^(−α−1) for each update.

    When an edge of H gets a new cost, T goes on by the old one for as long as it meets that bound.
    Such a change adds at most 2L xₑ to the expected recourse.
    """

    def __init__(self, graph: DynamicGraph, settings: Settings, gamma: float | None = None) -> None:
        super().__init__(graph, settings)
        self._choices: ForestChoices = settings.variant
        self.tuned = gamma is not None
        gamma = GAMMA if gamma is None else float(validation.number(gamma, "gamma"))
        self._stretch = self._choices.stretch(settings.delta)
        self._L = self._choices.oversampling(gamma, settings.alpha, settings.n, settings.delta)
        self.constants = {"gamma": gamma, "L": self._L, "stretch": self._stretch}
        self._random = settings.random()
        self._in_H = ExchangeForest(graph, self._choices)

    def step(self, change: Change, x: Reals, moved: Integers) -> Choice:
        graph, c = self.problem, self.problem.cost.values
        drawn = self._random.random(len(x) - len(self.thresholds))
        chi = self.thresholds = np.append(self.thresholds, drawn)
        sampled = np.flatnonzero(self._L * x > chi)
        of_F, of_G = minimum_forest(graph, sampled), minimum_forest(graph, graph.edges())
        budget = self._stretch * (c * x)[x > 0].sum()
        gamma_holds = bool(len(of_F) == len(of_G) and c[of_F].sum() <= budget)
        self.fell_back = not gamma_holds
        F = set(sampled.tolist())
        H = self._choices.stabilizer(F, set(of_G.tolist()), gamma_holds)
        self._in_H.follow(H, c)
        if c[sorted(self._in_H.forest)].sum() > budget:
            self._in_H.reprice(H, c)
        return Choice(self._in_H.forest, sample=F, stabilizer=H)

    def renumber(self, new: Renumbering) -> None:
        self.thresholds = self.thresholds[new.kept]
        self._in_H.renumber(new)


class ExchangeForest(Subgraph):
    """Lemma D.2: the minimum spanning forest of H. An update of H changes at most two edges."""

    def __init__(self, graph: DynamicGraph, choices: ForestChoices) -> None:
        super().__init__(graph)
        self._choices = choices
        # For each vertex, its neighbours in the forest and the edges that lead to them.
        self._neighbours: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self.forest: set[int] = set()

    def renumber(self, new: Renumbering) -> None:
        super().renumber(new)
        neighbours = {u: new.values(to) for u, to in self._neighbours.items() if to}
        self._neighbours, self.forest = defaultdict(dict, neighbours), new.set(self.forest)

    def _insert(self, e: int, u: int, v: int) -> None:
        """Add e. If it closes a cycle, remove the most expensive edge of that cycle."""
        towards_u = self._tree(u)
        if v in towards_u:
            cycle = [e]
            while v != u:
                cycle.append(self._neighbours[v][towards_u[v]])
                v = towards_u[v]
            _, evicted = self._choices.evicted(self._priced(cycle))
            if evicted == e:
                return
            self._cut(evicted, *self._ends[evicted])
        self._link(e)

    def _delete(self, e: int, u: int, v: int) -> None:
        """If e was in the forest, replace it by the cheapest edge across the cut that it leaves."""
        if e in self.forest:
            self._cut(e, u, v)
            side = self._tree(u)
            crossing = [f for f, (a, b) in self._ends.items() if (a in side) != (b in side)]
            if crossing:
                _, replacement = self._choices.replacement(self._priced(crossing))
                self._link(replacement)

    def _tree(self, root: int) -> dict[int, int]:
        """Each vertex of the root's tree, with its neighbour towards the root."""
        parent, queue = {root: root}, [root]
        for u in queue:
            for v in self._neighbours[u]:
                if v not in parent:
                    parent[v] = u
                    queue.append(v)
        return parent

    def _link(self, e: int) -> None:
        u, v = self._ends[e]
        self._neighbours[u][v] = self._neighbours[v][u] = e
        self.forest.add(e)

    def _cut(self, e: int, u: int, v: int) -> None:
        del self._neighbours[u][v], self._neighbours[v][u]
        self.forest.remove(e)

    def _priced(self, edges: Iterable[int]) -> list[Priced]:
        return [(self._cost[e], e) for e in edges]
