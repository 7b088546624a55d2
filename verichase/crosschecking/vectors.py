"""The test vectors: small instances with their right answers, each aimed at one common mistake.

They are defined at the end of this module, the plainest first, and ship in vectors.json. After
changing one, write that file again:

    verichase crosscheck --export-vectors verichase/crosschecking/vectors.json
"""

import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verichase.chasing.online import chase
from verichase.core import validation
from verichase.core.errors import InputError, located
from verichase.core.instance import Instance
from verichase.core.rows import Row, cover, pack, zero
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


def _text(vectors: Iterable[Vector]) -> Iterator[str]:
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
    write_atomically(path, _text([*_formulas(), *_firing(), *_bookkeeping(), *_numerics()]))


def _vector(name: str, catches: str, rows: Iterable[Row], **options: Any) -> Vector:
    """The vector for these rows. The options are those of `Instance`."""
    instance = Instance(rows, **options)
    path = chase(instance, engine="precise").path
    changes = [dict(zip(index.tolist(), x.tolist(), strict=True)) for index, x in path]
    return Vector(name, catches, trace.Recording(instance, [{}, *changes]))


def _formulas() -> Iterator[Vector]:
    """Mistakes in the formulas (3.1) to (3.4)."""
    yield _vector("cover-level", "a covering step that does not end at 1", [cover([2])])
    yield _vector(
        "pack-level",
        "a packing step that ends at 1, or anywhere but 1 + eps",
        [cover([1]), pack([4])],
    )
    yield _vector(
        "shift",
        "a shift other than eps / (4 d c), such as eps / (3 d c), or one without c",
        [cover([1, 2]), cover([0.25, 0.5])],
    )
    yield _vector(
        "sparsity",
        "n, or the largest d so far, in place of this row's d",
        [cover([1, 2, 3, 4, 0, 0]), cover({4: 1, 5: 2})],
    )
    yield _vector(
        "cover-weights",
        "weights ignored or inverted in a covering step",
        [cover([1, 1])],
        weights=[1, 3],
    )
    yield _vector(
        "pack-weights",
        "weights ignored or inverted in a packing step",
        [cover([1, 0]), cover([0, 1]), pack([2, 2])],
        weights=[1, 3],
    )
    yield _vector(
        "pack-shift",
        "a shift in the packing step, or a coordinate at 0 that it divides by or moves",
        [cover({0: 1}), cover({1: 2}), pack([2, 5, 1])],
    )
    yield _vector(
        "eps",
        "an eps that is fixed at 0.5, or kept from an earlier start",
        [cover([1, 2]), pack([8, 3])],
        eps=0.1,
    )
    yield _vector(
        "worked-example",
        "a first step that is right and a later one that is not",
        [cover([1, 1, 0]), pack({0: 4}), cover([1, 1, 0.5])],
        weights=[1, 2, 1],
    )


def _firing() -> Iterator[Vector]:
    """Mistakes about when a row fires."""
    gaps = (1e-2, 1e-4, 1e-6, 5e-8)
    yield _vector(
        "satisfied-rows",
        "projecting onto a row that is already satisfied",
        [pack([1, 1]), cover([1, 1]), cover([3, 2]), pack([0.5, 1])],
    )
    yield _vector(
        "pack-slack",
        "a packing row that fires above 1, not above 1 + eps",
        [cover([1]), pack([1.25]), pack([1.4999])],
    )
    yield _vector(
        "on-the-threshold",
        "a root finder that breaks when the multiplier is 0",
        [cover([1, 2]), cover([1, 2]), pack([1.5, 3]), pack([5, 3]), pack([5, 3])],
    )
    yield _vector(
        "barely-uncovered",
        "a covering row that fires only when it is violated by some margin",
        [cover({i: c}) for i, gap in enumerate(gaps) for c in (1, 1 - gap)],
    )
    yield _vector(
        "barely-overpacked",
        "a packing row that fires only well above 1 + eps",
        [row for i, gap in enumerate(gaps) for row in (cover({i: 1}), pack({i: 1.5 + gap}))],
    )


def _bookkeeping() -> Iterator[Vector]:
    """Mistakes with indices, state and buffers."""
    yield _vector(
        "outside-the-row",
        "moving coordinates that are not in the row, or indexing weights by place in the row",
        [cover({0: 1, 1: 1}), cover({2: 1, 3: 2}), pack({1: 9, 3: 4})],
        weights=[1, 2, 3, 5],
    )
    yield _vector(
        "zero-row",
        "a zero row that is ignored, stops at its first index, or pins its coordinates for good",
        [cover([1, 1, 1]), zero([0, 2]), zero([0]), cover([1, 1, 2])],
    )
    yield _vector(
        "restart",
        "a point, or weights, left over from an earlier start with the same n",
        [cover([1, 2, 1])],
        weights=[3, 1, 2],
    )
    yield _vector("above-one", "clipping x to [0, 1]", [cover([0.01, 0.02]), pack([0.1, 0.1])])
    long = range(300)
    yield _vector(
        "long-row",
        "a buffer of fixed size for the line or for the row",
        [cover([1 + i % 7 / 7 for i in long]), pack([2 + i % 11 / 3 for i in long])],
        weights=[1 + i % 5 for i in long],
    )


def _numerics() -> Iterator[Vector]:
    """Mistakes in floating point and in finding the multiplier."""
    yield _vector(
        "double-precision",
        "single precision, or numbers printed with few digits",
        [cover([0.7]), cover([0.3]), pack([1.1]), cover([0.19])],
        eps=0.9,
    )
    yield _vector(
        "overflow", "exp overflowing on the first guess at y", [cover([1e6, 1])], weights=[1e3, 1e3]
    )
    yield _vector(
        "large-multiplier",
        "a search for y or z in a bracket of fixed size",
        [cover([1e-6, 2e-6]), pack([4e-6, 4e-6])],
        weights=[1e3, 1e3],
    )
    yield _vector(
        "small-eps",
        "Newton's method overshooting from y = 0, where the slope is almost 0",
        [cover([1, 2]), pack([3, 3])],
        eps=1e-6,
    )
    scales = range(7)
    yield _vector(
        "many-scales",
        "too few iterations, when each scale of rates takes some of its own",
        [*(cover({i: 1e-3}) for i in scales), pack([10.0 ** (i - 3) for i in scales])],
        eps=0.01,
    )
    yield _vector(
        "underflow",
        "the logarithm of a coordinate that has underflowed to 0",
        [cover([1, 0]), cover([0, 1]), pack([3, 3e4]), pack([6, 3e4]), cover([1, 1])],
    )
    yield _vector(
        "small-values",
        "clamping small values, up to a floor or down to 0",
        [cover([1e24, 2e24, 0]), pack([4e24, 4e24, 0]), zero([0]), cover({2: 1})],
        weights=[1e24, 1e24, 1],
    )
