"""Standard output and standard error that accept any text, and never raise an error.

An error in a write could surface anywhere: in Typer or Rich, which would exit with 1, or in a
`print` in the user's claim, which would get the blame. So the stream keeps the error, and the
command asks for it when it ends.
"""

import io
import os
from typing import Any

from verichase.display.spelling import readable


class StandardStream(io.TextIOWrapper):
    """A replacement for `sys.stdout` or `sys.stderr`, which is None if the shell has closed it."""

    def __init__(self, original: Any, descriptor: int) -> None:
        if original is None:  # open it for reading, so that writes fail and no file gets its number
            _point_at_nothing(descriptor, os.O_RDONLY)
            original = open(descriptor, "w", closefd=False)  # noqa: SIM115
        original.flush()
        self._original = original  # it would close the file if it were collected
        self._bytes = _Buffer(getattr(original.buffer, "raw", original.buffer))
        by_line = original.line_buffering or original.write_through
        super().__init__(self._bytes, original.encoding, "backslashreplace", line_buffering=by_line)

    def write(self, text: str) -> int:
        super().write(readable(text, self.encoding))
        return len(text)

    def error(self) -> OSError | None:
        """Write what is still buffered, and return the error that any write has met."""
        if not self.closed:
            self.flush()
        return self._bytes.error


class _Buffer(io.BufferedWriter):
    """After an error, it discards all that is written."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            self._give_up(error)
            return len(data)

    def flush(self) -> None:
        try:
            super().flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.error = error
        _point_at_nothing(self.fileno(), os.O_WRONLY)


def _point_at_nothing(descriptor: int, flags: int) -> None:
    if (nothing := os.open(os.devnull, flags)) != descriptor:
        os.dup2(nothing, descriptor)
        os.close(nothing)
    os.set_inheritable(descriptor, True)
