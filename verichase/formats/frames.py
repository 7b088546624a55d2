"""pandas data frames, and NumPy and SciPy matrices, as plain Python values.

Ids stay the objects that they were. pandas and NetworkX are optional, and are never imported here:
a caller who has one of their objects has imported them already.
"""

import math
import numbers
import re
import sys
from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from verichase.core.errors import InputError, quoted
from verichase.formats.delimited import DelimitedFile, Line, keyword
from verichase.formats.edges import Edge
from verichase.formats.events import ACTION_HEADERS, ACTIONS
from verichase.formats.table import SIGNS, TIME, Columns, Table, column_list, is_called
from verichase.formats.updates import Update

_ORDER_COLUMN = re.compile(f"step|seq|{TIME.pattern}")


def _is_instance(source: object, module: str, *names: str) -> bool:
    """Whether `source` is of one of these classes of the module, which is not imported for this."""
    return any(isinstance(source, getattr(sys.modules.get(module), name, ())) for name in names)


def is_networkx(source: object) -> bool:
    return _is_instance(source, "networkx", "Graph")


def is_edge_view(source: object) -> bool:
    """Whether it is one of the views that `edges` of a NetworkX graph returns."""
    return _is_instance(source, "networkx.classes.reportviews", "OutEdgeView", "OutEdgeDataView")


def is_listed(source: object) -> bool:
    """Whether it is a plain collection or an iterator, whose items may be updates or edges."""
    return isinstance(source, list | tuple | Set | Iterator)


def is_sparse(source: object) -> bool:
    return _is_instance(source, "scipy.sparse", "sparray", "spmatrix")


def is_frame(source: Any) -> bool:
    """Whether it is a data frame, or a series with several levels of labels, as from `groupby`."""
    is_grouped = _is_instance(source, "pandas", "Series") and source.index.nlevels > 1
    return is_grouped or _is_instance(source, "pandas", "DataFrame")


def is_tabular(source: object) -> bool:
    """Whether it is a data frame, a two-dimensional array or a structured array."""
    if isinstance(source, np.ndarray):
        return source.ndim == (1 if source.dtype.names else 2)
    return is_frame(source)


def is_data_object(source: object) -> bool:
    """Whether it is a graph or a view of its edges, a table, a matrix or a list."""
    kinds = is_networkx, is_edge_view, is_sparse, is_tabular, is_listed
    return any(is_kind(source) for is_kind in kinds)


def is_missing(cell: object) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def _is_number(cell: object) -> bool:
    return cell is None or isinstance(cell, numbers.Real | Decimal)


class _FrameHeader(Line):
    """The names of a frame's columns. A message cannot give a line's number for them."""

    @property
    def place(self) -> str:
        return "the table"


@dataclass(frozen=True)
class Frame:
    """A data frame or an array, as a list of columns.

    A missing or masked cell is NaN. The rows and columns of an array are named 0, 1, 2 and so on.
    """

    names: list[Hashable]  # of the columns
    columns: list[list[Any]]
    index: list[Hashable]  # the names of the rows
    levels: dict[Hashable, list[Any]]  # those levels of the index that may serve as columns
    pivoted: bool = False  # whether the columns together have a name, as after `pivot`

    @classmethod
    def of(cls, source: Any) -> "Frame":
        """The frame of a data frame, a series, or a plain, structured or masked array."""
        if is_frame(source):
            return cls._of_pandas(source if source.ndim == 2 else source.to_frame("value"))
        if fields := source.dtype.names:
            columns = [source[name].tolist() for name in fields]
        else:
            columns = source.T.tolist()
        if hasattr(source, "mask"):
            columns = [[math.nan if cell is None else cell for cell in each] for each in columns]
        return cls(list(fields or range(len(columns))), columns, list(range(len(source))), {})

    @classmethod
    def _of_pandas(cls, frame: Any) -> "Frame":
        def cells(column: Any) -> list[Any]:
            pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
            return [math.nan if missing else cell for cell, missing in pairs]

        index = frame.index
        levels = {
            f"level {k}" if name is None else name: cells(index.get_level_values(k))
            for k, name in enumerate(index.names)
            if (name is not None or index.nlevels > 1) and name not in frame.columns
        }
        columns = [cells(column) for _, column in frame.items()]
        pivoted = frame.columns.name is not None
        return cls(frame.columns.tolist(), columns, index.tolist(), levels, pivoted)

    @property
    def has_header(self) -> bool:
        return self.names != list(range(len(self.names)))

    @property
    def has_row_names(self) -> bool:
        """Whether the index has labels other than whole numbers, which mere filtering leaves."""
        return not all(isinstance(label, int) for label in self.index)

    def holds_numbers(self, k: int) -> bool:
        return all(map(_is_number, self.columns[k]))

    def with_levels(self) -> "Frame":
        """The same frame, with the named levels of its index as further columns.

        Several levels go in front, since they are then the ends of edges. A single level goes last,
        so that the first two columns stay first.
        """
        names, columns = list(self.levels), list(self.levels.values())
        if len(names) > 1 or len(self.names) < 2:
            return replace(self, names=names + self.names, columns=columns + self.columns)
        return replace(self, names=self.names + names, columns=self.columns + columns)

    def indexed_by(self, k: int) -> "Frame":
        """The other columns, with column k as the names of the rows."""
        others = [j for j in range(len(self.names)) if j != k]
        return replace(self.only(others), index=self.ids(k))

    def only(self, chosen: Sequence[int]) -> "Frame":
        """The frame with only these columns, in this order."""
        names, columns = [self.names[k] for k in chosen], [self.columns[k] for k in chosen]
        return replace(self, names=names, columns=columns)

    def places(self) -> Iterator[str]:
        """How a message names each row."""
        return (f"row {quoted(label)}" for label in self.index)

    def ids(self, k: int) -> list[Any]:
        """Column k, checked to have no missing cell."""
        for place, cell in zip(self.places(), self.columns[k], strict=True):
            if is_missing(cell):
                raise InputError(f"{place}: the id in column {quoted(self.names[k])} is missing")
        return self.columns[k]

    @cached_property
    def table(self) -> Table:
        """The cells as text, so that columns are chosen by the same rules as in a file."""
        width = len(self.names)
        lines = (
            Line(number, ["" if is_missing(cell) else str(cell) for cell in row], width)
            for number, row in enumerate(zip(*self.columns, strict=True), start=2)
        )
        header = _FrameHeader(1, list(map(str, self.names)), width)
        return Table(DelimitedFile.of_lines(lines, []), header)

    def chosen(self, columns: Columns) -> list[int]:
        """The positions of the columns that the user chose, by name or else by number from 1."""
        return self.table.chosen(column_list(columns)) if columns is not None else []


def updates_in(frame: Frame, actions: Collection[str], columns: Columns) -> list[Update] | None:
    """The rows as updates, or None if the frame has no column of actions.

    That column is the one with a name such as "action", or one that holds only + and −, or else
    the first if it holds an action.
    """
    named = [k for k, name in enumerate(frame.names) if keyword(str(name)) in ACTION_HEADERS]
    for k, column in enumerate(frame.columns):
        if all(isinstance(cell, str) and cell in SIGNS for cell in column):
            named += [k] if "+" in column else []
    first = frame.columns[0] if frame.columns else []
    if not named and not any(isinstance(cell, str) and cell in actions for cell in first):
        return None
    at = named[0] if named else 0
    after = range(at + 1, len(frame.names))
    before = [k for k in range(at) if not is_called(str(frame.names[k]), _ORDER_COLUMN)]
    arguments = frame.only(frame.chosen(columns) or [*before, *after]).columns
    updates = []
    for place, action, *cells in zip(frame.places(), frame.columns[at], *arguments, strict=True):
        while cells and is_missing(cells[-1]):  # a deletion has fewer cells than an insertion
            cells.pop()
        updates.append(Update(_method(action, actions), tuple(cells), place))
    full = max((len(each.arguments) for each in updates if each.action == "insert"), default=0)
    for action, given, place in updates:
        if any(map(is_missing, given)) or (action == "insert" and len(given) < full):
            raise InputError(f"{place}: a cell is missing")
    return updates


def _method(action: Any, methods: Collection[str]) -> Any:
    """The method that a word stands for: "add" is `insert`, and "change" may be `change_cost`."""
    if not isinstance(action, str) or action in methods:
        return action
    meant = ACTIONS.get(keyword(action) or action, action).replace("-", "_")
    return next((name for name in methods if meant in (name, name.partition("_")[0])), action)


class LabelledMatrix(NamedTuple):
    """A matrix with names for its rows and columns. Each entry is an edge from row to column."""

    rows: Sequence[Hashable]
    columns: Sequence[Hashable]
    entries: list[Edge]  # row by row, without those that are NaN, None or infinite
    dense: bool  # whether a zero is there only because every cell must hold something

    def __str__(self) -> str:
        return f"a matrix of {len(self.rows):,} by {len(self.columns):,}"

    def nonzero(self) -> list[Edge]:
        return [entry for entry in self.entries if entry.cost != 0]


def sparse_matrix(source: Any) -> LabelledMatrix:
    """The entries that a SciPy matrix stores. Repeated ones are summed."""
    if source.ndim != 2:
        raise InputError(f"a matrix has two dimensions, and this has the shape {source.shape}")
    matrix = source.tocoo(copy=True)
    matrix.sum_duplicates()
    stored = zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True)
    rows, columns = map(range, matrix.shape)
    row_by_row = sorted(stored, key=lambda each: each[:2])
    return LabelledMatrix(rows, columns, _entries(row_by_row), dense=False)


def dense_matrix(frame: Frame) -> LabelledMatrix:
    """The cells of a frame, whose rows and columns must each have names that differ."""
    for what, labels in (("rows", frame.index), ("columns", frame.names)):
        for label, count in Counter(labels).most_common(1):
            if count > 1:
                raise InputError(f"{count} {what} of the matrix are called {quoted(label)}")
    cells = [
        (row, name, column[i])
        for i, row in enumerate(frame.index)
        for name, column in zip(frame.names, frame.columns, strict=True)
    ]
    return LabelledMatrix(frame.index, frame.names, _entries(cells), dense=True)


def _entries(cells: list[tuple[Hashable, Hashable, Any]]) -> list[Edge]:
    return [
        Edge(u, v, int(cell) if isinstance(cell, bool) else cell, f"entry {quoted((u, v))}")
        for u, v, cell in cells
        if not (cell is None or is_missing(cell) or (isinstance(cell, float) and cell == math.inf))
    ]
