"""Files of events, in which each line is an action and its arguments, such as `insert,a,b,2.5`.

This module finds the header and the column of actions. Each application supplies a `Grammar`, which
says what may follow each action. docs/application-files.md lists them.
"""

import re
from collections.abc import Callable
from difflib import get_close_matches
from itertools import takewhile
from typing import Any

from verichase.core.errors import located, quoted, unknown
from verichase.formats import delimited, edges
from verichase.formats.delimited import DelimitedFile, Line, is_forbidden, keyword
from verichase.formats.table import ANNOTATION, COST, END, INDEX, SIGNS, Columns, Table, column_list
from verichase.formats.updates import Script, Update

ACTIONS = {  # each spelling, as a `keyword`, and the action that it stands for
    **SIGNS,
    **dict.fromkeys(("change", "cost", "changecost", "changeloads", "changeweight"), "change"),
    **dict.fromkeys(("insertvertex", "addvertex"), "insert-vertex"),
    **dict.fromkeys(("deletevertex", "removevertex"), "delete-vertex"),
}
ACTION_HEADERS = ("action", "op", "operation")
_VAGUE_HEADERS = ("event", "update", "type", "kind")  # these may also be above something else
_ORDER_COLUMN = re.compile(f"time|step|seq|{INDEX.pattern}")

EventParser = Callable[[DelimitedFile, Line, list[str]], tuple[Any, ...]]
"""Turns the cells after an action into the name of the update's method and its arguments."""

Grammar = dict[str, tuple[str, Callable[[int], bool], EventParser]]
"""The actions of one application. Each has its form for error messages, such as "U,V,COST", a test
of how many cells follow it, and its parser."""


def _split(text: str, notices: list[str], *, only_top: bool = False) -> DelimitedFile:
    """Split the text into cells. If a space follows "insert", spaces are the delimiter."""
    spaced = bool(re.search(r"(?im)^ *insert +(?!vertex)[^\s,;|]", text))
    return DelimitedFile(text, notices, spaced=spaced, only_top=only_top)


def action_of(line: Line) -> str | None:
    """The action that the line's first cell stands for, or None."""
    return SIGNS.get(line.cells[0]) or ACTIONS.get(keyword(line.cells[0]))


def _header(file: DelimitedFile) -> Line | None:
    """The line that names the column of actions, if there is one."""
    top = takewhile(lambda line: not action_of(line), file.lines[: delimited.MAX_HEADING_LINES])
    return next((line for line in top if _action_column(file, line) is not None), None)


def _action_column(file: DelimitedFile, header: Line) -> int | None:
    """The column of actions under this header.

    A name such as "action" is enough. A vaguer one such as "type" may also describe an edge, so its
    column must contain an action.
    """
    for k, name in enumerate(map(keyword, header.cells)):
        below = (cell for line in file.lines[:50] for cell in line.cells[k : k + 1])
        if name in ACTION_HEADERS:
            return k
        if name in _VAGUE_HEADERS and any(keyword(cell) in ACTIONS for cell in below):
            return k
    return None


def looks_like(text: str) -> bool:
    """Whether the text appears to be a file of events."""
    file = _split(text, [], only_top=True)
    lines = [line for line in file.lines[:50] if len(line.cells) > 1]
    if lines and action_of(lines[0]) == "change" and not re.search("[0-9]", lines[0].cells[-1]):
        lines = lines[1:]  # a header that begins with "cost"
    actions = [line for line in lines if action_of(line)]
    sure = any(action_of(line) in ("insert", "delete") and len(line.cells) > 2 for line in actions)
    return sure or _header(file) is not None or 2 * len(actions) >= max(len(lines) - 1, 1)


def _is_title(line: Line) -> bool:
    """Whether a line at the top is a title. A misspelt action is not, so that it is reported."""
    nearly = get_close_matches(keyword(line.cells[0]), ACTIONS, cutoff=0.75)
    return action_of(line) is None and not nearly


def _argument_columns(table: Table, action: int, options: edges.GraphOptions | None) -> list[int]:
    """The ends and the cost if the header names them, or else all the columns that hold data."""
    actions = {ACTIONS.get(keyword(cell)) for cell in table.cells(action)}
    if options and len(ends := table.named(END)) == 2 and actions <= {"insert", "delete", "change"}:
        named = ends + edges.cost_column(table, options, ends)
        if len(named) == 3 or options.cost == "none":
            return named
    ignored = [action, *table.named(ANNOTATION)]
    # A column called time orders the events if it comes before the actions. Later it may be a load.
    ignored += [k for k in table.named(_ORDER_COLUMN) if k < action]
    width = max([table.width, *(line.width for line in table.lines)])
    kept = [k for k in range(width) if k not in ignored]
    if set(kept[:1]) & set(table.named(COST)):
        raise table.top.error("the costs must come after the ids; or say --columns")
    return kept


def _put_actions_first(
    file: DelimitedFile, columns: list[str], options: edges.GraphOptions | None
) -> None:
    """Remove the file's heading, and rewrite each line as its action followed by its arguments."""
    if (header := _header(file)) is None:
        file.skip_heading(_is_title)
        if not columns:
            return
        table, action = Table(file, None), 0
        table.width = max((line.width for line in file.lines), default=0)
    else:
        action = _action_column(file, header) or 0
        file.skip_heading(lambda line: line.number <= header.number)
        shifted = file.has_row_names(header) and header.width + 1 == file.lines[0].width
        table, action = Table(file, header, row_names=shifted), action + shifted
    kept = [action, *(table.chosen(columns) or _argument_columns(table, action, options))]
    if ignored := [name for k, name in enumerate(table.header) if name and k not in kept]:
        file.notices.append(f"ignored: {', '.join(map(quoted, ignored))}")
    for position, line in enumerate(file.lines):
        if table.header and len(line.cells) > max(table.width, max(kept) + 1):
            raise line.error(f"there are {len(line.cells)} cells, but the header has {table.width}")
        cells = [line.cell(k) for k in kept]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        file.lines[position] = Line(line.number, cells, sum(k < line.width for k in kept))


def reader(
    to_script: Callable[[DelimitedFile], Script], options: edges.GraphOptions | None = None
) -> Callable[[str, list[str]], Script]:
    """An application's reader of events.

    `to_script` gets the file with each line's action first. An application on graphs also gives its
    `options`, so that a header can name the ends and the cost in any order.
    """

    def read(text: str, notices: list[str], *, columns: Columns = None) -> Script:
        _put_actions_first(file := _split(text, notices), column_list(columns), options)
        return to_script(file)

    return read


def updates_of(file: DelimitedFile, grammar: Grammar) -> list[Update]:
    file.note_case_clash(cell for line in file.lines for cell in line.cells[1:])
    updates = []
    for line in file.lines:
        if (action := action_of(line)) not in grammar:
            with located(line.place):
                raise unknown("action", line.cells[0], grammar)
        form, fits, parse = grammar[action]
        if not fits(len(cells := line.cells[1:])) or not cells[0]:
            raise line.error(f"expected {action},{form}, not {quoted(','.join(line.cells))}")
        method, *arguments = parse(file, line, cells)
        updates.append(Update(method, tuple(arguments), line.place))
    return updates


def weighted_edge_script(file: DelimitedFile, grammar: Grammar, what: str) -> Script:
    """The updates of a graph whose edges each have a number, which messages call `what`."""
    updates = updates_of(file, grammar)
    insertions = [update for update in updates if update.action == "insert"]
    if unweighted := next((update for update in insertions if len(update.arguments) == 2), None):
        file.notices.append(f"an edge with no {what}, as on {unweighted.place}, costs 1")
    return Script(updates)


def ids_of(line: Line, cells: list[str]) -> list[str]:
    """The cells, checked to be usable as ids."""
    if not all(cells):
        raise line.error("an id is empty")
    return cells


def edge_parser(method: str, what: str) -> EventParser:
    """The parser for two ends and an optional number, which messages call `what`."""

    def parse(file: DelimitedFile, line: Line, cells: list[str]) -> tuple[Any, ...]:
        numbers = [file.number(line, cell, f"the {what}") for cell in cells[2:]]
        return method, *ids_of(line, cells[:2]), *numbers

    return parse


def numbers_by_id(
    file: DelimitedFile, line: Line, cells: list[str], what: str, *, may_forbid: bool = False
) -> dict[str, float]:
    """Read cells in which ids and numbers alternate, or that are written as id:number.

    With `may_forbid`, an id is left out if its number is empty or is a mark such as "inf".
    """
    if all(re.search("[:=]", cell) for cell in cells):
        pairs = (re.sub(r"\s*([:=])\s*", r"\1", cell).split() for cell in cells)
        cells = [part for each in pairs for pair in each for part in re.split("[:=]", pair)]
    if len(cells) % 2 and may_forbid and line.width > len(line.cells):
        cells = [*cells, ""]
    if len(cells) % 2:
        raise line.error(f"{quoted(cells[-1])} has no {what}; give ids and numbers in turn")
    ids = ids_of(line, cells[::2])
    if len(set(ids)) < len(ids):
        raise line.error(f"{quoted(max(ids, key=ids.count))} is named twice")
    return {
        id: file.number(line, cell, f"the {what} for {quoted(id)}")
        for id, cell in zip(ids, cells[1::2], strict=True)
        if not (may_forbid and is_forbidden(cell))
    }
