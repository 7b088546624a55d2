"""The command of an application, built from its description."""

from collections.abc import Callable, Iterator
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from verichase import applications
from verichase.applications.base.result import TIME_LIMIT
from verichase.chasing.reduction import MAX_PROJECTIONS
from verichase.cli import options
from verichase.cli.output import finish, progress_bar
from verichase.core.errors import InputError
from verichase.core.instance import DEFAULT_EPS
from verichase.formats.files import require_writable
from verichase.formats.scripts import takes_columns


def _run(
    application: applications.Application,
    *,
    file: Annotated[Path | None, Argument(help="The updates. Default: a small example.")] = None,
    eps: Annotated[
        float, Option(metavar="E", help="The ε of the problem's corollary, in (0, 1].")
    ] = DEFAULT_EPS,
    limit: options.Limit = None,
    window: options.Window = None,
    lazy: Annotated[
        bool, Option("--lazy", help="Report the lazy follower, which changes only when it must.")
    ] = False,
    no_record: Annotated[
        bool,
        Option("--no-record", help="Keep no history, and check only that solutions are valid."),
    ] = False,
    seed: options.Seed = 0,
    engine: options.Engine = "newton",
    time_limit: options.TimeLimit = TIME_LIMIT,
    max_projections: options.MaxProjections = MAX_PROJECTIONS,
    certificate: options.CertificateFile = None,
    trace: options.TraceFile = None,
    report: options.ReportFile = None,
    csv: options.CsvFile = None,
    as_json: options.Json = False,
    **own: Any,
) -> None:
    """Run the application, and write what was asked for.

    The keywords here are the options that all commands share. `own` has the application's own.
    """
    if no_record and (certificate or trace or report or csv):
        raise InputError(
            "--certificate, --trace, --report and --csv need the record: drop --no-record"
        )
    require_writable(certificate, trace, report, csv, inputs=[file])
    with progress_bar() as progress:
        result = applications.run(
            application,
            file,
            eps=eps,
            limit=limit,
            window=window,
            lazy=lazy,
            record=not no_record,
            seed=seed,
            engine=engine,
            time_limit=time_limit,
            max_projections=max_projections,
            progress=progress,
            **own,
        )
        progress("writing", 0, 1)
        if trace:
            result.verification.save_trace(trace)
        if csv:
            result.save_csv(csv)
        if report:
            result.save_report(report, f"{result.problem}: {file.name}" if file else None)
        if certificate:
            result.verification.certificate.save(certificate)
    finish(result, as_json)


def _own_options(application: applications.Application) -> Iterator[applications.Option]:
    """The options that depend on the application, in the order of its help."""
    if application.maximises:
        beta = "Keep this share, in (0, 1], of OPT."
    else:
        beta = "Stay within this factor, at least 1, of OPT."
    yield applications.Option("beta", float, beta, "B", application.beta)
    if len(schemes := list(application.roundings)) > 1:
        yield applications.Option("rounding", str, "The scheme.", "|".join(schemes), schemes[0])
    for flag, mode in application.modes.items():
        yield applications.Option(flag, bool, mode.summary, default=False)
    yield from application.options
    formats = f"Override the guess of the format: {', '.join(application.readers)}."
    yield applications.Option("format", str, formats, "NAME")
    if takes_columns(application.readers):
        columns = "The ends and the cost, or a job table's machines: by name, or by number from 1."
        if all(option.name != "columns" for option in application.options):
            yield applications.Option("columns", str, columns, "A,B[,C]")


def command_for(application: applications.Application) -> Callable[..., None]:
    """The application's command. Typer reads options from a signature, so one is built for it."""

    def command(**arguments: Any) -> None:
        _run(application, **arguments)

    parameters = []
    for name, kind, help, metavar, default in _own_options(application):
        flag = Option("--" + name.replace("_", "-"), metavar=metavar, help=help)
        annotation = Annotated[kind | None, flag]  # type: ignore[valid-type]
        parameters.append(
            Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        )
    parameters += list(signature(_run).parameters.values())[1:-1]
    command.__signature__ = signature(command).replace(parameters=parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__doc__ = application.summary
    return command
