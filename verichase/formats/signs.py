"""The column of an edge list that says whether each line inserts its edge or deletes it."""

from itertools import pairwise

from verichase.core.errors import InputError, quoted
from verichase.formats.table import COST, END, SIGNS, Table, ambiguity

_FLAGS = {*SIGNS, "0", "1", "+1", "-1", "a", "i", "d", "r", "ins", "del", "true", "false"}


def column(table: Table, *, signed: bool = False, ask: bool = False) -> int | None:
    """The column of signs, such as + and −, or None.

    A column of other flags, such as 1 and 0, may also be a vertex or a cost. It is taken if the
    user has said that the list is `signed`. Otherwise, with `ask`, it is an error.
    """
    columns = [k for k in range(table.width) if k not in table.named(END) and table.width > 2]
    for k in columns:
        actions = [SIGNS.get(cell.casefold()) for cell in table.cells(k)]
        if "insert" in actions and 4 * actions.count(None) <= len(actions):
            return k
    if signed:
        if (found := next((k for k in columns if _holds_flags(table, k)), None)) is None:
            raise InputError("no column has two flags, of which one deletes what the other inserts")
        return found
    for k in columns if ask else ():
        if k not in table.named(COST) and _holds_flags(table, k):
            readings = ("an insertion or deletion", "--format signed"), ("data", "--format edges")
            raise ambiguity(table.top, table.shown([k]), *readings)
    return None


def _holds_flags(table: Table, k: int) -> bool:
    """Whether the column has two flags, and most lines with the second repeat an earlier edge.

    A first column of ones is also enough, since a sequence of DynGraphLab may have no deletion.
    """
    flags = list(dict.fromkeys(cell.casefold() for cell in table.cells(k)))
    if flags == ["1"]:
        return k == 0 and len(table.lines) > 2 and not table.header
    if len(flags) != 2 or not set(flags) <= _FLAGS:
        return False
    for u, v in pairwise([j for j in range(table.width) if j != k][:3]):  # a time may come first
        inserted, found = set(), []
        for line in table.lines:
            edge = frozenset((line.cell(u), line.cell(v)))
            if line.cell(k).casefold() == flags[0]:
                inserted.add(edge)
            else:
                found.append(edge in inserted)
        if 2 * sum(found) > len(found) and set(table.cells(v)) != {"1"}:  # which are unit costs
            # In a sorted list, the vertices 0 and 1 may just have the same neighbours.
            return not table.rises(k) or len(found) < len(inserted)
    return False


def deletions(table: Table) -> set[int]:
    """The numbers of the lines that delete. Of two flags, the one on the first line inserts."""
    if (k := table.signs) is None:
        return set()
    flags = list(dict.fromkeys(cell.casefold() for cell in table.cells(k)))
    are_flags = len(flags) <= 2 and set(flags) <= _FLAGS
    meaning = dict(zip(flags if are_flags else [], ("insert", "delete"), strict=False)) | SIGNS
    for line in table.lines:
        if line.cell(k).casefold() not in meaning:
            raise line.error(f"{quoted(line.cell(k))} is no sign, such as + or -")
    return {line.number for line in table.lines if meaning[line.cell(k).casefold()] == "delete"}
