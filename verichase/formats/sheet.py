"""Lines of cells, as people and spreadsheets write them, and the numbers in those cells."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import product
from typing import NamedTuple

from verichase.core import validation
from verichase.core.errors import InputError, located, quoted
from verichase.formats.numerals import Notation, is_number, is_plain, is_whole

# A spreadsheet's error, such as #N/A, is no comment, nor is a header that begins with a column #.
_COMMENT = re.compile(r'"?(#(?!N/A|[A-Z]+(/0)?[!?]|"?[,;]"?[^\W\d])|%|//)')
_REMARK = re.compile(r"\s+(#|//)\s[^\"]*$")
_DECLARED = re.compile(r"(?i)sep=(.)")
MOST_HEADING = 8
_TOP = 500  # lines


class Line(NamedTuple):
    number: int
    cells: list[str]  # without the empty ones at the end
    width: int  # with them

    @property
    def place(self) -> str:
        return f"line {self.number}"

    def cell(self, k: int) -> str:
        return self.cells[k] if k < len(self.cells) else ""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


def is_forbidden(cell: str) -> bool:
    """Whether the cell says that a machine cannot run a job."""
    return cell.casefold() in ("", "-", "–", "inf", "infinity", "∞", "x", "na", "n/a", "none")


def word(cell: str) -> str:
    """A cell as a keyword: without case, a unit in brackets, spaces or punctuation."""
    return re.sub(r"\(.*\)|[\s_.-]", "", cell.casefold())


class Sheet:
    """A text with its comments and blank lines set aside. Each guess is added to `notices`.

    `only_top` is for telling the format: it reads just the lines that decide the delimiter.
    """

    def __init__(
        self, text: str, notices: list[str], *, spaced: bool = False, only_top: bool = False
    ) -> None:
        self.notices = notices
        self.heading: list[Line] = []
        self.comments: list[tuple[int, str]] = []
        self._ids: set[str] = set()
        rows: list[tuple[int, str]] = []
        for number, row in enumerate(unicodedata.normalize("NFC", text).split("\n"), start=1):
            if _COMMENT.match(row.lstrip()):
                self.comments.append((number, row.strip().strip('"')))
            elif row.strip(" \t\f\xa0,;"):
                rows.append((number, _REMARK.sub("", row).lstrip("\ufeff")))
                if only_top and len(rows) == _TOP:
                    break
        if rows and (declared := _DECLARED.fullmatch(rows[0][1].strip(" "))):
            self.delimiter, rows = declared[1], rows[1:]
        else:
            self.delimiter = " " if spaced else _delimiter([row.strip() for _, row in rows[:_TOP]])
        self._quoted = {number for number, row in rows if row.startswith('"')}
        lines = [line for row in rows if (line := self._split(*row)).cells]
        if lines and not any(line.cells[0] for line in lines):  # an indent
            lines = [Line(number, cells[1:], width - 1) for number, cells, width in lines]
        self.lines = lines
        tagged = (n for n, comment in self.comments if re.match(r"[#%]\w", comment))
        if self.delimiter != " " and (first := next(tagged, None)):
            notices.append(f"line {first} was skipped as a comment, and so was any like it")

    def _split(self, number: int, row: str) -> Line:
        if '"' in row:
            row = row.replace("\t", " ").strip() if self.delimiter == " " else row
            try:
                rows = csv.reader([row], delimiter=self.delimiter, skipinitialspace=True)
                cells = next(rows)
            except (csv.Error, ValueError):
                raise InputError(f"line {number}: this cannot be read as CSV") from None
            if row.count('"') % 2:
                raise InputError(f"line {number}: a quotation mark is not closed")
        elif self.delimiter == " " or (" " in row.strip() and self._only_numbers(row)):
            cells = row.split()
        else:
            cells = row.split(self.delimiter)
        cells, width = [cell.strip() for cell in cells], len(cells)
        while cells and not cells[-1]:
            cells.pop()
        return Line(number, cells, width)

    def _only_numbers(self, row: str) -> bool:
        """Such a row may be spaced although the others have a delimiter."""
        cells = row.strip().split("\t")
        if len(cells) > 2 and all(is_number(cell.strip()) for cell in cells):  # such as 1 200
            return False
        spaced = self.delimiter == "\t" or self.delimiter not in row
        return spaced and "\t\t" not in row.strip() and all(map(is_plain, row.split()))

    def has_row_names(self, header: Line) -> bool:
        """Whether this line and all below begin with a name of their own in quotes, as in R."""
        below = [line for line in self.lines if line.number > header.number]
        in_quotes = all(line.number in self._quoted for line in [header, *below])
        return in_quotes and 0 < len(below) == len({line.cells[0] for line in below})

    def skip_heading(self, is_heading: Callable[[Line], bool]) -> list[Line]:
        """Take off the titles and headers at the top, and say so."""
        skipped = self.heading
        while self.lines and len(skipped) < MOST_HEADING and is_heading(self.lines[0]):
            skipped.append(line := self.lines.pop(0))
            content = quoted(" ".join(line.cells))
            self.notices.append(f"{line.place} was read as a title or header: {content}")
        return skipped

    def skip_repeats(self, header: Line) -> None:
        """Files that were joined have their header more than once."""
        for line in self.lines:
            if line.cells == header.cells:
                self.notices.append(f"{line.place} repeats the header, and was skipped")
        self.lines = [line for line in self.lines if line.cells != header.cells]

    def declare_ids(self, ids: Iterable[str]) -> None:
        """An id may look like a number, but shows nothing of how the file writes numbers."""
        self._ids = set(listed := list(ids))
        self.compare_case(listed)

    def compare_case(self, ids: Iterable[str]) -> None:
        """Case matters in an id, which may not be what was meant."""
        spelling: dict[str, str] = {}
        for id in ids:
            if (first := spelling.setdefault(id.casefold(), id)) != id:
                self.notices.append(f"{quoted(first)} and {quoted(id)} are different ids")
                return

    def number(self, line: Line, cell: str, what: str, *, signed: bool = False) -> float:
        """A cost, a load or, if `signed`, a coordinate."""
        with located(line.place):
            value = self._notation.value(cell, what)
            size = float(validation.number(value.copy_abs() if signed else value, what, zero=True))
        return -size if value < 0 else size

    @cached_property
    def _notation(self) -> Notation:
        cells = {cell for line in self.lines for cell in line.cells}
        return Notation(cells - self._ids, "," if self.delimiter == ";" else ".")


def _delimiter(rows: list[str]) -> str:
    """The first of tab, semicolon, bar and comma that most rows have, or half, or a space."""
    rows = [re.sub(r'"[^"]*"', "x", row) for row in rows if not is_whole(row)]
    for least, mark in product((len(rows) + 1, len(rows)), "\t;|,"):
        marked = [row for row in rows if mark in row]
        if marked and 2 * len(marked) >= least and not all(map(_decimals_only, marked)):
            return mark
    return " "


def _decimals_only(row: str) -> bool:
    """Whether this is a spaced row whose only marks are decimal commas."""
    words = row.split(" ")
    plain = (not re.search(r"[\t;|,]", w) or re.fullmatch(r"-?\d+,\d+", w) for w in words)
    return len(words) > 1 and all(plain)
