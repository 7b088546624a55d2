"""The command line. Each command parses its arguments and calls one public function."""

import atexit
import gc
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import verichase
from verichase.cli.check import check
from verichase.cli.crosscheck import crosscheck
from verichase.cli.output import with_exit_codes
from verichase.cli.ratio import ratio
from verichase.cli.search import claims, falsify, hunt
from verichase.cli.stopping import stoppable
from verichase.cli.verify import generate, verify
from verichase.core.errors import InputError
from verichase.core.usercode import resolve

_STYLE: dict[str, Any] = {
    "add_completion": False,
    "pretty_exceptions_enable": False,
    "rich_markup_mode": None,
    "context_settings": {"help_option_names": ["-h", "--help"]},
}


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
            single.command(name)(with_exit_codes(command_for(application)))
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
    app.command()(with_exit_codes(command))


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
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    with stoppable():
        app(prog_name="verichase")
