"""What an application's command does: read the updates, run them, and check every claim."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from verichase.applications.base import stream
from verichase.applications.base.application import Application
from verichase.applications.base.assembly import build, in_mode
from verichase.applications.base.online import Online
from verichase.applications.base.result import TIME_LIMIT, ApplicationResult
from verichase.applications.base.settings import Options
from verichase.chasing.whole import Progress, silent
from verichase.core import compiled, validation
from verichase.core.errors import InconclusiveError, InputError, located
from verichase.duality.optimum import checked_time_limit
from verichase.formats.files import PathName
from verichase.formats.objects.kinds import is_held
from verichase.formats.scripts import adapt_script, load_script, takes_columns
from verichase.formats.table import Columns
from verichase.formats.updates import Script, Update

Source = PathName | Iterable[Any] | None
"""A file; updates such as ("insert", "a", "b"); a NetworkX graph, a pandas data frame, or a NumPy
or SciPy matrix; or None for the application's example."""


class RunOptions(Options, total=False):
    """The keywords of `run`, and those of the online object."""

    format: str | None
    columns: Columns
    limit: int | None
    window: int | None
    time_limit: float
    progress: Progress


def run(
    application: Application,
    source: Source = None,
    *,
    format: str | None = None,
    limit: int | None = None,
    window: int | None = None,
    time_limit: float = TIME_LIMIT,
    progress: Progress = silent,
    **options: Any,
) -> ApplicationResult:
    """Run an application on a sequence of updates, and check every claim.

    Parameters
    ----------
    format
        Overrides the guess of the file's format. For a data frame or an array it is "edges"
        or "matrix".
    limit, window
        Read only this many items or updates; keep only this many alive.
    time_limit
        Seconds for the bound on the offline recourse.
    options
        Those of `Online`. Bounds such as n are the least that the updates allow. `columns`
        chooses a table's ends and cost, or its machines, by name or by number from 1.
    """
    application = in_mode(application, options)
    checked_time_limit(time_limit)
    progress("reading", 0, 1)
    if isinstance(options.get("columns"), Iterator):  # both the guess and the reader need it
        options["columns"] = list(options["columns"])
    notices, name = [], None
    if source is None:
        if (source := application.example) is None:
            raise InputError(f"{application.name} has no example, so it needs a file")
        notices.append("no file was given, so this is the built-in example")
    if isinstance(source, str | os.PathLike):
        with located(name := os.fspath(source)):
            readers, guess = application.readers, application.guess
            script = load_script(source, readers, guess, format, notices, options)
        if takes_columns(readers):
            options.pop("columns", None)
    elif is_held(source):
        actions, given = (*application.updates, *application.shorthands), {"format": format}
        script = adapt_script(source, application.adapter, actions, notices, options | given)
        if takes_columns(application.readers):
            options.pop("columns", None)
    elif options.get("columns") is not None and takes_columns(application.readers):
        raise InputError("--columns needs a file")
    else:
        script = Script(validation.rows(source, "the updates"))

    online, updates = rehearsed(application, script, options, limit, window, name)
    compiled.expect(seconds=len(updates) * 1e-3)
    for done, (action, arguments, place) in enumerate(updates):
        progress("updating", done, len(updates))
        try:
            with located(f"{name}: {place}" if name else place):
                online._update(action, *arguments)
        except InconclusiveError as error:
            raise InconclusiveError(f"{place}: {error}") from None
    result = online.verify(time_limit=time_limit, progress=progress)
    notices += [*application.notices, *result.notices]
    return replace(result, notices=tuple(notices), _positions=script.positions)


def rehearsed(
    application: Application,
    script: Script,
    options: Mapping[str, Any],
    limit: int | None = None,
    window: int | None = None,
    file: str | None = None,
) -> tuple[Online, list[Update]]:
    """The updates to run, and a new online object with the bounds that they need."""
    merged = dict(script.options)
    for name, value in options.items():
        if isinstance(value, Mapping) and name in merged:
            merged[name] = {**merged[name], **value}
        elif value is not None:
            merged[name] = value
    trial = build(application.problem, options=merged)
    with located(file) if file else nullcontext():
        updates = stream.prepared(application, script, trial, limit, window)
    return Online(application, **trial.bounds() | merged), updates
