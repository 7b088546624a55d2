"""Reading set cover from files and Python objects, as docs/application-files.md describes."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from verichase.applications.base.problem import Id, identifier, price
from verichase.core import limits
from verichase.core.errors import InputError, located, quoted
from verichase.formats import events, frames, graph_objects, set_systems
from verichase.formats.delimited import DelimitedFile, Line, is_number, is_whole, keyword
from verichase.formats.edges import Edge, GraphOptions
from verichase.formats.events import Grammar, action_of, updates_of
from verichase.formats.frames import Frame, LabelledMatrix, is_networkx, is_sparse
from verichase.formats.scripts import Reader, guesser, of_cells
from verichase.formats.table import COST, Columns, column_list
from verichase.formats.updates import Script, Update

# A file of events


def _priced_insertion(file: DelimitedFile) -> Line | None:
    """An insertion that reaches a last column called cost, which would be read as a set."""
    header = file.heading[-1].cells if file.heading else []
    if len(header) < 4 or keyword(header[-1]) not in ("cost", "weight"):
        return None
    full = (line for line in file.lines if len(line.cells) == len(header))
    return next((x for x in full if action_of(x) == "insert" and is_number(x.cells[-1])), None)


def _events(file: DelimitedFile) -> Script:
    """Lines such as `insert,u,S,T`, `delete,u` and `cost,S,5`."""
    listed = [line.cells[2:] for line in file.lines if action_of(line) == "insert"]
    in_one_cell = max(map(len, listed), default=0) == 1 and any(
        re.search(r"[\s;|,]", cell) for cells in listed for cell in cells
    )
    if (line := _priced_insertion(file)) is not None:
        raise line.error("an insertion lists only sets; give a cost on a line cost,SET,COST")
    if in_one_cell:
        file.notices.append("each element has one cell of sets, which was split into ids")

    def insert(file: DelimitedFile, line: Line, cells: list[str]) -> tuple[object, ...]:
        sets = re.split(r"[\s;|,]+", cells[1]) if in_one_cell and cells[1:] else cells[1:]
        return "insert", cells[0], [id for id in sets if id]

    def change(file: DelimitedFile, line: Line, cells: list[str]) -> tuple[object, ...]:
        return "change_cost", cells[0], file.number(line, cells[1], "the cost")

    grammar: Grammar = {
        "insert": ("ELEMENT,SET,...", lambda count: count >= 1, insert),
        "delete": ("ELEMENT", lambda count: count == 1, lambda _, __, cells: ("delete", *cells)),
        "change": ("SET,COST", lambda count: count == 2, change),
    }
    # Naming the cost of a set that has had no element is not an update.
    updates, costs, seen = [], dict[Hashable, float](), set[str]()
    for update in updates_of(file, grammar):
        if update.action == "change_cost" and update.arguments[0] not in seen:
            costs[update.arguments[0]] = update.arguments[1]
            continue
        seen.update(update.arguments[1] if update.action == "insert" else ())
        updates.append(update)
    if costs and (bare := seen - costs.keys()):
        file.notices.append(f"a set with no cost, such as {quoted(min(bare))}, costs 1")
    return Script(updates, {"costs": costs})


# The format of the dynamic set cover benchmark. `0 e s₁ s₂ ...` inserts an element, and `1 e`
# deletes it. The header is `# updates elements sets frequency`, of which we rely only on the first.

_HGR_HEADER = re.compile(r"#[\s,;]*([0-9]{1,30})([\s,;]+[0-9]+){3}[\s,;]*")


def _hgr_header(file: DelimitedFile) -> tuple[int, int] | None:
    """The line of the header, and the number of updates that it announces."""
    matches = ((number, _HGR_HEADER.fullmatch(text)) for number, text in file.comments[:10])
    return next(((number, int(found[1])) for number, found in matches if found), None)


def _looks_like_hgr(file: DelimitedFile) -> bool:
    first = next((line.cells for line in file.lines[:10] if is_number(line.cells[0])), None)
    if first is None or first[0] not in ("0", "1"):
        return first is None and _hgr_header(file) is not None
    return _hgr_header(file) is not None or (first[0] == "0" and len(first) > 2)


def _hgr(file: DelimitedFile) -> Script:
    file.skip_heading(lambda line: not any(map(is_number, line.cells[:2])))
    if header := _hgr_header(file):
        number, announced = header
        with located(f"line {number}"):
            limits.require_within("the number of updates", announced, limits.COORDINATES)
            if announced != len(file.lines):
                cause = ": the file is cut off" if announced > len(file.lines) else ""
                raise InputError(
                    f"{announced:,} updates are announced, but there are {len(file.lines):,}{cause}"
                )
    updates = []
    for line in file.lines:
        if (odd := next((cell for cell in line.cells if not is_whole(cell)), None)) is not None:
            raise line.error(f"{quoted(odd)} is not a whole number")
        action, *ids = map(int, line.cells)
        if action == 0 and ids:
            updates.append(Update("insert", (ids[0], ids[1:]), line.place))
        elif action == 1 and len(ids) == 1:
            updates.append(Update("delete", (ids[0],), line.place))
        else:
            raise line.error(
                "expected 0 with an element and its sets, or 1 with an element; "
                "a static hypergraph has the format hmetis or dimacs"
            )
    return Script(updates)


# All the formats of files


def _static(format: str) -> Reader:
    """The reader for a format of static problems. Their elements arrive in the file's order."""

    def read(text: str, notices: list[str]) -> Script:
        system = set_systems.READERS[format](text, notices)
        updates = [
            Update("insert", (row, [i + 1 for i in sets]), f"row {row}")
            for row, sets in enumerate(system.sets_of, start=1)
        ]
        return Script(updates, {"costs": dict(enumerate(system.costs, start=1))})

    return read


READERS = {
    "events": events.reader(_events),
    "hgr": of_cells(_hgr),
    **{format: _static(format) for format in set_systems.READERS},
}


def _guess(text: str, notices: list[str]) -> str:
    top = DelimitedFile(text, [], only_top=True)
    return "hgr" if _looks_like_hgr(top) else set_systems.guess(text)


GUESS = guesser(READERS, _guess)


# NetworkX graphs, data frames and matrices

_ELEMENT, _SET = re.compile("(element|item|member)s?(id)?"), re.compile("(sub)?sets?(id|name)?")


def adapt(
    source: Any, notices: list[str], *, format: str | None = None, columns: Columns = None
) -> Script:
    """The insertions that a Python object stands for."""
    format = graph_objects.requested_layout(source, format)
    if is_networkx(source):
        return _of_network(source, notices, GraphOptions("named", columns=column_list(columns)))
    if columns is not None and (format == "matrix" or is_sparse(source)):
        raise InputError("columns= does not apply to a matrix")
    if is_sparse(source):
        return _of_matrix(frames.sparse_matrix(source), notices)
    frame = Frame.of(source)
    if format == "edges" or columns is not None or (not format and _lists_pairs(frame)):
        return _of_pairs(frame.with_levels(), notices, columns)
    return _of_matrix(frames.dense_matrix(graph_objects.as_matrix(frame)), notices)


def _lists_pairs(frame: Frame) -> bool:
    """Whether each row is an element and a set, so that the frame is not an incidence matrix."""
    named = frame.with_levels().table.named
    if len(named(_ELEMENT)) == len(named(_SET)) == 1 or named(COST):
        return True
    matrix = graph_objects.as_matrix(frame)
    is_numeric = all(map(matrix.holds_numbers, range(len(matrix.names))))
    is_incidence = is_numeric and graph_objects.is_binary(matrix)
    return not is_incidence and bool(graph_objects.lists_edges(frame))


def _script(elements: Iterable[Id], pairs: Iterable[Edge], costs: Mapping[Id, object]) -> Script:
    """Each pair is an element and a set. `elements` gives their order, and may add some."""
    sets_of: dict[Id, list[Id]] = {element: [] for element in elements}
    for pair in pairs:
        sets_of.setdefault(pair.u, []).append(pair.v)
    updates = [Update("insert", each, f"element {quoted(each[0])}") for each in sets_of.items()]
    return Script(updates, {"costs": costs})


def _of_matrix(matrix: LabelledMatrix, notices: list[str]) -> Script:
    for entry in (pairs := matrix.nonzero()):
        if entry.cost != 1:
            raise InputError(
                f"{entry.place} is {quoted(entry.cost)}, and not 0 or 1; "
                f"if each row is an element and a set, say {graph_objects.AS_EDGES}"
            )
    notices.append(f"read as {matrix}, in which a row is an element and a column is a set")
    return _script(matrix.rows, pairs, {})


def _of_pairs(frame: Frame, notices: list[str], columns: Columns) -> Script:
    """A row has an element, a set and perhaps the set's cost. A cell may list several ids."""
    table = frame.table
    if not (used := frame.chosen(columns)):
        costs = table.named(COST) if frame.has_header else range(2, len(frame.names))
        others = (k for k in range(len(frame.names)) if k not in costs)
        sets, elements = table.named(_SET)[:1], table.named(_ELEMENT)[:1]
        spare = [k for k in others if k not in sets + elements]
        elements = elements or spare[:1]
        used = [*elements, *(sets or [k for k in spare if k not in elements][:1]), *costs[:1]]
    if len(used) not in (2, 3):
        raise InputError("a table needs columns for the element and the set, and may add the cost")
    used += [k for k in table.named(COST)[:1] if len(used) == 2 and k not in used]
    roles = zip(used, ("the elements", "the sets", "the sets' costs"), strict=False)
    notices.append(", ".join(f"{table.shown([k])} holds {role}" for k, role in roles))

    order, pairs, costs_of = list[Id](), list[Edge](), dict[Id, float]()
    for row in graph_objects.of_rows(frame, used, [], GraphOptions("any")):
        with located(row.place):
            order += (listed := _listed(row.u, "an element"))
            for id in _listed(row.v, "a set"):
                cost = price(row.cost, f"the cost of set {quoted(id)}")
                if costs_of.setdefault(id, cost) != cost:
                    raise InputError(f"set {quoted(id)} had the cost {costs_of[id]:g}")
                pairs += (row._replace(u=element, v=id) for element in listed)
    return _script(order, pairs, costs_of)


def _listed(cell: object, what: str) -> list[Id]:
    """The ids in a cell. A tuple is one id. A set is sorted, so that hashes decide nothing."""
    if isinstance(cell, set | frozenset):
        cell = sorted(cell, key=repr)
    ids = cell if isinstance(cell, list | np.ndarray) else [cell]
    return [identifier(id, what) for id in ids]


def _of_network(graph: Any, notices: list[str], options: GraphOptions) -> Script:
    key = graph_objects.cost_attribute((data for _, data in graph.nodes(data=True)), options)
    costs = {v: data[key] for v, data in graph.nodes(data=True) if key in data}
    priced = "" if key is None else f", which costs its {quoted(key)}"
    listed = graph_objects.networkx_edges(graph, notices, GraphOptions("none"))
    if (elements := graph_objects.first_side(graph)) is None:
        notices.append(f"read as a vertex cover: an edge is an element, and a node a set{priced}")
        pairs = (e._replace(u=(e.u, e.v), v=end) for e in listed for end in (e.u, e.v))
        return _script((), pairs, costs)
    notices.append(f"a node of the first side is an element, and any other is a set{priced}")
    for element in elements:
        costs.pop(element, None)
    return _script(elements, graph_objects.from_side(elements, listed), costs)
