"""Showing the progress of a command on standard error: a bar, or a line now and then."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import NamedTuple

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from verichase.core.progress import Progress
from verichase.display.terminal import text
from verichase.display.wording import printable

# Without a terminal, a run that is shorter than the first of these prints nothing.
_SECONDS_BETWEEN_LINES = 10
_SECONDS_BETWEEN_SHORT_STAGES = 30


class _Stage(NamedTuple):
    """One count from its start towards its total."""

    name: str
    done: int
    total: int
    started: float
    done_at_start: int


class Tracker:
    """Keeps the latest report of progress, and estimates the time that its stage still needs."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._started = self._last_line = clock()
        self._stage = _Stage("starting", 0, 0, self._started, 0)

    def __call__(self, task: str, done: int, total: int) -> None:
        last = self._stage
        if total != last.total or done < last.done or (done == 0 and task != last.name):
            self._stage = _Stage(task, done, total, self._clock(), done)
        else:
            self._stage = _Stage(task, done, total, last.started, last.done_at_start)

    def _figures(self, stage: _Stage) -> str:
        """Such as "250 of 1,000, about 0:00:30 left", at the average pace of the stage so far."""
        seconds, advance = self._clock() - stage.started, stage.done - stage.done_at_start
        count = f"{stage.done:,} of {stage.total:,}, " if stage.total > 1 else ""
        if advance == 0 or stage.done >= stage.total:
            return f"{count}{timedelta(seconds=round(seconds))} so far"
        left = seconds * (stage.total - stage.done) / advance
        return f"{count}about {timedelta(seconds=round(left))} left"

    def bar(self) -> Table:
        stage, grid = self._stage, Table.grid(padding=(0, 1))
        bar = ProgressBar(stage.total if stage.total > 1 else None, stage.done, width=20)
        grid.add_row(text(stage.name), bar, text(self._figures(stage)))
        return grid

    def line_if_due(self) -> str | None:
        """A line for a log. Lines come less often as the run goes on, to keep the log short."""
        stage, now = self._stage, self._clock()
        is_long = now - stage.started >= _SECONDS_BETWEEN_LINES
        wait = _SECONDS_BETWEEN_LINES if is_long else _SECONDS_BETWEEN_SHORT_STAGES
        if now - self._last_line < max(wait, (now - self._started) / 10):
            return None
        self._last_line = now
        return f"verichase: {printable(stage.name)}: {self._figures(stage)}\n"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error if that is a terminal, and otherwise a line now and then.

    Another thread does the showing, since a solver may report nothing for minutes.
    """
    tracker, finished = Tracker(), threading.Event()
    if (console := Console(stderr=True)).is_interactive and sys.stderr.isatty():
        with Live(
            console=console, get_renderable=tracker.bar, transient=True, redirect_stdout=False
        ):
            yield tracker
        return

    def print_lines() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LINES / 10):
            if line := tracker.line_if_due():
                print(line, end="", file=sys.stderr, flush=True)

    printer = threading.Thread(target=print_lines, daemon=True)
    printer.start()
    try:
        yield tracker
    finally:
        finished.set()
        printer.join()
