"""`check` as a command."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import verichase
from verichase.cli import options
from verichase.cli.output import finish, progress_bar


def check(
    certificate: Annotated[Path, Argument(help="A file from --certificate, or a potential.")],
    as_json: options.Json = False,
) -> None:
    """Check a certificate in exact arithmetic."""
    with progress_bar() as progress:
        progress("checking", 0, 1)
        result = verichase.check(certificate)
    finish(result, as_json)
