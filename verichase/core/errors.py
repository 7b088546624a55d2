"""The exceptions that verichase raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class VerichaseError(Exception):
    """The root of every error below."""


class InputError(VerichaseError, ValueError):
    """Bad input or usage. The message names the place and the cause."""


class EmptyBodyError(InputError):
    """A body has been proved to have no point."""


class ClosedPipeError(InputError):
    """An output is a pipe, and its reader has gone."""


class InconclusiveError(VerichaseError):
    """The numerics, or a limit on the work, prevented an answer."""


class located:
    """Put `place` in front of the message of an InputError that is raised inside.

    A reader enters this for every row, and a class is several times quicker than a generator.
    """

    def __init__(self, place: object, only: type[InputError] = InputError) -> None:
        self._place, self._only = place, only

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, self._only):
            raise type(error)(f"{self._place}: {error}") from None


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not in `known`, with the nearest ones that are."""
    choices = list(known)
    if len(choices) <= 8:
        return InputError(f"unknown {what} {quoted(name)}; expected one of {', '.join(choices)}")
    nearest = get_close_matches(str(name), choices, n=4, cutoff=0)
    return InputError(f"unknown {what} {quoted(name)}; the nearest are {', '.join(nearest)}")
