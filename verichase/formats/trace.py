"""Traces: a run as JSON Lines, with each row that was fed and the coordinates that it changed.

Without the key "x", the same lines are the requests of the crosscheck protocol.
docs/crosschecking.md describes both.
"""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from verichase.core import validation
from verichase.core.arithmetic import Integers, Reals, floats
from verichase.core.errors import InputError, located, quoted, unknown
from verichase.core.instance import Instance
from verichase.core.record import Record
from verichase.core.rows import Kind, Row, cover, pack, zero
from verichase.formats import instance_json, json_text
from verichase.formats.files import PathName, read_text

FORMAT = "verichase-trace/1"

_OPS = ("start", *(kind.word for kind in Kind))


def start_request(weights: Reals, eps: float) -> dict[str, object]:
    w = floats(weights).tolist()
    return {"op": "start", "n": len(w), "weights": w, "eps": float(eps)}


def row_request(kind: Kind, index: Integers, coef: Reals) -> dict[str, object]:
    request: dict[str, object] = {"op": kind.word, "index": index.tolist()}
    return request if kind == Kind.ZERO else request | {"coef": floats(coef).tolist()}


def lines(record: Record) -> Iterator[str]:
    start = {"op": "start", "format": FORMAT} | start_request(record.weights, record.eps)
    yield json.dumps(start) + "\n"
    for part in record.parts():
        for t in range(len(part)):
            entries = part.entries(t)
            index, after = part.index[entries], floats(part.after[entries])
            request = row_request(Kind(part.kind[t]), index, part.coef[entries])
            changed = after != floats(part.before[entries])
            request["x"] = dict(zip(index[changed].tolist(), after[changed].tolist(), strict=True))
            yield json.dumps(request) + "\n"


@dataclass(frozen=True, eq=False)
class Recording:
    """A recorded run on an instance that has one row at each step.

    `changes` has the new values of the coordinates that changed, first at `start` and then at each
    row.
    """

    instance: Instance
    changes: list[dict[int, float]]

    def points(self) -> Iterator[Reals]:
        """The whole point after `start`, and after each row."""
        x = np.zeros(self.instance.n)
        for changed in self.changes:
            x[list(changed)] = list(changed.values())
            yield x.copy()


class RecordingBuilder:
    """Collects the parsed lines of a trace. Each `start` begins a new recording."""

    def __init__(self) -> None:
        # For each `start`: its weights and eps, the rows since then, and what each line changed.
        self._parts: list[tuple[Instance, list[Row], list[dict[int, float]]]] = []

    def add(self, request: object) -> None:
        if not isinstance(request, dict) or "op" not in request:
            raise InputError(f'expected an object with the key "op", not {quoted(request)}')
        if request["op"] not in _OPS:
            raise unknown("op", request["op"], _OPS)
        if request["op"] == "start":
            self._parts.append((_start(request), [], []))
        elif not self._parts:
            raise InputError('a row comes before the first "op": "start"')
        else:
            self._parts[-1][1].append(_row(request, self._parts[-1][0].n))
        header, _, changes = self._parts[-1]
        changes.append(_changes(request.get("x", {}), header.n))

    def recordings(self) -> list[Recording]:
        return [
            Recording(Instance(rows, weights=header.weights, eps=float(header.eps)), changes)
            for header, rows, changes in self._parts
        ]


def load(path: PathName, notices: list[str]) -> list[Recording]:
    """Read a trace. A guess at its encoding is appended to `notices`."""
    builder = RecordingBuilder()
    with located(os.fspath(path)):
        numbered = enumerate(read_text(path, notices).split("\n"), start=1)
        filled = [(number, line.strip()) for number, line in numbered if line.strip()]
        if not filled:
            raise InputError("the file is empty")
        for number, line in filled:
            with located(f"line {number}"):
                request = _parse(line)
                if number == filled[0][0]:
                    json_text.require_format(request, FORMAT)
                builder.add(request)
        return builder.recordings()


def _parse(line: str) -> object:
    try:  # files that were joined end to end have a byte-order mark where each begins
        return json_text.parse(line.lstrip("\ufeff"))
    except InputError as error:
        cause = str(error).removeprefix("line 1, ")
        raise InputError(f"{cause}; a trace has one JSON object on each line") from None


def _start(request: dict[str, Any]) -> Instance:
    """An instance with no rows yet, which holds the weights and the eps of a `start` line."""
    required = ("op", "n", "weights", "eps")
    json_text.fields(request, (*required, "format", "x"), required)
    if "format" in request:
        json_text.require_format(request, FORMAT)
    n, weights = validation.whole(request["n"], "n"), request["weights"]
    return Instance(n=n, weights=validation.sequence(weights, "weights"), eps=request["eps"])


def _row(request: dict[str, Any], n: int) -> Row:
    op = request["op"]
    keys = ("op", "index", "x") if op == "zero" else ("op", "index", "coef", "x")
    json_text.fields(request, keys, keys)
    index = validation.indices(validation.sequence(request["index"], "index")).tolist()
    if len(set(index)) < len(index):
        raise InputError("an index appears twice in the row")
    if op == "zero":
        row = zero(index)
    else:
        coef = validation.sequence(request["coef"], "coef")
        if len(coef) != len(index):
            raise InputError(f"index has {len(index)} entries, but coef has {len(coef)}")
        row = (cover if op == "cover" else pack)(dict(zip(index, coef, strict=True)))
    row.require_dimension(n)
    return row


def _changes(x: object, n: int) -> dict[int, float]:
    """The coordinates in a line's "x". NaN is accepted here, so that the comparison reports it."""
    if isinstance(x, dict):
        given = {instance_json.index_of(key): value for key, value in x.items()}
    elif isinstance(x, list) and len(x) == n:
        given = dict(enumerate(x))
    else:
        raise InputError(f"x must map coordinates to values, or list all {n}, not {quoted(x)}")
    for i, value in given.items():
        if not 0 <= i < n:
            raise InputError(f"x: index {i} is out of range for n = {n}")
        if type(value) not in (int, float, Decimal):
            raise InputError(f"x: coordinate {i} is {quoted(value)}, which is not a number")
    return {i: float(value) for i, value in given.items()}
