"""Graphs from Python objects: a NetworkX graph, a table or a list of edges, or a matrix.

Of a NetworkX graph we read the attributes that NetworkX itself uses: weight, bipartite and pos.
docs/application-files.md states the rules for users.
"""

import math
import numbers
import re
import sys
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from verichase.core.errors import InputError, quoted, unknown
from verichase.formats import edges, frames
from verichase.formats.edges import Edge, GraphOptions, merge_opposite
from verichase.formats.events import ACTIONS
from verichase.formats.frames import Frame, LabelledMatrix, is_missing, is_networkx, is_sparse
from verichase.formats.graphs import ToScript, dense_edges, left_to_right
from verichase.formats.table import COST, END, ENTITY, TIME, Columns, is_called
from verichase.formats.updates import Script

# NetworkX graphs

_NO_COST = re.compile(f"id|key|index|label|type|colou?r|bipartite|{TIME.pattern}")


def _attributes(extra: Iterable[object]) -> dict[Any, Any]:
    """The attributes of an edge, from what follows its ends: nothing, a weight or a dict."""
    last = [None, *extra][-1]
    return dict(last) if isinstance(last, Mapping) else {} if last is None else {"weight": last}


def of_edge_view(view: Any) -> Any:
    """A graph with the edges that this view yields, in their order, and with what it shows."""
    networkx, kind = sys.modules["networkx"], type(view).__name__
    graph = networkx.MultiDiGraph() if kind.startswith(("In", "Out")) else networkx.MultiGraph()
    rows = list(view)
    ends = 3 if "Multi" in kind and view.keys else 2  # a multigraph's key is not a weight
    graph.add_nodes_from(row[0] for row in rows)
    graph.add_edges_from((*row[:2], _attributes(row[ends:])) for row in rows)
    return graph


def cost_attribute(
    attributes: Iterable[Mapping[Hashable, object]], options: GraphOptions
) -> Hashable | None:
    """The attribute with the costs: the user's choice, or weight, or one with a name like cost.

    Failing those it is the one that holds numbers, as among the columns of a table.
    """
    attributes = list(attributes)
    keys = {str(key): key for each in attributes for key in each}
    if len(options.columns) > 1:
        raise InputError(f"for a graph, columns names one attribute: the {options.what}")
    for name in options.columns:
        if name not in keys:
            raise unknown("attribute", name, keys or ["none: the graph has no attributes"])
    if options.cost == "none":
        return None
    costs = [name for name in keys if is_called(name, COST)]
    if not costs and options.cost == "any":
        numeric = {key for each in attributes for key, cell in each.items() if _is_amount(cell)}
        costs = [name for name in keys if keys[name] in numeric and not is_called(name, _NO_COST)]
        costs = ["value"] if "value" in costs else costs
    names = options.columns or [name for name in costs if name == "weight"] or costs
    if len(names) > 1:
        listed = " or ".join(map(quoted, names))
        raise InputError(f"the {options.what} may be the attribute {listed}; choose with columns=")
    return keys[names[0]] if names else None


def _is_amount(cell: object) -> bool:
    return isinstance(cell, numbers.Number) and not isinstance(cell, bool)


def networkx_edges(graph: Any, notices: list[str], options: GraphOptions) -> list[Edge]:
    """The graph's edges in its own order. As in NetworkX, an edge with no cost has the cost 1."""
    listed = list(graph.edges(data=True))
    key = cost_attribute((data for _, _, data in listed), options)
    if key is not None:
        notices.append(f"the attribute {quoted(key)} is the {options.what}")
    if options.cost == "any" and (without := [(u, v) for u, v, data in listed if key not in data]):
        notices.append(f"an edge with no {options.what}, such as {quoted(without[0])}, has 1")
    return [Edge(u, v, data.get(key, 1), f"edge {quoted((u, v))}") for u, v, data in listed]


def first_side(graph: Any) -> list[Hashable] | None:
    """The nodes whose attribute `bipartite` is 0, or None if an end of some edge lacks it.

    If no node has the value 0, the first side is that of the first node.
    """
    side = {v: data["bipartite"] for v, data in graph.nodes(data=True) if "bipartite" in data}
    if not side or any(degree and v not in side for v, degree in graph.degree):
        return None
    first = 0 if 0 in side.values() else next(iter(side.values()))
    return [v for v, value in side.items() if value == first]


def from_side(side: Iterable[Hashable], listed: list[Edge]) -> list[Edge]:
    """The edges, each turned so that it begins on this side."""
    first = set(side)
    for edge in listed:
        if (edge.u in first) == (edge.v in first):
            raise InputError(f"{edge.place}: by the attribute bipartite, its ends are on one side")
    return [edge if edge.u in first else edge.reversed() for edge in listed]


def _positions(graph: Any) -> dict[Hashable, tuple[float, float]]:
    """Where the nodes are to be drawn, if each has a pos of two or more numbers."""
    try:
        points = np.array([pos for _, pos in graph.nodes(data="pos")], dtype=float)
        return dict(zip(graph, ((x, y) for x, y, *_ in points.tolist()), strict=True))
    except (TypeError, ValueError):
        return {}


# Tables and matrices


AS_EDGES, AS_MATRIX = 'format="edges"', 'format="matrix"'
_EDGES_OR_MATRIX = (
    f"each row may be an edge (say {AS_EDGES}), or a row of a matrix (say {AS_MATRIX})"
)
_FORMATS = {"edges": "edges", "matrix": "matrix", "adjacency": "matrix", "table": "matrix"}


def requested_layout(source: object, format: str | None) -> str | None:
    """The user's `format` as "edges" or "matrix", checked to be possible for this object."""
    if format is None:
        return None
    if format.lower() not in _FORMATS:
        raise unknown("format for a table or an array", format, ["edges", "matrix"])
    if is_networkx(source) or (is_sparse(source) and format.lower() == "edges"):
        raise InputError(f"the format {format} does not apply to a {type(source).__name__}")
    return _FORMATS[format.lower()]


def as_matrix(frame: Frame) -> Frame:
    """The frame with its first column as the rows' names, if that column holds words."""
    named_rows = len(frame.names) > 1 and not frame.holds_numbers(0) and not frame.has_row_names
    return frame.indexed_by(0) if named_rows else frame


def is_binary(frame: Frame) -> bool:
    return all(cell in (0, 1) or is_missing(cell) for column in frame.columns for cell in column)


def lists_edges(frame: Frame) -> bool | None:
    """Whether each row is an edge, rather than a row of a matrix. None if it could be either."""
    width = len(frame.names)
    words = [k for k in range(width) if not frame.holds_numbers(k)]
    if not words and (frame.pivoted or (frame.has_header and set(frame.names) == set(frame.index))):
        return False
    if len(frame.levels) > 1:
        return True
    if frame.has_header:
        named = frame.with_levels().table.named
        if len({*named(END), *named(ENTITY)}) == 2 or named(COST):
            return True
    if words == [0] and width > 3:  # unique words beside many numbers are the names of rows
        return len(set(map(str, frame.columns[0]))) != len(frame.index)
    if words:
        return True
    if frame.has_row_names or is_binary(frame):
        return False
    if any(isinstance(name, str) for name in frame.names):
        return True
    return None if _may_be_edges(frame) and len(frame.index) != width else False


def _may_be_edges(frame: Frame) -> bool:
    """Whether a table of numbers has two columns of whole ones, and at most a third column."""
    whole = all(cell is not None and cell % 1 == 0 for each in frame.columns[:2] for cell in each)
    return whole and len(frame.names) in (2, 3)


def of_rows(frame: Frame, used: list[int], notices: list[str], options: GraphOptions) -> list[Edge]:
    """The edges whose ends, and cost if any, are in the columns `used`."""
    if len(frame.names) < 2:
        raise InputError("an edge needs two ends, but the table has only one column")
    roles = [f"{frame.table.shown(used[:2])} are the ends"]
    roles += [f"{frame.table.shown([k])} is the {options.what}" for k in used[2:]]
    if options.cost == "any" and not used[2:]:
        roles.append(f"and each {options.what} is 1")
    notices.append(f"each row is an edge: {', '.join(roles)}")
    costs = frame.columns[used[2]] if used[2:] else [1] * len(frame.index)
    return list(map(Edge, frame.ids(used[0]), frame.ids(used[1]), costs, frame.places()))


def of_table(frame: Frame, notices: list[str], options: GraphOptions) -> list[Edge]:
    """The edges of a frame that has one in each row. Its columns are chosen as a file's are."""
    frame = frame.with_levels()
    if not frame.index:
        return []
    if frame.has_header or options.columns:
        return of_rows(frame, edges.choose_columns(frame.table, options), notices, options)
    used = list(range(min(len(frame.names), 3 if options.cost == "any" else 2)))
    return of_rows(frame, used, notices, options)


# Lists


def lists_graph(rows: list[Any], actions: Collection[str], format: str | None) -> bool:
    """Whether a list holds edges or the rows of a matrix, as opposed to updates.

    An edge is a pair, with perhaps a weight or a dict of attributes after it. A list that begins
    with a misspelt action, or has one word before every number, holds updates whose action is
    to be reported.
    """
    if not rows or not all(isinstance(row, tuple | list) and row for row in rows):
        return False
    words = {row[0] for row in rows if isinstance(row[0], str)}
    if format == "events" or not words.isdisjoint(actions):
        return False
    if _is_matrix(rows):
        return True
    near = get_close_matches(str(rows[0][0]).casefold(), [*actions, *ACTIONS], cutoff=0.8)
    one_word = len(words) == 1 and all(list(map(type, row[:2])) == [str, int] for row in rows)
    misspelt = format is None and (near or one_word)
    weighed = not any(isinstance(cell, str | list) for row in rows for cell in row[2:])
    return {len(row) for row in rows} <= {2, 3} and weighed and not misspelt


def _is_matrix(rows: list[Any]) -> bool:
    numeric = all(isinstance(cell, numbers.Real | None) for row in rows for cell in row)
    return numeric and len({len(row) for row in rows}) == 1


def of_list(rows: list[Any], adapter: object, format: str | None) -> Any:
    """Edges as a structured array, and a matrix as a plain one.

    Tuples of two or three numbers are edges. Lists of as many may also be the rows of a matrix.
    """
    layout, is_edge = requested_layout(rows, format), len(rows[0]) in (2, 3)
    as_edges = is_edge and (layout == "edges" if layout else isinstance(rows[0], tuple))
    if _is_matrix(rows) and not as_edges:
        array = np.array(rows, dtype=object)
        needs_square = isinstance(adapter, GraphAdapter) and not adapter.options.bipartite
        if not (layout or needs_square) and _may_be_edges(Frame.of(array)):
            raise InputError(_EDGES_OR_MATRIX)
        return array
    if layout == "matrix":
        raise InputError("the rows of a matrix must be equally long, and hold only numbers")
    attributes = [_attributes(row[2:]) for row in rows]
    keys = list(dict.fromkeys(key for each in attributes for key in each))
    default = {"weight": 1}  # as in NetworkX's own algorithms
    cells = [
        (*row[:2], *(each.get(key, default.get(key, math.nan)) for key in keys))
        for row, each in zip(rows, attributes, strict=True)
    ]
    names = ["u", "v", *(f"{key} " if key in ("u", "v", "") else str(key) for key in keys)]
    return np.array(cells, dtype=[(name, object) for name in names])


# Any of them, for an application


@dataclass(frozen=True)
class GraphAdapter:
    """The `Adapter` of an application on graphs, as `GraphReader` is its reader of files."""

    options: GraphOptions
    script: ToScript

    def __call__(
        self,
        source: object,
        notices: list[str],
        *,
        format: str | None = None,
        columns: Columns = None,
        unit_costs: bool = False,
    ) -> Script:
        options = self.options.for_run(columns, unit_costs)
        format = requested_layout(source, format)
        if is_networkx(source):
            script = self.script(_of_networkx(source, notices, options), notices)
            return replace(script, positions=_positions(source))
        if options.columns and (format == "matrix" or is_sparse(source)):
            raise InputError("columns= does not apply to a matrix")
        if is_sparse(source):
            return self.script(_of_matrix(frames.sparse_matrix(source), notices, options), notices)
        frame = Frame.of(source)
        as_edges = format == "edges" or bool(options.columns)
        if as_edges or (not format and _read_as_edges(source, frame, options)):
            return self.script(of_table(frame, notices, options), notices)
        matrix = frames.dense_matrix(as_matrix(frame))
        return self.script(_of_matrix(matrix, notices, options), notices)


def _read_as_edges(source: object, frame: Frame, options: GraphOptions) -> bool:
    """Whether to read a table as edges, when the user has not said.

    Only two or three columns of whole numbers are ambiguous. Unless the graph is bipartite, they
    must also be square, and unlike an adjacency matrix, which is symmetric or has no loops.
    """
    if (listed := lists_edges(frame)) is not None:
        if not (listed or options.bipartite or frame.has_header) and _may_be_edges(frame):
            cells = np.array(frame.columns, dtype=float)
            if cells.shape == (3, 3) and cells.trace() and (cells != cells.T).any():
                raise InputError(_EDGES_OR_MATRIX)
        return listed
    if not options.bipartite:
        return True  # an adjacency matrix would be square
    if frames.is_frame(source) or (options.cost == "none" and len(frame.names) == 2):
        raise InputError(_EDGES_OR_MATRIX)
    return False


def _of_networkx(graph: Any, notices: list[str], options: GraphOptions) -> list[Edge]:
    listed = networkx_edges(graph, notices, options)
    if graph.is_directed():
        notices.append("directions are ignored, and an edge that goes both ways counts once")
        listed = merge_opposite(listed)
    if not options.bipartite:
        return listed
    side = first_side(graph)
    return left_to_right(listed) if side is None else from_side(side, listed)


def _of_matrix(matrix: LabelledMatrix, notices: list[str], options: GraphOptions) -> list[Edge]:
    """The edges of a matrix. A zero that a sparse one stores is an edge, as in SciPy's csgraph."""
    hint = f"; if each row is an edge, say {AS_EDGES}" if matrix.dense else ""
    notices.append(f"read as {matrix}{hint}")
    listed = dense_edges(*matrix[:3], notices, options) if matrix.dense else matrix.entries
    if options.cost == "none":
        listed = [edge._replace(cost=1) for edge in listed]
    if options.bipartite:
        return listed
    unnamed = all(list(each) == list(range(len(each))) for each in (matrix.rows, matrix.columns))
    if unnamed and listed and len(matrix.rows) != len(matrix.columns):
        raise InputError(f"this is {matrix}, but that of a graph is square{hint}")
    return merge_opposite(listed)
