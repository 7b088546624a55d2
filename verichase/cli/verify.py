"""`verichase verify` and `verichase check`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import verichase
from verichase.chasing.reduction import MAX_PROJECTIONS
from verichase.cli import options
from verichase.cli.output import finish, progress_bar
from verichase.core.errors import EmptyBodyError, InputError, located
from verichase.duality.optimum import TIME_LIMIT
from verichase.formats.files import require_writable
from verichase.formats.instances import READERS
from verichase.generators.examples import worked_example


def verify(
    file: Annotated[
        Path | None,
        Argument(help="A JSON instance, or an OR-Library, MPS or LP file. Default: an example."),
    ] = None,
    eps: options.Eps = None,
    engine: options.Engine = "cvxpy",
    solver: Annotated[
        str | None, Option(metavar="ecos|clarabel|scs", help="Use only this conic solver.")
    ] = None,
    algorithm: options.Algorithm = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = TIME_LIMIT,
    max_projections: options.MaxProjections = MAX_PROJECTIONS,
    unit_weights: options.UnitWeights = False,
    format: Annotated[
        str | None, Option(metavar="|".join(READERS), help="Override the guess of the format.")
    ] = None,
    certificate: options.CertificateFile = None,
    trace: options.TraceFile = None,
    vipr: Annotated[
        Path | None, Option(metavar="F", help="Write the lower bound as a VIPR certificate.")
    ] = None,
    report: options.ReportFile = None,
    csv: options.CsvFile = None,
    explain: Annotated[
        bool, Option("--explain", help="Walk through the run, with the numbers in each formula.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Chase an instance, and check the proof on that run."""
    if algorithm and (explain or trace):
        raise InputError(
            "--explain and --trace are about the paper's steps, so take no --algorithm"
        )
    require_writable(certificate, trace, vipr, report, csv, inputs=[file])
    with progress_bar() as progress:
        if file is None:
            instance = worked_example().replace(unit_weights=unit_weights)
        else:
            instance = verichase.load(file, format=format, unit_weights=unit_weights)
        with located(file, only=EmptyBodyError):
            result = verichase.verify(
                instance,
                eps=eps,
                engine=engine,
                solver=solver,
                algorithm=algorithm,
                seed=seed,
                time_limit=time_limit,
                max_projections=max_projections,
                progress=progress,
            )
        progress("writing", 0, 1)
        if trace:
            result.save_trace(trace)
        if csv:
            result.save_csv(csv)
        if vipr:
            result.save_vipr(vipr)
        if report:
            result.save_report(report, file.name if file else "The worked example")
        if certificate and result.claims["theorem-1.1.feasible"].status == "fails":
            print("verichase: the path is not feasible, so it has no certificate", file=sys.stderr)
        elif certificate:
            result.certificate.save(certificate)
    if explain:
        print(result.explain(), end="\n\n", file=sys.stderr if as_json else sys.stdout)
    finish(result, as_json)


def check(
    certificate: Annotated[Path, Argument(help="A file written by --certificate.")],
    as_json: options.Json = False,
) -> None:
    """Check a certificate in exact arithmetic."""
    with progress_bar() as progress:
        progress("checking", 0, 1)
        result = verichase.check(certificate)
    finish(result, as_json)


COMMANDS: dict[str, Callable[..., None]] = {"verify": verify, "check": check}
