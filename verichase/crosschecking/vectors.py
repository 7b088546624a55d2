"""The test vectors: small instances with their right answers, each aimed at one common mistake.

They are in vectors.json, the plainest first. To add one, write its requests there with `"x": {}`,
and have the answers filled in:

    verichase crosscheck --export-vectors verichase/crosschecking/vectors.json
"""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from verichase.chasing.online import chase
from verichase.core import validation
from verichase.core.errors import InputError, located
from verichase.crosschecking.checks import TOLERANCE
from verichase.formats import instance_json, json_text, trace
from verichase.formats.files import PathName, read_text, write_atomically

FORMAT = "verichase-vectors/1"
PACKAGED = Path(__file__).with_name("vectors.json")


@dataclass(frozen=True, eq=False)
class Vector:
    name: str
    catches: str  # the mistake that it was written to expose
    recording: trace.Recording


def load(path: PathName = PACKAGED) -> list[Vector]:
    """Read a file of vectors. By default it is the one in the package."""
    with located(os.fspath(path)):
        document = json_text.parse(read_text(path, []))
        json_text.require_format(document, FORMAT)
        json_text.fields(document, ("format", "tolerance", "vectors"), ["vectors"])
        vectors = []
        for k, given in enumerate(validation.sequence(document["vectors"], "vectors")):
            with located(f"vector {k}"):
                keys, builder = ("name", "catches", "requests"), trace.RecordingBuilder()
                json_text.fields(given, keys, keys)
                for request in validation.sequence(given["requests"], "requests"):
                    builder.add(request)
                if len(recordings := builder.recordings()) != 1:
                    raise InputError("a vector has exactly one start")
                vectors.append(Vector(given["name"], given["catches"], recordings[0]))
        return vectors


def export_vectors(path: PathName) -> None:
    """Compute the test vectors at 60 digits, and write them as JSON."""
    head = f'{{"format": "{FORMAT}", "tolerance": {TOLERANCE}, "vectors": '
    write_atomically(path, [head, *instance_json.listed(map(_recomputed, load())), "}\n"])


def _recomputed(vector: Vector) -> str:
    """The vector's text with new answers, each on one line with its request."""
    instance = vector.recording.instance
    path = chase(instance, engine="precise").path
    changes = [dict(zip(index.tolist(), x.tolist(), strict=True)) for index, x in path]
    requests = [trace.start_request(instance.weights, instance.eps)]
    requests += [trace.row_request(row.kind, row.index, row.coef) for (row,) in instance]
    answered = zip(requests, trace.Recording(instance, [{}, *changes]).points(), strict=True)
    lines = ",".join(f"\n  {json.dumps(request | {'x': x.tolist()})}" for request, x in answered)
    head = json.dumps({"name": vector.name, "catches": vector.catches})
    return f'{head[:-1]}, "requests": [{lines}]}}'
