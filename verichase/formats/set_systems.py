"""Static set cover problems, in the formats of OR-Library, hMETIS, METIS, DIMACS and Matrix Market.

A hypergraph is read as a hitting set problem: each hyperedge is an element to cover, and each
vertex is a set.
"""

import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial

from verichase.core import limits, validation
from verichase.core.errors import InputError, located, quoted
from verichase.formats import dimacs, matrix_market, metis
from verichase.formats.delimited import DelimitedFile, Line, is_whole
from verichase.formats.table import NoFormatFits

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,9})?")
_COMMENT = re.compile(r"(#|%|//).*")


@dataclass(frozen=True)
class SetSystem:
    """Each set's cost and, for each element, the sets that contain it, counted from 0."""

    costs: list[float]
    sets_of: list[list[int]]
    edge_weights: list[float] = field(default_factory=list)  # of a hypergraph that has them


# OR-Library


class _NumberStream:
    """A file as one sequence of numbers, in which line ends matter only for error messages."""

    def __init__(self, text: str, notices: list[str]) -> None:
        self.words: list[str] = []
        self._line_ends: list[int] = []
        self.position = 0
        for number, line in enumerate(text.split("\n"), start=1):
            line = _COMMENT.sub("", line)
            # Where semicolons separate the numbers, a comma can only be a decimal one.
            words = (line.replace(",", ".").replace(";", " ") if ";" in line else line).split()
            if words and not self.words and not words[0][0].isdigit() and words[0][0] not in "+-":
                notices.append(f"line {number} was skipped as a title")
                words = []
            self.words += words
            self._line_ends.append(len(self.words))

    def error(self, cause: str) -> InputError:
        return InputError(f"line {bisect_right(self._line_ends, self.position - 1) + 1}: {cause}")

    def _next(self, what: str) -> str:
        if self.position == len(self.words):
            raise self.error(f"the file is cut off: {what} is missing")
        self.position += 1
        return self.words[self.position - 1]

    def whole(self, what: str, least: int, most: int) -> int:
        word = self._next(what)
        if not is_whole(word):
            raise self.error(f"{what} is {quoted(word)}, which is not a whole number")
        if not least <= int(word) <= most:
            raise self.error(f"{what} is {word}, out of the range {least} to {most:,}")
        return int(word)

    def cost(self, column: int) -> float:
        what = f"the cost of column {column + 1}"
        word = self._next(what)
        if not _NUMBER.fullmatch(word):
            raise self.error(f"{what} is {quoted(word)}, which is not a number like 12 or 1.5")
        try:
            return validation.number(Decimal(word), what, zero=True)
        except InputError as error:
            raise self.error(str(error)) from None

    def members(self, owner: str, kind: str, most: int) -> list[int]:
        """Read a count and then that many numbers from 1 to `most`. Return them counted from 0."""
        count = self.whole(f"the count for {owner}", 0, most)
        return sorted({self.whole(f"a {kind} of {owner}", 1, most) - 1 for _ in range(count)})


_Reading = tuple[list[float], dict[int, list[int]]]  # the columns' costs, and each row's columns


def _scp(numbers: _NumberStream, rows: int, columns: int) -> _Reading:
    """The layout with every column's cost and then, for each row, a count and its columns."""
    costs = [numbers.cost(i) for i in range(columns)]
    return costs, {j: numbers.members(f"row {j + 1}", "column", columns) for j in range(rows)}


def _rail(numbers: _NumberStream, rows: int, columns: int) -> _Reading:
    """The layout with, for each column, its cost, a count and its rows."""
    costs: list[float] = []
    sets_of: dict[int, list[int]] = {}
    for i in range(columns):
        costs.append(numbers.cost(i))
        for j in numbers.members(f"column {i + 1}", "row", rows):
            sets_of.setdefault(j, []).append(i)
    return costs, sets_of


_LAYOUTS = {"scp": _scp, "rail": _rail}


def _read_orlib(text: str, notices: list[str], layout: str | None = None) -> SetSystem:
    """Read an OR-Library file in the given layout, or else in the one that fits it.

    Both layouts begin with the numbers of rows (elements) and of columns (sets).
    """
    numbers = _NumberStream(text, notices)
    rows = numbers.whole("the number of rows", 0, limits.NONZEROS)
    columns = numbers.whole("the number of columns", 0, limits.COORDINATES)
    readings, failures = [], []
    for name in [layout] if layout else _LAYOUTS:
        numbers.position = 2
        try:
            costs, sets_of = _LAYOUTS[name](numbers, rows, columns)
            if numbers.position < len(numbers.words):
                numbers.position += 1
                raise numbers.error("there are more numbers than the first line announces")
            for j in range(rows):
                if not sets_of.get(j):
                    raise numbers.error(f"row {j + 1} has no column: that element is in no set")
            readings.append(SetSystem(costs, [sets_of[j] for j in range(rows)]))
        except InputError as error:
            failures.append((numbers.position, InputError(f"{error} (in the {name} layout)")))
    if not readings:  # the layout that got furthest is the one most likely meant
        raise max(failures, key=lambda failure: failure[0])[1]
    if readings[0] != readings[-1]:
        raise InputError("both OR-Library layouts fit; choose with --format scp or --format rail")
    return readings[0]


# Hypergraphs and matrices

_Reader = Callable[[str, list[str]], SetSystem]


def _sets(line: Line, cells: list[str], n: int) -> list[int]:
    """The vertices of a hyperedge, as the numbers of sets from 0."""
    if not cells:
        raise line.error("this edge has no vertex: that element is in no set")
    return sorted({line.vertex(cell, n) - 1 for cell in cells})


def read_dimacs(text: str, notices: list[str]) -> SetSystem:
    """Read a PACE hitting set problem, or the vertex cover problem of a DIMACS graph."""
    kind, n, edges, vertices, file = dimacs.parse(text, notices)
    if kind in ("ds", "asn"):
        raise InputError(f"`p {kind}` poses another problem than to cover the edges by vertices")
    costs = [1.0] * n
    for line in vertices:
        cost = file.number(line, line.cell(1), "the cost")
        costs[line.vertex(line.cell(0), n) - 1] = cost
    if kind == "hs":
        return SetSystem(costs, [_sets(line, line.cells, n) for line in edges])
    pairs = dict.fromkeys(frozenset(dimacs.ends(line, n)) for line in edges)
    return SetSystem(costs, [sorted(v - 1 for v in pair) for pair in pairs])


def read_hmetis(text: str, notices: list[str], *, strictly: bool = False) -> SetSystem:
    """Read a line `edges vertices [code]`, and then a line of vertices for each edge.

    With the code 1 or 11, each edge begins with its weight. With 10 or 11, the vertices' weights
    follow the edges. `strictly` refuses an edge that names a vertex twice, which helps to tell the
    format.
    """
    file = DelimitedFile(text, notices)
    file.skip_heading(lambda line: not line.cells[0][:1].isdigit())
    first, *lines = file.lines or [Line(1, [], 0)]
    code = first.cell(2).lstrip("0")
    counts = 2 <= len(first.cells) <= 3 and all(map(is_whole, first.cells))
    if not counts or code not in ("", "1", "10", "11"):
        expected = "the numbers of edges and vertices, and 1, 10 or 11"
        raise first.error(f"expected {expected}: {first.quoted}")
    m, n = map(int, first.cells[:2])
    with located(first.place):
        limits.require_within("the size", max(m, n), limits.COORDINATES)
    edge_weights, vertex_weights = code in ("1", "11"), code in ("10", "11")
    first.require_count(m + n * vertex_weights, len(lines), "lines")
    sets_of = []
    for line in lines[:m]:
        sets_of.append(_sets(line, cells := line.cells[edge_weights:], n))
        if strictly and len(sets_of[-1]) < len(cells):
            raise line.error("a vertex is named twice; say --format hmetis if that is meant")
    notices.append("read as hMETIS")
    weights = [file.number(x, x.cells[0], "the weight") for x in lines[:m] if edge_weights]
    costs = [file.number(line, ", ".join(line.cells), "the weight") for line in lines[m:]]
    return SetSystem(costs or [1.0] * n, sets_of, weights)


def _read_metis(text: str, notices: list[str]) -> SetSystem:
    edges, weights = metis.read(text, notices)
    return SetSystem(weights, [[int(str(end)) - 1 for end in edge[:2]] for edge in edges])


def _hitting_set(read: _Reader, text: str, notices: list[str]) -> SetSystem:
    system = read(text, notices)
    notices.append("each edge is an element, and each vertex a set")
    if system.edge_weights:
        notices.append("the edges' weights are ignored, since every element must be covered")
    return system


def _read_matrix_market(text: str, notices: list[str]) -> SetSystem:
    matrix = matrix_market.read(text)
    notices.append("each row is an element, and each column a set that costs 1")
    sets_of: dict[int, list[int]] = {}
    for i, j, value in matrix.entries:
        if value not in (0, 1):
            raise InputError(f"entry ({i}, {j}) is {value:g}; a set cover needs 0 or 1")
        if value:
            sets_of.setdefault(i, []).append(j - 1)
    if uncovered := next((i for i in range(1, matrix.rows + 1) if i not in sets_of), None):
        raise InputError(f"row {uncovered} has no entry: that element is in no set")
    return SetSystem([1.0] * matrix.columns, [sorted(sets_of[i]) for i in sorted(sets_of)])


READERS: dict[str, _Reader] = {
    "orlib": _read_orlib,
    "scp": partial(_read_orlib, layout="scp"),
    "rail": partial(_read_orlib, layout="rail"),
    "hmetis": partial(_hitting_set, read_hmetis),
    "metis": partial(_hitting_set, _read_metis),
    "dimacs": partial(_hitting_set, read_dimacs),
    "mtx": _read_matrix_market,
}


def hypergraph_in(text: str) -> SetSystem | None:
    """The text as an hMETIS hypergraph, or None if it is unlikely to be one.

    Most METIS graphs are valid hypergraphs too, but ones whose last vertices are in no edge.
    """
    try:
        system = read_hmetis(text, [], strictly=True)
    except InputError:
        return None
    return None if len(system.costs) > len(system.sets_of) and metis.fits(text) else system


def guess(text: str) -> str:
    """The format of the text. OR-Library, hMETIS and METIS files begin alike, so all are tried."""
    if matrix_market.SIGNATURE.search(text):
        return "mtx"
    if dimacs.SIGNATURE.search(text):
        return "dimacs"
    graph = _read_metis(text, []) if metis.fits(text) else None
    readings = {"hmetis": hypergraph_in(text), "metis": graph}
    try:
        readings = {"orlib": _read_orlib(text, []), **readings}
    except InputError as error:
        if not any(readings.values()):
            hint = f"If it is meant as orlib: {error}" if _like_orlib(text) else ""
            raise NoFormatFits(hint) from None
    fitting = {format: system for format, system in readings.items() if system}
    if any(system != next(iter(fitting.values())) for system in fitting.values()):
        choices = ", or ".join(f"{_CALLED[format]} (say --format {format})" for format in fitting)
        raise InputError(f"the file may be {choices}")
    return next(iter(fitting))


_CALLED = {"orlib": "an OR-Library problem", "hmetis": "a hypergraph", "metis": "a METIS graph"}


def _like_orlib(text: str) -> bool:
    """Whether the text begins with two counts, and is not a table with a line for each item."""
    file = DelimitedFile(text, [])
    file.skip_heading(lambda line: not line.cells[0][:1].isdigit())
    first, *lines = file.lines or [Line(1, [], 0)]
    regular = len(lines) > 2 and len({line.width for line in lines}) == 1
    return len(first.cells) == 2 and not (regular and str(len(lines)) in first.cells)
