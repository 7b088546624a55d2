"""Reading a matching from files and Python objects, as docs/application-files.md describes."""

from verichase.formats import events, graphs
from verichase.formats.delimited import DelimitedFile, Line, keyword
from verichase.formats.edges import Edge, GraphOptions
from verichase.formats.events import Grammar, edge_parser, ids_of, numbers_by_id, updates_of
from verichase.formats.graph_objects import GraphAdapter
from verichase.formats.scripts import Reader, guesser
from verichase.formats.updates import Script, Update

# Each parser turns the cells of one line into the name of an update and its arguments.


def _insert_vertex(_: DelimitedFile, line: Line, cells: list[str]) -> tuple[object, ...]:
    return "insert_vertex", keyword(cells[0]), ids_of(line, cells)[1], cells[2:]


def _insert_weighted_vertex(
    file: DelimitedFile, line: Line, cells: list[str]
) -> tuple[object, ...]:
    side, vertex = ids_of(line, cells[:2])
    return "insert_vertex", keyword(side), vertex, numbers_by_id(file, line, cells[2:], "weight")


def _delete_vertex(_: DelimitedFile, line: Line, cells: list[str]) -> tuple[object, ...]:
    return "delete_vertex", keyword(cells[0]), cells[1]


_GRAMMAR: Grammar = {
    "insert": ("LEFT,RIGHT", lambda count: count == 2, edge_parser("insert", "weight")),
    "delete": ("LEFT,RIGHT", lambda count: count == 2, edge_parser("delete", "weight")),
    "insert-vertex": ("SIDE,VERTEX,NEIGHBOUR,...", lambda count: count >= 2, _insert_vertex),
    "delete-vertex": ("SIDE,VERTEX", lambda count: count == 2, _delete_vertex),
}
_WEIGHTED_GRAMMAR: Grammar = _GRAMMAR | {
    "insert": ("LEFT,RIGHT,WEIGHT", lambda count: count in (2, 3), edge_parser("insert", "weight")),
    "delete": ("LEFT,RIGHT", lambda count: count in (2, 3), edge_parser("delete", "weight")),
    "change": (
        "LEFT,RIGHT,WEIGHT",
        lambda count: count == 3,
        edge_parser("change_weight", "weight"),
    ),
    "insert-vertex": (
        "SIDE,VERTEX,NEIGHBOUR,WEIGHT,...",
        lambda count: count >= 2,
        _insert_weighted_vertex,
    ),
}


def _events(file: DelimitedFile) -> Script:
    return Script(updates_of(file, _GRAMMAR))


def _weighted_events(file: DelimitedFile) -> Script:
    return events.weighted_edge_script(file, _WEIGHTED_GRAMMAR, "weight")


def _edges(edges: list[Edge], notices: list[str]) -> Script:
    return Script([Update(edge.action, (edge.u, edge.v), edge.place) for edge in edges])


_OPTIONS = GraphOptions(cost="none", bipartite=True)
_WEIGHTED_OPTIONS = GraphOptions(cost="any", bipartite=True, what="weight")
READERS: dict[str, Reader] = {
    "events": events.reader(_events, _OPTIONS),
    **graphs.readers(_OPTIONS, _edges),
}
WEIGHTED_READERS: dict[str, Reader] = {
    "events": events.reader(_weighted_events, _WEIGHTED_OPTIONS),
    **graphs.readers(_WEIGHTED_OPTIONS, graphs.with_costs),
}
GUESS = guesser(READERS, graphs.guess)
ADAPTER = GraphAdapter(_OPTIONS, _edges)
WEIGHTED_ADAPTER = GraphAdapter(_WEIGHTED_OPTIONS, graphs.with_costs)
