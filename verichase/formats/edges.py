"""Edge lists: tables with one edge on each line, such as CSV files and those of SNAP and KONECT.

Most of this module decides which columns hold the two ends and the cost. A header's names decide
first. Otherwise the first two columns are the ends, unless the cells suggest another pair.
"""

import re
from collections.abc import Hashable, Iterable
from itertools import combinations
from typing import Literal, NamedTuple

from verichase.core.errors import InputError, quoted
from verichase.formats import table as tables
from verichase.formats.delimited import DelimitedFile, is_number, is_whole, keyword
from verichase.formats.headers import edge_table, names_ends
from verichase.formats.table import COST, END, ENTITY, INDEX, PLAIN_END, TIME, Columns, Table

_KONECT = re.compile(r"%\s*(bip|sym|asym)\b\s*(\w*)")
_DESCRIPTION = re.compile("label|description|type|kind|category|timeset")
_EDGE_NUMBER = re.compile("(edge)?(id|no|nr|number)|edge|row|x")


class Edge(NamedTuple):
    u: Hashable
    v: Hashable
    cost: float
    place: str  # where it was read, such as "line 7"
    action: str = "insert"  # or "delete"

    def reversed(self) -> "Edge":
        return self._replace(u=self.v, v=self.u)


class EdgeList(NamedTuple):
    """The edges of a graph, and what its file says about the vertices.

    `sides` is 2 if the first ends and the second ends are numbered separately, 1 if all ends come
    from one set of vertices, and None if the file does not say.
    """

    edges: list[Edge]
    sides: Literal[1, 2] | None = None


class GraphOptions(NamedTuple):
    """How an application wants a graph to be read.

    `cost` says where the edges' costs come from. With "none" they are ignored, with "named" they
    need a column with a name such as cost, and with "any" a column of numbers is enough.
    """

    cost: Literal["none", "named", "any"]
    bipartite: bool = False
    what: str = "cost"  # what messages call the cost
    columns: list[str] = []  # noqa: RUF012 (the user's choice, which is never changed in place)

    def for_run(self, columns: Columns, unit_costs: bool) -> "GraphOptions":
        """These options, with the choices that the user made for one run."""
        cost = "none" if unit_costs else self.cost
        return self._replace(columns=tables.column_list(columns), cost=cost)


def merge_opposite(edges: Iterable[Edge]) -> list[Edge]:
    """Keep one of the edges that join the same two vertices at the same cost."""
    kept: dict[object, Edge] = {}
    for edge in edges:
        kept.setdefault((frozenset((edge.u, edge.v)), edge.cost), edge)
    return list(kept.values())


def declares_edges(file: DelimitedFile) -> bool:
    """Whether a header or a comment says that this is an edge list."""
    comments = (text for _, text in file.comments[:6])
    declared = any(_KONECT.match(c) or re.match("(?i)#.*(Edges:|FromNodeId)", c) for c in comments)
    return declared or any(map(names_ends, file.lines[:3]))


def read(file: DelimitedFile, options: GraphOptions) -> EdgeList:
    """Read an edge list. A KONECT comment such as `% bip dynamic` adds to its meaning."""
    found = (_KONECT.match(comment.casefold()) for _, comment in file.comments[:6])
    structure, weights = next((banner.groups() for banner in found if banner), ("", ""))
    table = edge_table(file, options.columns)
    _check_announced_count(file)
    if weights in ("dynamic", "unweighted") and len(options.columns) < 3:
        options = options._replace(cost="none")  # the third column only pads the line
    edges = of_table(table, options, choose_columns(table, options))
    if weights == "dynamic":  # a weight of −1 removes an edge
        edges = [
            edge._replace(action="delete") if line.cell(2) == "-1" else edge
            for edge, line in zip(edges, table.lines, strict=True)
        ]
    if structure == "bip":
        return EdgeList(edges, sides=2)
    return EdgeList(edges, sides=1 if structure == "sym" and not options.columns else None)


def of_table(table: Table, options: GraphOptions, used: list[int]) -> list[Edge]:
    """The edges whose ends, and cost if any, are in the columns `used`."""
    file, ends, cost = table.file, used[:2], used[2:]
    for line in table.lines:
        if (count := len(line.cells)) < 2:
            raise line.error(f"an edge needs two ends, not {quoted(line.cells[0])}")
        if count > table.width or (count < table.width and not table.header):
            others = "the header has" if table.header else "most lines have"
            raise line.error(f"there are {count} cells, but {others} {table.width}")
        if not all(map(line.cell, ends)):
            raise line.error("an id is empty")
    file.declare_ids(line.cells[k] for line in table.lines for k in ends)
    if table.width > 2 and table.lines:
        roles = [f"{table.shown(ends)} are the ends"]
        roles += [f"{table.shown([k])} is the {options.what}" for k in cost]
        roles += ["and the rest is ignored"] if table.width > len(used) else []
        file.notices.append(", ".join(roles))
    if options.cost == "any" and not cost:
        file.notices.append("there is no column of costs, so every edge costs 1")
    what = f"the {options.what}"
    edges = []
    for line in table.lines:
        value = file.number(line, line.cell(cost[0]), what) if cost else 1
        edges.append(Edge(line.cells[ends[0]], line.cells[ends[1]], value, line.place))
    return edges


def choose_columns(table: Table, options: GraphOptions) -> list[int]:
    """The columns of the two ends and then, if there is one, of the cost."""
    if len(options.columns) not in (0, 2, 3):
        raise InputError(f"--columns takes the two ends, and may add the {options.what}")
    used = table.chosen(options.columns) or _ends(table, options)
    if len(used) == 2:
        return used + cost_column(table, options, used)
    return used[:2] if options.cost == "none" else used


def _free_columns(table: Table) -> list[int]:
    """The columns that are not an index, and are not named as a cost, a time or a description."""
    claimed = [*table.named(COST), *table.named(TIME), *table.named(_DESCRIPTION)]
    claimed += [k for k in table.named(INDEX) if _is_index(table, k)]
    return [k for k in range(table.width) if k not in claimed]


def _is_index(table: Table, k: int) -> bool:
    """Whether a column whose name is empty or like "index" really is an index.

    An unnamed column that comes after named ones may hold costs, so it must count from 0.
    """
    if k and not table.header[k] and any(table.header[:k]):
        return table.counts_lines(k) and table.cells(k)[0] == "0"
    return table.holds(k) in ("whole numbers", "nothing")


def _ends(table: Table, options: GraphOptions) -> list[int]:
    """The two columns that hold the ends. It is an error if two pairs are both plausible."""
    for names in (END, PLAIN_END):
        if len(named := [k for k in table.named(names) if table.holds(k) != "dates"]) == 2:
            return named
    if len(free := _free_columns(table)) < 2:
        free = [k for k in range(table.width) if k not in table.named(COST)]
    if len(free) <= 2 or not table.lines:
        return free[:2] if len(free) > 1 else [0, 1]
    first, other = free[:2], _likelier_ends(table, free, options)
    if other in ([], first):
        return first
    if table.header and all(_is_no_end(table, k, other) for k in first if k not in other):
        return other

    def reading(ends: list[int]) -> tuple[str, str]:
        costs = [*table.named(COST), *(k for k in free[1:] + free[:1] if table.has_numbers(k))]
        cost = [k for k in costs if k not in ends and options.cost == "any"][:1]
        return table.shown(ends), table.reading(ends + cost)[1]

    raise tables.ambiguity(table.top, "the ends", reading(first), reading(other))


def _likelier_ends(table: Table, free: list[int], options: GraphOptions) -> list[int]:
    """Two columns that look more like the ends than the first two free ones do, or []."""
    first, words = free[:2], [k for k in free if table.holds(k) == "text"]
    if table.header and not options.bipartite and not _share_ids(table, *first):
        # Two columns of numbers may overlap by chance, where one of them has to be the cost.
        for pair in combinations(free if _has_extra_columns(table, free) else words, 2):
            if table.holds(pair[0]) == table.holds(pair[1]) and _share_ids(table, *pair):
                return list(pair)
    if len(entities := [k for k in table.named(ENTITY) if k in free]) == 2:
        return entities
    if table.header and free[0] in table.named(INDEX):  # an index of names
        return free[1:3]
    if _numbers_the_edges(table, free):
        return words if len(words) == 2 else free[1:3]
    alike = table.holds(free[1]) == table.holds(free[2]) != "numbers"
    if alike and _has_fractions(table, free[0]) and not _share_ids(table, *first):
        return free[1:3]
    return words if table.header and len(words) == 2 else []


def _share_ids(table: Table, j: int, k: int) -> bool:
    return not set(table.cells(j)).isdisjoint(table.cells(k))


def _has_fractions(table: Table, k: int) -> bool:
    cells = table.cells(k)
    return all(map(is_number, cells)) and not all(is_whole(cell.lstrip("-")) for cell in cells)


def _numbers_the_edges(table: Table, free: list[int]) -> bool:
    """Whether the first free column is a running number, and not an end.

    Counting up is not enough, since the first ends of a path 1-2, 2-3, 3-4 do so too.
    """
    if not table.counts_lines(free[0]):
        return False
    if not table.header:
        from_pandas = table.top.cells[0] == "0" and table.file.delimiter == ","
        return from_pandas and (table.width > 3 or table.holds(2) == "text")
    return _has_extra_columns(table, free) or free[0] in table.named(_EDGE_NUMBER)


def _has_extra_columns(table: Table, free: list[int]) -> bool:
    """Whether there are more columns than two ends and a cost."""
    return len(free) > 3 or bool(table.named(COST))


def _is_no_end(table: Table, k: int, other: list[int]) -> bool:
    """Whether column k is certainly not an end, so that the `other` pair can be taken unasked."""
    if k in table.named(_EDGE_NUMBER):
        return table.counts_lines(k)
    if k in table.named(ENTITY):
        return False
    named = set(other) <= set(table.named(ENTITY))
    measured = k < other[0] and _has_fractions(table, k)
    if all(table.holds(j) == "text" for j in other):
        return _share_ids(table, *other) or (named and table.has_numbers(k)) or measured
    return named and _share_ids(table, *other)


def cost_column(table: Table, options: GraphOptions, ends: list[int]) -> list[int]:
    """The column of costs as a list of one, or [] if there is none.

    It is the column whose name says so, or else the only other column of numbers.
    """
    if options.cost == "none":
        return []
    if not table.header:
        return [2] if options.cost == "any" and table.width > 2 > max(ends) else []
    costs = [k for k in table.named(COST) if k not in ends and table.holds(k) != "nothing"]
    if not costs and options.cost == "any":
        numbering = [k for k in table.named(_EDGE_NUMBER) if k < max(ends) or table.counts_lines(k)]
        numbering += [k for k in table.named(INDEX) if k == 0]
        others = (k for k in _free_columns(table) if k not in ends + numbering)
        costs = [k for k in others if table.has_numbers(k)]
    if len(costs) > 1 and keyword(table.header[costs[0]]) not in ("cost", "weight", "value"):
        readings = ((table.shown([k]), table.reading([*ends, k])[1]) for k in costs[:2])
        raise tables.ambiguity(table.top, f"the {options.what}", *readings)
    return costs[:1]


def _check_announced_count(file: DelimitedFile) -> None:
    """Add a notice if a KONECT or SNAP comment announces another number of edges."""
    for number, comment in file.comments[:6]:
        found = re.fullmatch(r"%\s*(\d{1,18})\s+\d+\s+\d+|#.*Edges:\s*(\d{1,18})", comment)
        if found and (announced := int(found[1] or found[2])) != len(file.lines):
            file.notices.append(
                f"line {number} announces {announced:,} edges, but there are "
                f"{len(file.lines):,}: the file may be cut off"
            )
