"""Reading and writing instances as JSON. docs/formats.md describes the format.

The text is written by hand and in pieces, so that every digit of a number is kept and a large
instance need not be held as one string.
"""

import json
import math
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from verichase.core import validation
from verichase.core.errors import InputError, located, quoted
from verichase.core.instance import DEFAULT_EPS, Instance
from verichase.core.rows import Kind, Row, cover, pack, zero
from verichase.formats import json_text

FORMAT = "verichase-instance/1"

_INDEX = re.compile(r"-?[1-9][0-9]{0,17}|0")


def read(text: str, notices: list[str], unit_weights: bool) -> Instance:
    return from_document(json_text.parse(text), notices, unit_weights)


def from_document(
    document: object, notices: Iterable[str] = (), unit_weights: bool = False
) -> Instance:
    """The instance that a parsed JSON document describes."""
    json_text.require_format(document, FORMAT)
    keys = ("format", "n", "weights", "eps", "box", "steps")
    given = json_text.fields(document, keys, required=("n", "steps"))
    steps = validation.sequence(given["steps"], "steps")
    return Instance(
        (_step(step, t) for t, step in enumerate(steps)),
        n=validation.whole(given["n"], "n"),
        weights=None if unit_weights else given.get("weights"),
        eps=given.get("eps", DEFAULT_EPS),
        box=given.get("box"),
        notices=notices,
    )


def _step(step: object, t: int) -> list[Row]:
    rows = []
    for k, source in enumerate(step if isinstance(step, list) else [step]):
        with located(f"step {t}, row {k}" if isinstance(step, list) else f"step {t}"):
            rows.append(_row(source))
    return rows


def _row(document: object) -> Row:
    source = json_text.fields(document, ("cover", "pack", "zero", "rhs", "lasts"))
    kinds = [word for word in ("cover", "pack", "zero") if word in source]
    if len(kinds) != 1:
        raise InputError("a row needs exactly one of the keys cover, pack and zero")
    given, lasts = source[kinds[0]], source.get("lasts", 1)
    if kinds[0] == "zero":
        if "rhs" in source:
            raise InputError("a zero row takes no rhs")
        return zero(given, lasts=lasts)
    if isinstance(given, dict):
        given = dict(zip(map(index_of, given), given.values(), strict=True))
    return (cover if kinds[0] == "cover" else pack)(given, source.get("rhs", 1), lasts=lasts)


@lru_cache(maxsize=2**16)
def index_of(key: str) -> int:
    """The coordinate that a key of a JSON object, such as "12", stands for."""
    if not _INDEX.fullmatch(key):
        raise InputError(f"index {quoted(key)} is not a plain whole number")
    return int(key)


def to_document(instance: Instance) -> dict[str, Any]:
    """The instance as plain dicts and lists, to be put inside another JSON document."""
    document: dict[str, Any] = json.loads("".join(text(instance)))
    return document


def text(instance: Instance, lines: Iterable[str] | None = None) -> Iterator[str]:
    """The file in pieces. A caller that already has the result of `steps` passes it as `lines`."""
    yield "{" + header(instance) + ',\n"steps": '
    yield from listed(steps(instance) if lines is None else lines)
    yield "}"


def listed(items: Iterable[str]) -> Iterator[str]:
    """A JSON list in pieces, with each item on a line of its own."""
    yield "["
    for k, item in enumerate(items):
        yield f"{',' if k else ''}\n {item}"
    yield "]"


def header(instance: Instance) -> str:
    """The keys and values that come before "steps", without the braces."""
    parts = [f'"format": "{FORMAT}", "n": {instance.n}, "eps": {_number(instance.eps)}']
    parts.append(f'"weights": [{", ".join(map(_number, instance.written_weights()))}]')
    if instance.has_box:
        parts.append(f'"box": [{", ".join(map(_number, instance.written_box()))}]')
    return ", ".join(parts)


def steps(instance: Instance) -> Iterator[str]:
    """The JSON text of each step."""
    for rows in instance:
        yield _row_text(rows[0]) if len(rows) == 1 else f"[{', '.join(map(_row_text, rows))}]"


def _row_text(row: Row) -> str:
    given = str(row.index.tolist())
    if row.kind != Kind.ZERO:
        pairs = zip(row.index.tolist(), row.written(), strict=True)
        given = "{" + ", ".join([f'"{i}": {c!r}'.removesuffix(".0") for i, c in pairs]) + "}"
    rhs = "" if repr(row.rhs) == "1.0" else f', "rhs": {_number(row.rhs)}'
    lasts = "" if row.lasts == 1 else f', "lasts": {row.lasts or "null"}'
    return f'{{"{row.kind.word}": {given}{rhs}{lasts}}}'


def _number(value: float) -> str:
    return "null" if value == math.inf else repr(value).removesuffix(".0")
