"""Exchanging lines with a program that may crash, hang or print without end.

Every wait has a time limit, and every answer a size limit. This module knows nothing about what the
lines mean.
"""

import json
import os
import selectors
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO, cast

from verichase.core.errors import InputError, quoted
from verichase.display.spelling import note_users_text

_STDERR_BYTES = 2000  # only this much of the end of standard error is kept
_EXIT_SECONDS = 2.0  # how long a program may take to end by itself
_POLL_SECONDS = 0.05

CONDITIONS = ("crash", "timeout", "malformed", "flood")


class ProtocolError(Exception):
    """The candidate gave no usable answer. `condition` is one of CONDITIONS."""

    def __init__(self, condition: str, message: str) -> None:
        super().__init__(message)
        self.condition = condition


def excerpt(output: bytes | bytearray) -> str:
    """The start of a program's output, for a message."""
    return quoted(output[:200].decode(errors="replace").strip())


class Process:
    """A command, run without a shell, in a process group that `close` ends."""

    def __init__(self, command: Sequence[str]) -> None:
        if os.name != "posix":
            raise InputError("running a candidate needs Linux or macOS; use WSL, or --trace")
        pipe = subprocess.PIPE
        self._output, self._errors = bytearray(), b""
        try:
            self._child = child = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{command[0]}: cannot be started: {cause}") from None
        self._pipes = cast(tuple[IO[bytes], ...], (child.stdin, child.stdout, child.stderr))
        self._stdin, self._stdout, self._stderr = self._pipes
        os.set_blocking(self._stdin.fileno(), False)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._stdout, selectors.EVENT_READ)
        self._selector.register(self._stderr, selectors.EVENT_READ)
        self._unsent = memoryview(b"")

    @property
    def stderr(self) -> str:
        """The end of standard error. It is complete after `close`."""
        note_users_text(text := self._errors.decode(errors="replace").strip())
        return text

    def ask(self, request: Mapping[str, object], max_bytes: int, timeout: float) -> bytes:
        """Send one line, and return the next line that is not blank."""
        if self._unsent:
            raise ProtocolError(
                "malformed", "the candidate answered a request that it had not read"
            )
        self._unsent = memoryview(json.dumps(request).encode() + b"\n")
        self._selector.register(self._stdin, selectors.EVENT_WRITE)
        deadline, received = time.monotonic() + timeout, 0
        while True:
            exited = self._child.poll() is not None
            arrived = self._exchange(0 if exited else _POLL_SECONDS)
            received += len(arrived)
            if b"\n" in arrived and b"\n" in self._output.lstrip():
                line, _, self._output = self._output.lstrip().partition(b"\n")
                return bytes(line)
            if received > max_bytes:
                flood = f"the candidate printed over {max_bytes:,} bytes and no answer"
                raise ProtocolError("flood", f"{flood}: {excerpt(self._output)}")
            if not arrived and (exited or not self._is_open(self._stdout)):
                raise ProtocolError(
                    "crash", f"the candidate {self._how_it_ended()} before it answered"
                )
            if time.monotonic() > deadline:
                hint = "each must end in a newline and be flushed; --timeout allows more time"
                raise ProtocolError("timeout", f"no answer came in {timeout:g} s ({hint})")

    def require_silence(self) -> None:
        """Raise an error if the program has printed anything since its last answer."""
        if self._output.strip():
            extra = excerpt(self._output.lstrip())
            raise ProtocolError("flood", f"the candidate printed more than its answer: {extra}")
        self._output.clear()

    def finish(self) -> None:
        """End the input, and see that nothing more is printed."""
        if self._is_open(self._stdin):
            self._selector.unregister(self._stdin)
        self._stdin.close()
        deadline = time.monotonic() + _EXIT_SECONDS
        while self._selector.get_map() and time.monotonic() < deadline:
            self._exchange(_POLL_SECONDS)
            self.require_silence()

    def close(self) -> None:
        """Kill the program and all that it started."""
        if self._stdout.closed:
            return
        with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group of zombies
            os.killpg(self._child.pid, signal.SIGKILL)
        self._child.wait()
        os.set_blocking(self._stderr.fileno(), False)
        self._keep_errors(self._stderr.read(2**20) or b"")
        self._selector.close()
        for pipe in self._pipes:
            pipe.close()

    def _is_open(self, pipe: IO[bytes]) -> bool:
        return not pipe.closed and pipe in self._selector.get_map()

    def _exchange(self, wait: float) -> bytes:
        """Write to and read from the pipes that are ready. Return the new standard output."""
        arrived = b""
        for key, _ in self._selector.select(wait):
            if key.fileobj is self._stdin:
                self._send()
            elif not (data := os.read(key.fd, 2**16)):
                self._selector.unregister(key.fileobj)
            elif key.fileobj is self._stdout:
                arrived = data
            else:
                self._keep_errors(data)
        self._output += arrived
        return arrived

    def _send(self) -> None:
        try:
            self._unsent = self._unsent[self._stdin.write(self._unsent) or 0 :]
        except BrokenPipeError:  # what the program prints, or how it ends, will say why
            self._unsent = self._unsent[:0]
        if not self._unsent:
            self._selector.unregister(self._stdin)

    def _keep_errors(self, data: bytes) -> None:
        self._errors = (self._errors + data)[-_STDERR_BYTES:]

    def _how_it_ended(self) -> str:
        deadline = time.monotonic() + _EXIT_SECONDS
        while (code := self._child.poll()) is None:
            if time.monotonic() > deadline:
                return "closed its standard output"
            self._exchange(_POLL_SECONDS / 10)
        if code < 0:
            return f"was killed by signal {-code} ({signal.strsignal(-code)})"
        return f"exited with code {code}"
