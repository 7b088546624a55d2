"""`crosscheck` as a command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from verichase import crosschecking
from verichase.cli import options
from verichase.cli.output import finish, print_json, progress_bar
from verichase.core.errors import InputError
from verichase.crosschecking.candidate import TIMEOUT
from verichase.crosschecking.checks import TOLERANCE
from verichase.crosschecking.session import EXAMPLES
from verichase.duality.optimum import TIME_LIMIT


def crosscheck(
    command: Annotated[
        list[str] | None,
        Argument(metavar="[-- COMMAND...]", help="A program that speaks the protocol."),
    ] = None,
    python: Annotated[
        str | None, Option(metavar="MODULE:CLASS", help="Judge a Python class. Also FILE.py:CLASS.")
    ] = None,
    trace: Annotated[Path | None, Option(metavar="F", help="Judge a recorded trace.")] = None,
    instance: Annotated[
        list[Path] | None,
        Option(metavar="F", help="Use this instance, and no vectors or random ones. Repeatable."),
    ] = None,
    application: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Judge a dynamic algorithm: set-cover, matching, weighted-matching, "
            "load-balancing or spanning-tree.",
        ),
    ] = None,
    approximation: Annotated[
        float | None,
        Option(metavar="A", help="Fail on a value that is worse than optimal by over this factor."),
    ] = None,
    max_ratio: Annotated[
        float | None,
        Option(metavar="R", help="Fail on recourse or movement over R times the offline optimum."),
    ] = None,
    beta: Annotated[
        float | None,
        Option(metavar="B", help="How near to OPT an application's offline solutions must stay."),
    ] = None,
    limit: options.Limit = None,
    window: options.Window = None,
    format: Annotated[
        str | None, Option(metavar="NAME", help="The format of an application's file.")
    ] = None,
    columns: Annotated[
        str | None, Option(metavar="A,B[,C]", help="The columns of an application's file.")
    ] = None,
    unit_weights: options.UnitWeights = False,
    any_algorithm: Annotated[
        bool, Option("--any-algorithm", help="Check only feasibility, and compare ratios.")
    ] = False,
    bodies: Annotated[
        bool, Option("--bodies", help="Send whole bodies, and judge feasibility and the ratio.")
    ] = False,
    only: Annotated[
        str,
        Option(
            metavar="NAME,...",
            help="Restrictions on the input: unit-weights, zero-one, no-zero-rows. "
            "For an application: unit-weights, numeric-ids, two-choices.",
        ),
    ] = "",
    tolerance: Annotated[
        float, Option(metavar="T", help="The largest coefficient × difference that is accepted.")
    ] = TOLERANCE,
    examples: Annotated[int, Option(metavar="N", help="How many random instances.")] = EXAMPLES,
    seed: options.Seed = 0,
    timeout: Annotated[float, Option(metavar="S", help="Seconds for each answer.")] = TIMEOUT,
    time_limit: options.TimeLimit = TIME_LIMIT,
    save_to: Annotated[
        Path, Option(metavar="FOLDER", help="Where a counterexample is saved.")
    ] = Path(),
    export_vectors: Annotated[
        Path | None, Option(metavar="F", help="Write the test vectors, and judge nothing.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Judge your own algorithm or application."""
    if sum(given is not None for given in (command or None, python, trace, export_vectors)) != 1:
        raise InputError(
            "give exactly one of a command (after --), --python, --trace and --export-vectors"
        )
    if export_vectors is not None:
        crosschecking.export_vectors(export_vectors)
        if as_json:
            print_json({"ok": True, "saved": str(export_vectors)})
        return
    with progress_bar() as progress:
        result = crosschecking.crosscheck(
            command or python,
            trace=trace,
            instances=instance or None,
            application=application,
            approximation=approximation,
            max_ratio=max_ratio,
            beta=beta,
            limit=limit,
            window=window,
            format=format,
            columns=columns,
            unit_weights=unit_weights,
            any_algorithm=any_algorithm,
            bodies=bodies,
            only=only,
            tolerance=tolerance,
            examples=examples,
            seed=seed,
            timeout=timeout,
            time_limit=time_limit,
            save_to=save_to,
            progress=progress,
        )
    finish(result, as_json)
