"""Matrix Market files.

SciPy's reader is not used. It takes 4,5 for 4, and some wrong headers make it abort the process.
"""

import re
from typing import NamedTuple

from verichase.core import limits
from verichase.core.errors import InputError, located, quoted
from verichase.formats.delimited import Line, is_whole

SIGNATURE = re.compile(r"(?im)^[ \t]*%+[ \t]*MatrixMarket\b")
_VALUES = {  # what an entry's value looks like, for each field that the banner may name
    "pattern": "",
    **dict.fromkeys(("integer", "unsigned-integer"), r"[-+]?\d{1,30}"),
    **dict.fromkeys(("real", "double"), r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"),
}
_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}  # aⱼᵢ over aᵢⱼ
_BANNER = re.compile(
    rf"matrix (coordinate|array(?! pattern)) ({'|'.join(_VALUES)}) ({'|'.join(_MIRROR)})"
)


class MarketMatrix(NamedTuple):
    """A matrix whose `entries` are (row, column, value), with rows and columns from 1.

    Those of a dense one come row by row, and any others in the file's order. A symmetric file lists
    one triangle, and the other follows it. Repeated entries are summed, as in SciPy.
    """

    rows: int
    columns: int
    entries: list[tuple[int, int, float]]
    dense: bool  # whether the zeros are listed too


def read(text: str) -> MarketMatrix:
    if not (banner := SIGNATURE.search(text)):
        raise InputError("the line that begins with %%MatrixMarket is missing")
    first, *rest = text[banner.end() :].split("\n")
    start = text.count("\n", 0, banner.end()) + 1
    if not (kind := _BANNER.fullmatch(" ".join(first.lower().split()))):
        given = quoted(first.strip())
        raise InputError(f"line {start}: a real Matrix Market matrix is needed, not {given}")
    dense, field, mirror = kind[1] == "array", kind[2], _MIRROR[kind[3]]
    split = enumerate(map(str.split, rest), start + 1)
    lines = [Line(k, cells, len(cells)) for k, cells in split if cells and cells[0][0] != "%"]
    if not lines:
        raise InputError("the file is cut off: the size is missing")
    rows, columns, count = _size(top := lines.pop(0), dense, mirror)
    if len(lines) < count:
        raise (lines[-1] if lines else top).error("the file is cut off")
    top.require_count(count, len(lines), "entries")
    cells = ((i, j) for j in range(1, columns + 1) for i in range(1, rows + 1))
    by_column = ((i, j) for i, j in cells if not mirror or i >= j + (mirror < 0))
    entry = re.compile((("" if dense else r"\d{1,30} " * 2) + _VALUES[field]).strip(), re.ASCII)
    number, listed = float if field in ("real", "double") else int, []
    for line in lines:
        if not entry.fullmatch(" ".join(line.cells)):
            raise line.error(f"{line.quoted} is no entry of this {field} matrix")
        i, j = next(by_column) if dense else map(int, line.cells[:2])
        if not (1 <= i <= rows and 1 <= j <= columns):
            raise line.error(f"{'column' if 1 <= i <= rows else 'row'} index out of bounds")
        listed.append((i, j, 1.0 if field == "pattern" else number(line.cells[-1])))
    summed: dict[tuple[int, int], float] = {}
    for i, j, value in listed + [(j, i, mirror * a) for i, j, a in listed if mirror and i != j]:
        summed[i, j] = summed.get((i, j), 0) + value
    entries = [(i, j, value) for (i, j), value in summed.items()]
    return MarketMatrix(rows, columns, sorted(entries) if dense else entries, dense)


def _size(line: Line, dense: bool, mirror: int) -> tuple[int, int, int]:
    """The numbers of rows, of columns, and of the entries that the file must list."""
    if len(line.cells) != 3 - dense or not all(map(is_whole, line.cells)):
        raise line.error(f"expected the size of the matrix, not {line.quoted}")
    rows, columns, *stated = map(int, line.cells)
    if not rows * columns or (mirror and rows != columns):
        fault = "cannot be symmetric" if rows * columns else "is empty"
        raise line.error(f"a matrix of {rows:,} by {columns:,} {fault}")
    count = stated[0] if stated else rows * (rows + mirror) // 2 if mirror else rows * columns
    with located(line.place):
        limits.require_within("the size", max(rows, columns, count), limits.COORDINATES)
    return rows, columns, count
