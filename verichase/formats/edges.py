"""Edge lists: tables with one edge on each line, such as CSV files and those of SNAP and KONECT.

Most of this module decides which columns hold the two ends and the cost. A header's names decide
first. Otherwise the first two columns are the ends and the third is the cost. Where the cells
suggest another meaning, such as times, the user is asked.
"""

import re
from collections.abc import Container, Hashable, Iterable
from itertools import combinations
from typing import Any, Literal, NamedTuple

from verichase.core.errors import InputError, quoted
from verichase.formats import signs
from verichase.formats import table as tables
from verichase.formats.delimited import DelimitedFile, keyword
from verichase.formats.headers import edge_table, names_ends
from verichase.formats.table import COST, END, ENTITY, INDEX, PLAIN_END, TIME, Columns, Table

_KONECT = re.compile(r"%\s*(bip|sym|asym)\b\s*(\w*)")
_DESCRIPTION = re.compile("label|description|type|kind|category|timeset")
_EDGE_NUMBER = re.compile("(edge)?(id|no|nr|number)|edge|row|x")
_LONG = 10  # so many costs are seldom in order by chance


class Edge(NamedTuple):
    u: Hashable
    v: Hashable
    cost: Any  # a number, or None in a deletion that names no cost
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
    guessed: bool = False  # whether the format is our guess, so that a column may still be flags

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


def read(file: DelimitedFile, options: GraphOptions, *, signed: bool = False) -> EdgeList:
    """Read an edge list. A KONECT comment such as `% bip dynamic` adds to its meaning.

    With `signed`, the user has said that a column tells insertions from deletions.
    """
    found = (_KONECT.match(comment.casefold()) for _, comment in file.comments[:6])
    structure, weights = next((banner.groups() for banner in found if banner), ("", ""))
    table = edge_table(file, options.columns)
    _check_announced_count(file)
    if weights in ("dynamic", "unweighted") and len(options.columns) < 3:
        options = options._replace(cost="none")  # the third column only pads the line
    if weights == "dynamic":  # a weight of −1 removes an edge
        deleted = {line.number for line in table.lines if line.cell(2) == "-1"}
    else:
        ask = options.guessed and not (options.columns or structure)
        table.signs = signs.column(table, signed=signed, ask=ask)
        deleted = signs.deletions(table)
    if structure and not (options.columns or table.header):  # KONECT fixes the columns
        used = [0, 1, 2] if options.cost == "any" and table.width > 2 else [0, 1]
    else:
        used = choose_columns(table, options)
    edges = of_table(table, options, used, deleted)
    if structure == "bip":
        return EdgeList(edges, sides=2)
    return EdgeList(edges, sides=1 if structure == "sym" and not options.columns else None)


def of_table(
    table: Table, options: GraphOptions, used: list[int], deleted: Container[int] = ()
) -> list[Edge]:
    """The edges whose ends, and cost if any, are in the columns `used`.

    `deleted` has the numbers of the lines that delete their edge. These may leave out the cost.
    """
    file, ends, cost = table.file, used[:2], used[2:]
    for line in table.lines:
        if (count := len(line.cells)) < 2:
            raise line.error(f"an edge needs two ends, not {quoted(line.cells[0])}")
        if count > table.width or (count < table.width and not table.header and not deleted):
            others = "the header has" if table.header else "most lines have"
            raise line.error(f"there are {count} cells, but {others} {table.width}")
        if not all(map(line.cell, ends)):
            raise line.error("an id is empty")
    file.declare_ids(line.cells[k] for line in table.lines for k in ends)
    if table.width > 2 and table.lines:
        roles = [f"{table.shown(ends)} are the ends"]
        roles += [f"{table.shown([k])} is the {options.what}" for k in cost]
        roles += [] if table.signs is None else [f"{table.shown([table.signs])} inserts or deletes"]
        roles += ["and the rest is ignored"] if table.width > len(roles) + 1 else []
        file.notices.append(", ".join(roles))
    if options.cost == "any" and not cost:
        file.notices.append("there is no column of costs, so every edge costs 1")
    what, edges = f"the {options.what}", []
    for line in table.lines:
        action = "delete" if line.number in deleted else "insert"
        value: float | None = None if cost else 1
        if cost and (line.cell(cost[0]) or action == "insert"):
            value = file.number(line, line.cell(cost[0]), what)
        edges.append(Edge(line.cells[ends[0]], line.cells[ends[1]], value, line.place, action))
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
    """The columns that are no index or signs, and are not named as a cost, a time or a label."""
    claimed = [table.signs, *table.named(COST), *table.named(TIME), *table.named(_DESCRIPTION)]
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
        costs = [k for k in costs if k not in ends and (table.header or k or not table.rises(k))]
        return table.shown(ends), table.reading(ends + costs[: options.cost == "any"])[1]

    raise tables.ambiguity(table.top, "the ends", reading(first), reading(other))


def _likelier_ends(table: Table, free: list[int], options: GraphOptions) -> list[int]:
    """Two columns that look more like the ends than the first two free ones do, or []."""
    first, words = free[:2], [k for k in free if table.holds(k) == "text"]
    if table.header and not options.bipartite and not table.overlap(*first):
        # Two columns of numbers may overlap by chance, where one of them has to be the cost.
        for pair in combinations(free if _has_extra_columns(table, free) else words, 2):
            if table.holds(pair[0]) == table.holds(pair[1]) and table.overlap(*pair):
                return list(pair)
    if len(entities := [k for k in table.named(ENTITY) if k in free]) == 2:
        return entities
    if table.header and free[0] in table.named(INDEX):  # an index of names
        return free[1:3]
    if _numbers_the_edges(table, free):
        return words if len(words) == 2 else free[1:3]
    alike = table.holds(free[1]) == table.holds(free[2]) != "numbers"
    if alike and table.has_fractions(free[0]) and not table.overlap(*first):
        return free[1:3]
    if table.header and len(words) == 2:
        return words
    return free[1:3] if _begins_with_times(table, *free[:3]) else []


def _begins_with_times(table: Table, t: int, u: int, v: int) -> bool:
    """Whether column t may be the time of an edge between the ids in columns u and v."""
    if table.has_timestamps(t):
        return not table.has_timestamps(u)
    if table.holds(t) != table.holds(u) == table.holds(v):  # such as 10:15 beside two ids
        return all(cell[:1].isdigit() for cell in table.cells(t)) and not table.overlap(t, u)
    # The first ends of a sorted list rise too. But then column v holds costs, which have less in
    # common with the ids, or are sometimes equal to the id beside them.
    in_order = table.rises(t) and len(set(table.cells(t))) > 2
    no_loops = all(line.cell(u) != line.cell(v) for line in table.lines)
    return in_order and no_loops and table.overlap(u, v) > 2 * table.overlap(t, u)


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
    measured = k < other[0] and table.has_fractions(k)
    if all(table.holds(j) == "text" for j in other):
        return table.overlap(*other) > 0 or (named and table.has_numbers(k)) or measured
    return named and table.overlap(*other) > 0


def cost_column(table: Table, options: GraphOptions, ends: list[int]) -> list[int]:
    """The column of costs as a list of one, or [] if there is none.

    It is the column whose name says so, or else the only other column of numbers.
    """
    if options.cost == "none":
        return []
    costs = [k for k in table.named(COST) if k not in ends and table.holds(k) != "nothing"]
    if not costs and options.cost == "any":
        costs = _unnamed_costs(table, options, ends)
    name = keyword(table.header[costs[0]]) if costs and table.header else ""
    if len(costs) > 1 and name not in ("cost", "weight", "value"):
        readings = ((table.shown([k]), table.reading([*ends, k])[1]) for k in costs[:2])
        raise tables.ambiguity(table.top, f"the {options.what}", *readings)
    return costs[:1]


def _unnamed_costs(table: Table, options: GraphOptions, ends: list[int]) -> list[int]:
    """The columns that may hold the costs, where none is called so."""
    others = [k for k in _free_columns(table) if k not in ends]
    if table.header:
        numbering = [k for k in table.named(_EDGE_NUMBER) if k < max(ends) or table.counts_lines(k)]
        numbering += [k for k in table.named(INDEX) if k == 0]
        costs = [k for k in others if k not in numbering and table.has_numbers(k)]
    elif not others or others[0] < max(ends):
        return []
    else:  # the column after the ends, and any later numbers that are not the times of a log
        later = (k for k in others[1:] if table.has_numbers(k))
        costs = others[:1] + [k for k in later if not (table.rises(k) or table.has_timestamps(k))]
    if len(costs) == 1 and _may_be_times(table, costs[0], ends):
        without = "matching without --weighted" if options.bipartite else "--unit-costs"
        readings = (f"the {options.what}", table.reading(ends + costs)[1]), ("a time", without)
        raise tables.ambiguity(table.top, table.shown(costs), *readings)
    return costs


def _may_be_times(table: Table, k: int, ends: list[int]) -> bool:
    """Whether the column has timestamps, or has no name and rises in a list that may be a log."""
    pairs = {(line.cell(ends[0]), line.cell(ends[1])) for line in table.lines}
    like_a_log = len(pairs) < len(table.lines) > 2 or len(table.lines) >= _LONG
    return table.has_timestamps(k) or (not table.header and like_a_log and table.rises(k))


def _check_announced_count(file: DelimitedFile) -> None:
    """Add a notice if a KONECT or SNAP comment announces another number of edges."""
    for number, comment in file.comments[:6]:
        found = re.fullmatch(r"%\s*(\d{1,18})\s+\d+\s+\d+|#.*Edges:\s*(\d{1,18})", comment)
        if found and (announced := int(found[1] or found[2])) != len(file.lines):
            file.notices.append(
                f"line {number} announces {announced:,} edges, but there are "
                f"{len(file.lines):,}: the file may be cut off"
            )
