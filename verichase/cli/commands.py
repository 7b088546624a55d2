"""`verify`, `check`, `ratio`, `generate` and `crosscheck` as commands."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import verichase
from verichase import crosschecking
from verichase.chasing.reduction import MAX_PROJECTIONS
from verichase.cli import options
from verichase.cli.output import finish, print_json, progress_bar, show
from verichase.core.errors import EmptyBodyError, InputError, located, quoted
from verichase.crosschecking.candidate import TIMEOUT
from verichase.crosschecking.checks import TOLERANCE
from verichase.crosschecking.session import EXAMPLES
from verichase.display.terminal import text
from verichase.duality.optimum import TIME_LIMIT
from verichase.formats import instance_json
from verichase.formats.files import make_folder, require_writable
from verichase.formats.instances import READERS
from verichase.generators import KINDS
from verichase.generators.examples import worked_example
from verichase.search.ratio import STEPS
from verichase.search.ratio_result import picture_format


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


def ratio(
    d: Annotated[str, Option("--d", metavar="D,...", help="Non-zeros in a covering row.")] = "2,16",
    eps: Annotated[str, Option(metavar="E,...", help="Packing violations allowed.")] = "1,0.5",
    algorithm: options.Algorithm = None,
    steps: Annotated[int, Option(metavar="T", help="The longest instance.")] = STEPS,
    seed: options.Seed = 0,
    jobs: Annotated[int, Option(metavar="J", help="Work on J pairs at once.")] = 1,
    plot: Annotated[Path | None, Option(metavar="F", help="Write an SVG, PDF or PNG.")] = None,
    csv: Annotated[Path | None, Option(metavar="F", help="Write the table.")] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="Where the instances are saved.")
    ] = Path(),
    as_json: options.Json = False,
) -> None:
    """Find the worst ratio, beside the proved bounds."""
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
    unit_weights: options.UnitWeights = False,
    any_algorithm: Annotated[
        bool, Option("--any-algorithm", help="Check only feasibility, and compare ratios.")
    ] = False,
    bodies: Annotated[
        bool, Option("--bodies", help="Send whole bodies, and judge feasibility and the ratio.")
    ] = False,
    only: Annotated[
        str,
        Option(metavar="unit-weights,zero-one,no-zero-rows", help="Restrictions on the input."),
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
    """Judge another implementation of the algorithm."""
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
