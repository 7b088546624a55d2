"""Symmetric TSPLIB files, read as graphs. Distances are rounded exactly as TSPLIB defines."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import combinations, starmap

from verichase.core import limits
from verichase.core.errors import InputError, located, quoted, unknown
from verichase.formats.delimited import DelimitedFile, Line, is_number, is_whole
from verichase.formats.updates import Positions, Script, Update

SIGNATURE = re.compile(r"(?im)^[ \t\"]*(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION|DIMENSION[ \t]*:)")
_KEYWORD = re.compile(r"(?i)([a-z_]+)[\s:;,]*(.*?)[\s;,]*")

Point = list[float]


def _nearest(value: float) -> int:
    return math.floor(value + 0.5)


def _differences(p: Point, q: Point) -> list[float]:
    return [abs(a - b) for a, b in zip(p, q, strict=True)]


def _squared_distance(p: Point, q: Point) -> float:
    """A plain float sum, as in TSPLIB. A more accurate one would change some rounded distances."""
    total = 0.0
    for difference in _differences(p, q):  # sum() compensates for rounding
        total += difference * difference
    return total


def _geographic(p: Point, q: Point) -> int:
    """The distance in km between points in degrees.minutes, with TSPLIB's own π and radius."""
    (lat1, long1), (lat2, long2) = (
        [3.141592 * (math.trunc(c) + 5 * (c - math.trunc(c)) / 3) / 180 for c in point]
        for point in (p, q)
    )
    q1, q2, q3 = math.cos(long1 - long2), math.cos(lat1 - lat2), math.cos(lat1 + lat2)
    cosine = ((1 + q1) * q2 - (1 - q1) * q3) / 2
    return int(6378.388 * math.acos(max(-1, min(cosine, 1))) + 1)


_DISTANCES: dict[str, Callable[[Point, Point], int]] = {
    **dict.fromkeys(
        ("EUC_2D", "EUC_3D"), lambda p, q: _nearest(math.sqrt(_squared_distance(p, q)))
    ),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda p, q: _nearest(sum(_differences(p, q)))),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda p, q: _nearest(max(_differences(p, q)))),
    "CEIL_2D": lambda p, q: math.ceil(math.sqrt(_squared_distance(p, q))),
    "ATT": lambda p, q: math.ceil(math.sqrt(_squared_distance(p, q) / 10)),
    "GEO": _geographic,
}

# For each EDGE_WEIGHT_FORMAT, the columns that row i of n lists. The matrix is symmetric, so one
# triangle listed by columns is the other listed by rows.
_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda i, n: range(n),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda i, n: range(i + 1, n)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda i, n: range(i)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), lambda i, n: range(i, n)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), lambda i, n: range(i + 1)),
}


class _TsplibFile:
    """A file split into its keywords, such as DIMENSION, and its sections of numbers."""

    def __init__(self, text: str, notices: list[str]) -> None:
        self.values: dict[str, tuple[str, str]] = {}  # each with its place in the file
        self.sections: dict[str, list[Line]] = {}
        rows, starts = text.split("\n"), {}
        for number, row in enumerate(rows, start=1):
            if found := _KEYWORD.fullmatch(row.replace('"', "").strip()):
                key = found[1].upper()
                if key in self.values and key != "COMMENT":
                    raise InputError(f"line {number}: {key} appears twice")
                self.values[key], starts[number] = (found[2].upper(), f"line {number}"), key
                rows[number - 1] = ""
        self.data = DelimitedFile("\n".join(rows), notices)
        for line in self.data.lines:
            key = next((starts[start] for start in reversed(starts) if start < line.number), "")
            if not key.endswith("_SECTION"):
                raise line.error(f"{line.quoted} is in no section")
            self.sections.setdefault(key, []).append(line)

    def value(self, key: str) -> tuple[str, str]:
        """The keyword's value and its place."""
        if key not in self.values:
            raise InputError(f"{key} is missing")
        return self.values[key]

    def choice(self, key: str, known: list[str]) -> str:
        """The keyword's value, which must be one of `known`."""
        value, place = self.value(key)
        if value not in known:
            with located(place):
                raise unknown(key, value, known)
        return value

    def section(self, key: str) -> tuple[list[Line], str]:
        """The section's lines, and the place of its keyword."""
        return self.sections.get(key, []), self.value(key)[1]


def read(text: str, notices: list[str]) -> Script:
    """The insertions of the graph's edges, and the positions at which to draw its vertices."""
    file = _TsplibFile(text, notices)
    dimension, place = file.value("DIMENSION")
    with located(place):
        if not is_whole(dimension):
            raise InputError(f"DIMENSION is {quoted(dimension)}, which is not a whole number")
        n = int(dimension)
        if "EDGE_DATA_SECTION" not in file.values:
            limits.require_within("the number of edges", n * (n - 1) // 2, limits.COORDINATES)
    sparse = file.values.keys() & {"EDGE_DATA_FORMAT", "EDGE_DATA_SECTION"}
    pairs = _edge_data(file, n) if sparse else None
    if "FIXED_EDGES_SECTION" in file.values:
        notices.append("the fixed edges bind a tour, and are ignored")
    if pairs is not None and "EDGE_WEIGHT_TYPE" not in file.values:
        notices.append("the file has no distances, so every edge costs 1")
        return Script([Update("insert", (*pair, 1), place) for pair, place in pairs.items()])
    kind = file.choice("EDGE_WEIGHT_TYPE", [*_DISTANCES, "EXPLICIT"])
    if kind == "EXPLICIT":
        listed = {update.arguments[:2]: update for update in _explicit_edges(file, n)}
        updates = [listed[pair] for pair in (listed if pairs is None else pairs)]
        return Script(updates, positions=_display_positions(file, n))
    points = _points(file, n, 3 if kind.endswith("3D") else 2)
    if absent := {v for pair in pairs or () for v in pair} - points.keys():
        raise InputError(f"node {min(absent)} has an edge, but no coordinates")

    def insertion(u: int, v: int) -> Update:
        (p, _), (q, place) = points[u], points[v]
        return Update("insert", (u, v, _DISTANCES[kind](p, q)), place)

    edges = combinations(points, 2) if pairs is None else pairs
    right, up = (1, 0) if kind == "GEO" else (0, 1)  # the latitude comes first
    positions: Positions = {id: (p[right], p[up]) for id, (p, _) in points.items()}
    return Script(starmap(insertion, edges), positions=positions)


def _display_positions(file: _TsplibFile, n: int) -> Positions:
    """The coordinates that serve only for drawing. A fault in them just loses the picture."""
    try:
        points = _points(file, n, 2, "DISPLAY_DATA_SECTION")
    except InputError:
        return {}
    return {id: (x, y) for id, ((x, y), _) in points.items()}


def _edge_data(file: _TsplibFile, n: int) -> dict[tuple[int, int], str]:
    """The edges of a graph that is not complete, with their places. A list ends with −1."""
    in_pairs = file.choice("EDGE_DATA_FORMAT", ["EDGE_LIST", "ADJ_LIST"]) == "EDGE_LIST"
    lines, place = file.section("EDGE_DATA_SECTION")
    cells = [(line, cell) for line in lines for cell in line.cells]
    if not cells or cells[-1][1] != "-1":
        raise InputError(f"{place}: the file is cut off: the edges do not end with -1")
    pairs: dict[tuple[int, int], str] = {}
    u = None
    for line, cell in cells:
        if cell == "-1":
            if in_pairs and u is not None:
                raise line.error(f"the edge from node {u} has no other end")
            u = None
        elif u is None:
            u = line.vertex(cell, n)
        else:
            if (v := line.vertex(cell, n)) != u:
                pairs.setdefault((min(u, v), max(u, v)), line.place)
            u = None if in_pairs else u
    return pairs


def _require_count(place: str, found: int, expected: int, what: str) -> None:
    if found != expected:
        cause = ": the file is cut off" if found < expected else ""
        raise InputError(f"{place}: DIMENSION needs {expected:,} {what}, not {found:,}{cause}")


def _points(
    file: _TsplibFile, n: int, size: int, section: str = "NODE_COORD_SECTION"
) -> dict[int, tuple[Point, str]]:
    """Each node's `size` coordinates, and the place where they were read."""
    lines, place = file.section(section)
    points = {}
    for line in lines:
        id, *cells = line.cells
        if not is_whole(id) or len(cells) != size or not all(map(is_number, cells)):
            raise line.error(f"expected a node's number and {size} coordinates, not {line.quoted}")
        if int(id) in points:
            raise line.error(f"node {id} appears twice")
        point = [file.data.number(line, cell, "a coordinate", signed=True) for cell in cells]
        points[int(id)] = point, line.place
    _require_count(place, len(points), n, "nodes")
    return points


def _explicit_edges(file: _TsplibFile, n: int) -> Iterator[Update]:
    """Insert each edge at the cost that the EDGE_WEIGHT_SECTION gives."""
    columns = _LAYOUTS[file.choice("EDGE_WEIGHT_FORMAT", list(_LAYOUTS))]
    lines, place = file.section("EDGE_WEIGHT_SECTION")
    cells = [(line, cell) for line in lines for cell in line.cells]
    _require_count(place, len(cells), sum(len(columns(i, n)) for i in range(n)), "weights")
    seen: dict[tuple[int, int], float] = {}
    pairs = ((i + 1, j + 1) for i in range(n) for j in columns(i, n))
    for (u, v), (line, cell) in zip(pairs, cells, strict=True):
        cost = file.data.number(line, cell, f"the cost of edge ({u}, {v})")
        if (v, u) in seen and seen[v, u] != cost:
            raise line.error(f"the matrix is not symmetric at ({u}, {v})")
        if u != v and (v, u) not in seen:
            seen[u, v] = cost
            yield Update("insert", (min(u, v), max(u, v), cost), line.place)
