"""The user's own streams: an application's files and objects, and recorded traces."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import nullcontext
from math import inf
from typing import Any, NamedTuple

from verichase.applications.base.application import build
from verichase.applications.base.problem import rereadable
from verichase.applications.base.running import prepare, read_source
from verichase.core import validation
from verichase.core.errors import InputError, located, quoted, unknown
from verichase.crosschecking.applications.judged import Answer
from verichase.crosschecking.applications.stream import (
    APPLICATIONS,
    BALANCING,
    COVER,
    MATCHING,
    TREE,
    Key,
    Request,
    Stream,
    is_graph,
    key_of,
)
from verichase.formats import json_text
from verichase.formats.files import PathName, read_text
from verichase.formats.frames import is_data_object, is_listed
from verichase.formats.trace import FORMAT, parse_line
from verichase.formats.updates import Update


def listed(given: object) -> list[Any]:
    """The instances in the argument `instances`, which may also be a single one."""
    is_single = isinstance(given, str) or (is_data_object(given) and not is_listed(given))
    if is_single or not isinstance(given, Iterable):
        return [given]
    if not (entries := list(given)):
        raise InputError("instances is empty, so nothing would be checked")
    first = entries[0]
    are_updates = isinstance(first, tuple | list) and first and isinstance(first[0], str)
    return [entries] if are_updates else entries


def load(problem: str, source: Any, reading: Mapping[str, Any], notices: list[str]) -> Stream:
    """The stream that stands for anything that the application reads.

    `reading` has any of the options limit, window, format and columns.
    """
    application, columns = APPLICATIONS[problem], {"columns": rereadable(reading.get("columns"))}
    script = read_source(application, source, reading.get("format"), notices, columns)
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    _, updates = prepare(application, script, {}, reading.get("limit"), reading.get("window"), file)
    with located(file) if file else nullcontext():
        costs = {}
        if is_graph(problem):
            graph = build(application.problem, options=script.options)
            requests = list(_edge_requests(problem, graph, updates))
        else:
            costs = dict(script.options.get("costs") or {})
            requests = list(_item_requests(problem, costs, updates))
        if not requests:
            raise InputError("there is no update to send, so nothing would be checked")
        if len(requests) != len(updates) or {u.action for u in updates} - {"insert", "delete"}:
            notices.append(
                f"the {len(updates):,} updates are sent as {len(requests):,} insertions and "
                "deletions, with no loop, repeated or parallel edge; the figures are for those"
            )
        return _with_strings(Stream(problem, costs, requests))


def _edge_requests(problem: str, graph: Any, updates: list[Update]) -> Iterator[Request]:
    """Send, for each pair of vertices, only the best edge between them. A solution needs no other.

    `graph` is an empty instance of the application's problem, which says what each update does.
    """
    parallel: dict[frozenset[int], set[int]] = {}
    sent: dict[frozenset[int], tuple[Any, ...]] = {}
    best = min if problem == TREE else max
    for action, arguments, _ in updates:
        change = getattr(graph, action)(*arguments)
        touched = [*change.departed, *change.arrived, *(e for e, *_ in change.repriced)]
        for e in touched:
            edges = parallel.setdefault(frozenset(graph.ends(e)), set())
            (edges.add if e in graph.live else edges.discard)(e)
        for pair in dict.fromkeys(frozenset(graph.ends(e)) for e in touched):
            old, new = sent.get(pair), None
            if parallel[pair] and len(pair) == 2:
                e = best(sorted(parallel[pair]), key=graph.cost.values.__getitem__)
                new = (*graph.spelled({e})[0], float(graph.cost.values[e]))
            if (old and old[2]) == (new and new[2]):
                continue
            if old:
                yield Request("delete", sent.pop(pair)[:2])
            if new:
                sent[pair] = new
                yield Request("insert", new[:2] if problem == MATCHING else new)


def _item_requests(
    problem: str, costs: dict[Any, float], updates: list[Update]
) -> Iterator[Request]:
    """The requests for elements or jobs. `costs` is completed with every set that appears."""
    seen = set[Hashable]()
    for action, (name, *rest), place in updates:
        if action == "change_cost":
            if name in seen and costs[name] != rest[0]:
                raise InputError(
                    f"{place}: the cost of set {quoted(name)} changes, but a candidate is told "
                    "the costs only once; --limit can stop before this update"
                )
            costs[name] = rest[0]
            continue
        if action != "insert":
            yield Request("delete", (name,))
        if action != "delete" and problem == BALANCING:
            loads = {id: load for id, load in rest[0].items() if load not in (None, inf)}
            yield Request("insert", (name, loads))
        elif action != "delete":
            seen.update(sets := list(dict.fromkeys(rest[0])))
            costs.update({id: 1 for id in sets if id not in costs})
            yield Request("insert", (name, sets))


def _with_strings(stream: Stream) -> Stream:
    """The stream with each id as a string, unless two ids would then be the same."""
    names: dict[Hashable, str] = {}
    owners: dict[tuple[int, str], Hashable] = {}

    def name(kind: int, id: Hashable) -> str:
        text = names.setdefault((kind, id), str(id))  # 1 and 1.0 are one id
        if (owner := owners.setdefault((kind, text), id)) != id:
            raise InputError(
                f"ids are sent as strings, so {quoted(owner)} and {quoted(id)} would be the same; "
                "rename one of them"
            )
        return text

    return stream.mapped(name)


# Traces


class Recording(NamedTuple):
    """A stream, with the answer to its `start` and to each update."""

    stream: Stream
    answers: list[Answer]


def load_trace(problem: str, path: PathName, notices: list[str]) -> list[Recording]:
    """Read the requests of the protocol, each with its answer in the same line or in the next."""
    builder = _RecordingBuilder(problem)
    with located(os.fspath(path)):
        for number, line in enumerate(read_text(path, notices).split("\n"), start=1):
            if line.strip():
                with located(f"line {number}"):
                    builder.add(parse_line(line.strip()))
        builder.require_answered()
        if not any(recording.stream.updates for recording in builder.recordings):
            raise InputError("the trace has no update, so nothing would be checked")
    return [Recording(stream.mapped(), answers) for stream, answers in builder.recordings]


class _RecordingBuilder:
    """Collects the parsed lines of a trace, and refuses requests that the protocol never sends."""

    def __init__(self, problem: str) -> None:
        self._problem, self._live = problem, set[Key]()
        self.recordings: list[Recording] = []

    def add(self, given: object) -> None:
        line = json_text.fields(
            given, ("op", "args", "problem", "costs", "format", "add", "remove")
        )
        if "op" in line:
            self.require_answered()
            if line["op"] == "start":
                self._start(line)
            elif not self.recordings:
                raise InputError('an update comes before the first "op": "start"')
            else:
                self.recordings[-1].stream.updates.append(self._update(line))
        if "op" not in line or line.keys() & Answer._fields:
            stream, answers = self.recordings[-1] if self.recordings else (None, [])
            if stream is None or len(answers) > len(stream.updates):
                raise InputError('this line has no "op", and no request is waiting for an answer')
            try:
                answers.append(Answer.of(self._problem, line))
            except ValueError as error:
                raise InputError(str(error)) from None

    def require_answered(self) -> None:
        """Only `start` may go without an answer, which then leaves the solution empty."""
        for stream, answers in self.recordings[-1:]:
            if not answers:
                answers.append(Answer([], []))
            if len(answers) <= len(stream.updates):
                raise InputError(f'{stream.updates[-1]} has no answer with "add" and "remove"')

    def _start(self, line: dict[str, Any]) -> None:
        if "format" in line:
            json_text.require_format(line, FORMAT)
        if line.get("problem", self._problem) != self._problem:
            raise InputError(f"the problem is {quoted(line['problem'])}, not {self._problem!r}")
        costs = _numbers(line.get("costs", {}), "costs") if self._problem == COVER else {}
        self.recordings.append(Recording(Stream(self._problem, costs, []), []))
        self._live = set()

    def _update(self, line: dict[str, Any]) -> Request:
        problem, op, args = self._problem, line["op"], line.get("args")
        if op not in ("insert", "delete"):
            raise unknown("op", op, ("start", "insert", "delete"))
        ids = 2 if is_graph(problem) else 1
        count = ids + (op == "insert" and problem != MATCHING)
        if not isinstance(args, list) or len(args) != count or not _are_strings(args[:ids]):
            form = "a string" if ids == 1 else "two strings"
            raise InputError(
                f"args must be a list of {count} that begins with {form}, not {quoted(args)}"
            )
        if count > ids:
            args[-1] = self._checked(args[-1])
        request = Request(op, tuple(args))
        if ((key := key_of(problem, request)) in self._live) == (op == "insert"):
            raise InputError(f"cannot {request}: it is {'present' if op == 'insert' else 'absent'}")
        if problem == TREE and args[0] == args[1]:
            raise InputError(f"cannot {request}: it is a loop")
        self._live ^= {key}
        return request

    def _checked(self, last: Any) -> Any:
        """The last argument of an insertion."""
        if is_graph(self._problem):
            return float(validation.number(last, "the cost or weight", zero=True))
        if not last:
            raise InputError("an insertion must name at least one set or machine")
        if self._problem == BALANCING:
            return _numbers(last, "the loads")
        costs = self.recordings[-1].stream.costs
        if not isinstance(last, list) or not _are_strings(last) or not costs.keys() >= set(last):
            raise InputError(f"{quoted(last)} is not a list of sets that the costs of start name")
        return list(dict.fromkeys(last))


def _are_strings(values: list[object]) -> bool:
    return all(isinstance(value, str) for value in values)


def _numbers(given: object, name: str) -> dict[str, float]:
    if not isinstance(given, dict):
        raise InputError(f"{name} must map ids to numbers, not {quoted(given)}")
    return {
        id: float(validation.number(value, f"the number for {quoted(id)}", zero=True))
        for id, value in given.items()
    }
