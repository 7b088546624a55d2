"""METIS graphs: a line `vertices edges [fmt [ncon]]`, and then the neighbours of each vertex.

The three digits of fmt say whether a vertex's line begins with its size, whether ncon weights of
the vertex come next, and whether each neighbour is followed by the weight of the edge.
"""

import re
from bisect import bisect
from typing import NamedTuple

from verichase.core import limits
from verichase.core.errors import InputError, located
from verichase.formats.delimited import DelimitedFile, Line
from verichase.formats.edges import Edge

_HEADER = re.compile(r"([0-9]{1,30}) ([0-9]{1,30})(?: 0*([01]{1,3})(?: ([0-9]{1,9}))?)?")


class MetisGraph(NamedTuple):
    edges: list[Edge]  # each once, from its smaller end
    weights: list[float]  # the first weight of each vertex, or 1


def read(text: str, notices: list[str]) -> MetisGraph:
    file = DelimitedFile(text, notices)
    file.skip_heading(lambda line: not line.cells[0][:1].isdigit())
    first = file.lines[0] if file.lines else Line(1, [], 0)
    if not (header := _HEADER.fullmatch(" ".join(first.cells))):
        raise first.error(f"expected the numbers of vertices and edges, not {first.quoted}")
    n, m, fmt, ncon = (int(group or 0) for group in header.groups())
    with located(first.place):
        limits.require_within("the size", max(n, m), limits.COORDINATES)
    sized, has_weights, has_costs = map(int, f"{fmt:03}")
    start = sized + has_weights * max(ncon, 1)  # where the neighbours begin
    if start or len(file.lines) - 1 > n:  # with weights, no vertex has a blank line
        first.require_count(n, len(file.lines) - 1, "vertices")
    arcs, weights = dict[tuple[int, int], Edge](), [1.0] * n
    for u, line in _by_vertex(file, n):
        if u > n or len(line.cells) < start:
            raise line.error(f"this is no line of one of the {n:,} vertices that are announced")
        if has_weights:
            weights[u - 1] = file.number(line, line.cells[sized], "the weight")
        for k in range(start, len(line.cells), 1 + has_costs):
            if (v := line.vertex(line.cells[k], n)) == u or (u, v) in arcs:
                raise line.error(f"vertex {u} lists {'itself' if u == v else f'{v} twice'}")
            cost = file.number(line, line.cell(k + 1), "the weight") if has_costs else 1
            arcs[u, v] = Edge(u, v, cost, line.place)
    for (u, v), arc in arcs.items():
        if (v, u) not in arcs or arcs[v, u].cost != arc.cost:
            raise InputError(f"{arc.place}: vertex {v} does not list the same edge to {u}")
    first.require_count(m, len(arcs) // 2, "edges")
    notices.append(f"read as a METIS graph of {n:,} vertices and {m:,} edges")
    return MetisGraph([arc for (u, v), arc in arcs.items() if u < v], weights)


def _by_vertex(file: DelimitedFile, n: int) -> list[tuple[int, Line]]:
    """The lines with their vertices. A blank line is a vertex with no edge, if any is missing."""
    first, *lines = file.lines
    if len(lines) == n:
        return list(enumerate(lines, start=1))
    comments = [number for number, _ in file.comments if number > first.number]
    return [(line.number - first.number - bisect(comments, line.number), line) for line in lines]


def fits(text: str) -> bool:
    """Whether the text is a METIS graph with an edge.

    Each edge must be listed from both of its ends, which hardly ever happens in another format.
    """
    top = DelimitedFile(text, [], only_top=True)
    counts = next((line.cells for line in top.lines if line.cells[0][:1].isdigit()), [])
    if not (header := _HEADER.fullmatch(" ".join(counts))) or int(header[1]) < len(top.lines) - 9:
        return False  # without splitting the whole of a long file
    try:
        return bool(read(text, []).edges)
    except InputError:
        return False
