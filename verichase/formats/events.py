"""A CSV of events, one a line: an action and its arguments. See docs/application-files.md."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from itertools import takewhile
from typing import Any

from verichase.core.errors import located, quoted, unknown
from verichase.formats import edges
from verichase.formats.headers import COST, END
from verichase.formats.sheet import MOST_HEADING, Line, Sheet, is_forbidden, word
from verichase.formats.table import ASIDE, INDEX, Columns, Table, column_list
from verichase.formats.updates import Script, Update

ACTIONS = {
    **dict.fromkeys(("insert", "add", "+"), "insert"),
    **dict.fromkeys(("delete", "remove"), "delete"),
    **dict.fromkeys(("change", "cost", "changecost", "changeloads", "changeweight"), "change"),
    **dict.fromkeys(("insertvertex", "addvertex"), "insert-vertex"),
    **dict.fromkeys(("deletevertex", "removevertex"), "delete-vertex"),
}
NAMES_ACTIONS = ("action", "op", "operation")
_ACTION_COLUMN = {*NAMES_ACTIONS, "event", "update", "type", "kind"}
_ORDER_COLUMN = re.compile(f"time|step|seq|{INDEX.pattern}")

# For each action: how it is written, whether this many cells may follow it, and what they mean.
Meaning = Callable[[Sheet, Line, list[str]], tuple[Any, ...]]
Grammar = dict[str, tuple[str, Callable[[int], bool], Meaning]]


def _sheet(text: str, notices: list[str], *, only_top: bool = False) -> Sheet:
    """What follows an action tells whether spaces separate the cells, whatever the ids hold."""
    spaced = bool(re.search(r"(?im)^ *insert +(?!vertex)[^\s,;|]", text))
    return Sheet(text, notices, spaced=spaced, only_top=only_top)


def action_of(line: Line) -> str | None:
    return "delete" if line.cells[0] == "-" else ACTIONS.get(word(line.cells[0]))


def _header(sheet: Sheet) -> Line | None:
    """The line that names the column of actions, if there is one."""
    top = takewhile(lambda line: not action_of(line), sheet.lines[:MOST_HEADING])
    named = (line for line in top if _ACTION_COLUMN.intersection(map(word, line.cells)))
    return next((line for line in named if _action_column(sheet, line) is not None), None)


def _action_column(sheet: Sheet, header: Line) -> int | None:
    """An edge may have a "type" too, so a column with a vague name must also hold an action."""
    for k, name in enumerate(map(word, header.cells)):
        below = (cell for line in sheet.lines[:50] for cell in line.cells[k : k + 1])
        plain = name in NAMES_ACTIONS
        if plain or (name in _ACTION_COLUMN and any(word(c) in ACTIONS for c in below)):
            return k
    return None


def looks_like(text: str) -> bool:
    sheet = _sheet(text, [], only_top=True)
    lines = [line for line in sheet.lines[:50] if len(line.cells) > 1]
    if lines and action_of(lines[0]) == "change" and not re.search("[0-9]", lines[0].cells[-1]):
        lines = lines[1:]  # a header that begins with "cost"
    actions = [line for line in lines if action_of(line)]
    sure = any(action_of(line) in ("insert", "delete") and len(line.cells) > 2 for line in actions)
    return sure or _header(sheet) is not None or 2 * len(actions) >= max(len(lines) - 1, 1)


def _is_title(line: Line) -> bool:
    """A first line that only misspells an action is not skipped."""
    nearly = get_close_matches(word(line.cells[0]), ACTIONS, cutoff=0.75)
    return action_of(line) is None and not nearly


def _arguments(table: Table, action: int, wanted: edges.Wanted | None) -> list[int]:
    """The columns that follow the action: those that the header names, or else all in order."""
    actions = {ACTIONS.get(word(cell)) for cell in table.cells(action)}
    if wanted and len(ends := table.named(END)) == 2 and actions <= {"insert", "delete", "change"}:
        named = ends + edges.cost_column(table, wanted, ends)
        if len(named) == 3 or wanted.cost == "none":
            return named
    # After the actions, a column called time may hold loads.
    aside = [action, *table.named(ASIDE), *(k for k in table.named(_ORDER_COLUMN) if k < action)]
    width = max([table.width, *(line.width for line in table.lines)])
    kept = [k for k in range(width) if k not in aside]
    if set(kept[:1]) & set(table.named(COST)):
        raise table.top.error("the costs must come after the ids; or say --columns")
    return kept


def _arrange(sheet: Sheet, columns: list[str], wanted: edges.Wanted | None) -> None:
    """Put each line's action first, and after it only its arguments."""
    if (header := _header(sheet)) is None:
        sheet.skip_heading(_is_title)
        if not columns:
            return
        table, action = Table(sheet, None), 0
        table.width = max((line.width for line in sheet.lines), default=0)
    else:
        action = _action_column(sheet, header) or 0
        sheet.skip_heading(lambda line: line.number <= header.number)
        shifted = sheet.has_row_names(header) and header.width + 1 == sheet.lines[0].width
        table, action = Table(sheet, header, row_names=shifted), action + shifted
    kept = [action, *(table.chosen(columns) or _arguments(table, action, wanted))]
    if ignored := [name for k, name in enumerate(table.header) if name and k not in kept]:
        sheet.notices.append(f"ignored: {', '.join(map(quoted, ignored))}")
    for position, line in enumerate(sheet.lines):
        if table.header and len(line.cells) > max(table.width, max(kept) + 1):
            raise line.error(f"there are {len(line.cells)} cells, but the header has {table.width}")
        cells = [line.cell(k) for k in kept]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        sheet.lines[position] = Line(line.number, cells, sum(k < line.width for k in kept))


def reader(
    meaning: Callable[[Sheet], Script], wanted: edges.Wanted | None = None
) -> Callable[[str, list[str]], Script]:
    """With `wanted` the events are those of a graph, so a header may name the ends."""

    def read(text: str, notices: list[str], *, columns: Columns = None) -> Script:
        _arrange(sheet := _sheet(text, notices), column_list(columns), wanted)
        return meaning(sheet)

    return read


def updates_of(sheet: Sheet, grammar: Grammar) -> list[Update]:
    sheet.compare_case(cell for line in sheet.lines for cell in line.cells[1:])
    updates = []
    for line in sheet.lines:
        if (action := action_of(line)) not in grammar:
            with located(line.place):
                raise unknown("action", line.cells[0], grammar)
        form, fits, meaning = grammar[action]
        if not fits(len(cells := line.cells[1:])) or not cells[0]:
            raise line.error(f"expected {action},{form}, not {quoted(','.join(line.cells))}")
        method, *arguments = meaning(sheet, line, cells)
        updates.append(Update(method, tuple(arguments), line.place))
    return updates


def of_priced_edges(sheet: Sheet, grammar: Grammar, what: str) -> Script:
    """The updates of a graph whose edges have a number each, which is called `what`."""
    updates = updates_of(sheet, grammar)
    insertions = [update for update in updates if update.action == "insert"]
    if bare := next((update for update in insertions if len(update.arguments) == 2), None):
        sheet.notices.append(f"an edge with no {what}, as on {bare.place}, costs 1")
    return Script(updates)


def ids_of(line: Line, cells: list[str]) -> list[str]:
    if not all(cells):
        raise line.error("an id is empty")
    return cells


def edge(method: str, what: str) -> Meaning:
    """Two ends, and perhaps a number, which a message calls `what`."""

    def meaning(sheet: Sheet, line: Line, cells: list[str]) -> tuple[Any, ...]:
        numbers = [sheet.number(line, cell, f"the {what}") for cell in cells[2:]]
        return method, *ids_of(line, cells[:2]), *numbers

    return meaning


def priced(sheet: Sheet, line: Line, cells: list[str], what: str) -> dict[str, float]:
    """Ids and numbers in turn, in cells of their own or written as id:number."""
    if all(re.search("[:=]", cell) for cell in cells):
        pairs = (re.sub(r"\s*([:=])\s*", r"\1", cell).split() for cell in cells)
        cells = [part for each in pairs for pair in each for part in re.split("[:=]", pair)]
    if len(cells) % 2 and what == "load" and line.width > len(line.cells):
        cells = [*cells, ""]
    if len(cells) % 2:
        raise line.error(f"{quoted(cells[-1])} has no {what}; give ids and numbers in turn")
    ids = ids_of(line, cells[::2])
    if len(set(ids)) < len(ids):
        raise line.error(f"{quoted(max(ids, key=ids.count))} is named twice")
    return {
        id: sheet.number(line, cell, f"the {what} for {quoted(id)}")
        for id, cell in zip(ids, cells[1::2], strict=True)
        if what != "load" or not is_forbidden(cell)
    }
