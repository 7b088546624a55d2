"""Dynamic minimum spanning tree (Section 4.4 and Appendix D).

Edges come and go, and we keep a cheap spanning tree. The paper's graph is always connected. Ours
need not be, so we keep a tree of each component: a spanning forest. Read body.py and rounding.py
beside the paper. This file puts the parts together.
"""

from collections.abc import Mapping
from functools import partial
from pkgutil import resolve_name
from typing import Unpack

import numpy as np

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
from verichase.core.arithmetic import Reals
from verichase.display.animation import WIDTH, Diagram, Dot
from verichase.formats.updates import Positions

from . import body, claims, files, follower, optimum, problem, rounding

# Four villages are linked, a junction shortens the links for a while, and one road gets cheaper.
_ROADS = [("a", "b", 9), ("b", "c", 8), ("c", "d", 9), ("d", "a", 7), ("a", "c", 12)]
_EXAMPLE: list[tuple[object, ...]] = [
    *(("insert", *road) for road in _ROADS),
    ("insert_vertex", "junction", dict.fromkeys("abcd", 2)),
    ("delete_vertex", "junction"),
    ("change_cost", "a", "c", 3),
]

_MOST_NAMED, _MOST_DOTS, _MOST_FAINT = 20, 2000, 60
_MARGIN = 24


def _diagram(history: History[DynamicGraph], positions: Positions) -> Diagram | None:
    """The report's picture: on the coordinates of the vertices, or for a few, around a circle."""
    graph, count = history.problem, len(history.problem.vertices)
    points = np.array([positions.get(v, (np.nan, np.nan)) for v in graph.vertices]).reshape(-1, 2)
    placed = bool(np.isfinite(points).all())
    if not 0 < count <= (_MOST_DOTS if placed else _MOST_NAMED):
        return None
    if not placed:
        angle = 2 * np.pi * np.arange(count) / count
        points = np.column_stack((np.sin(angle), np.cos(angle)))
    label = "above" if count <= _MOST_NAMED else ""
    fitted = zip(_fitted(points).tolist(), graph.vertices, strict=True)
    dots = [Dot(x, y, str(v), label) for (x, y), v in fitted]
    faint = graph.dimension <= _MOST_FAINT
    strokes = graph.strokes(dots, range(graph.dimension) if faint else history.ever_chosen())
    where = "on the coordinates of its vertices" if placed else "with its vertices on a circle"
    return Diagram(f"The forest, {where}.", dots, strokes, faint=faint)


def _fitted(points: Reals) -> Reals:
    """The points, moved to the middle of the picture and scaled alike on both axes."""
    low, high = points.min(axis=0), points.max(axis=0)
    scale = (WIDTH - 2 * _MARGIN) / ((high - low).max() or 1)
    x = WIDTH / 2 + scale * (points[:, 0] - (low[0] + high[0]) / 2)
    return np.column_stack((x, _MARGIN + scale * (high[1] - points[:, 1]))).round(1)


SPANNING_TREE = Application(
    name=problem.NAME,
    summary="Keep a cheap spanning forest (Section 4.4).",
    problem=problem.WeightedGraph,
    updates=("insert", "delete", "insert_vertex", "delete_vertex", "change_cost"),
    solver=optimum.ForestSolver,
    body=body.ForestBody,
    feasible=body.make_feasible,
    roundings={"stabilizer": rounding.ForestRounding},
    validator=judged_afresh,
    follower=follower.ForestFollower,
    variant=rounding.ForestChoices,
    options=[
        ALPHA,
        Option("gamma", float, "Replace γ = 100 in (D.1).", "G"),
        Option("unit_costs", bool, "Let every edge cost 1.", default=False),
    ],
    claims=claims_in(claims),
    cases=partial(resolve_name, f"{__name__}.cases:CASES"),  # Hypothesis is slow to import
    readers=files.READERS,
    guess=files.GUESS,
    adapter=files.ADAPTER,
    example=_EXAMPLE,
    scene=_diagram,
    from_scratch="a minimum spanning forest",
)


class SpanningTree(Online):
    """A cheap spanning tree of each component, under updates of the edges (Corollary 4.8).

    Parameters
    ----------
    n
        At most n vertices have an edge at once.
    gamma
        Replaces γ = 100 in (D.1). A small one makes the fallback happen.

    Examples
    --------
    >>> tree = SpanningTree(n=2)
    >>> tree.insert("a", "b", 3)
    Edits(added=[('a', 'b')], removed=[])
    >>> tree.solution, tree.value
    ([('a', 'b')], 3.0)
    """

    def __init__(self, n: int, *, gamma: float | None = None, **options: Unpack[Options]) -> None:
        super().__init__(SPANNING_TREE, n=n, gamma=gamma, **options)

    def insert(self, u: Id, v: Id, cost: float = 1) -> Edits:
        """Add an edge. If it is inserted twice, it stays until it is deleted twice."""
        return self._update("insert", u, v, cost)

    def delete(self, u: Id, v: Id, cost: float | None = None) -> Edits:
        """Remove the oldest edge between u and v, or the oldest with this cost."""
        return self._update("delete", u, v, cost)

    def change_cost(self, u: Id, v: Id, cost: float) -> Edits:
        """Give the oldest edge between u and v another cost."""
        return self._update("change_cost", u, v, cost)

    def insert_vertex(self, vertex: Id, costs: Mapping[Id, float] | None = None) -> Edits:
        """Add a vertex together with its edges, given as costs by neighbour, as one update."""
        return self._update("insert_vertex", vertex, costs)

    def delete_vertex(self, vertex: Id) -> Edits:
        """Remove a vertex together with its edges, as one update."""
        return self._update("delete_vertex", vertex)


def spanning_tree(
    source: Source = None,
    *,
    gamma: float | None = None,
    unit_costs: bool = False,
    **options: Unpack[RunOptions],
) -> ApplicationResult:
    """Run `SpanningTree` on a sequence of updates, with the least n that they allow.

    `unit_costs` lets every edge cost 1, for a file whose third column is something else.
    """
    return run(SPANNING_TREE, source, gamma=gamma, unit_costs=unit_costs, **options)
