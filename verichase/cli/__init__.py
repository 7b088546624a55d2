"""The command line. Each command parses its arguments and calls one public function."""

import signal
import sys

import typer

from verichase.cli import applications, crosscheck, generate, search, verify
from verichase.cli.output import guarded

app = typer.Typer(
    help='Run and verify the algorithm of "Chasing Positive Bodies".\n\n'
    "Exit codes: 0 all holds, 1 something fails, 2 bad input, 3 inconclusive.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for module in (verify, search, generate, crosscheck, applications):
    for name, command in module.COMMANDS.items():
        app.command(name)(guarded(command))


def main() -> None:
    # Being told to stop unwinds like Ctrl-C, so that no scratch file or child process remains.
    for stop in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(stop) != signal.SIG_IGN:  # as under nohup
            signal.signal(stop, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    app(prog_name="verichase")
