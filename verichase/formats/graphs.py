"""Reading a graph from a file in any format, for the applications that take one.

Each format has a function from the text to an `EdgeList`. `guess` tells the formats apart, and
`readers` wraps them for one application. Plain edge lists are in edges.py.
"""

import ast
import math
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from verichase.core.errors import InputError, quoted
from verichase.formats import dimacs, edges, matrix_market, metis
from verichase.formats.delimited import DelimitedFile, Line, is_forbidden, is_number, is_whole
from verichase.formats.edges import Edge, EdgeList, GraphOptions, merge_opposite
from verichase.formats.table import Columns, NoFormatFits, Table, ambiguity
from verichase.formats.updates import Script, Update

# Edge lists, DIMACS, METIS and DynGraphLab


def _read_edges(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    return edges.read(DelimitedFile(text, notices), options)


def _read_signed(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    return edges.read(DelimitedFile(text, notices), options, signed=True)


def count_lines(file: DelimitedFile) -> list[Line]:
    """The first lines, if they could give the numbers of vertices and of edges."""
    top = file.lines[:2] if [len(x.cells) for x in file.lines[:2]] == [1, 1] else file.lines[:1]
    cells = [cell for line in top for cell in line.cells]
    return top if len(cells) <= 3 and all(map(is_whole, cells)) else []


def _read_counted(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    """Read an edge list that begins with the numbers of vertices and edges."""
    file = DelimitedFile(text, notices)
    if not (top := count_lines(file)):
        raise InputError("the file does not begin with the numbers of vertices and edges")
    del file.lines[: len(top)]
    counts = [int(cell) for line in top for cell in line.cells]
    if len(counts) > 1:
        top[-1].require_count(counts[-1], len(file.lines), "edges")
    graph = edges.read(file, options)
    vertices = len({end for edge in graph.edges for end in edge[:2]})
    if len(counts) == 1 and counts[0] not in (vertices, len(graph.edges)):
        raise top[0].error(f"{counts[0]:,} is the number neither of the vertices nor of the edges")
    notices.append(f"the edges begin after the counts on {top[-1].place}")
    return graph


def _read_dimacs(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    problem = dimacs.parse(text, notices)
    if problem.kind == "hs":
        raise InputError("this is a hitting set problem, which set-cover and load-balancing read")
    has_costs = options.cost != "none" and any(len(line.cells) > 2 for line in problem.edges)
    if options.cost == "any" and not has_costs:
        notices.append("the file has no costs, so every edge costs 1")
    listed = []
    for line in problem.edges:
        u, v = dimacs.ends(line, problem.n)
        cost = problem.file.number(line, line.cell(2), f"the {options.what}") if has_costs else 1
        listed.append(Edge(u, v, cost, line.place))
    return EdgeList(merge_opposite(listed), sides=1)


def _read_metis(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    listed = metis.read(text, notices).edges
    if options.cost == "none":
        listed = [edge._replace(cost=1) for edge in listed]
    return EdgeList(listed, sides=1)


def _sequence_counts(file: DelimitedFile) -> list[int]:
    """The numbers in the comment `# vertices updates` above a sequence, or [] if it has none."""
    pattern = r"#[\s,;]*([0-9]{1,30})(?:[\s,;]+([0-9]{1,30}))?[\s,;]*"
    found = next(filter(None, (re.fullmatch(pattern, text) for _, text in file.comments[:6])), None)
    return [int(count) for count in found.groups() if count] if found else []


def _is_update(line: Line) -> bool:
    return line.cells[0] in ("0", "1") and line.width > 2 and all(map(is_whole, line.cells))


def is_sequence(file: DelimitedFile) -> bool:
    """Whether the file is a sequence of DynGraphLab. It is an error if only most of it is."""
    lines = [line for line in file.lines if is_number(line.cells[0])]
    if not (counts := _sequence_counts(file)) or not lines or lines[0].cells[0] != "1":
        return False
    updates = [line.cells for line in lines if _is_update(line)]
    if len(lines) == sum(len(x) == 3 and max(map(int, x[1:])) <= counts[0] for x in updates):
        return True
    if 4 * len(updates) > 3 * len(lines):
        readings = ("an insertion", "--format sequence"), ("an edge", "--format edges")
        raise ambiguity(lines[0], lines[0].quoted, *readings)
    return False


def _read_sequence(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    """Read DynGraphLab's lines `1 u v`, which inserts an edge, and `0 u v`, which deletes it.

    Its published sequences may insert an edge from both ends, and may have more lines than they
    announce. So a line that would not change the graph is skipped.
    """
    file = DelimitedFile(text, notices)
    file.skip_heading(lambda line: not any(map(is_number, line.cells[:2])))
    listed, present = [], set[frozenset[int]]()
    for line in file.lines:
        if not _is_update(line) or len(line.cells) < 3:
            raise line.error(f"expected 1 or 0, and then two vertices, not {line.quoted}")
        inserts, u, v = map(int, line.cells[:3])
        if bool(inserts) != ((edge := frozenset((u, v))) in present):
            present ^= {edge}
            listed.append(Edge(u, v, 1, line.place, "insert" if inserts else "delete"))
    notices.append("read as a sequence: `1 u v` inserts an edge of cost 1, and `0 u v` deletes it")
    if skipped := len(file.lines) - len(listed):
        notices.append(f"lines that do not change the graph were skipped: {skipped:,}")
    if (announced := sum(_sequence_counts(file)[1:])) > len(file.lines):
        notices.append(f"{announced:,} updates are announced: the file may be cut off")
    return EdgeList(listed, sides=1)


# NetworkX's text formats


EDGE_LIST_SIGNATURE = re.compile(r"(?m)\A(\s*#.*\n)*\s*[^{\n]+[ \t,;|]\{('.*:.*)?\}[ \t]*$")
ADJACENCY_LIST_SIGNATURE = re.compile(r"\A#.*\n# GMT .*\n#")
_TUPLES = re.compile(r"(\(.*?\))[\s,;|](\(.*\))")


def _read_networkx_edges(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    """Read lines such as `a b {'weight': 2}`, as a table with a column for each attribute."""
    rows = []
    for number, row in enumerate(text.split("\n"), start=1):
        if (row := row.strip()) and not row.startswith("#"):
            start, brace, rest = row.partition("{")
            line = Line(number, _split_ends(start.rstrip(" \t,;|")), 2)
            if len(line.cells) != 2:
                raise line.error(f"expected two ends and a dict, not {quoted(row)}")
            rows.append((line, _attributes(line, brace + rest or "{}")))
    keys = list(dict.fromkeys(key for _, attributes in rows for key in attributes))
    default = {"weight": "1"}  # as in NetworkX's own algorithms
    width, lines = len(keys) + 2, []
    for line, attributes in rows:
        cells = line.cells + [attributes.get(key, default.get(key, "")) for key in keys]
        lines.append(Line(line.number, cells, width))
    header = Line(1, ["source", "target", *keys], width)
    table = Table(DelimitedFile.of_lines(lines, notices), header)
    return EdgeList(edges.of_table(table, options, edges.choose_columns(table, options)))


def _split_ends(text: str) -> list[str]:
    """Split the text before the attributes into ids, which may be tuples such as (0, 1)."""
    if tuples := _TUPLES.fullmatch(text):
        return list(tuples.groups())
    mark = next((mark for mark in "\t;|," if text.count(mark) == 1), None)
    return text.split() if mark != "\t" and len(text.split()) == 2 else text.split(mark)


def _attributes(line: Line, text: str) -> dict[str, str]:
    """A dict of attributes, with its values as text. Nothing in it is evaluated."""
    try:
        tree = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if not isinstance(tree, ast.Dict):
        raise line.error(f"{quoted(text)} is not a dict of attributes")

    def spelled(node: ast.expr) -> str:
        """The text of a key or a value, in which np.float64(2.5) is just 2.5."""
        if isinstance(node, ast.Call) and ast.unparse(node.func).startswith("np.") and node.args:
            return spelled(node.args[0])
        return str(node.value) if isinstance(node, ast.Constant) else ast.unparse(node)

    return {spelled(k): spelled(v) for k, v in zip(tree.keys, tree.values, strict=True) if k}


def _read_networkx_lists(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    """Read adjacency lists, in which each line has a vertex and then its neighbours."""
    if re.search(r"(?m)\{.*\}$", text):
        raise InputError("a multiline adjacency list is not read; use write_edgelist")
    notices.append("read as an adjacency list, which has no costs")
    lines = DelimitedFile(text, notices).lines
    return EdgeList([Edge(x.cells[0], v, 1, x.place) for x in lines for v in x.cells[1:]], sides=1)


# Matrices


_ZERO = re.compile(r"[-+]?0+([.,]0*)?([eE][-+]?[0-9]+)?")


def _is_absent(cell: str) -> bool:
    """Whether the cell means "no edge". An x does not, since it could also mark an edge."""
    marked = is_forbidden(cell) or cell.casefold() in ("nan", "-inf")
    return bool(_ZERO.fullmatch(cell)) or (marked and cell.casefold() != "x")


def _is_entry(cell: str) -> bool:
    return is_number(cell) or _is_absent(cell)


def _matrix_parts(file: DelimitedFile) -> tuple[list[str], list[str], list[Line]]:
    """The names of the rows, the names of the columns, and the lines of entries.

    Either list of names is empty if the file has none.
    """
    lines = file.lines[len(_size_lines(file)) :]
    while len(lines) > 1 and _is_title(lines[0]) and lines[-1].width > 1:
        lines = lines[1:]
    if len(lines) < 2:
        return [], [], lines
    top, below = lines[0].cells, lines[1:]
    left = [line.cells[0] for line in below]
    # The names may be numbers, and then only the shape shows them: the top left cell is a corner
    # between the two lists of names, or the top line is one cell short.
    has_corner = all(left) and (not top[0] or (top[1:] == left and not is_number(top[0])))
    both_named = has_corner or (top == left and len(top) < below[0].width)
    rows_named = both_named or not all(map(_is_entry, left))
    one_line_too_many = len(set(top)) == len(top) == len(below) and _has_empty_diagonal(below)
    columns_named = both_named or one_line_too_many or not all(map(_is_entry, top[rows_named:]))
    column_names, lines = (top, below) if columns_named else ([], lines)
    if not rows_named:
        return [], column_names, lines
    entries = [Line(number, cells[1:], width - 1) for number, cells, width in lines]
    if has_corner or len(column_names) > entries[0].width:
        column_names = column_names[1:]
    return [line.cells[0] for line in lines], column_names, entries


def _size_lines(file: DelimitedFile) -> list[Line]:
    """The first lines, if they give the numbers of rows and columns of the lines below them."""
    top = count_lines(file)
    size, rest = [int(cell) for line in top for cell in line.cells], file.lines[len(top) :]
    shape = [len(rest), *{len(line.cells) for line in rest}]
    return top if shape in (size, size * 2) and len(top[0].cells) < shape[1] else []


def _is_title(line: Line) -> bool:
    """Whether the line is a title, or the matrix's size on a line of its own."""
    return line.width == 1 or (len(line.cells) == 1 and not _is_entry(line.cells[0]))


def _has_empty_diagonal(lines: list[Line]) -> bool:
    return all(_is_absent(line.cell(k)) for k, line in enumerate(lines))


def _looks_like_matrix(file: DelimitedFile) -> Literal["yes", "perhaps", "no"]:
    """Whether the file is an adjacency matrix, rather than an edge list."""
    row_names, column_names, lines = _matrix_parts(file)
    same_names = len(row_names) > 1 and row_names == column_names
    # pandas gives the rows and the columns of an edge list the same numbers, too.
    if same_names and (_has_empty_diagonal(lines) or not all(map(is_number, row_names))):
        return "yes"
    cells = [cell for line in lines for cell in line.cells]
    if len(lines) < 2 or not all(map(_is_entry, cells)):
        return "no"
    if same_names:
        return "perhaps"
    width = len(column_names) or max(len(line.cells) for line in lines)
    square = len(lines) in (width, width + 1) and all(x.width >= len(lines) for x in lines)
    binary = all(_is_absent(cell) or cell in ("1", "1.0") for cell in cells)
    if width > 2 and (binary or (square and _has_empty_diagonal(lines))):
        return "perhaps"
    table = Table(DelimitedFile.of_lines(lines, []), None)
    # A short, wide table is seldom a list of edges, and fractions are seldom ids.
    wide = width > 3 and (square or (len(lines) < width and not row_names and not column_names))
    if wide and not any(map(table.has_timestamps, range(width))):
        return "perhaps"
    if width > 2 and not row_names and not column_names and table.has_fractions(1):
        return "perhaps"
    if size := [cell for line in _size_lines(file) for cell in line.cells]:
        ends = {cell for line in lines for cell in line.cells[:2]}
        return "no" if size == ["3", "3"] and len(ends) <= 3 else "perhaps"  # but for a triangle
    numbered = width > 3 and all(map(is_number, column_names))
    return "perhaps" if row_names and column_names and (binary or numbered) else "no"


def _read_adjacency(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    """Read a table with a cell for each pair. A zero, an empty cell or inf means no edge."""
    file = DelimitedFile(text, notices)
    row_names, column_names, lines = _matrix_parts(file)
    width = len(column_names) or max((len(line.cells) for line in lines), default=0)
    if not column_names and all(line.width == len(lines) for line in lines):
        width = len(lines)
    names_differ = row_names and column_names and set(row_names) != set(column_names)
    square = len(lines) == width and not names_differ
    # In a square matrix, one list of names serves both the rows and the columns.
    rows: Sequence[str | int] = row_names or (column_names if square else [])
    rows = rows or range(1, len(lines) + 1)
    columns: Sequence[str | int] = column_names or (rows if square else range(1, width + 1))
    file.declare_ids([*row_names, *column_names])
    entries = []
    for u, line in zip(rows, lines, strict=True):
        if not len(line.cells) <= width <= line.width:
            raise line.error(f"there are {len(line.cells)} entries, but {width} columns")
        for v, cell in zip(columns, line.cells, strict=False):
            if is_number(cell) or not _is_absent(cell):
                cost = file.number(line, cell, f"entry ({u}, {v})", signed=options.cost == "none")
                entries.append(Edge(u, v, cost, line.place))
    notices.append(f"read as a matrix of {len(lines):,} by {width:,}")
    return _of_entries(dense_edges(rows, columns, entries, notices, options), square, options)


def dense_edges(
    rows: Sequence[Hashable],
    columns: Sequence[Hashable],
    entries: list[Edge],
    notices: list[str],
    options: GraphOptions,
) -> list[Edge]:
    """The edges among the `entries` of a dense matrix, which are the cells that hold a number.

    A zero is no edge, unless the matrix says "no edge" in another way, such as NaN or inf. That
    matters only to a spanning tree, in which an edge of cost 0 is the best of all.
    """
    zeros = [entry for entry in entries if entry.cost == 0 and entry.u != entry.v]
    binary = all(entry.cost in (0, 1) for entry in entries)
    marks = len(entries) < len(rows) * len(columns)
    if options.bipartite or options.cost != "any" or binary or not (zeros and marks):
        notices.append("a 0 in the matrix is no edge")
        absent = (0, -math.inf) if options.bipartite else (0,)  # SciPy forbids a pair with −inf
        return [entry for entry in entries if entry.cost not in absent]
    given = {frozenset(entry[:2]) for entry in entries}
    if all(u == v or frozenset((u, v)) in given for u in rows for v in columns):
        raise InputError(
            f"{zeros[0].place}: a 0 may be no edge (write inf in its place), or an edge of cost 0 "
            "(give a list of edges, or a sparse matrix)"
        )
    notices.append("a 0 in the matrix is an edge of cost 0, since other cells mark absent edges")
    return [entry for entry in entries if entry.cost != 0 or entry.u != entry.v]


def _read_matrix_market(text: str, notices: list[str], options: GraphOptions) -> EdgeList:
    matrix = matrix_market.read(text)
    entries = (
        Edge(i, j, 1 if options.cost == "none" else value, f"entry ({i}, {j})")
        for i, j, value in matrix.entries
        if value or not matrix.dense
    )
    return _of_entries(entries, matrix.rows == matrix.columns, options)


def _of_entries(entries: Iterable[Edge], square: bool, options: GraphOptions) -> EdgeList:
    """The graph of a matrix, whose rows and columns are two sides or else the same vertices."""
    if options.bipartite or not square:
        return EdgeList(list(entries), sides=2)
    return EdgeList(merge_opposite(entries), sides=1)


# Choosing among the formats

ToScript = Callable[[list[Edge], list[str]], Script]
"""An application's function from a graph's edges, and a list for notices, to its updates."""

_Read = Callable[[str, list[str], GraphOptions], EdgeList]

_TABLES: dict[str, _Read] = {  # the formats in which the user can choose columns
    "edges": _read_edges,
    "signed": _read_signed,
    "counted": _read_counted,
    "networkx": _read_networkx_edges,
}
_FORMATS: dict[str, _Read] = _TABLES | {
    "adjlist": _read_networkx_lists,
    "adjacency": _read_adjacency,
    "dimacs": _read_dimacs,
    "metis": _read_metis,
    "sequence": _read_sequence,
    "mtx": _read_matrix_market,
}


def guess(text: str, notices: list[str], *, columns: Columns = None) -> str:
    """The format of a graph file that has no signature.

    A user who chooses `columns` has said that the file is a list of edges.
    """
    if columns is None and metis.fits(text):
        return "metis"
    file = DelimitedFile(text, [])
    is_matrix = _looks_like_matrix(file) if columns is None else "no"
    if is_matrix == "yes":
        return "adjacency"
    if edges.declares_edges(file):
        return "edges"
    if is_matrix == "perhaps":
        as_list = "--format counted" if _size_lines(file) else "--format edges"
        readings = ("a matrix", "--format adjacency"), ("a list of edges", as_list)
        raise ambiguity(file.lines[0], "the table", *readings)
    return edge_list_format(file, columns)


def edge_list_format(file: DelimitedFile, columns: Columns) -> str:
    """Either "counted", if a list of edges begins with counts, or "edges"."""
    if not (top := count_lines(file)) or not (rest := file.lines[len(top) :]):
        return "edges"
    *sizes, count = (int(cell) for line in top for cell in line.cells)
    if len(top[0].cells) == 1:
        return "counted"
    if len(top[0].cells) != len(rest[0].cells):
        if count != len(rest) == sizes[0]:  # the first number counts the lines, as in hMETIS
            raise NoFormatFits
        return "counted" if count == len(rest) or len(sizes) == 1 else "edges"
    # The first line is as wide as the edges. It may be the counts if they fit what follows.
    ids = [cell for line in rest for cell in line.cells[:2]]
    fits = count == len(rest) > 1 and all(is_whole(id) and int(id) <= max(sizes) for id in ids)
    if fits and columns is None and (len(sizes) == 1 or sizes[0] == sizes[1]):
        readings = ("the counts", "--format counted"), ("an edge", "--format edges")
        raise ambiguity(top[0], top[0].quoted, *readings)
    return "edges"


@dataclass(frozen=True)
class GraphReader:
    """The reader of one format for one application."""

    format: str
    options: GraphOptions
    script: ToScript

    def __call__(
        self,
        text: str,
        notices: list[str],
        *,
        columns: Columns = None,
        unit_costs: bool = False,
        guessed: bool = False,
    ) -> Script:
        if columns is not None and self.format not in _TABLES:
            raise InputError(f"--columns does not apply to the format {self.format}")
        options = self.options.for_run(columns, unit_costs)._replace(guessed=guessed)
        listed, sides = _FORMATS[self.format](text, notices, options)
        if sides and {edge.u for edge in listed} & {edge.v for edge in listed}:
            if sides == 1 and options.bipartite:
                listed = left_to_right(listed)
            elif sides == 2 and not options.bipartite:
                notices.append("the file's two sides reuse ids, so they are called left and right")
                listed = [e._replace(u=f"left {e.u}", v=f"right {e.v}") for e in listed]
        return self.script(listed, notices)


def with_costs(listed: list[Edge], notices: list[str]) -> Script:
    """The `ToScript` of an application whose updates take two ends and a cost."""
    return Script([Update(edge.action, (edge.u, edge.v, edge.cost), edge.place) for edge in listed])


def readers(options: GraphOptions, script: ToScript) -> dict[str, GraphReader]:
    """An application's readers for all the formats of a graph, by name."""
    return {format: GraphReader(format, options, script) for format in _FORMATS}


def left_to_right(listed: list[Edge]) -> list[Edge]:
    """Two-colour a graph by breadth-first search, and turn each edge to begin on the left."""
    neighbours: dict[object, list[object]] = {}
    for edge in listed:
        neighbours.setdefault(edge.u, []).append(edge.v)
        neighbours.setdefault(edge.v, []).append(edge.u)
    on_left: dict[object, bool] = {}
    for root in neighbours:
        reached = [] if root in on_left else [root]
        on_left.setdefault(root, True)
        for u in reached:
            for v in neighbours[u]:
                if v not in on_left:
                    on_left[v] = not on_left[u]
                    reached.append(v)
    for edge in listed:
        if on_left[edge.u] == on_left[edge.v]:
            raise InputError(
                f"{edge.place}: this edge closes an odd cycle, so the graph is not bipartite; "
                "in an edge list, --columns 1,2 makes the two columns two sides"
            )
    return [edge if on_left[edge.u] else edge.reversed() for edge in listed]
