"""The base class of every command's result, and the tables in which results are printed.

Every cell is plain text, so that no string of the user's is read as Rich's markup.
"""

import io
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from rich.console import Console, ConsoleOptions, RenderableType
from rich.measure import Measurement
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

from verichase.display import wording
from verichase.display.spelling import readable

STATUS = {0: "holds", 1: "fails", 3: "inconclusive"}  # by exit code
STYLES = {"holds": "green", "fails": "bold red", "inconclusive": "yellow", "not-applicable": "dim"}


class _ReadableText(Text):
    """Text whose symbols are spelled out, if need be, before its column is measured."""

    def _encodable(self, options: ConsoleOptions) -> Text:
        shown = Text(readable(self.plain, options.encoding), style=self.style)
        return self.copy() if shown.plain == self.plain else shown

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterable[Segment]:
        return self._encodable(options).__rich_console__(console, options)

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return self._encodable(options).__rich_measure__(console, options)


def text(content: object, style: str = "") -> Text:
    return _ReadableText(wording.printable(content), style=style)


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> Table:
    """A table with no borders. With an empty header it has two columns, for labels and facts."""
    names = list(header)
    grid = Table(box=None, pad_edge=False, show_header=bool(names))
    for k, name in enumerate(names or ["", ""]):
        grid.add_column(text(name), overflow="fold", no_wrap=k == 0)
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else text(cell) for cell in row))
    return grid


class Result(ABC):
    """What every command returns. It is true exactly when all that was checked holds."""

    @property
    @abstractmethod
    def exit_code(self) -> int:
        """0 if all that was checked holds, 1 if something fails, 3 if something is undecided."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""

    @abstractmethod
    def __rich__(self) -> RenderableType:
        """What the command prints. `rich.print(result)` shows it, and so does a notebook."""

    @property
    def ok(self) -> bool:
        return self.exit_code == 0

    def __bool__(self) -> bool:
        return self.ok  # so that `assert verify(...)` cannot pass on a failure

    def _repr_html_(self) -> str:
        """The same view as in the terminal, for a notebook."""
        console = Console(
            record=True, file=io.StringIO(), width=110, markup=False, force_jupyter=False
        )
        console.print(self.__rich__())
        return console.export_html(inline_styles=True, code_format="<pre>{code}</pre>")
