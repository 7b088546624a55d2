"""The syntax of DIMACS graphs, which PACE's graphs and hitting sets share.

A file has a line `p KIND vertices edges`, and then one line for each edge. Lines that begin with c
are comments. graphs.py reads such a file as a graph, and set_systems.py as a set cover problem.
"""

import re
from typing import NamedTuple

from verichase.core import limits
from verichase.core.errors import InputError, located, quoted
from verichase.formats.delimited import DelimitedFile, Line

_GRAPHS = ("edge", "edges", "col", "sp", "asn", "td", "tw", "vc", "ds")
_KINDS = "|".join((*_GRAPHS, "hs", "max", "min", "cnf"))
SIGNATURE = re.compile(rf"(?im)^[ \t]*p[ \t]+({_KINDS})[ \t]+[0-9]+[ \t]+[0-9]+[ \t]*$")


class DimacsFile(NamedTuple):
    kind: str  # such as "edge", or "hs" for a hitting set
    n: int  # the number of vertices
    edges: list[Line]  # without the letter e or a in front
    vertices: list[Line]  # the lines `n vertex cost`, without the n
    file: DelimitedFile  # for reading the numbers in those lines


def parse(text: str, notices: list[str]) -> DimacsFile:
    file = DelimitedFile(re.sub(r"(?im)^[ \t]*c\b.*", "", text), notices, spaced=True)
    file.skip_heading(lambda line: not SIGNATURE.match(" ".join(line.cells)))
    if not file.lines or not SIGNATURE.match(" ".join(file.lines[0].cells)):
        raise InputError("the line `p KIND vertices edges` is missing")
    first, *lines = file.lines
    with located(first.place):
        if (kind := first.cells[1].lower()) not in (*_GRAPHS, "hs"):
            raise InputError(f"{quoted(kind)} is not read; the kinds are {', '.join(_GRAPHS)}, hs")
        n, m = (int(cell[:30]) for cell in first.cells[2:])
        limits.require_within("the size", max(n, m), limits.COORDINATES)
    edges, vertices = list[Line](), list[Line]()
    for line in lines:
        letter = line.cells[0].lower()
        cells = line.cells[1:] if letter in ("a", "e", "n") else line.cells
        (vertices if letter == "n" else edges).append(Line(line.number, cells, len(cells)))
    # Some colouring files list each edge in both directions, and count it once.
    if len(edges) != m and len({frozenset(line.cells) for line in edges}) != m:
        first.require_count(m, len(edges), "edges")
    return DimacsFile(kind, n, edges, vertices, file)


def ends(line: Line, n: int) -> list[int]:
    """The two vertices of an edge's line."""
    if len(line.cells) not in (2, 3):
        raise line.error(f"expected two ends and at most a cost, not {line.quoted}")
    return [line.vertex(cell, n) for cell in line.cells[:2]]
