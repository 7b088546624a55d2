"""`verify` and `generate` as commands."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import verichase
from verichase.chasing.reduction import MAX_PROJECTIONS
from verichase.cli import options
from verichase.cli.output import finish, print_json, progress_bar, show
from verichase.core.errors import EmptyBodyError, InputError, located
from verichase.display.terminal import text
from verichase.duality.optimum import TIME_LIMIT
from verichase.formats import instance_json
from verichase.formats.files import require_writable
from verichase.formats.instances import READERS
from verichase.generators import KINDS
from verichase.generators.examples import worked_example


def verify(
    file: Annotated[
        Path | None,
        Argument(help="A JSON instance, or an OR-Library, MPS or LP file. Default: an example."),
    ] = None,
    eps: options.Eps = None,
    engine: options.EngineOrDefault = None,
    solver: Annotated[
        str | None, Option(metavar="ecos|clarabel|scs", help="Use only this conic solver.")
    ] = None,
    algorithm: options.Algorithm = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = TIME_LIMIT,
    max_projections: options.MaxProjections = MAX_PROJECTIONS,
    exact_packing: Annotated[
        bool,
        Option(
            "--exact-packing",
            help="Meet packing rows exactly, and covering rows up to 1/(1 + eps).",
        ),
    ] = False,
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
                exact_packing=exact_packing,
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


def generate(
    kind: Annotated[str, Argument(metavar="KIND", help="One of the kinds above.")],
    n: Annotated[int | None, Option("--n", metavar="N", help="The kind's size.")] = None,
    steps: Annotated[int | None, Option(metavar="T", help="The number of steps.")] = None,
    d: Annotated[int | None, Option("--d", metavar="D", help="Non-zeros in a row.")] = None,
    eps: options.Eps = None,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="F", help="Default: standard output.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    require_writable(output)
    instance = verichase.generate(kind, n=n, steps=steps, d=d, seed=seed, eps=eps)
    if output is None:
        sys.stdout.writelines(instance_json.text(instance))
        print()
        return
    verichase.save(instance, output)
    if as_json:
        print_json({"ok": True, "file": str(output), "n": instance.n, "steps": len(instance)})
    else:
        show(text(f"Wrote {instance!r} to {output}"))


generate.__doc__ = "Write a random, a teaching or an adversary's instance.\n\n\b\n"
generate.__doc__ += "\n".join(
    f"{kind:15} {(make.__doc__ or '').splitlines()[0]}" for kind, make in KINDS.items()
)
