"""Matrix Market files. SciPy parses them, once their size and their entries have been checked."""

import io
import re
from typing import NamedTuple

from verichase.core import limits
from verichase.core.errors import InputError, located, quoted
from verichase.formats.delimited import is_whole

SIGNATURE = re.compile(r"(?im)^[ \t]*%+[ \t]*MatrixMarket\b")
_VALUES = {  # what an entry's value looks like, for each field that the banner may name
    "pattern": "",
    **dict.fromkeys(("integer", "unsigned-integer"), r"-?\d+"),
    **dict.fromkeys(("real", "double"), r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"),
}


class MarketMatrix(NamedTuple):
    """A matrix whose `entries` are (row, column, value), with rows and columns from 1.

    They come in the file's order. A symmetric file lists one triangle, and the other follows it.
    """

    rows: int
    columns: int
    entries: list[tuple[int, int, float]]
    dense: bool  # whether the zeros are listed too


def read(text: str) -> MarketMatrix:
    from scipy.io import mmread

    if not (banner := SIGNATURE.search(text)):
        raise InputError("the line that begins with %%MatrixMarket is missing")
    first, *rest = text[banner.end() :].split("\n")
    start, kind = text.count("\n", 0, banner.end()) + 1, first.lower().split()
    if len(kind) != 4 or kind[0] != "matrix" or kind[2] not in _VALUES:
        given = quoted(first.strip())
        raise InputError(f"line {start}: a real Matrix Market matrix is needed, not {given}")
    rows = ((number, " ".join(row.split())) for number, row in enumerate(rest, start + 1))
    lines = [(number, row) for number, row in rows if row and row[0] != "%"]
    dense = kind[1] == "array"
    _check_lines(lines, dense, kind[2])
    clean = "\n".join([" ".join(["%%MatrixMarket", *kind]), *(row for _, row in lines), ""])
    try:
        matrix = mmread(io.BytesIO(clean.encode()), spmatrix=False)
    except (ValueError, OverflowError) as error:
        if not (found := re.fullmatch(r"Line (\d+): (.*)", str(error))):
            cut_off = f"line {lines[-1][0]}: the file is cut off"
            raise InputError(cut_off if str(error).startswith("Truncated") else error) from None
        # SciPy counts the lines of the cleaned text, which has no comments or blank lines.
        places = [start, *(number for number, _ in lines)]
        place = places[min(int(found[1]), len(places)) - 1]
        raise InputError(f"line {place}: {found[2].lower()}") from None
    if dense:
        listed = enumerate(matrix.tolist(), start=1)
        entries = [(i, j, value) for i, row in listed for j, value in enumerate(row, start=1)]
    else:
        parts = (matrix.row + 1, matrix.col + 1, matrix.data)
        summed: dict[tuple[int, int], float] = {}  # as SciPy does with an entry that is repeated
        for i, j, value in zip(*(part.tolist() for part in parts), strict=True):
            summed[i, j] = summed.get((i, j), 0) + value
        entries = [(i, j, value) for (i, j), value in summed.items()]
    return MarketMatrix(matrix.shape[0], matrix.shape[1], entries, dense)


def _check_lines(lines: list[tuple[int, str]], dense: bool, field: str) -> None:
    """Refuse what SciPy would not: it sets memory aside for any size, and reads 4,5 as 4."""
    if not lines:
        raise InputError("the file is cut off: the size is missing")
    size = lines[0][1].split()
    with located(f"line {lines[0][0]}"):
        if len(size) != 3 - dense or not all(map(is_whole, size)):
            raise InputError(f"expected the size of the matrix, not {quoted(lines[0][1])}")
        count = int(size[0]) * int(size[1]) if dense else int(size[2])
        limits.require_within("the size", max(count, *map(int, size)), limits.COORDINATES)
    entry = re.compile((("" if dense else r"\d+ \d+ ") + _VALUES[field]).strip(), re.ASCII)
    for number, row in lines[1:]:
        if not entry.fullmatch(row):
            raise InputError(f"line {number}: {quoted(row)} is no entry of this {field} matrix")
