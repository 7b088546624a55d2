"""Reading a matching from files and Python objects, as docs/application-files.md describes."""

from verichase.formats import events, graphs
from verichase.formats.edges import Edge, Wanted
from verichase.formats.events import Grammar, edge, ids_of, priced, updates_of
from verichase.formats.objects.graphs import GraphAdapter
from verichase.formats.scripts import Reader, guesser
from verichase.formats.sheet import Line, Sheet, word
from verichase.formats.updates import Script, Update


def _insert_vertex(_: Sheet, line: Line, cells: list[str]) -> tuple[object, ...]:
    return "insert_vertex", word(cells[0]), ids_of(line, cells)[1], cells[2:]


def _insert_weighted_vertex(sheet: Sheet, line: Line, cells: list[str]) -> tuple[object, ...]:
    side, vertex = ids_of(line, cells[:2])
    return "insert_vertex", word(side), vertex, priced(sheet, line, cells[2:], "weight")


def _delete_vertex(_: Sheet, line: Line, cells: list[str]) -> tuple[object, ...]:
    return "delete_vertex", word(cells[0]), cells[1]


_GRAMMAR: Grammar = {
    "insert": ("LEFT,RIGHT", lambda count: count == 2, edge("insert", "weight")),
    "delete": ("LEFT,RIGHT", lambda count: count == 2, edge("delete", "weight")),
    "insert-vertex": ("SIDE,VERTEX,NEIGHBOUR,...", lambda count: count >= 2, _insert_vertex),
    "delete-vertex": ("SIDE,VERTEX", lambda count: count == 2, _delete_vertex),
}
_WEIGHTED_GRAMMAR: Grammar = _GRAMMAR | {
    "insert": ("LEFT,RIGHT,WEIGHT", lambda count: count in (2, 3), edge("insert", "weight")),
    "delete": ("LEFT,RIGHT", lambda count: count in (2, 3), edge("delete", "weight")),
    "change": ("LEFT,RIGHT,WEIGHT", lambda count: count == 3, edge("change_weight", "weight")),
    "insert-vertex": (
        "SIDE,VERTEX,NEIGHBOUR,WEIGHT,...",
        lambda count: count >= 2,
        _insert_weighted_vertex,
    ),
}


def _events(sheet: Sheet) -> Script:
    return Script(updates_of(sheet, _GRAMMAR))


def _weighted_events(sheet: Sheet) -> Script:
    return events.of_priced_edges(sheet, _WEIGHTED_GRAMMAR, "weight")


def _edges(edges: list[Edge], notices: list[str]) -> Script:
    return Script([Update(edge.action, (edge.u, edge.v), edge.place) for edge in edges])


_WANTED = Wanted(cost="none", bipartite=True)
_WEIGHTED = Wanted(cost="any", bipartite=True, what="weight")
READERS: dict[str, Reader] = {
    "events": events.reader(_events, _WANTED),
    **graphs.readers(_WANTED, _edges),
}
WEIGHTED_READERS: dict[str, Reader] = {
    "events": events.reader(_weighted_events, _WEIGHTED),
    **graphs.readers(_WEIGHTED, graphs.with_costs),
}
GUESS = guesser(READERS, graphs.guess)
ADAPTER = GraphAdapter(_WANTED, _edges)
WEIGHTED_ADAPTER = GraphAdapter(_WEIGHTED, graphs.with_costs)
