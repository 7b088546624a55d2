"""The implementation under test, called the candidate, and how it is asked for answers."""

import json
import os
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from verichase.core.arithmetic import Reals
from verichase.core.errors import InputError, quoted
from verichase.core.instance import Instance
from verichase.core.rows import Row
from verichase.crosschecking.process import Process, ProtocolError, excerpt
from verichase.formats.files import PathName
from verichase.formats.trace import row_request, start_request

Implementation: TypeAlias = Sequence[PathName] | Callable[..., object]
"""A command as a list of words, a class, or a class's name as MODULE:CLASS."""

_ANSWER_BYTES, _COORDINATE_BYTES = 2**20, 64  # an answer may have the first, plus n of the second

TIMEOUT = 10.0

# The runner of a Python class takes this process's import path from its arguments.
_RUNNER = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from verichase.crosschecking.class_runner import main; main()"
)


@dataclass(frozen=True)
class Candidate:
    """How to start a candidate. A Python class is started by way of class_runner.py."""

    command: Sequence[str]
    class_location: dict[str, str] | None  # for a Python class, the first line sent to its runner
    cli_words: list[str] | None  # how `verichase crosscheck` is told of it, if that is possible
    timeout: float
    bodies: bool  # whether it is sent whole bodies

    @classmethod
    def of(cls, given: Implementation | None, timeout: float, bodies: bool = False) -> "Candidate":
        if callable(given) and (reference := _importable_name(given)):
            given = reference
        runner = [sys.executable, "-u", "-c", _RUNNER, *map(str, sys.path)]
        if isinstance(given, str):
            return cls(runner, {"reference": given}, ["--python", given], timeout, bodies)
        if callable(given):
            return cls(runner, {"pickle": _pickled(given)}, None, timeout, bodies)
        words = given if isinstance(given, Sequence) else ()
        if not words or not all(isinstance(word, str | os.PathLike) for word in words):
            raise InputError(
                f"{quoted(given)} is not a class, MODULE:CLASS, or a command as a list of words"
            )
        command = [os.fspath(word) for word in words]
        return cls(command, None, ["--", *command], timeout, bodies)


def _importable_name(build: Callable[..., object]) -> str | None:
    """MODULE:NAME or FILE.py:NAME for a class that a new process can find by name."""
    module = sys.modules.get(getattr(build, "__module__", ""))
    name = getattr(build, "__qualname__", "")
    if module is None or module.__name__ == "__main__" or getattr(module, name, None) is not build:
        return None
    package = module.__name__.partition(".")[0]
    if any(finder.find_spec(package, None) for finder in sys.meta_path):
        return f"{module.__name__}:{name}"
    file = getattr(module, "__file__", None)
    return file and f"{file}:{name}"


def _pickled(build: Callable[..., object]) -> str:
    """The class itself, pickled, for one from a notebook, a script or the inside of a function."""
    from joblib import wrap_non_picklable_objects

    try:
        return pickle.dumps(wrap_non_picklable_objects(partial(build), keep_wrapper=False)).hex()
    except Exception as error:
        raise InputError(
            f"{quoted(build)} cannot be sent to a new process ({error}); "
            "define it at the top level of a module"
        ) from None


class Connection(Process):
    """A running process of a candidate. The caller must close it."""

    def __init__(self, candidate: Candidate) -> None:
        super().__init__(candidate.command)
        self._class_location, self._timeout = candidate.class_location, candidate.timeout
        self._bodies, self._n = candidate.bodies, 0
        self.steps = 0  # the requests since the last `start`

    def request(self, request: Mapping[str, object], size: int) -> bytes:
        """Send a request of either protocol. Its answer may list about `size` numbers or ids."""
        if self._class_location is not None:
            # A short timeout is meant for the class's steps, and not for the runner's imports.
            refusal = self.ask(self._class_location, _ANSWER_BYTES, max(self._timeout, TIMEOUT))
            self._class_location = None
            if refusal != b"null":
                raise InputError(json.loads(refusal) if refusal[:1] == b'"' else excerpt(refusal))
        self.steps = 0 if request["op"] == "start" else self.steps + 1
        return self.ask(request, _ANSWER_BYTES + _COORDINATE_BYTES * size, self._timeout)

    def points(self, instance: Instance) -> Iterator[Reals]:
        """The answers to `start` and to each row. A row is sent only when its answer is wanted."""
        yield self.start(instance)
        yield from map(self.answer, instance)

    def start(self, instance: Instance) -> Reals:
        """Begin a new instance, and return the candidate's first point."""
        request, self._n = start_request(instance.weights, instance.eps), instance.n
        if self._bodies:
            request["box"] = [None if bound == np.inf else bound for bound in instance.box.tolist()]
        return self._point(request)

    def answer(self, rows: list[Row]) -> Reals:
        """Send one step's row, or its whole body, and return the candidate's point."""
        requests = [row_request(row.kind, row.index, row.coef) for row in rows]
        return self._point({"op": "body", "rows": requests} if self._bodies else requests[0])

    def _point(self, request: dict[str, object]) -> Reals:
        n = self._n
        line = self.request(request, n)
        try:
            x = json.loads(line, parse_int=float)["x"]
        except (ValueError, LookupError, TypeError, RecursionError):
            x = None
        if not isinstance(x, list) or not set(map(type, x)) <= {float}:
            expected = 'the answer is not {"x": [finite numbers]}'
            raise ProtocolError("malformed", f"{expected}: {excerpt(line)}")
        if len(x) != n:
            raise ProtocolError("malformed", f"the point has length {len(x)}, but n is {n}")
        self.require_silence()
        return np.array(x, dtype=float)
