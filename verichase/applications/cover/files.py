"""The files of set cover. docs/application-files.md describes them."""

import re
from collections.abc import Hashable
from typing import Any

from verichase.applications.cover import hgr
from verichase.core.errors import quoted
from verichase.formats import events, set_systems
from verichase.formats.events import Grammar, action_of, updates_of
from verichase.formats.numerals import is_number
from verichase.formats.scripts import Reader, guesser, of_cells
from verichase.formats.sheet import Line, Sheet, word
from verichase.formats.updates import Script, Update


def _priced_insertion(sheet: Sheet) -> Line | None:
    """An insertion that reaches a last column called cost, which would be read as a set."""
    header = sheet.heading[-1].cells if sheet.heading else []
    if len(header) < 4 or word(header[-1]) not in ("cost", "weight"):
        return None
    full = (line for line in sheet.lines if len(line.cells) == len(header))
    return next((x for x in full if action_of(x) == "insert" and is_number(x.cells[-1])), None)


def _events(sheet: Sheet) -> Script:
    listed = [line.cells[2:] for line in sheet.lines if action_of(line) == "insert"]
    packed = max(map(len, listed), default=0) == 1 and any(
        re.search(r"[\s;|,]", cell) for cells in listed for cell in cells
    )
    if (line := _priced_insertion(sheet)) is not None:
        raise line.error("an insertion lists only sets; give a cost on a line cost,SET,COST")
    if packed:
        sheet.notices.append("each element has one cell of sets, which was split into ids")

    def insert(sheet: Sheet, line: Line, cells: list[str]) -> tuple[Any, ...]:
        sets = re.split(r"[\s;|,]+", cells[1]) if packed and cells[1:] else cells[1:]
        return "insert", cells[0], [id for id in sets if id]

    def change(sheet: Sheet, line: Line, cells: list[str]) -> tuple[Any, ...]:
        return "change_cost", cells[0], sheet.number(line, cells[1], "the cost")

    grammar: Grammar = {
        "insert": ("ELEMENT,SET,...", lambda count: count >= 1, insert),
        "delete": ("ELEMENT", lambda count: count == 1, lambda _, __, cells: ("delete", *cells)),
        "change": ("SET,COST", lambda count: count == 2, change),
    }
    # Naming the cost of a set that has had no element is not an update.
    updates, costs, seen = [], dict[Hashable, float](), set[str]()
    for update in updates_of(sheet, grammar):
        if update.action == "change_cost" and update.arguments[0] not in seen:
            costs[update.arguments[0]] = update.arguments[1]
            continue
        seen.update(update.arguments[1] if update.action == "insert" else ())
        updates.append(update)
    if costs and (bare := seen - costs.keys()):
        sheet.notices.append(f"a set with no cost, such as {quoted(min(bare))}, costs 1")
    return Script(updates, {"costs": costs})


def _static(format: str) -> Reader:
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
    "hgr": of_cells(hgr.read),
    **{format: _static(format) for format in set_systems.READERS},
}


def _guess(text: str, notices: list[str]) -> str:
    return "hgr" if hgr.looks_like(Sheet(text, [], only_top=True)) else set_systems.guess(text)


GUESS = guesser(READERS, _guess)
