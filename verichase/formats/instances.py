"""Loading an instance from a file of any supported format, and saving one."""

import os
import re
from collections.abc import Callable
from functools import partial
from itertools import chain

from verichase.core.errors import InputError, located, unknown
from verichase.core.instance import Instance
from verichase.core.rows import cover
from verichase.formats import instance_json, linear_programs, set_systems
from verichase.formats.files import PathName, read_text, write_atomically
from verichase.formats.table import NoFormatFits


def _read_set_cover(format: str, text: str, notices: list[str], unit_weights: bool) -> Instance:
    """Each set is a coordinate, and each element a covering row that lasts to the end."""
    system = set_systems.READERS[format](text, notices)
    if 0 in system.costs and not unit_weights:
        with located(f"column {system.costs.index(0) + 1}"):
            raise InputError("a cost of 0 cannot serve as a weight; try --unit-weights")
    return Instance(
        (cover(dict.fromkeys(sets, 1), lasts=None) for sets in system.sets_of),
        n=len(system.costs),
        weights=None if unit_weights else system.costs,
        notices=notices,
    )


# Each reader takes the text, a list for notices, and whether to ignore the file's costs.
READERS: dict[str, Callable[[str, list[str], bool], Instance]] = {
    "json": instance_json.read,
    **{format: partial(_read_set_cover, format) for format in set_systems.READERS},
    "mps": partial(linear_programs.read, "mps"),
    "lp": partial(linear_programs.read, "lp"),
}

# What a file of each format must contain, tried in this order. The file's name plays no part.
_SIGNATURES = {
    "json": re.compile(r'\A\s*[{\[]|"format"\s*:'),
    "mps": re.compile(r"(?im)\A(\s*\*.*\n)*\s*NAME\s|^[ \t]*ROWS\s*\n(\s*\*.*\n)*\s*[NGLE][ \t]"),
    "lp": re.compile(r"(?im)^[ \t]*(min|max)(imi[sz]e|imum)?(\s|:)"),
    "orlib": re.compile(r"(?m)^[ \t]*([ae][ \t]+)?[0-9]"),
}


def load(path: PathName, *, format: str | None = None, unit_weights: bool = False) -> Instance:
    """Read a JSON instance, a set cover problem or hypergraph, or an MPS or LP file.

    The content decides which, unless `format` does. `unit_weights` ignores the file's costs.
    """
    if format is not None and format.lower() not in READERS:
        raise unknown("format", format, READERS)
    notices: list[str] = []
    with located(os.fspath(path)):
        text = read_text(path, notices)
        return READERS[(format or _guess(text)).lower()](text, notices, unit_weights)


def _guess(text: str) -> str:
    if not text.strip():
        raise InputError("the file is empty")
    try:
        for name, signature in _SIGNATURES.items():
            if signature.search(text):
                return set_systems.guess(text) if name == "orlib" else name
    except NoFormatFits as error:
        raise error.among(READERS) from None
    raise InputError(f"the format is not recognised; --format takes {', '.join(READERS)}")


def save(instance: Instance, path: PathName) -> None:
    """Write a JSON instance, atomically."""
    write_atomically(path, chain(instance_json.text(instance), "\n"))
