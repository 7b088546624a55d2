"""Delimited text, such as CSV: its lines, their cells, and the numbers in those cells.

People and spreadsheets choose their own delimiter, decimal mark and comments, and may put a title
at the top. This module works those out from the text. What the columns mean is left to table.py and
to the reader of each format.
"""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import NamedTuple

from verichase.core import validation
from verichase.core.errors import InputError, located, quoted

# A number with no thousands separator, such as 12, 1.5 or 1,5e3, and a number with one.
_PLAIN = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]{1,9})?")
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<group>[.,'’ \xa0\u202f])[0-9]{3}((?P=group)[0-9]{3})*"
    r"((?!(?P=group))(?P<point>[.,])[0-9]+)?"
)
_AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,234 is over 1000, or under 2


def is_number(cell: str) -> bool:
    """Whether the cell is a number in any notation, such as 1.5, 1 200 or 1.200,5."""
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


def is_whole(cell: str) -> bool:
    """Whether the cell holds only digits, and few enough to be a count or an id."""
    return cell.isascii() and cell.isdigit() and len(cell) < 30


class _Notation:
    """Which marks a file uses as its decimal point, and which to separate thousands.

    A cell such as 1,234 can be read both ways. The file's other `cells` decide: 2,5 shows a decimal
    comma, and 1,234,567 a thousands separator. If none of them decides, the mark `usual` is taken
    as a decimal point and the other mark is refused.
    """

    def __init__(self, cells: Iterable[str], usual: str) -> None:
        self._points, self._groups = set[str](), set[str]()
        for cell in cells:
            if _AMBIGUOUS.fullmatch(cell):
                continue
            if grouped := _GROUPED.fullmatch(cell):
                self._groups.add(grouped["group"])
                self._points.update(grouped["point"] or "")
            elif _PLAIN.fullmatch(cell):
                self._points.update(mark for mark in ".," if mark in cell)
        self._usual = usual

    def value(self, cell: str, what: str) -> Decimal:
        """The number in the cell. An error message calls it `what`."""
        cell = cell.replace("−", "-")
        if not is_number(cell):
            raise InputError(f"{what} is {quoted(cell)}, which is not a number like 12 or 1.5")
        grouped = _GROUPED.fullmatch(cell)
        if grouped and (not _AMBIGUOUS.fullmatch(cell) or self._counts_thousands(cell, what)):
            cell = cell.replace(grouped["group"], "")
        return Decimal(cell.replace(",", "."))

    def _counts_thousands(self, cell: str, what: str) -> bool:
        """Whether the mark in a cell such as 1,234 separates thousands."""
        mark, other = (",", ".") if "," in cell else (".", ",")
        decimal = mark in self._points or (other in self._groups and not self._points)
        thousands = mark in self._groups or self._points == {other}
        if decimal != thousands or (not decimal and mark == self._usual):
            return thousands
        raise InputError(
            f"{what} is {cell}, which may be a decimal or a count of thousands; "
            f"write {cell.replace(',', '.')}0 or {cell.replace(mark, '')}"
        )


# A spreadsheet's error, such as #N/A, is not a comment. Nor is a header whose first column is #.
_COMMENT = re.compile(r'"?(#(?!N/A|[A-Z]+(/0)?[!?]|"?[,;]"?[^\W\d])|%|//)')
_TRAILING_COMMENT = re.compile(r"\s+(#|//)\s[^\"]*$")
_DECLARED_DELIMITER = re.compile(r"(?i)sep=(.)")
_SAMPLE_LINES = 500  # this many lines at the top decide the delimiter
MAX_HEADING_LINES = 8


class Line(NamedTuple):
    """One line of a file, split into cells."""

    number: int
    cells: list[str]  # without the empty ones at the end
    width: int  # with them

    @property
    def place(self) -> str:
        return f"line {self.number}"

    @property
    def quoted(self) -> str:
        """The line's content, for a message."""
        return quoted(" ".join(self.cells))

    def cell(self, k: int) -> str:
        return self.cells[k] if k < len(self.cells) else ""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def require_count(self, announced: int, found: int, what: str) -> None:
        """Refuse a file that has another number of `what` than this line announces."""
        if found != announced:
            cause = ": the file is cut off" if found < announced else ""
            raise self.error(f"{announced:,} {what} are announced, but there are {found:,}{cause}")

    def vertex(self, cell: str, n: int) -> int:
        """A cell of this line as the number of a vertex, from 1 to n."""
        if not is_whole(cell) or not 1 <= int(cell) <= n:
            raise self.error(f"{quoted(cell)} is no vertex: they count from 1 to {n:,}")
        return int(cell)


def is_forbidden(cell: str) -> bool:
    """Whether the cell says that a machine cannot run a job."""
    return cell.casefold() in ("", "-", "–", "inf", "infinity", "∞", "x", "na", "n/a", "none")


def keyword(cell: str) -> str:
    """A cell without case, spaces, punctuation or a unit: "Travel_Time (min)" is "traveltime"."""
    return re.sub(r"\(.*\)|[\s_.-]", "", cell.casefold())


class DelimitedFile:
    """A text split into `lines` of cells, without its comments and blank lines.

    Each guess about the text is added to `notices`. With `spaced` the cells are known to be
    separated by spaces. With `only_top` just the first lines are read, which is enough to tell the
    format.
    """

    def __init__(
        self, text: str, notices: list[str], *, spaced: bool = False, only_top: bool = False
    ) -> None:
        self.notices = notices
        self.heading: list[Line] = []  # the titles and headers that `skip_heading` removed
        self.comments: list[tuple[int, str]] = []  # each with the number of its line
        self._ids: set[str] = set()
        rows: list[tuple[int, str]] = []
        for number, row in enumerate(unicodedata.normalize("NFC", text).split("\n"), start=1):
            if _COMMENT.match(row.lstrip()):
                self.comments.append((number, row.strip().strip('"')))
            elif row.strip(" \t\f\xa0,;"):
                rows.append((number, _TRAILING_COMMENT.sub("", row).lstrip("\ufeff")))
                if only_top and len(rows) == _SAMPLE_LINES:
                    break
        if rows and (declared := _DECLARED_DELIMITER.fullmatch(rows[0][1].strip(" "))):
            self.delimiter, rows = declared[1], rows[1:]
        elif spaced:
            self.delimiter = " "
        else:
            self.delimiter = _guess_delimiter([row.strip() for _, row in rows[:_SAMPLE_LINES]])
        self._quoted = {number for number, row in rows if row.startswith('"')}
        lines = [line for row in rows if (line := self._split(*row)).cells]
        if lines and not any(line.cells[0] for line in lines):  # every line is indented by a cell
            lines = [Line(number, cells[1:], width - 1) for number, cells, width in lines]
        self.lines = lines
        # In a CSV file, a line such as #1,2 might also have been meant as data.
        tagged = (n for n, comment in self.comments if re.match(r"[#%]\w", comment))
        if self.delimiter != " " and (first := next(tagged, None)):
            notices.append(f"line {first} was skipped as a comment, and so was any like it")

    @classmethod
    def of_lines(cls, lines: Iterable[Line], notices: list[str]) -> "DelimitedFile":
        """A file whose lines the caller has already split into cells."""
        file = cls("", notices)
        file.lines = list(lines)
        return file

    def _split(self, number: int, row: str) -> Line:
        if '"' in row:
            row = row.replace("\t", " ").strip() if self.delimiter == " " else row
            try:
                cells = next(csv.reader([row], delimiter=self.delimiter, skipinitialspace=True))
            except (csv.Error, ValueError):
                raise InputError(f"line {number}: this cannot be read as CSV") from None
            if row.count('"') % 2:
                raise InputError(f"line {number}: a quotation mark is not closed")
        elif self.delimiter == " " or (" " in row.strip() and self._is_spaced_numbers(row)):
            cells = row.split()
        else:
            cells = row.split(self.delimiter)
        cells, width = [cell.strip() for cell in cells], len(cells)
        while cells and not cells[-1]:
            cells.pop()
        return Line(number, cells, width)

    def _is_spaced_numbers(self, row: str) -> bool:
        """Whether spaces separate this row's numbers, although the file has another delimiter."""
        cells = row.strip().split("\t")
        if len(cells) > 2 and all(is_number(cell.strip()) for cell in cells):  # such as 1 200
            return False
        spaced = self.delimiter == "\t" or self.delimiter not in row
        return spaced and "\t\t" not in row.strip() and all(map(_PLAIN.fullmatch, row.split()))

    def has_row_names(self, header: Line) -> bool:
        """Whether each line below `header` begins with a unique name in quotes, as R writes."""
        below = [line for line in self.lines if line.number > header.number]
        in_quotes = all(line.number in self._quoted for line in [header, *below])
        return in_quotes and 0 < len(below) == len({line.cells[0] for line in below})

    def skip_heading(self, is_heading: Callable[[Line], bool]) -> list[Line]:
        """Move the first lines to `heading` for as long as `is_heading` accepts them."""
        skipped = self.heading
        while self.lines and len(skipped) < MAX_HEADING_LINES and is_heading(self.lines[0]):
            skipped.append(line := self.lines.pop(0))
            self.notices.append(f"{line.place} was read as a title or header: {line.quoted}")
        return skipped

    def skip_repeated_header(self, header: Line) -> None:
        """Remove later copies of the header, which remain when several files are joined."""
        for line in self.lines:
            if line.cells == header.cells:
                self.notices.append(f"{line.place} repeats the header, and was skipped")
        self.lines = [line for line in self.lines if line.cells != header.cells]

    def declare_ids(self, ids: Iterable[str]) -> None:
        """Say which cells are ids, so that an id such as 1.5 does not decide the decimal mark."""
        self._ids = set(listed := list(ids))
        self.note_case_clash(listed)

    def note_case_clash(self, ids: Iterable[str]) -> None:
        """Add a notice if two ids differ only in case, which the user may not have meant."""
        spelling: dict[str, str] = {}
        for id in ids:
            if (first := spelling.setdefault(id.casefold(), id)) != id:
                self.notices.append(f"{quoted(first)} and {quoted(id)} are different ids")
                return

    def number(self, line: Line, cell: str, what: str, *, signed: bool = False) -> float:
        """The number in a cell of this line. It may be negative only if `signed`."""
        with located(line.place):
            value = self._notation.value(cell, what)
            size = float(validation.number(value.copy_abs() if signed else value, what, zero=True))
        return -size if value < 0 else size

    @cached_property
    def _notation(self) -> _Notation:
        cells = {cell for line in self.lines for cell in line.cells}
        return _Notation(cells - self._ids, "," if self.delimiter == ";" else ".")


def _guess_delimiter(rows: list[str]) -> str:
    """The first of tab, semicolon, bar and comma that more than half of the rows contain.

    Failing that, it is the first that exactly half of them contain, and otherwise a space.
    """
    rows = [re.sub(r'"[^"]*"', "x", row) for row in rows if not is_whole(row)]
    for least, mark in product((len(rows) + 1, len(rows)), "\t;|,"):
        marked = [row for row in rows if mark in row]
        if marked and 2 * len(marked) >= least and not all(map(_has_only_decimal_commas, marked)):
            return mark
    return " "


def _has_only_decimal_commas(row: str) -> bool:
    """Whether the row is like "a b 2,5": spaces separate its cells, and commas are decimal."""
    words = row.split(" ")
    plain = (not re.search(r"[\t;|,]", w) or re.fullmatch(r"-?\d+,\d+", w) for w in words)
    return len(words) > 1 and all(plain)
