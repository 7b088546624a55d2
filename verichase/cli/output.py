"""What every command shares: printing its result, reporting an error, and showing progress."""

import json
import math
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import NoReturn, ParamSpec, TypeVar

import typer
from rich.console import Console, RenderableType
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from verichase.core.errors import InconclusiveError, InputError
from verichase.core.progress import Progress, silent
from verichase.core.usercode import user_errors
from verichase.display.terminal import Result
from verichase.display.wording import printable

P = ParamSpec("P")
T = TypeVar("T")


def finish(result: Result, as_json: bool) -> NoReturn:
    """Print the result and leave with its exit code."""
    if as_json:
        print_json(result.to_json())
    else:
        show(result)
    raise typer.Exit(result.exit_code)


def show(renderable: RenderableType) -> None:
    # In a pipe nothing should wrap, so that a command or a path stays on one line.
    console = Console(markup=False, highlight=False, width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as captured:
        console.print(renderable)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_json(document: object) -> None:
    print(json.dumps(_finite(document), allow_nan=False))


def _finite(value: object) -> object:
    """The value with None for each infinity and NaN, which JSON cannot express."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if hasattr(value, "tolist"):
        return _finite(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def with_exit_codes(command: Callable[P, T]) -> Callable[P, T]:
    """The command, with each error turned into one message and an exit code.

    Bad input gives 2. Any other error gives 3, so that 1 always means that a claim fails.
    """

    @wraps(command)
    def run(*positional: P.args, **arguments: P.kwargs) -> T:
        try:
            with user_errors():
                return command(*positional, **arguments)
        except InputError as error:
            _exit(2, f"error: {error}")
        except KeyboardInterrupt:
            _exit(130, "interrupted")
        except (typer.Exit, BrokenPipeError):
            raise
        except Exception as error:
            reason = "out of memory" if isinstance(error, MemoryError) else str(error)
            if not isinstance(error, InconclusiveError | MemoryError):
                traceback.print_exc()
                reason = f"an unexpected {type(error).__name__} stopped the run: {error}"
            if arguments.get("as_json"):
                print_json({"ok": False, "status": "inconclusive", "reason": reason, "claims": []})
            _exit(3, f"inconclusive: {reason}")

    return run


def _exit(code: int, message: str) -> NoReturn:
    print(f"verichase: {printable(message)}", file=sys.stderr)
    raise typer.Exit(code)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda name, done, total: bar.update(
            task, description=printable(name), completed=done, total=total
        )
