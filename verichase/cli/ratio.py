"""`ratio` as a command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import verichase
from verichase.cli import options
from verichase.cli.output import finish, progress_bar
from verichase.core.errors import InputError, quoted
from verichase.formats.files import make_folder, require_writable
from verichase.generators.restrictions import CLASSES
from verichase.search.ratio import STEPS
from verichase.search.ratio_result import picture_format


def ratio(
    d: Annotated[str, Option("--d", metavar="D,...", help="Non-zeros in a covering row.")] = "2,16",
    eps: Annotated[str, Option(metavar="E,...", help="Packing violations allowed.")] = "1,0.5",
    algorithm: options.Algorithm = None,
    variant: Annotated[
        str | None, Option(metavar="FILE.py:CLASS", help="Run this variant, and not the paper's.")
    ] = None,
    only: Annotated[
        str | None, Option(metavar="CLASS,...", help=f"Allow only: {', '.join(CLASSES)}.")
    ] = None,
    adversary: Annotated[
        str | None, Option(metavar="FILE.py:NAME", help="Tune your own adversary, and no other.")
    ] = None,
    steps: Annotated[
        int, Option(metavar="T", help="The longest instance. With 0, find only the upper bound.")
    ] = STEPS,
    seed: options.Seed = 0,
    jobs: Annotated[int, Option(metavar="J", help="Work on J pairs at once.")] = 1,
    plot: Annotated[Path | None, Option(metavar="F", help="Write an SVG, PDF or PNG.")] = None,
    csv: Annotated[Path | None, Option(metavar="F", help="Write the table.")] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="For instances and potentials.")
    ] = Path(),
    as_json: options.Json = False,
) -> None:
    """Bound the competitive ratio from above and below."""
    sizes, slacks = _numbers(d, "--d"), _numbers(eps, "--eps")
    if plot:
        picture_format(plot)
    make_folder(output)
    require_writable(plot, csv)
    with progress_bar() as progress:
        result = verichase.ratio(
            sizes,
            slacks,
            algorithm=algorithm,
            variant=variant,
            only=only,
            adversary=adversary,
            steps=steps,
            seed=seed,
            output=output,
            jobs=jobs,
            progress=progress,
        )
    if csv:
        result.save_csv(csv)
    if plot:
        result.save_plot(plot)
    finish(result, as_json)


def _numbers(text: str, flag: str) -> list[Any]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        message = f"{flag} is {quoted(text)}; it takes numbers with commas between"
        raise InputError(message) from None
