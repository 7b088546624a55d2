"""Ending the process promptly on Ctrl-C, SIGTERM or SIGHUP.

The main thread unwinds, so that no scratch file or child process remains. But Python runs a handler
only between its own instructions, and a solver may not return for minutes. So a second thread hears
of the signal too, and ends the process if the main one has not done so in time.
"""

import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from traceback import walk_stack
from types import FrameType
from typing import NoReturn

from verichase.formats.files import delete_scratch_files

_SIGNALS = {signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)}
_UNWIND_SECONDS = 1.0  # how long the main thread has, before the second one ends the process


@contextmanager
def stoppable() -> Iterator[None]:
    """Handle the signals within the block. After one, the exit code is 128 plus its number."""
    received: list[int] = []

    def unwind(number: int, frame: FrameType | None) -> None:
        received.append(number)
        # A second signal must not break off the cleaning up.
        if len(received) == 1 and not _is_compiling(frame):
            raise KeyboardInterrupt  # Hypothesis would take SystemExit for a counterexample

    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    signal.set_wakeup_fd(theirs.detach(), warn_on_full_buffer=False)
    threading.Thread(target=_exit_after_signal, args=(ours,), daemon=True).start()
    if hasattr(os, "register_at_fork"):  # a signal to a forked child must not end this process
        os.register_at_fork(after_in_child=lambda: signal.set_wakeup_fd(-1))
    try:
        for number in _SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, unwind)
        yield
    finally:
        if received:
            sys.exit(128 + received[0])


def _is_compiling(frame: FrameType | None) -> bool:
    """Whether Numba is compiling. LLVM would lose an exception, so the second thread must act."""
    modules = (each.f_globals.get("__name__") or "" for each, _ in walk_stack(frame))
    return any(name.startswith("llvmlite") for name in modules)


def _exit_after_signal(signals: socket.socket) -> NoReturn:
    """The second thread: wait for a signal, give the main thread its time, and then exit."""
    while (number := signals.recv(1)[0]) not in _SIGNALS:
        pass
    time.sleep(_UNWIND_SECONDS)
    with suppress(Exception):  # nothing may keep the process from ending
        delete_scratch_files()
        for child in multiprocessing.active_children():
            child.terminate()
        show_cursor = b"\x1b[?25h\n" if os.isatty(2) else b""  # the progress bar hid it
        os.write(2, show_cursor + b"verichase: interrupted\n")
    os._exit(128 + number)
