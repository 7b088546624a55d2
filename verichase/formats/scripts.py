"""Loading the updates of an application from a file in any of its formats."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from verichase.core.errors import InputError, unknown
from verichase.core.usercode import keywords, returned
from verichase.formats import dimacs, events, matrix_market, networkx, tsplib
from verichase.formats.files import PathName, read_text
from verichase.formats.objects.frames import Frame, updates_in
from verichase.formats.objects.kinds import is_tabular
from verichase.formats.sheet import Sheet
from verichase.formats.table import Columns
from verichase.formats.updates import Script

# Both take the file's text, and a list for notices of whatever had to be guessed.
# They are also given those options of a run that they name as keyword-only arguments.
Reader = Callable[[str, list[str]], Script]
Guess = Callable[[str, list[str]], str]
# The same as a reader, for a NetworkX graph, a data frame or a matrix in the place of the text.
Adapter = Callable[[Any, list[str]], Script]

# An id may begin with a bracket too, so it takes a key, a declaration or a line with one tag.
_MARKUP = re.compile(r'\s*(\[?\s*\{\s*"[^"\n]*"\s*:|<\?xml|<!(?i:doctype)|<[^<>\n]*>[ \t]*\n)')
_OTHER_GRAPHS = re.compile(r"(?im)^(graph\s*\[\s*$|\*vertices\s+[0-9])")

# The formats that declare themselves: each with its sign, and what it is called.
_DECLARED = {
    "mtx": (matrix_market.SIGN, "a Matrix Market file"),
    "tsplib": (tsplib.SIGN, "a TSPLIB file"),
    "dimacs": (dimacs.SIGN, "a DIMACS file"),
    "adjlist": (networkx.LIST_SIGN, "an adjacency list"),
    "networkx": (networkx.EDGE_SIGN, "an edge list of NetworkX"),
}


def takes_columns(readers: Mapping[str, Reader]) -> bool:
    return any("columns" in keywords(read) for read in readers.values())


def _call(function: Callable[..., Any], source: Any, notices: list[str], /, **options: Any) -> Any:
    named = {name: options[name] for name in keywords(function) if options.get(name) is not None}
    return function(source, notices, **named)


def of_cells(read: Callable[[Sheet], Script]) -> Reader:
    return lambda text, notices: read(Sheet(text, notices))


def load_script(
    path: PathName,
    readers: Mapping[str, Reader],
    guess: Guess | None,
    format: str | None,
    notices: list[str],
    options: Mapping[str, Any] | None = None,
) -> Script:
    """The content decides the format, unless `format` does. The caller names the file."""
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
    read = readers.get(format) or readers[format.lower()]
    ignored = "columns" not in keywords(read) and takes_columns(readers)
    if ignored and options.get("columns") is not None:
        raise InputError(f"--columns does not apply to the format {format}")
    return returned(read, _call(read, text, notices, **options), Script)


def adapt_script(
    source: Any,
    adapter: Adapter | None,
    actions: Collection[str],
    notices: list[str],
    options: Mapping[str, Any],
) -> Script:
    """The updates in a graph, a data frame or a matrix. A table may also list them outright."""
    format = options.get("format")
    if is_tabular(source) and (format is None or format.lower() == "events"):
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
    """Tell the formats that several applications share, and leave the rest to `otherwise`."""

    def guess(text: str, notices: list[str], *, columns: Columns = None) -> str:
        formats = f"the formats are {', '.join(readers)}"
        if _MARKUP.match(text) or _OTHER_GRAPHS.search(text):
            raise InputError(f"JSON and XML are not read, nor GML and Pajek; {formats}")
        for format, (sign, what) in _DECLARED.items():
            if sign.search(text):
                if format not in readers:
                    raise InputError(f"this is {what}; {formats}")
                return format
        if events.looks_like(text):
            return "events"
        return str(_call(otherwise, text, notices, columns=columns))

    return guess
