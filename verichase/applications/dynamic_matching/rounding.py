"""The rounding of Theorem 4.3, as Appendix C gives it.

It has two steps. Lemma C.1 samples a subgraph Hᵗ, the stabilizer, which changes little and holds a
large matching. Lemma C.2 then keeps a nearly maximum matching Mᵗ inside Hᵗ.
"""

import itertools
import math
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Set

import numpy as np

from verichase.applications.base.graph import DynamicGraph, Subgraph
from verichase.applications.base.parts import BuiltInRounding, Choice, Settings, StabilizerChoices
from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.applications.dynamic_matching.optimum import HungarianMethod, maximum_live_matching
from verichase.applications.dynamic_matching.problem import NAME, WEIGHTED
from verichase.applications.dynamic_matching.thresholds import EdgeThresholds
from verichase.core import validation
from verichase.core.arithmetic import Integers, Reals


class MatchingChoices(StabilizerChoices):
    """The constants and rules of Appendix C, which a variant can override."""

    def delta(self, problem: str, rounding: str, eps: float) -> float:
        """ε/2, or with weights ε/3, since the chase and the rounding each lose some."""
        if problem == WEIGHTED:
            return eps / 3
        return eps / 2 if problem == NAME else super().delta(problem, rounding, eps)

    def rescaled(self, y: Reals, delta: float) -> Reals:
        """The fractional matching that is rounded when the chase reports y."""
        return y / (1 + delta)

    def copies(self, alpha: float, n: int, delta: float) -> int:
        """κ in (C.1): how many thresholds each edge draws."""
        return math.ceil(100 * (alpha + 4) * math.log(n) / delta**2)

    def capacity(self, kappa: int, delta: float) -> float:
        """The most copies of edges that the event Γ allows at one vertex."""
        return (1 + delta) * kappa

    def path_edges(self, delta: float) -> int:
        """Lemma C.2 leaves no augmenting path with this many edges or fewer."""
        return 2 * math.ceil(2 / delta) - 1

    def augmentations(self) -> Iterable[int]:
        """One entry for each augmentation that may follow an update of H."""
        return itertools.count()

    def replacing_level(self, delta: float) -> float:
        """With weights, M is replaced when it has less than this share of H's heaviest matching."""
        return 1 - delta


class StabilizerRounding(BuiltInRounding[DynamicGraph]):
    """Lemma C.1: a subgraph Hᵗ that changes little, and holds a matching nearly as large as xᵗ.

    Each edge e draws κ uniform thresholds χₑ,ᵢ, once. The sample Fᵗ has a copy of e for each
    χₑ,ᵢ < xₑ. The event Γᵗ is that no vertex has more than (1 + δ) κ copies. If it holds then
    Hᵗ = Fᵗ, and otherwise Hᵗ is an optimal matching of the whole graph Gᵗ.

    In expectation, Hᵗ has a matching of size at least (1 − δ) |xᵗ|, and the sample changes by at
    most κ ‖xᵗ − xᵗ⁻¹‖₁ edges.
    """

    def __init__(self, graph: DynamicGraph, settings: Settings, kappa: int | None = None) -> None:
        super().__init__(graph, settings)
        self._choices: MatchingChoices = settings.variant
        self.tuned = kappa is not None
        if kappa is None:
            kappa = self._choices.copies(settings.alpha, settings.n, settings.delta)
        kappa = validation.whole(kappa, "kappa", least=1)
        self._capacity = self._choices.capacity(kappa, settings.delta)
        self.constants = {"kappa": kappa, "capacity": self._capacity}
        self._chi = EdgeThresholds(kappa, settings)

    def step(self, change: Change, x: Reals, moved: Integers) -> Choice:
        self._chi.grow(len(x))
        self.thresholds = self._chi.least.values  # minᵢ χₑ,ᵢ
        F = set(np.flatnonzero(x > self.thresholds).tolist())
        gamma_holds = not self._chi.overflows(self.problem, x, self._capacity)
        self.fell_back = not gamma_holds
        H = self._choices.stabilizer(F, set() if gamma_holds else self._optimal(), gamma_holds)
        return Choice(self._matching_in(H), sample=F, stabilizer=H)

    def renumber(self, new: Renumbering) -> None:
        self._chi.renumber(new)

    @abstractmethod
    def _optimal(self) -> set[int]:
        """An optimal matching of Gᵗ."""

    @abstractmethod
    def _matching_in(self, H: Set[int]) -> Set[int]:
        """Mᵗ, now that the stabilizer has become H."""


class MatchingRounding(StabilizerRounding):
    """Theorem 4.3: Lemma C.2's matching inside Lemma C.1's stabilizer. E |Mᵗ| ≥ (1 − δ) |xᵗ|."""

    def __init__(self, graph: DynamicGraph, settings: Settings, kappa: int | None = None) -> None:
        super().__init__(graph, settings, kappa)
        longest = self._choices.path_edges(settings.delta)
        self._in_H = ShortPathMatching(graph, longest, self._choices)

    def _optimal(self) -> set[int]:
        return maximum_live_matching(self.problem)

    def _matching_in(self, H: Set[int]) -> Set[int]:
        self._in_H.follow(H, self.problem.cost.values)
        return self._in_H.matching

    def renumber(self, new: Renumbering) -> None:
        super().renumber(new)
        self._in_H.renumber(new)


class ShortPathMatching(Subgraph):
    """Lemma C.2: a matching in H that has no augmenting path of at most 2k − 1 edges.

    Such a matching has at least k/(k + 1) of the maximum size. We augment along shortest paths (see
    the errata). An insertion into H then needs at most one augmentation, and a deletion two.
    """

    def __init__(self, graph: DynamicGraph, path_edges: int, choices: MatchingChoices) -> None:
        super().__init__(graph)
        self._path_edges, self._choices = path_edges, choices
        # For each left vertex, its neighbours in H and the edges that lead to them.
        self._neighbours: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._left_of: dict[int, int] = {}  # the mate of a right vertex
        self.matching: set[int] = set()

    def renumber(self, new: Renumbering) -> None:
        super().renumber(new)
        self._neighbours.update({u: new.values(to) for u, to in self._neighbours.items()})
        self.matching = new.set(self.matching)

    def _insert(self, e: int, u: int, v: int) -> None:
        self._neighbours[u][v] = e
        self._augment(avoided=None)

    def _delete(self, e: int, u: int, v: int) -> None:
        del self._neighbours[u][v]
        if not self._neighbours[u]:
            del self._neighbours[u]
        if e in self.matching:
            self.matching.remove(e)
            del self._left_of[v]
            self._augment(avoided=v)

    def _augment(self, avoided: int | None) -> None:
        """Augment until no short path is left, at first by paths that avoid one right vertex.

        That frees the two ends of a deleted edge one after the other, so each needs only one path.
        """
        for _ in self._choices.augmentations():
            path = self._shortest_path(avoided)
            if not path and avoided is not None:
                avoided = None
                path = self._shortest_path(None)
            if not path:
                return
            for u, v in path:
                if v in self._left_of:
                    self.matching.remove(self._neighbours[self._left_of[v]][v])
                self._left_of[v] = u
                self.matching.add(self._neighbours[u][v])

    def _shortest_path(self, avoided: int | None) -> list[tuple[int, int]]:
        """The unmatched edges of a shortest augmenting path, if there is a short one."""
        right_of = {u: v for v, u in self._left_of.items()}
        level = [u for u in self._neighbours if u not in right_of]
        reached_from: dict[int, int] = {}
        for _ in range((self._path_edges + 1) // 2):
            following = []
            for u in level:
                for v in self._neighbours[u]:
                    if v in reached_from or v == avoided:
                        continue
                    reached_from[v] = u
                    if v not in self._left_of:
                        path = [(u, v)]
                        while (back := right_of.get(path[-1][0])) is not None:
                            path.append((reached_from[back], back))
                        return path
                    following.append(self._left_of[v])
            if not (level := following):
                break
        return []


class WeightedMatchingRounding(StabilizerRounding):
    """Our own scheme for weights, inside Lemma C.1's stabilizer. E w(Mᵗ) ≥ (1 − δ)(1 − δ/16) w·xᵗ.

    The matching M loses the edges that leave H. When it weighs less than 1 − δ times a heaviest
    matching of H, it is replaced by that. A change of weight has no other effect on M.
    """

    def __init__(self, graph: DynamicGraph, settings: Settings, kappa: int | None = None) -> None:
        super().__init__(graph, settings, kappa)
        self._level = self._choices.replacing_level(settings.delta)
        self._in_G, self._in_H = HungarianMethod(graph), HungarianMethod(graph)
        self._M: set[int] = set()

    def _optimal(self) -> set[int]:
        self._in_G.follow(self.problem.live, self.problem.cost.values)
        return set(self._in_G.matching)

    def _matching_in(self, H: Set[int]) -> Set[int]:
        self._in_H.follow(H, self.problem.cost.values)
        self._M &= H
        if self.problem.value(self._M) < self._level * float(self._in_H.weight):
            self._M = set(self._in_H.matching)
        return self._M

    def renumber(self, new: Renumbering) -> None:
        super().renumber(new)
        self._M = new.set(self._M)
        self._in_H.renumber(new)
        self._in_G.renumber(new)

    def held(self) -> Iterable[int]:
        return self._in_G.edges  # it follows the graph only when Γ fails
