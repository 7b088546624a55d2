"""Reading jobs from files and Python objects, as docs/application-files.md describes."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from verichase.applications.base.problem import Id, identifier
from verichase.core import limits
from verichase.core.errors import InputError, located, quoted
from verichase.formats import (
    dimacs,
    edges,
    events,
    frames,
    graph_objects,
    graphs,
    matrix_market,
    metis,
    set_systems,
    signs,
    table,
)
from verichase.formats.delimited import (
    MAX_HEADING_LINES,
    DelimitedFile,
    Line,
    is_forbidden,
    is_number,
    is_whole,
    keyword,
)
from verichase.formats.edges import Edge, GraphOptions
from verichase.formats.events import EventParser, Grammar, numbers_by_id, updates_of
from verichase.formats.frames import Frame, LabelledMatrix, is_missing, is_networkx, is_sparse
from verichase.formats.scripts import Reader, guesser
from verichase.formats.table import Columns, NoFormatFits, Table, column_list, counts_up
from verichase.formats.updates import Script, Update

# Job tables: one line for each job, with its load on each machine. The `matrix` format begins with
# the numbers of jobs and machines. The `table` format does not, and may name the machines in a
# header and the jobs in a column.

_JOB = re.compile("(job|task|order)s?(id|name|no|nr|number)?|id|name")
_MACHINE = re.compile("machine(id|name)?")
_NO_MACHINE = re.compile("total|sum|mean|average|min|max|priority|deadline|due|release|weight")
_READ_AS_EDGES = "if the columns are loads on machines, say --format table"
_LOADS = GraphOptions("any", what="load")


def _is_load(cell: str) -> bool:
    """Whether the cell is a number, or a mark such as "inf" that forbids a machine."""
    return is_number(cell) or is_forbidden(cell)


def _certain_header(file: DelimitedFile) -> Line | None:
    """The line that heads a column of jobs, or leaves a corner empty above the jobs."""
    for position, line in enumerate(file.lines[:MAX_HEADING_LINES]):
        cells, below = line.cells, [x.cells[0] for x in file.lines[position + 1 :]]
        if len(cells) < 2:
            continue
        words = cells if not any(map(is_number, cells)) else cells[:1]
        if any(_JOB.fullmatch(keyword(cell)) for cell in words):
            return line
        if not cells[0] and all(cells[1:]) and all(below):
            numbered = counts_up(cells[1:]) or (len(below) > 1 and counts_up(below))
            if numbered or not any(map(_is_load, below)):
                return line
        if file.has_row_names(line) and len(cells) + 1 == file.lines[-1].width:
            return line
        if any(map(is_number, cells[:2])):
            break
    return None


def _guess(text: str, notices: list[str], *, columns: Columns = None) -> str:
    """The format of a file with no signature. Columns of small integers could be one of several."""
    file = DelimitedFile(text, [])
    if edges.declares_edges(file):
        return "edges"
    if _certain_header(file):
        return "table"
    rows = [line for line in file.lines if any(map(_is_load, line.cells[:2]))]
    if file.lines and file.lines[-1] not in rows[-1:]:  # it begins with two names
        priced = any(table.COST.fullmatch(keyword(cell)) for cell in file.lines[0].cells)
        if not priced and sum(map(is_number, file.lines[-1].cells)) > 1:
            raise _table_or_edges(file.lines[0])
    if not rows:
        return "edges"
    if columns is None and (format := _counted_format(text, rows)):
        return format
    first, body = rows[0].cells, Table(DelimitedFile.of_lines(rows, []), None)
    if len(first) <= 2 and all(map(is_whole, first)):
        return _matrix_or_edges(rows, notices, columns)
    # Some lines begin with no number, and the first line is wide enough to be a header.
    if len(rows) < len(file.lines) and len(file.lines[0].cells) >= len(first):
        return "table" if 2 * len(rows) >= len(file.lines) else "edges"
    if signs.column(body) is not None:
        return "signed"
    if len(first) > 4 or not all(is_whole(row.cell(k)) for row in rows for k in (0, 1)):
        return "table"
    # Every line begins with two integers. They are an edge if they have a timestamp.
    if body.has_timestamps(len(first) - 1):
        notices.append(_READ_AS_EDGES)
        return "edges"
    signs.column(body, ask=True)
    raise _table_or_edges(rows[0])


def _counted_format(text: str, rows: list[Line]) -> str | None:
    """The format of a file whose first line has counts that fit the rest, or else None."""
    first, widths = rows[0], {line.width for line in rows[1:]}
    if first.cells == [str(len(rows) - 1), *map(str, widths)]:
        return "matrix"
    readings = {"metis": "the counts of a METIS graph"} if metis.fits(text) else {}
    if len(rows) > 1 and set_systems.hypergraph_in(text):
        readings["hmetis"] = "the counts of a hypergraph"
        if widths == {first.width}:
            readings |= {"edges": "an edge"} | ({"table": "a job"} if first.width > 2 else {})
    if len(readings) > 1:
        choices = ((reading, f"--format {format}") for format, reading in readings.items())
        raise table.ambiguity(first, first.quoted, *choices)
    return next(iter(readings), None)


def _matrix_or_edges(rows: list[Line], notices: list[str], columns: Columns) -> str:
    """The format of a file whose first line has one or two integers."""
    top = graphs.count_lines(file := DelimitedFile.of_lines(rows, []))
    counts, rest = [int(cell) for line in top for cell in line.cells], rows[len(top) :]
    width = table.usual_width(rest)
    # Two integers above lines of two cells are an edge like those, unless they count the lines.
    if len(counts) == len(top) + 1 == width and counts != [len(rest), 2]:
        if counts[0] <= limits.COORDINATES or counts[1] != 2:  # else too many jobs on 2 machines
            notices.append(_READ_AS_EDGES)
            return graphs.edge_list_format(file, columns)
    elif len(counts) < 2 or (rest and counts[1] not in (width, rest[0].width)):
        lists_edges = counts[-1:] == [len(rest)] and width < 4
        raise NoFormatFits("If the lines are edges, say --format counted" if lists_edges else "")
    return "matrix"


def _table_or_edges(line: Line) -> InputError:
    return line.error(
        "the columns may be loads on machines or the ends of edges; "
        "choose with --format table or --format edges"
    )


def _read_matrix(text: str, notices: list[str], *, columns: Columns = None) -> Script:
    file = DelimitedFile(text, notices)
    file.skip_heading(lambda line: not is_number(line.cells[0]))
    counts: list[int] = []
    while len(counts) < 2:
        if not file.lines:
            raise InputError("the file is cut off: the numbers of jobs and machines are missing")
        line = file.lines.pop(0)
        if len(counts) + len(line.cells) > 2 or not all(map(is_whole, line.cells)):
            found = quoted(" ".join(line.cells))
            raise line.error(f"expected the numbers of jobs and machines, not {found}")
        counts += map(int, line.cells)
    jobs, machines = counts
    with located(line.place):
        limits.require_within("jobs × machines", max(jobs * machines, *counts), limits.COORDINATES)
    line.require_count(jobs, len(file.lines), "jobs")
    notices.append(f"read as a matrix of {jobs:,} jobs by {machines:,} machines")
    loads = Table(file, None)
    loads.width = machines
    chosen = loads.chosen(column_list(columns)) or range(machines)
    return _jobs(loads, {k: k + 1 for k in chosen}, None)


def _read_table(text: str, notices: list[str], *, columns: Columns = None) -> Script:
    names = column_list(columns)
    loads = _split_header(DelimitedFile(text, notices), names)
    chosen = loads.chosen(names)
    job = _job_column(loads, chosen)
    if job is not None and not chosen and (where := loads.named(_MACHINE)):
        return _pairs(loads, job, where[0])
    chosen = chosen or _machine_columns(loads, job)
    machines: dict[int, Hashable] = {
        k: loads.header[k] if loads.header else k + (job is None or job > k) for k in chosen
    }
    if len(set(machines.values())) < len(machines) or "" in machines.values():
        raise loads.top.error("each machine needs a name of its own")
    if machines and (loads.header or names):
        jobs = "" if job is None else f", and {loads.shown([job])} names the jobs"
        notices.append(f"the loads are in {loads.shown(chosen)}{jobs}")
    return _jobs(loads, machines, job)


def _split_header(file: DelimitedFile, columns: list[str]) -> Table:
    """Take off the titles and the header, which has no load in it."""
    loaded = [line for line in file.lines[-1000:] if any(map(_is_load, line.cells))]
    width = max((len(line.cells) for line in loaded), default=0)
    header = table.named_header(file, columns) or _certain_header(file)

    def is_heading(line: Line) -> bool:
        if header:
            return line.number <= header.number
        narrow = line.width < width and not any(map(_is_load, line.cells[:2]))
        return narrow or not any(cell and _is_load(cell) for cell in line.cells)

    if headings := file.skip_heading(is_heading):
        last = headings[-1]
        short = len(last.cells) + 1 == table.usual_width(file.lines) and file.has_row_names(last)
        if header or short or len(last.cells) >= width:
            return Table(file, last, row_names=short)
    loads = Table(file, None)
    loads.width = width
    first = loads.top.cells
    if len(first) > 2 and first[0] == "0" and counts_up(first) and not columns:
        readings = (
            ("a header", table.columns_option(first)),
            ("a job", table.columns_option(range(1, len(first) + 1))),
        )
        raise table.ambiguity(loads.top, quoted(" ".join(first)), *readings)
    return loads


def _job_column(loads: Table, chosen: list[int]) -> int | None:
    """The column of the jobs: one with such a heading, or else one of names, or else the index."""
    aside = [*loads.named(table.ANNOTATION), *chosen]
    named = sorted(loads.named(_JOB), key=lambda k: not loads.has_words(k))
    first = [0] if loads.lines and not _is_load(loads.lines[0].cells[0]) else []
    words = [k for k in range(loads.width) if loads.has_words(k)]
    unique = [k for k in first + words if len(set(loads.cells(k)) - {""}) == len(loads.lines)]
    options = [*named, *unique, *first, *loads.named(table.INDEX)[:1]]
    return next((k for k in options if k not in aside), None)


def _machine_columns(loads: Table, job: int | None, *, numbered: bool = False) -> list[int]:
    """Every other column of numbers. Without a header, every other column.

    `numbered` says that the jobs have ids outside the table, so that no column numbers them.
    """
    others = [job, *(k for names in (_JOB, table.ANNOTATION) for k in loads.named(names))]
    others += [
        k for k in loads.named(table.INDEX) if k == 0 or loads.header[k] or not any(loads.cells(k))
    ]
    machines = [k for k in range(loads.width) if k not in others]
    if loads.header:
        machines = [k for k in machines if not loads.has_words(k) and loads.holds(k) != "dates"]
    suspects = [k for k in loads.named(_NO_MACHINE) if k in machines]
    if job is None and not numbered and len(loads.lines) > 2 and loads.counts_lines(0):
        stems = {name.rstrip("0123456789") for name in loads.header}
        if len(stems) > 1 or loads.cells(0)[0] == "0" or len(loads.lines) > 4:
            suspects.append(0)  # the first column may number the jobs
    if suspects and (rest := [k for k in machines if k not in suspects]):
        readings = ("a machine", loads.reading(machines)[1]), ("none", loads.reading(rest)[1])
        raise table.ambiguity(loads.top, loads.shown(suspects[:1]), *readings)
    return machines


def _jobs(loads: Table, machines: Mapping[int, Hashable], job: int | None) -> Script:
    """An insertion for each line of the table. `machines` has each machine's id by its column."""
    updates, blank, file = [], None, loads.file
    file.declare_ids([] if job is None else loads.cells(job))
    needed = max(machines, default=-1) + 1
    for count, line in enumerate(loads.lines, start=1):
        if len(line.cells) > loads.width or line.width < needed:
            found = len(line.cells) - (loads.width - len(machines))
            raise line.error(f"there are {max(found, 0)} loads, but {len(machines)} machines")
        name = count if job is None else line.cell(job)
        if not name:
            raise line.error("the job has no name")
        if keyword(str(name)) in ("total", "sum") and line is loads.lines[-1]:
            raise line.error("this looks like a row of totals; remove it, or rename the job")
        if not all(map(line.cell, machines)):
            blank = blank or line
        times = {
            machine: file.number(line, line.cell(k), f"the load on machine {machine}")
            for k, machine in machines.items()
            if not is_forbidden(line.cell(k))
        }
        updates.append(Update("insert", (name, times), line.place))
    if blank:
        file.notices.append(f"an empty cell, as on {blank.place}, forbids that machine")
    return Script(updates)


def _pair_columns(loads: Table, job: int, machine: int) -> list[int]:
    """These two columns, and that of the load."""
    used = [job, machine, *edges.cost_column(loads, _LOADS, [job, machine])]
    if len(used) < 3:
        if len(times := loads.named(re.compile("time"))) != 1:
            raise loads.top.error("no column holds the loads")
        used += times
    return used


def _pairs(loads: Table, job: int, machine: int) -> Script:
    """A table with a column of machines has a line for each job on each of its machines."""
    jobs: dict[Hashable, Update] = {}
    for edge in edges.of_table(loads, _LOADS, _pair_columns(loads, job, machine)):
        _, known = jobs.setdefault(edge.u, Update("insert", (edge.u, {}), edge.place)).arguments
        if known.setdefault(edge.v, edge.cost) != edge.cost:
            raise InputError(f"{edge.place}: job {quoted(edge.u)} has two loads on this machine")
    return Script(list(jobs.values()))


# The other formats of files


def _events(file: DelimitedFile) -> Script:
    """Lines such as `insert,job,saw,2,mill,5` and `delete,job`."""

    def job(method: str) -> EventParser:
        def parse(file: DelimitedFile, line: Line, cells: list[str]) -> tuple[object, ...]:
            return method, cells[0], numbers_by_id(file, line, cells[1:], "load", may_forbid=True)

        return parse

    form = "JOB,MACHINE,LOAD,..."
    grammar: Grammar = {
        "insert": (form, lambda count: count >= 1, job("insert")),
        "delete": ("JOB", lambda count: count == 1, lambda _, __, cells: ("delete", *cells)),
        "change": (form, lambda count: count >= 1, job("change_loads")),
    }
    return Script(updates_of(file, grammar))


def _edges_in_file(listed: list[Edge], notices: list[str]) -> Script:
    """Each edge is a job for one of its ends. Its id is its ends, as they were first given."""
    notices.append("read as an edge list: each edge is a job for one of its ends")
    jobs: dict[frozenset[Hashable], tuple[str, float]] = {}
    updates = []
    for u, v, load, place, action in listed:
        name = ",".join(f'"{end}"' if "," in str(end) else str(end) for end in (u, v))
        job, first = jobs.setdefault(frozenset((u, v)), (name, load))
        if load not in (first, None):
            raise InputError(
                f"{place}: edge {quoted(job)} had the load {first:g}; use a file of events"
            )
        arguments = (job, {u: load, v: load}) if action == "insert" else (job,)
        updates.append(Update(action, arguments, place))
    return Script(updates, repeats=True)


def _read_matrix_market(text: str, notices: list[str]) -> Script:
    """A row is a job and a column a machine, which an absent entry forbids."""
    matrix = matrix_market.read(text)
    loads: dict[int, dict[int, float]] = {}
    for job, machine, load in matrix.entries:
        loads.setdefault(job, {})[machine] = load
    notices.append(f"read as a matrix of {matrix.rows:,} jobs by {matrix.columns:,} machines")
    jobs = range(1, matrix.rows + 1)
    return Script(Update("insert", (job, loads.get(job, {})), f"row {job}") for job in jobs)


def _hyperedges(system: set_systems.SetSystem, notices: list[str]) -> Script:
    """Hyperedge orientation (Section 1.2): each hyperedge is a job for one of its vertices."""
    notices.append("each hyperedge is a job for one of its vertices; set-cover finds a hitting set")
    if any(cost != 1 for cost in system.costs):
        notices.append("the vertices' weights are ignored")
    loads = system.edge_weights or [1] * len(system.sets_of)
    return Script(
        Update("insert", (job, {i + 1: load for i in vertices}), f"hyperedge {job}")
        for job, (vertices, load) in enumerate(zip(system.sets_of, loads, strict=True), start=1)
    )


def _read_dimacs(text: str, notices: list[str]) -> Script:
    """A graph, or the hypergraph of one of PACE's hitting set problems."""
    if (problem := dimacs.SIGNATURE.search(text)) and problem[1].lower() == "hs":
        return _hyperedges(set_systems.read_dimacs(text, notices), notices)
    return _GRAPHS["dimacs"](text, notices)


_GRAPHS = graphs.readers(GraphOptions(cost="named", what="load"), _edges_in_file)
READERS: dict[str, Reader] = {
    "events": events.reader(_events),
    "matrix": _read_matrix,
    "table": _read_table,
    **_GRAPHS,
    "dimacs": _read_dimacs,
    "hmetis": lambda text, notices: _hyperedges(set_systems.read_hmetis(text, notices), notices),
    "mtx": _read_matrix_market,
}
GUESS = guesser(READERS, _guess)


# NetworkX graphs, data frames and matrices


def adapt(
    source: Any, notices: list[str], *, format: str | None = None, columns: Columns = None
) -> Script:
    """The insertions that a Python object stands for."""
    format = graph_objects.requested_layout(source, format)
    options = GraphOptions("named", False, "load", column_list(columns))
    if is_networkx(source):
        listed = graph_objects.networkx_edges(source, notices, options)
        if (jobs := graph_objects.first_side(source)) is None:
            return _edges_in_object(listed, notices)
        notices.append("a node of the first side is a job, and any other is a machine")
        return _script(jobs, graph_objects.from_side(jobs, listed))
    if is_sparse(source):
        if columns is not None:
            raise InputError("columns= does not apply to a sparse matrix")
        return _of_matrix(frames.sparse_matrix(source), notices)
    frame = Frame.of(source)
    flat = frame.with_levels()
    jobs_at, machines_at = flat.table.named(_JOB), flat.table.named(_MACHINE)
    if not format and jobs_at and machines_at and not frame.pivoted:
        used = flat.chosen(columns) or _pair_columns(flat.table, jobs_at[0], machines_at[0])
        if len(used) != 3:
            raise InputError("columns= takes the job, the machine and the load")
        notices.append(f"{flat.table.shown(used)} hold a job, a machine and the load")
        return _script((), graph_objects.of_rows(flat, used, [], options))
    if format == "edges" or (not format and len(flat.table.named(table.PLAIN_END)) == 2):
        return _edges_in_object(graph_objects.of_table(frame, notices, options), notices)
    return _of_matrix(frames.dense_matrix(_loads(frame, frame.chosen(columns))), notices)


def _loads(frame: Frame, machines: list[int]) -> Frame:
    """The machines' columns, with the jobs as the index."""
    if frame.pivoted or (
        not frame.has_header and all(map(frame.holds_numbers, range(len(frame.names))))
    ):
        return frame.only(machines) if machines else frame
    indexed = frame.has_row_names or bool(frame.levels)
    job = None if indexed else _job_column(frame.table, machines)
    machines = machines or _machine_columns(frame.table, job, numbered=indexed)
    return frame.only(machines) if job is None else frame.only([job, *machines]).indexed_by(0)


def _of_matrix(matrix: LabelledMatrix, notices: list[str]) -> Script:
    absent = "NaN or inf" if matrix.dense else "an absent entry"
    notices.append(f"read as {matrix}: a row is a job, and {absent} forbids a machine")
    return _script(matrix.rows, matrix.entries)


def _script(jobs: Iterable[Id], pairs: Iterable[Edge]) -> Script:
    """Each pair is a job, a machine and the load. `jobs` gives their order, and may add some."""
    loads: dict[Id, dict[Id, float]] = {job: {} for job in jobs}
    for job, machine, load, place, _ in pairs:
        with located(place):
            known = loads.setdefault(identifier(job, "a job"), {})
            machine = identifier(machine, "a machine")
            if not is_missing(load) and known.setdefault(machine, load) != load:
                raise InputError(f"job {quoted(job)} has two loads on machine {quoted(machine)}")
    return Script([Update("insert", each, f"job {quoted(each[0])}") for each in loads.items()])


def _edges_in_object(listed: list[Edge], notices: list[str]) -> Script:
    """The edge from u to v is the job (u, v). Further ones are (u, v, 1), (u, v, 2) and so on."""
    notices.append("each edge is a job for one of its ends")
    updates, seen = [], dict[Id, int]()
    for u, v, load, place, _ in listed:
        with located(place):
            job = identifier((u, v), "an edge")
        earlier = seen[job] = seen.get(job, -1) + 1
        job = (u, v, earlier) if earlier else job
        updates.append(Update("insert", (job, {u: load, v: load}), place))
    return Script(updates)
