"""A trace: the rows that were fed as JSON Lines, each with the coordinates that it changed."""

import json
from collections.abc import Iterator
from typing import Any

from verichase.arithmetic import floats
from verichase.chasing.record import Record
from verichase.rows import Kind

FORMAT = "verichase-trace/1"


def lines(record: Record) -> Iterator[str]:
    weights, eps = floats(record.weights).tolist(), float(record.eps)
    start = {"op": "start", "format": FORMAT, "n": len(weights), "weights": weights, "eps": eps}
    yield json.dumps(start) + "\n"
    for t in range(len(record)):
        entries, kind = record.entries(t), Kind(record.kind[t])
        index, after = record.index[entries], floats(record.after[entries])
        request: dict[str, Any] = {"op": kind.word, "index": index.tolist()}
        if kind != Kind.ZERO:
            request["coef"] = floats(record.coef[entries]).tolist()
        changed = after != floats(record.before[entries])
        request["x"] = dict(zip(index[changed].tolist(), after[changed].tolist(), strict=True))
        yield json.dumps(request) + "\n"
