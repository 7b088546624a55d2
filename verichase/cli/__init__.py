"""The command line. Each command parses its arguments and calls one public function."""

import atexit
import gc
import sys
import traceback
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

import verichase
from verichase.cli.check import check
from verichase.cli.crosscheck import crosscheck
from verichase.cli.output import CLOSED_PIPE, complain, with_exit_codes
from verichase.cli.ratio import ratio
from verichase.cli.search import claims, falsify, hunt
from verichase.cli.stopping import stoppable
from verichase.cli.streams import StandardStream
from verichase.cli.verify import generate, verify
from verichase.core.errors import InputError
from verichase.core.usercode import resolve
from verichase.display.spelling import readable

_STYLE: dict[str, Any] = {
    "add_completion": False,
    "pretty_exceptions_enable": False,
    "rich_markup_mode": None,
    "context_settings": {"help_option_names": ["-h", "--help"]},
}


class _Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        """Where the encoding is ASCII, Typer would go round our stream and print UTF-8."""
        return readable(super().get_help(ctx), sys.stdout.encoding or "utf-8")


class _Commands(TyperGroup):
    """Builds an application's command only on demand, so that `verify` need not import it."""

    def list_commands(self, ctx: Any) -> list[str]:
        from verichase.applications import BUILT_IN

        return list(dict.fromkeys([*super().list_commands(ctx), *BUILT_IN]))

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if command := super().get_command(ctx, cmd_name):
            return command
        from verichase.applications import BUILT_IN, Application
        from verichase.cli.applications import command_for

        def build(name: str, application: object) -> Any:
            if not isinstance(application, Application):
                raise InputError(f"{name} is not an Application")
            single = typer.Typer(**_STYLE)
            single.command(name, cls=_Command)(with_exit_codes(command_for(application)))
            return typer.main.get_command(single)

        if ":" in cmd_name:
            return with_exit_codes(lambda: build(cmd_name, resolve(cmd_name)))()
        # Register them all, so that Typer can suggest one for a misspelt name.
        self.commands.update({name: build(name, each) for name, each in BUILT_IN.items()})
        return super().get_command(ctx, cmd_name)


app = typer.Typer(cls=_Commands, no_args_is_help=True, **_STYLE)

_COMMANDS: list[Callable[..., None]]
_COMMANDS = [verify, check, claims, falsify, hunt, ratio, generate, crosscheck]
for command in _COMMANDS:
    app.command(cls=_Command)(with_exit_codes(command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"verichase {verichase.__version__}")
        raise typer.Exit


_VERSION = typer.Option(
    "--version", is_eager=True, callback=_print_version, help="Print the version."
)


@app.callback()
def _root(version: Annotated[bool, _VERSION] = False) -> None:
    """Run and verify the algorithm of "Chasing Positive Bodies".

    FILE.py:NAME in place of a command runs your own application.

    Exit codes: 0 all holds, 1 something fails, 2 bad input, 3 inconclusive.
    """


def main() -> None:
    # A run keeps nearly all that it allocates, so collect garbage seldom, and not at all on exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    sys.stderr = StandardStream(sys.stderr, 2)
    sys.stdout = output = StandardStream(sys.stdout, 1)
    with stoppable():
        code = _run()
        # A verdict that was not delivered is not reported. The loss of standard error alone is
        # ignored, since the result is complete without it.
        if isinstance(error := output.error(), BrokenPipeError):
            code = CLOSED_PIPE
        elif error:
            complain(f"error: standard output cannot be written: {error.strerror}")
            code = 2
        sys.exit(code)


def _run() -> int | str | None:
    """Run the command line, and return its exit code."""
    try:
        app(prog_name="verichase")
    except SystemExit as end:
        return end.code
    except Exception:  # outside any command. Python would exit with 1
        traceback.print_exc()
        return 3
    return 0
