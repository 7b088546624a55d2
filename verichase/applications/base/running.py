"""Running an application on a whole file or list of updates, as its command does."""

import os
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from inspect import signature
from itertools import islice
from typing import Any

from verichase.applications.base.application import Application, build, select_mode
from verichase.applications.base.judging import JudgedProblem
from verichase.applications.base.loop import UpdateLoop
from verichase.applications.base.parts import Options
from verichase.applications.base.problem import Problem, rereadable
from verichase.applications.base.result import TIME_LIMIT, ApplicationResult
from verichase.core import compiled, validation
from verichase.core.errors import InconclusiveError, InputError, located, quoted, unknown
from verichase.core.instance import Instance
from verichase.core.limits import MemoryWatch
from verichase.core.progress import Progress, silent
from verichase.duality.optimum import checked_time_limit
from verichase.formats.files import PathName
from verichase.formats.frames import is_data_object
from verichase.formats.scripts import adapt_script, load_script, takes_columns
from verichase.formats.table import Columns
from verichase.formats.updates import Script, Update

Source = PathName | Iterable[Any] | None
"""A file; updates such as ("insert", "a", "b"); a NetworkX graph, a pandas data frame, or a NumPy
or SciPy matrix; or None for the application's example."""

_READING = ("format", "columns", "limit", "window")  # the options that say how to read a source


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
    application = select_mode(application, options)
    checked_time_limit(time_limit)
    notices = []
    if source is None:
        if (source := application.example) is None:
            raise InputError(f"{application.name} has no example, so it needs a file")
        notices.append("no file was given, so this is the built-in example")
    reading = {"format": format, "limit": limit, "window": window}
    loop, script = _updated(application, source, options | reading, notices, progress)
    result = loop.verify(time_limit, progress, script.positions)
    return replace(result, notices=(*notices, *application.notices, *result.notices))


def _updated(
    application: Application,
    source: PathName | Iterable[Any],
    options: dict[str, Any],
    notices: list[str],
    progress: Progress,
) -> tuple[UpdateLoop, Script]:
    """Read the source, and make all its updates."""
    progress("reading", 0, 1)
    if "columns" in options:
        options["columns"] = rereadable(options["columns"])
    reading = {name: options.get(name) for name in _READING}
    format, limit, window = (options.pop(name, None) for name in ("format", "limit", "window"))
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    script = read_source(application, source, format, notices, options)

    loop, updates = prepare(application, script, options, limit, window, file)
    loop.reading = reading
    watch = MemoryWatch(len(updates), "try --no-record, --limit or a larger --eps")
    compiled.expect(seconds=len(updates) * 1e-3)
    for done, (action, arguments, place) in enumerate(updates):
        progress("updating", done, len(updates))
        watch.note(done)
        try:
            with located(f"{file}: {place}" if file else place):
                loop.update(action, *arguments)
        except InconclusiveError as error:
            raise InconclusiveError(f"{place}: {error}") from None
    return loop, script


def chased_again(
    application: Application, file: PathName, options: Mapping[str, Any], progress: Progress
) -> Instance:
    """The rows that a run on this file states, with the options that a certificate names.

    Those may come from anyone, so none that names code is taken.
    """
    known = {"eps", "beta", "rounding", *_READING, *(each.name for each in application.options)}
    if options.get("engine") in ("cvxpy", "precise"):
        known.add("engine")
    taken = {name: value for name, value in options.items() if name in known}
    return _updated(application, file, taken, [], progress)[0].chase_so_far().instance


def read_source(
    application: Application,
    source: PathName | Iterable[Any],
    format: str | None,
    notices: list[str],
    options: dict[str, Any],
) -> Script:
    """The updates in the source. If the readers take `columns`, it is removed from `options`."""
    readers, given = application.readers, dict(options)
    columns = options.pop("columns", None) if takes_columns(readers) else None
    if isinstance(source, str | os.PathLike):
        with located(os.fspath(source)):
            return load_script(source, readers, application.guess, format, notices, given)
    if is_data_object(source):
        actions, given["format"] = (*application.updates, *application.shorthands), format
        return adapt_script(source, application.adapter, actions, notices, given)
    if columns is not None:
        raise InputError("--columns needs a file")
    return Script(validation.rows(source, "the updates"))


def prepare(
    application: Application,
    script: Script,
    options: Mapping[str, Any],
    limit: int | None = None,
    window: int | None = None,
    file: str | None = None,
) -> tuple[UpdateLoop, list[Update]]:
    """A new UpdateLoop, and the updates to run on it.

    The updates are first tried on a problem of their own. That finds a bad one before any work is
    done, and gives the bounds, such as n, that the rounding must know in advance.
    """
    merged = dict(script.options)
    for name, value in options.items():
        if isinstance(value, Mapping) and name in merged:
            merged[name] = {**merged[name], **value}
        elif value is not None:
            merged[name] = value
    trial = build(application.problem, options=merged)
    with located(file) if file else nullcontext():
        read = _limited(application, script, trial, limit)
        updates = validate_updates(application, replace(script, updates=read), trial, window)
    loop = UpdateLoop(application, trial.bounds() | merged)
    loop.judge_from(read, window, script.repeats)
    return loop, updates


def _limited(
    application: Application, script: Script, problem: Problem, limit: int | None
) -> list[Update]:
    """The script's first updates, in one form and with no shorthands."""
    limit = None if limit is None else validation.whole(limit, "the limit")
    return list(_elementary(application, islice(script.updates, limit), problem))


def validate_updates(
    application: Application, script: Script, problem: Problem, window: int | None = None
) -> list[Update]:
    """The script's updates after the window. Each is applied to `problem`, which raises InputError
    for a bad one.
    """
    updates = script.updates
    if window is not None:
        if not {"insert", "delete"} <= {*application.updates}:
            raise InputError("a window needs updates that are called insert and delete")
        updates = _windowed(updates, validation.whole(window, "the window", least=1), problem)
    ready = list(_without_repeats(updates) if script.repeats else updates)
    for action, arguments, place in ready:
        with located(place):
            getattr(problem, action)(*arguments)
    return ready


def _elementary(
    application: Application, updates: Iterable[object], problem: Problem
) -> Iterator[Update]:
    """Check the form of updates such as ("insert", "a", "b"), and expand the shorthands."""
    actions = (*application.updates, *application.shorthands)
    methods = {action: signature(getattr(problem, action)) for action in actions}
    for number, given in enumerate(updates, start=1):
        place = given.place if isinstance(given, Update) else f"update {number}"
        with located(place):
            if isinstance(given, Update):
                given = (given.action, *given.arguments)
            action, *arguments = list(validation.ordered(given, "an update")) or [None]
            arguments = list(map(rereadable, arguments))  # each update is first made as a trial
            if not isinstance(action, str) or action not in methods:
                raise unknown("action", action, methods)
            try:
                methods[action].bind(*arguments)
            except TypeError as error:
                raise InputError(f"{quoted(given)}: {error}") from None
            parts = [Update(str(action), tuple(arguments))]
            if action in application.shorthands:
                parts = getattr(problem, action)(*arguments)
        yield from (part._replace(place=place) for part in parts)


@dataclass(eq=False)
class _Occurrence:
    """One insertion of an item, with the arguments of the `delete` that undoes it."""

    deletion: tuple[object, ...]
    alive: bool = True


def _windowed(updates: Iterable[Update], window: int, problem: Problem) -> Iterator[Update]:
    """Add deletions, so that the oldest item leaves when `window` are alive and another arrives.

    If the input later deletes an item that has left in this way, that deletion is skipped. New
    costs for an edge or a job count as its latest arrival, and bring it back if it has left.
    """
    changes = problem.judge.replacements if isinstance(problem, JudgedProblem) else ()
    queue, alive = deque[_Occurrence](), 0
    undeleted: defaultdict[Hashable, list[_Occurrence]] = defaultdict(list)
    for update in updates:
        action, arguments, place = update
        if action in ("insert_vertex", "delete_vertex"):
            raise InputError(f"{place}: a window cannot be combined with updates of vertices")
        if action not in ("insert", "delete", *changes):
            yield update
            continue
        with located(place):
            named = arguments if action == "delete" else problem.deletion(*arguments)
            same = undeleted[problem.item(*named)]
        if action != "insert":
            meant = next(
                (o for o in same if action in changes or problem.undoes(named, o.deletion)), None
            )
            if meant is None:
                yield update  # which the problem refuses
                continue
            same.remove(meant)
            if meant.alive:
                meant.alive, alive = False, alive - 1
            elif action == "delete":
                continue
            else:
                update = update._replace(action="insert")
        if action != "delete":
            while alive == window:
                if (oldest := queue.popleft()).alive:
                    oldest.alive, alive = False, alive - 1
                    yield Update("delete", oldest.deletion, place)
            same.append(_Occurrence(named))
            queue.append(same[-1])
            alive += 1
        yield update


def _without_repeats(updates: Iterable[Update]) -> Iterator[Update]:
    """Keep only the insertions that make an item present, and the deletions that make it absent.

    A file that lists an edge twice needs this, when its edges are read as jobs.
    """
    occurrences = Counter[Hashable]()
    for update in updates:
        if update.action not in ("insert", "delete"):
            yield update
            continue
        job, arrives = update.arguments[0], update.action == "insert"
        before = occurrences[job]
        occurrences[job] += 1 if arrives else -1
        if min(before, occurrences[job]) <= 0:
            yield update
