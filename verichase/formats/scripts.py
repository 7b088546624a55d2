"""Loading an application's updates, from a file in any of its formats or from a Python object."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from verichase.core import validation
from verichase.core.errors import InputError, unknown
from verichase.core.usercode import keywords, returned
from verichase.formats import dimacs, edges, events, graphs, matrix_market, tsplib
from verichase.formats.delimited import DelimitedFile, is_number
from verichase.formats.files import PathName, read_text
from verichase.formats.frames import Frame, is_edge_view, is_listed, is_tabular, updates_in
from verichase.formats.graph_objects import lists_graph, of_edge_view, of_list
from verichase.formats.table import Columns, NoFormatFits
from verichase.formats.updates import Script

T = TypeVar("T")

# An application supplies functions of the next three kinds. Each gets its input, and a list to
# which it appends a notice about anything that it had to guess. It also gets those options of the
# run, such as `columns`, that it declares as keyword-only parameters. A reader may also declare
# `guessed`, which is true if the user did not name the format.
Reader = Callable[[str, list[str]], Script]  # reads a file's text in one format
Guess = Callable[[str, list[str]], str]  # names the format of a file's text
Adapter = Callable[[Any, list[str]], Script]  # reads a NetworkX graph, a data frame or a matrix

# JSON or XML. An id may begin with a bracket too, so this looks for a key, a declaration or a tag.
_MARKUP = re.compile(r'\s*(\[?\s*\{\s*"[^"\n]*"\s*:|<\?xml|<!(?i:doctype)|<[^<>\n]*>[ \t]*\n)')
_OTHER_GRAPHS = re.compile(r"(?im)^(graph\s*\[\s*$|\*vertices\s+[0-9]|section\s+graph\s*$)")

# The formats that a pattern in the text identifies, and what messages call them.
_DECLARED = {
    "mtx": (matrix_market.SIGNATURE, "a Matrix Market file"),
    "tsplib": (tsplib.SIGNATURE, "a TSPLIB file"),
    "dimacs": (dimacs.SIGNATURE, "a DIMACS file"),
    "adjlist": (graphs.ADJACENCY_LIST_SIGNATURE, "an adjacency list"),
    "networkx": (graphs.EDGE_LIST_SIGNATURE, "an edge list of NetworkX"),
}


def takes_columns(readers: Mapping[str, Reader]) -> bool:
    """Whether the option `columns` applies to any of these readers."""
    return any("columns" in keywords(read) for read in readers.values())


def _call(
    function: Callable[..., T], source: object, notices: list[str], /, **options: object
) -> T:
    """Call a reader, a guess or an adapter with those of the options that it declares."""
    named = {name: options[name] for name in keywords(function) if options.get(name) is not None}
    return function(source, notices, **named)


def of_cells(read: Callable[[DelimitedFile], Script]) -> Reader:
    """A reader for a function that takes the text already split into cells."""
    return lambda text, notices: read(DelimitedFile(text, notices))


def load_script(
    path: PathName,
    readers: Mapping[str, Reader],
    guess: Guess | None,
    format: str | None,
    notices: list[str],
    options: Mapping[str, object] | None = None,
) -> Script:
    """Read a file in this `format`, or else in the one that `guess` names, or else the first.

    An error does not name the file, since the caller does that.
    """
    if not readers:
        raise InputError("this application has no reader for files")
    if format is not None and format.lower() not in readers:
        raise unknown("format", format, readers)
    text = read_text(path, notices)
    if not text.strip():
        raise InputError("the file is empty")
    options = options or {}
    if format is None:
        format = _call(guess, text, notices, **options) if guess else next(iter(readers))
        options = {**options, "guessed": True}
    read = readers.get(format) or readers[format.lower()]
    ignored = "columns" not in keywords(read) and takes_columns(readers)
    if ignored and options.get("columns") is not None:
        raise InputError(f"--columns does not apply to the format {format}")
    return returned(read, _call(read, text, notices, **options), Script)


def adapt_script(
    source: object,
    adapter: Adapter | None,
    actions: Collection[str],
    notices: list[str],
    options: Mapping[str, Any],
) -> Script:
    """The updates in a graph, a data frame, a matrix or a list.

    A table or a list whose rows begin with one of `actions` holds the updates themselves, and needs
    no `adapter`.
    """
    format = options.get("format")
    if is_edge_view(source):
        source = of_edge_view(source)
    elif is_listed(source):
        rows = validation.rows(source, "the updates")
        if adapter is None or not lists_graph(rows, actions, format):
            if adapter and "columns" in keywords(adapter) and options.get("columns") is not None:
                raise InputError("--columns needs a file")
            return Script(rows)
        source = of_list(rows, adapter, format)
        options = {**options, "format": "edges" if source.dtype.names else format}
    elif is_tabular(source) and (format is None or format.lower() == "events"):
        updates = updates_in(Frame.of(source), actions, options.get("columns"))
        if updates is not None:
            return Script(updates)
    if adapter is None:
        raise InputError(
            f"this application takes a {type(source).__name__} only as a table of updates, "
            f"whose first column holds {', '.join(actions)}"
        )
    return returned(adapter, _call(adapter, source, notices, **options), Script)


def guesser(readers: Mapping[str, Reader], otherwise: Guess) -> Guess:
    """An application's `Guess`, which recognises the shared formats before it asks `otherwise`."""

    def guess(
        text: str, notices: list[str], *, columns: Columns = None, unit_costs: bool = False
    ) -> str:
        formats = f"the formats are {', '.join(readers)}"
        if _MARKUP.match(text) or _OTHER_GRAPHS.search(text):
            raise InputError(f"JSON and XML are not read, nor GML, Pajek and STP; {formats}")
        for format, (signature, what) in _DECLARED.items():
            if signature.search(text):
                if format not in readers:
                    raise InputError(f"this is {what}; {formats}")
                return format
        if graphs.is_sequence(DelimitedFile(text, [], only_top=True)):
            if "sequence" not in readers:
                raise InputError(f"this is a sequence of edges, as DynGraphLab writes; {formats}")
            return "sequence"
        if events.looks_like(text):
            return "events"
        try:
            format = str(_call(otherwise, text, notices, columns=columns))
            if columns is None and format in ("edges", "counted", "table", "matrix"):
                _require_fit(text, format, readers[format], unit_costs)
        except NoFormatFits as error:
            raise error.among(readers) from None
        return format

    return guess


def _require_fit(text: str, format: str, read: Reader, unit_costs: bool) -> None:
    """Try the reader of a table whose format is in doubt, so that it is not blamed for a failure.

    That is a table with no header whose lines are of all lengths, or not as many as it announces.
    """
    has_counts = format in ("counted", "matrix")
    if edges.declares_edges(file := DelimitedFile(text, [], only_top=not has_counts)):
        return
    file.skip_heading(lambda line: not any(map(is_number, line.cells)))
    top = graphs.count_lines(file) if has_counts else []
    widths = Counter(line.width for line in file.lines[len(top) :])
    ragged = widths.total() - max(widths.values(), default=0) > 1
    if ragged or (top and not any(str(widths.total()) in line.cells for line in top)):
        try:
            _call(read, text, [], unit_costs=unit_costs)
        except InputError as error:
            raise NoFormatFits("" if ragged else f"If it is meant as {format}: {error}") from None
