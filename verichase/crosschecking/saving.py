"""Saving a counterexample, and writing the command that shows its failure again."""

import hashlib
import os
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from verichase.core.errors import InputError
from verichase.crosschecking.candidate import Candidate
from verichase.crosschecking.result import BaseFailure
from verichase.formats.files import PathName, write_new

F = TypeVar("F", bound=BaseFailure)


@dataclass(frozen=True)
class Saving:
    folder: PathName | None  # None if nothing is to be written
    flags: list[str]  # the options that the command needs

    def save(self, texts: Iterable[str], suffix: str, notices: list[str]) -> tuple[Path, ...]:
        """Write each text to a file, and return their paths."""
        if self.folder is None:
            return ()
        try:
            return tuple(_save(text, Path(self.folder), suffix) for text in texts)
        except (InputError, OSError, UnicodeError) as error:  # the verdict stands without the files
            notices.append(f"the counterexample was not saved: {error}")
            return ()

    def of_trace(self, failure: F, path: PathName) -> F:
        """The failure, with the command that judges this trace again."""
        return self._with_command(failure, ["--trace", os.fspath(path)])

    def of_candidate(self, failure: F, candidate: Candidate) -> F:
        """The failure, with the command that sends the saved files, if there can be one."""
        if not (failure.saved and candidate.cli_words):
            return failure
        files = (word for path in failure.saved for word in ("--instance", str(path)))
        return self._with_command(failure, [*files, *candidate.cli_words])

    def _with_command(self, failure: F, words: list[str]) -> F:
        return replace(failure, repeat=shlex.join(["verichase", "crosscheck", *self.flags, *words]))


def _save(text: str, folder: Path, suffix: str) -> Path:
    """Save the text under a name made from its hash. No other file is ever replaced."""
    stem = f"crosscheck-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    folder.mkdir(parents=True, exist_ok=True)
    return write_new(folder / f"{stem}{suffix}", [text])
