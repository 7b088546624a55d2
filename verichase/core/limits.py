"""How large an input may be. Past a limit it is refused at once; docs/formats.md lists them."""

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from verichase.core.errors import InconclusiveError, InputError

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


def peak_memory() -> int:
    """The most bytes that this process has held so far, or 0 where the system does not say."""
    with suppress(ImportError):
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else 1024 * peak
    return 0


class MemoryWatch:
    """Stops a run of many steps early, if at its present rate it would exhaust the memory.

    The rate is taken each time that the process has grown by a sixteenth of the memory. The first
    such growth is not believed, since it may be that of a library which loads.
    """

    def __init__(self, steps: int, remedy: str) -> None:
        self._steps, self._remedy = steps, remedy
        self._done, self._peak, self._is_first = 0, peak_memory(), True

    def note(self, done: int) -> None:
        """So many steps are done."""
        if done % (1 + self._steps // 1000):  # asking the system takes time
            return
        peak = peak_memory()
        if peak - self._peak < memory() / 16 or done == self._done:
            return
        needed = peak + (peak - self._peak) / (done - self._done) * (self._steps - done)
        if needed > memory() and not self._is_first:
            raise InconclusiveError(
                f"after {done:,} of {self._steps:,} updates the run holds {peak / 1e9:.2g} GB. It "
                f"would need about {needed / 1e9:.3g} GB, and there are {memory() / 1e9:.3g}; "
                f"{self._remedy}"
            )
        self._done, self._peak, self._is_first = done, peak, False
