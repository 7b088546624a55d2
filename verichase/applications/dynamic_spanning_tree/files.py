"""Reading a graph from files and Python objects, as docs/application-files.md describes."""

from verichase.formats import events, graphs, tsplib
from verichase.formats.edges import Wanted
from verichase.formats.events import Grammar, edge, priced
from verichase.formats.objects.graphs import GraphAdapter
from verichase.formats.scripts import Reader, guesser
from verichase.formats.sheet import Line, Sheet
from verichase.formats.updates import Script


def _events(sheet: Sheet) -> Script:
    def insert_vertex(sheet: Sheet, line: Line, cells: list[str]) -> tuple[object, ...]:
        return "insert_vertex", cells[0], priced(sheet, line, cells[1:], "cost")

    def delete_vertex(_: Sheet, line: Line, cells: list[str]) -> tuple[object, ...]:
        return "delete_vertex", cells[0]

    grammar: Grammar = {
        "insert": ("U,V,COST", lambda count: count in (2, 3), edge("insert", "cost")),
        "delete": ("U,V", lambda count: count in (2, 3), edge("delete", "cost")),
        "change": ("U,V,COST", lambda count: count == 3, edge("change_cost", "cost")),
        "insert-vertex": ("VERTEX,NEIGHBOUR,COST,...", lambda count: count >= 1, insert_vertex),
        "delete-vertex": ("VERTEX", lambda count: count == 1, delete_vertex),
    }
    return events.of_priced_edges(sheet, grammar, "cost")


_WANTED = Wanted(cost="any")
READERS: dict[str, Reader] = {
    "events": events.reader(_events, _WANTED),
    "tsplib": tsplib.read,
    **graphs.readers(_WANTED, graphs.with_costs),
}
GUESS = guesser(READERS, graphs.guess)
ADAPTER = GraphAdapter(_WANTED, graphs.with_costs)
