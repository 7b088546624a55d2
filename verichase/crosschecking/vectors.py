"""The format of the test vectors, and the ones that ship in the package."""

import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from verichase.core import validation
from verichase.core.errors import InputError, located
from verichase.crosschecking.referee import TOLERANCE
from verichase.formats import instance_json, json_text, trace
from verichase.formats.files import PathName, read_text

FORMAT = "verichase-vectors/1"
PACKAGED = Path(__file__).with_name("vectors.json")


@dataclass(frozen=True, eq=False)
class Vector:
    name: str
    catches: str
    recording: trace.Recording


def text(vectors: Iterable[Vector]) -> Iterator[str]:
    """The file, in pieces, with one request and its answer on each line."""
    yield f'{{"format": "{FORMAT}", "tolerance": {TOLERANCE}, "vectors": '
    yield from instance_json.listed(map(_vector_text, vectors))
    yield "}\n"


def _vector_text(vector: Vector) -> str:
    instance = vector.recording.instance
    requests = [trace.start_request(instance.weights, instance.eps)]
    requests += [trace.row_request(row.kind, row.index, row.coef) for (row,) in instance]
    answered = zip(requests, vector.recording.points(), strict=True)
    lines = ",".join(f"\n  {json.dumps(request | {'x': x.tolist()})}" for request, x in answered)
    head = json.dumps({"name": vector.name, "catches": vector.catches})
    return f'{head[:-1]}, "requests": [{lines}]}}'


def load(path: PathName = PACKAGED) -> list[Vector]:
    with located(os.fspath(path)):
        document = json_text.parse(read_text(path, []))
        json_text.require_format(document, FORMAT)
        json_text.fields(document, ("format", "tolerance", "vectors"), ["vectors"])
        vectors = []
        for k, given in enumerate(validation.sequence(document["vectors"], "vectors")):
            with located(f"vector {k}"):
                keys, reader = ("name", "catches", "requests"), trace.RecordingBuilder()
                json_text.fields(given, keys, keys)
                for request in validation.sequence(given["requests"], "requests"):
                    reader.add(request)
                if len(recordings := reader.recordings()) != 1:
                    raise InputError("a vector has exactly one start")
                vectors.append(Vector(given["name"], given["catches"], recordings[0]))
        return vectors
