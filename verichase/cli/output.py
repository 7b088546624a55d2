"""What every command shares: printing its result, and turning an error into an exit code."""

import errno
import json
import math
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import NoReturn, ParamSpec, TypeVar

import typer
from rich.console import Console, RenderableType

from verichase.cli.progress import progress_bar as progress_bar
from verichase.core.errors import ClosedPipeError, InconclusiveError, InputError
from verichase.core.usercode import user_errors
from verichase.display.terminal import Result
from verichase.display.wording import printable
from verichase.formats.files import protecting

P = ParamSpec("P")
T = TypeVar("T")

CLOSED_PIPE = 141  # what a shell reports of a program that SIGPIPE has ended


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
            with user_errors(), protecting(_code_files(arguments.values())):
                return command(*positional, **arguments)
        except typer.Exit:
            raise
        except ClosedPipeError:
            raise typer.Exit(CLOSED_PIPE) from None
        except InputError as error:
            _exit(2, f"error: {error}")
        except KeyboardInterrupt:
            _exit(130, "interrupted")
        except BaseException as error:  # sys.exit in the user's code is no verdict either
            reason = _reason(error)
            if arguments.get("as_json"):
                print_json({"ok": False, "status": "inconclusive", "reason": reason, "claims": []})
            _exit(3, f"inconclusive: {reason}")

    return run


def _code_files(values: Iterable[object]) -> Iterator[str]:
    """The files that arguments name as FILE.py:NAME or MODULE:NAME, before any of them is run."""
    for value in values:
        if isinstance(value, list | tuple):
            yield from _code_files(value)
        elif isinstance(value, str) and (source := value.rpartition(":")[0]):
            yield source if source.endswith(".py") else source.replace(".", os.sep) + ".py"


def _reason(error: BaseException) -> str:
    """Why the run stopped. If the cause may be a bug, this also prints the traceback."""
    if isinstance(error, InconclusiveError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return "the disk is full"
    traceback.print_exception(error)
    return f"an unexpected {type(error).__name__} stopped the run: {error}"


def complain(message: str) -> None:
    print(f"verichase: {printable(message)}", file=sys.stderr)


def _exit(code: int, message: str) -> NoReturn:
    complain(message)
    raise typer.Exit(code)
