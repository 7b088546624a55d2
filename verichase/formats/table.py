"""A table with an optional header: its columns' names, what they hold, and the user's choice."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal

from verichase.core import validation
from verichase.core.errors import InputError, quoted, unknown
from verichase.formats import delimited
from verichase.formats.delimited import DelimitedFile, Line, is_forbidden, is_whole, keyword

Columns = str | Iterable[str | int] | None
"""The columns that the user chose, by name or by number from 1. A string lists them with commas."""

Content = Literal["nothing", "dates", "whole numbers", "numbers", "text"]

# What columns are called. Each pattern is matched against the `keyword` of a header's cell.
INDEX = re.compile(r"|#|unnamed:[0-9]+|index|level[0-9]|rowname|rowid")
ANNOTATION = re.compile(r"timestamp|date|datetime|unixts|ts|remarks?|comments?|notes?")
_PLAIN_END = "source|src|origin|target|dst|dest|destination|from|to|left|right|tail|head|u|v"
# PLAIN_END can only mean an end of an edge. END adds words that usually do.
PLAIN_END = re.compile(rf"({_PLAIN_END})(node|vertex)?(id)?")
END = re.compile(
    rf"({_PLAIN_END}|start|end|node|vertex|user|item|worker|task|person|id(?=[12ab]))"
    r"(node|vertex)?(id)?[12ab]?"
)
COST = re.compile("cost|weight|w|length|distance|price|load|km")
TIME = re.compile(f"time|{ANNOTATION.pattern}")
# Words for the things that edges join. They help to recognise a header, but say less than END
# about which columns are the ends.
ENTITY = re.compile(
    rf"(({_PLAIN_END})?(id|name|label|node|vertex|user|item|worker|task|person|people|job|machine"
    "|student|pupil|project|course|class|teacher|tutor|mentor|mentee|school|applicant|candidate"
    "|position|employee|employer|company|doctor|patient|resident|hospital|buyer|seller|customer"
    "|client|server|supplier|product|order|driver|rider|agent|author|paper|reviewer|actor|movie"
    "|donor|recipient|sender|receiver|parent|child|man|men|woman|women|player|team|member|group"
    "|room|slot|shift|row|col|column|city|town|station|site|airport|place)s?)(id|name)?[12ab]?"
)

# The words for inserting and deleting, as a column of a table may hold them.
SIGNS = {
    **dict.fromkeys(("+", "insert", "add"), "insert"),
    **dict.fromkeys(("-", "−", "delete", "remove"), "delete"),
}

_UNIX_TIME = 10**8  # in seconds, this was in 1973
_DATE = re.compile(
    r"([0-9]{4}([-/])[0-9]{1,2}\2[0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\3[0-9]{4}).*"
)
_STARTS_AS_NUMBER = re.compile(r"[-+−$€£ ]*[.,]?[0-9]")


def is_called(cell: str, names: re.Pattern[str]) -> bool:
    """Whether a header's cell is one of these names, such as those of COST."""
    return bool(names.fullmatch(keyword(cell)))


def column_list(columns: Columns) -> list[str]:
    """The user's choice of columns as a list of strings, which is empty if there is no choice."""
    if columns is None:
        return []
    try:
        listed = next(csv.reader([columns])) if isinstance(columns, str) else columns
    except csv.Error:
        listed = []
    if not (names := [str(name).strip() for name in validation.sequence(listed, "columns")]):
        raise InputError(f"--columns needs names or numbers with commas, not {quoted(columns)}")
    return names


def ambiguity(line: Line, what: str, *readings: tuple[str, str]) -> InputError:
    """The error for a file that can be read in several ways.

    Each reading is a pair: its description, and the option that chooses it.
    """
    choices = ", or ".join(f"{reading} (say {option})" for reading, option in readings)
    return line.error(f"{what} may be {choices}")


class NoFormatFits(InputError):
    """A file that declares no format could not be read in any.

    The message, if there is one, says where a format failed that the file nearly has.
    """

    def among(self, formats: Iterable[str]) -> InputError:
        """The error for the user of a command that reads these formats."""
        hint = str(self) or "With --format, the error names the first line that does not fit"
        listed = ", ".join(formats)
        return InputError(f"the file fits none of the formats that are read: {listed}. {hint}")


def columns_option(names: Iterable[object]) -> str:
    """The option --columns that chooses these columns, quoted for a shell."""
    listed = ",".join(f'"{name}"' if "," in str(name) else str(name)[:30] for name in names)
    return f"--columns {listed if re.fullmatch(r'[A-Za-z0-9_,.]*', listed) else repr(listed)}"


def counts_up(cells: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(c == str(k) for k, c in enumerate(cells, first)) for first in (0, 1))


def usual_width(lines: Iterable[Line]) -> int:
    """The most common number of cells in a line. In a tie the larger one wins."""
    widths = Counter(len(line.cells) for line in lines)
    return max(widths, key=lambda width: (widths[width], width), default=2)


def named_header(file: DelimitedFile, columns: list[str]) -> Line | None:
    """The line near the top that has most of the names in `columns`, if any are names."""
    names = {keyword(name) for name in columns if not is_whole(name) or name == "0"}
    top = file.lines[: delimited.MAX_HEADING_LINES] if names else []
    return max(
        top, key=lambda line: len(names.intersection(map(keyword, line.cells))), default=None
    )


class Table:
    """The lines of a file, seen as columns that count from 0.

    The caller has already removed the titles and the `header` from the file's lines. With
    `row_names` the header has no cell for the first column, as R writes it.
    """

    def __init__(
        self, file: DelimitedFile, header: Line | None, *, row_names: bool = False
    ) -> None:
        if header:
            file.skip_repeated_header(header)
        self.file, self.lines = file, file.lines
        self.header = [""] * row_names + header.cells if header else []
        self.width = len(self.header) or usual_width(self.lines)
        # The line that an error about the columns points to.
        self.top = header or (self.lines[0] if self.lines else Line(1, [], 0))
        self.signs: int | None = None  # the column that says whether a line inserts or deletes
        self._content: dict[int, Content] = {}

    def cells(self, k: int) -> list[str]:
        return [line.cell(k) for line in self.lines]

    def named(self, pattern: re.Pattern[str]) -> list[int]:
        return [k for k, name in enumerate(self.header) if is_called(name, pattern)]

    def holds(self, k: int) -> Content:
        if k not in self._content:
            self._content[k] = self._classify(k)
        return self._content[k]

    def _classify(self, k: int) -> Content:
        """One number makes a column numeric, so that a typing error in it is refused."""
        cells = {cell for cell in self.cells(k) if cell}
        if not cells:
            return "nothing"
        if all(map(_DATE.fullmatch, cells)):
            return "dates"
        if all(map(is_whole, cells)):
            return "whole numbers"
        return "numbers" if any(map(_STARTS_AS_NUMBER.match, cells)) else "text"

    def has_numbers(self, k: int) -> bool:
        return self.holds(k) in ("whole numbers", "numbers")

    def has_words(self, k: int) -> bool:
        """Whether the column holds text other than marks for a missing value, such as "n/a"."""
        return self.holds(k) == "text" and not all(map(is_forbidden, self.cells(k)))

    def counts_lines(self, k: int) -> bool:
        """Whether the column numbers the lines, from 0 or from 1."""
        return len(self.lines) > 1 and counts_up(self.cells(k))

    def _values(self, k: int) -> list[float]:
        """The column as numbers, or [] if one of its cells is none."""
        try:
            return [float(cell.replace(",", ".")) for cell in self.cells(k)]
        except ValueError:
            return []

    def has_timestamps(self, k: int) -> bool:
        """Whether the column holds dates, or numbers that are all as large as Unix times."""
        return self.holds(k) == "dates" or min(self._values(k), default=0) > _UNIX_TIME

    def rises(self, k: int) -> bool:
        """Whether the column's numbers are in order and not all equal, as the times in a log."""
        values = self._values(k)
        return values == sorted(values) and values[:1] != values[-1:]

    def has_fractions(self, k: int) -> bool:
        return any(value % 1 for value in self._values(k))

    def overlap(self, j: int, k: int) -> float:
        """The share of the different cells in two columns that occur in both."""
        one, other = set(self.cells(j)), set(self.cells(k))
        return len(one & other) / len(one | other)

    def _key(self, k: int) -> str:
        """How --columns names this column: by its header if that is unique, or else by number."""
        name = self.header[k] if self.header else ""
        return name if name and self.header.count(name) == 1 else str(k + 1)

    def shown(self, columns: Iterable[int]) -> str:
        """The columns by their headers, for a message."""
        names = [quoted(self.header[k]) if any(self.header[k : k + 1]) else k + 1 for k in columns]
        *most, last = map(str, names if len(names) <= 8 else [*names[:7], f"{len(names) - 7} more"])
        return f"columns {', '.join(most)} and {last}" if most else f"column {last}"

    def reading(self, columns: Sequence[int]) -> tuple[str, str]:
        """The description and the option with which `ambiguity` offers these columns."""
        return self.shown(columns), columns_option(map(self._key, columns))

    def chosen(self, columns: list[str]) -> list[int]:
        """The positions of the columns that the user chose.

        A header may have numbers for names, such as 0,1,2. The chosen numbers then count as names
        if the header has all of them, and otherwise as positions from 1.
        """
        by_name = set(columns) <= set(self.header)
        found = [self._find(name, by_name) for name in columns]
        if len(set(found)) < len(found):
            raise InputError(f"--columns names {self.shown([max(found, key=found.count)])} twice")
        return found

    def _find(self, name: str, by_name: bool) -> int:
        if is_whole(name) and not by_name:
            if not 1 <= int(name) <= self.width:
                raise InputError(f"there is no column {name}: they count from 1 to {self.width}")
            return int(name) - 1
        found = [k for k, cell in enumerate(self.header) if cell == name]
        found = found or [k for k, cell in enumerate(self.header) if keyword(cell) == keyword(name)]
        if not found:
            raise unknown("column", name, (cell[:40] for cell in self.header if cell))
        if len(found) > 1:
            raise self.top.error(f"several columns are called {quoted(name)}; give its number")
        return found[0]
