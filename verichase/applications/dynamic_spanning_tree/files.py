"""Reading a graph from files and Python objects, as docs/application-files.md describes."""

from verichase.formats import events, graphs, tsplib
from verichase.formats.delimited import DelimitedFile, Line
from verichase.formats.edges import GraphOptions
from verichase.formats.events import Grammar, edge_parser, numbers_by_id
from verichase.formats.graph_objects import GraphAdapter
from verichase.formats.scripts import Reader, guesser
from verichase.formats.updates import Script


def _events(file: DelimitedFile) -> Script:
    def insert_vertex(file: DelimitedFile, line: Line, cells: list[str]) -> tuple[object, ...]:
        return "insert_vertex", cells[0], numbers_by_id(file, line, cells[1:], "cost")

    def delete_vertex(_: DelimitedFile, line: Line, cells: list[str]) -> tuple[object, ...]:
        return "delete_vertex", cells[0]

    grammar: Grammar = {
        "insert": ("U,V,COST", lambda count: count in (2, 3), edge_parser("insert", "cost")),
        "delete": ("U,V", lambda count: count in (2, 3), edge_parser("delete", "cost")),
        "change": ("U,V,COST", lambda count: count == 3, edge_parser("change_cost", "cost")),
        "insert-vertex": ("VERTEX,NEIGHBOUR,COST,...", lambda count: count >= 1, insert_vertex),
        "delete-vertex": ("VERTEX", lambda count: count == 1, delete_vertex),
    }
    return events.weighted_edge_script(file, grammar, "cost")


_OPTIONS = GraphOptions(cost="any")
READERS: dict[str, Reader] = {
    "events": events.reader(_events, _OPTIONS),
    "tsplib": tsplib.read,
    **graphs.readers(_OPTIONS, graphs.with_costs),
}
GUESS = guesser(READERS, graphs.guess)
ADAPTER = GraphAdapter(_OPTIONS, graphs.with_costs)
