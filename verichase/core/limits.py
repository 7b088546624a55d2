"""How large an input may be. Past a limit it is refused at once; docs/formats.md lists them."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from verichase.core.errors import InputError

FILE_BYTES = 2**30  # on disk, and again after decompression
COORDINATES = 10_000_000
NONZEROS = 100_000_000
DIGITS = 1000  # of one number in an instance

# Inside this range no product that a projection forms can overflow a float.
SMALLEST = 1e-30
LARGEST = 1e30


def require_within(what: str, count: float, limit: int) -> None:
    if count > limit:
        raise InputError(f"{what} is over the limit of {limit:,}")


@cache
def memory() -> int:
    """The bytes that this process may use: the least of the machine's, its container's and its own.

    Where the system reports none of those, it is 8 GB.
    """
    found = []
    with suppress(AttributeError, ValueError, OSError):
        found.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for file in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            found.append(int(Path("/sys/fs/cgroup", file).read_bytes()))
    with suppress(ImportError):
        import resource

        found.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((size for size in found if size > 0), default=8 * 10**9)
