"""The program that runs a candidate's Python class, and speaks the protocol on its behalf.

It has a process of its own, so that a crash or a hang in the class cannot stop the crosscheck. The
first line of input says where the class is. The answer to it is null, or else the reason why the
class cannot be loaded.
"""

import json
import os
import pickle
import sys
import traceback
from collections.abc import Callable, Set
from inspect import signature
from typing import Any

from verichase.core.errors import InputError
from verichase.core.usercode import resolve


def main() -> None:
    # The protocol moves to private descriptors. Whatever the class prints, from Python or from
    # C, goes to standard error, and it finds nothing on standard input.
    requests, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    try:
        build = _load(json.loads(next(requests)))
    except InputError as error:
        print(json.dumps(str(error)), file=answers)
        return
    print("null", file=answers)

    for request in map(json.loads, requests):
        try:
            if request["op"] == "start" and "problem" in request:
                given = {"problem": request["problem"], "costs": request.get("costs", {})}
                chaser, answer = build(**_accepted(build, given)), _change(None)
            elif "args" in request:
                answer = _change(getattr(chaser, request["op"])(*request["args"]))
            elif request["op"] == "start":
                chaser = build(
                    *(request[key] for key in ("weights", "eps", "box") if key in request)
                )
                answer = {"x": [0] * request["n"]}
            elif request["op"] == "body":
                answer = {"x": chaser.body([_arguments(row) for row in request["rows"]])}
            else:
                answer = {"x": chaser.step(*_arguments(request))}
        except Exception as error:
            below_here = error.__traceback__ and error.__traceback__.tb_next
            traceback.print_exception(type(error), error, below_here)
            sys.exit(1)
        print(json.dumps(answer, default=_to_json), file=answers)


def _accepted(build: Callable[..., Any], given: dict[str, Any]) -> dict[str, Any]:
    """Those of the keywords that the class's constructor takes."""
    parameters = signature(build).parameters
    if any(each.kind == each.VAR_KEYWORD for each in parameters.values()):
        return given
    return {name: value for name, value in given.items() if name in parameters}


def _change(returned: object) -> object:
    """What an application's update returned, as an answer. None means that nothing changed."""
    if returned is None:
        returned = [], []
    if isinstance(returned, tuple | list) and len(returned) == 2:
        return {"add": returned[0], "remove": returned[1]}
    return returned


def _arguments(row: dict[str, Any]) -> tuple[str, list[int], list[float]]:
    """A row of the protocol as the (op, index, coef) that the class takes."""
    return row["op"], row["index"], row.get("coef", [1.0] * len(row["index"]))


def _load(location: dict[str, str]) -> Callable[..., Any]:
    """The class, from its pickle or from its name."""
    if "pickle" in location:
        try:
            build: Callable[..., Any] = pickle.loads(bytes.fromhex(location["pickle"]))
        except Exception as error:
            raise InputError(f"the class cannot be loaded in a new process: {error}") from None
    elif not callable(build := resolve(location["reference"])):
        raise InputError(f"{location['reference']} is not a class")
    return build


def _to_json(value: object) -> object:
    """Convert a set, or any library's array or number. The rest becomes text, to be refused."""
    if isinstance(value, Set):
        return sorted(value, key=repr)
    if hasattr(value, "tolist") and type(listed := value.tolist()) is not type(value):
        return listed
    return float(value) if hasattr(value, "__float__") else repr(value)
