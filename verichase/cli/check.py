"""`check` as a command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import verichase
from verichase.cli import options
from verichase.cli.output import finish, progress_bar


def check(
    certificate: Annotated[Path, Argument(help="A file from --certificate, or a potential.")],
    input: Annotated[
        Path | None, Option(metavar="FILE", help="Fail unless the certificate is about this file.")
    ] = None,
    eps: options.Eps = None,
    unit_weights: options.UnitWeights = False,
    format: Annotated[
        str | None, Option(metavar="NAME", help="Override the guess of the input's format.")
    ] = None,
    application: Annotated[
        str | None, Option(metavar="FILE.py:NAME", help="Your application, if it made the rows.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Check a certificate in exact arithmetic."""
    with progress_bar() as progress:
        result = verichase.check(
            certificate,
            input=input,
            eps=eps,
            unit_weights=unit_weights,
            format=format,
            application=application,
            progress=progress,
        )
    finish(result, as_json)
