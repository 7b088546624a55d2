"""Strict JSON: every digit of a number is kept, and a repeated or unknown key is an error."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any

from verichase.core.errors import InputError, quoted, unknown


def parse(text: str) -> Any:
    """Parse the text. A number that would lose digits as a float becomes a Decimal."""
    try:
        return json.loads(text, parse_float=_decimal, parse_int=_integer, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the JSON is cut off" if cut_off else f"invalid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise InputError("the nesting of the JSON is over the limit") from None


@lru_cache(maxsize=2**12)
def _decimal(text: str) -> float | Decimal:
    if repr(value := float(text)) == text:
        return value
    try:
        return Decimal(text)
    except InvalidOperation:
        raise InputError(f"the exponent of {quoted(text)} is over the limit") from None


def _integer(text: str) -> int | Decimal:
    return int(text) if len(text) < 100 else Decimal(text)


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"key {quoted(key)} appears twice in one object")
    return found


def fields(value: object, keys: Collection[str], required: Collection[str] = ()) -> dict[str, Any]:
    """Check that `value` is an object with the `required` keys and none outside `keys`."""
    if not isinstance(value, dict):
        raise InputError(f"expected a JSON object, not {quoted(value)}")
    for key in value:
        if key not in keys:
            raise unknown("key", key, keys)
    for key in required:
        if key not in value:
            raise InputError(f"key {key!r} is missing")
    return value


def require_format(document: object, expected: str) -> None:
    found = document.get("format") if isinstance(document, dict) else None
    if found != expected:
        stated = "no format is given" if found is None else f"the format is {quoted(found)}"
        raise InputError(f'{stated}; expected "format": "{expected}"')


def laid_out(document: Mapping[str, object]) -> str:
    """The document as text, with its plain values first and then a line for each item of a list."""
    plain, lists = [], []
    for key, value in document.items():
        if value and isinstance(value, list) and isinstance(value[0], list | dict):
            items = ",\n ".join(json.dumps(item) for item in value)
            lists.append(f"{json.dumps(key)}: [\n {items}]")
        else:
            plain.append(f"{json.dumps(key)}: {json.dumps(value)}")
    return "{" + ",\n".join(filter(None, [", ".join(plain), *lists])) + "}\n"
