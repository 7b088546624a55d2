"""Dynamic bipartite matching (Section 4.2 and Appendix C), with weights or without.

Edges come and go, and we keep a large matching among those that are present. Read body.py and
rounding.py beside the paper. This file puts the parts together.
"""

from collections.abc import Iterable
from functools import partial
from pkgutil import resolve_name
from typing import Unpack

from verichase.applications.base.application import ALPHA, Application, Option
from verichase.applications.base.graph import DynamicGraph
from verichase.applications.base.history import History
from verichase.applications.base.judging import judged_afresh
from verichase.applications.base.online import Edits, Online
from verichase.applications.base.parts import Options
from verichase.applications.base.problem import Id
from verichase.applications.base.result import ApplicationResult
from verichase.applications.base.running import RunOptions, Source, run
from verichase.claims.claim import claims_in
from verichase.core.errors import InputError
from verichase.display.animation import WIDTH, Diagram, Dot
from verichase.formats.updates import Positions

from . import body, claims, files, follower, optimum, problem, rounding, weighted_claims

# A path gains and loses an edge at each end in turn. A perfect matching must shift all along it.
_ENDS = [("first", "t1"), ("last", "t9")]
_EXAMPLE = [
    *(("insert", f"w{k}", f"t{k + step}") for k in range(1, 9) for step in (0, 1)),
    *[(action, *edge) for edge in _ENDS for action in ("insert", "delete")] * 5,
]

# Ann's bid for the desk keeps changing the heaviest matching by a little. Then Cy outbids everyone.
_WEIGHTED_EXAMPLE: list[tuple[object, ...]] = [
    ("insert", "ann", "lamp", 9),
    ("insert", "bob", "desk", 9),
    ("insert", "bob", "lamp", 9),
    *[("insert", "ann", "desk", 12), ("delete", "ann", "desk", 12)] * 4,
    ("insert", "ann", "desk", 10),
    ("insert", "cy", "desk", 30),
    ("change_weight", "cy", "desk", 2),
]

_MOST_ON_A_SIDE = 40
_LINE, _NAMES = 18, 80  # the height of a vertex, and the room for its name


def _diagram(history: History[DynamicGraph], positions: Positions) -> Diagram | None:
    """The report's picture of a small matching, between two columns of vertices."""
    graph, dots = history.problem, dict[int, Dot]()
    sides = [sorted(set(ends.values.tolist())) for ends in (graph.tail, graph.head)]
    if not 0 < (lines := max(map(len, sides))) <= _MOST_ON_A_SIDE:
        return None
    for side, x, vertices in zip(problem.SIDES, (_NAMES, WIDTH - _NAMES), sides, strict=True):
        for k, v in enumerate(vertices):
            y = _LINE * lines * (k + 0.5) / len(vertices)
            dots[v] = Dot(x, round(y, 1), str(graph.id_of(graph.vertices[v])), side)
    ordered = [dots[v] for v in sorted(dots)]
    strokes = graph.strokes(ordered, range(graph.dimension))
    return Diagram("The matching.", ordered, strokes, faint=True)


_UPDATES = ("insert", "delete", "insert_vertex", "delete_vertex")

_matching_application = partial(
    Application,
    body=body.MatchingBody,
    feasible=body.make_feasible,
    validator=judged_afresh,
    follower=follower.MatchingFollower,
    variant=rounding.MatchingChoices,
    options=(ALPHA, Option("kappa", int, "Replace the κ of (C.1).", "K")),
    guess=files.GUESS,
    maximises=True,
    scene=_diagram,
    notices=["the two ends of an edge are on different sides, even where ids are reused"],
)

WEIGHTED_MATCHING = _matching_application(
    name=problem.WEIGHTED,
    summary="Keep a heavy matching. Weights are read like a spanning tree's costs.",
    problem=problem.WeightedBipartiteGraph,
    updates=(*_UPDATES, "change_weight", "change_cost"),
    solver=optimum.WeightedMatchingSolver,
    roundings={"stabilizer": rounding.WeightedMatchingRounding},
    claims=claims_in(weighted_claims),
    cases=partial(resolve_name, f"{__name__}.cases:WEIGHTED_CASES"),  # Hypothesis is slow to import
    readers=files.WEIGHTED_READERS,
    adapter=files.WEIGHTED_ADAPTER,
    example=_WEIGHTED_EXAMPLE,
    measure="weight",
    from_scratch="a heaviest matching",
)

MATCHING = _matching_application(
    name=problem.NAME,
    summary="Keep a bipartite matching under updates (Section 4.2).",
    problem=problem.BipartiteGraph,
    updates=_UPDATES,
    solver=optimum.MatchingSolver,
    roundings={"stabilizer": rounding.MatchingRounding},
    modes={"weighted": WEIGHTED_MATCHING},
    claims=claims_in(claims),
    cases=partial(resolve_name, f"{__name__}.cases:CASES"),
    readers=files.READERS,
    adapter=files.ADAPTER,
    example=_EXAMPLE,
    measure="size",
    from_scratch="a maximum matching",
)


class Matching(Online):
    """A bipartite matching under insertions and deletions of edges (Corollary 4.4).

    The two sides are separate, even where they use the same ids.

    Parameters
    ----------
    n
        At most n vertices, on both sides together, have an edge at once.
    kappa
        Replaces the κ of (C.1). A small one makes the fallback happen.
    weighted
        Whether edges have weights, and the matching is to be heavy and not large.

    Examples
    --------
    >>> matching = Matching(n=2)
    >>> matching.insert("ann", "desk")
    Edits(added=[('ann', 'desk')], removed=[])
    >>> matching.solution
    [('ann', 'desk')]
    >>> heavy = Matching(n=3, weighted=True)
    >>> _ = heavy.insert("ann", "desk", 2)
    >>> heavy.insert("bob", "desk", 7)
    Edits(added=[('bob', 'desk')], removed=[('ann', 'desk')])
    >>> heavy.solution, heavy.value
    ([('bob', 'desk')], 7.0)
    """

    def __init__(
        self,
        n: int,
        *,
        kappa: int | None = None,
        weighted: bool = False,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(MATCHING, n=n, kappa=kappa, weighted=weighted, **options)

    def insert(self, left: Id, right: Id, weight: float | None = None) -> Edits:
        """Add an edge, of weight 1 by default.

        If it is inserted twice, it stays until it is deleted twice. With another weight it is a
        parallel edge.
        """
        return self._update("insert", left, right, *self._if_given(weight))

    def delete(self, left: Id, right: Id, weight: float | None = None) -> Edits:
        """Remove the oldest edge between these two, or the oldest with this weight."""
        return self._update("delete", left, right, *self._if_given(weight))

    def change_weight(self, left: Id, right: Id, weight: float) -> Edits:
        """Give the oldest edge between these two another weight."""
        self._require_weights()
        return self._update("change_weight", left, right, weight)

    def _if_given(self, weight: float | None) -> list[float]:
        if weight is None:
            return []
        self._require_weights()
        return [weight]

    def _require_weights(self) -> None:
        if self._loop.application is MATCHING:
            raise InputError("this matching has no weights; make it with weighted=True")

    def insert_vertex(self, side: str, vertex: Id, neighbours: Iterable[Id] = ()) -> Edits:
        """Add a vertex on the "left" or the "right" together with its edges, as one update.

        With weights, `neighbours` may be a dict of them.
        """
        return self._update("insert_vertex", side, vertex, neighbours)

    def delete_vertex(self, side: str, vertex: Id) -> Edits:
        """Remove a vertex together with its edges, as one update."""
        return self._update("delete_vertex", side, vertex)


def matching(
    source: Source = None,
    *,
    kappa: int | None = None,
    weighted: bool = False,
    **options: Unpack[RunOptions],
) -> ApplicationResult:
    """Run `Matching` on a sequence of updates, with the least n that they allow."""
    return run(MATCHING, source, kappa=kappa, weighted=weighted, **options)
