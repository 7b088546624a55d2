"""A checkpoint is a folder of finished shards, from which an interrupted search resumes.

A saved shard is reused only if it passes three tests.

1. The versions and the options are the same. They make up the name of its file.
2. The user's source files have the same text.
3. Its tightest case, judged again, gives the same numbers.

The last test stands in for everything else that a claim may read, such as a data file or an
environment variable. It misses a change that leaves the numbers of those cases alone.
"""

import hashlib
import json
import pickle
import sys
from collections.abc import Iterable, Sequence
from dataclasses import is_dataclass
from functools import cache, cached_property
from importlib.metadata import distributions
from io import BytesIO
from pathlib import Path
from types import FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

from verichase.claims.domain import Case
from verichase.core.errors import InputError, located
from verichase.core.usercode import is_installed, source_text, user_files
from verichase.display.wording import counted
from verichase.formats import json_text
from verichase.formats.files import (
    PathName,
    make_folder,
    read_text,
    require_writable,
    write_atomically,
)
from verichase.search.result import Finding
from verichase.search.seeded import explore
from verichase.search.shards import Shard
from verichase.search.target import Target, Trial

_FORMAT = "verichase-shard/2"
_SAMPLE = 100  # the number of cases by which a user's strategy is recognised


class ShardRecord(NamedTuple):
    """A shard's findings, and what it takes to tell later whether they still stand."""

    findings: list[Finding]
    verdicts: str = ""  # on the findings' cases, as `_judged_again` gives them
    files: Iterable[Path] = ()  # the user's source files in the process that ran the shard

    @classmethod
    def of(cls, target: Target, findings: list[Finding]) -> "ShardRecord":
        return cls(findings, _judged_again(target, findings), user_files())


class Checkpoint:
    """One search's use of a checkpoint folder."""

    def __init__(self, folder: PathName) -> None:
        make_folder(folder)
        require_writable(Path(folder, "shard.json"))
        self._folder, self._reused, self._discarded = folder, 0, 0
        self._refusals: list[str] = []
        self._digests: dict[Path, str] = {}  # of the user's files, as this search first saw them
        self._defining_files: set[Path] = set()  # of the claims, the variant and the application
        self._numbers_changed = False

    def files_for(self, shards: Sequence[Shard]) -> list[Path]:
        """The file of each of one target's shards, or none if the target cannot be recognised."""
        target = shards[0].target
        try:
            options = _Description((target.claims, target.domain, target.variant, target.adversary))
        except Exception as error:  # pickling runs the user's code, which may raise anything
            self._refusals.append(f"the checkpoint was not used: {error}")
            return []
        self._defining_files |= options.files
        self._sources()  # an edit while the shards run must not pass for the text that ran
        key = f"{_versions()} {options.digest} {_sample_of_strategy(target)}"
        names = (_digest(f"{key} {type(s).__name__} {s.seed} {s.examples}") for s in shards)
        return [Path(self._folder, f"{name[:24]}.json") for name in names]

    def save(self, file: Path, record: ShardRecord) -> None:
        content = {
            "findings": [finding.to_json() for finding in record.findings],
            "verdicts": record.verdicts,
            "sources": self._sources(record.files),
        }
        text = json.dumps(content)
        document = {"format": _FORMAT, "checksum": _digest(file.name + text), "content": text}
        write_atomically(file, [json.dumps(document)])

    def resume(self, target: Target, files: Sequence[Path]) -> dict[int, list[Finding]]:
        """The findings that can be reused, by shard number. The other shards' files are deleted."""
        saved = {k: self._read(file) for k, file in enumerate(files) if file.exists()}
        own = {claim.id for claim in target.claims if saved and _Description(claim).files}
        usable = {k: each for k, each in saved.items() if each and _can_confirm(each.findings, own)}
        # If one shard's numbers differ, something has changed, and it may matter to any shard.
        self._numbers_changed = self._numbers_changed or any(
            _judged_again(target, each.findings) != each.verdicts for each in usable.values()
        )
        reused = {} if self._numbers_changed else {k: each.findings for k, each in usable.items()}
        for k in saved.keys() - reused.keys():
            files[k].unlink(missing_ok=True)
        self._reused += len(reused)
        self._discarded += len(saved) - len(reused)
        return reused

    def notices(self) -> list[str]:
        if not self._reused and not self._discarded:
            return self._refusals
        summary = f"checkpoint: {counted(self._reused, 'shard')} reused"
        summary += f", {self._discarded:,} discarded"
        if self._numbers_changed:
            summary += "; a saved case now gives other numbers"
        return [*self._refusals, summary]

    def _read(self, file: Path) -> ShardRecord | None:
        """None if the file is not as it was saved, or if the user's source files are not."""
        with located(f"{file} (delete it to run that shard again)"):
            document = json_text.parse(read_text(file, []))
            json_text.require_format(document, _FORMAT)
        if document.get("checksum") != _digest(f"{file.name}{document.get('content')}"):
            return None
        content = json.loads(document["content"])
        if content["sources"] != self._sources(map(Path, content["sources"])):
            return None
        return ShardRecord(list(map(Finding.from_json, content["findings"])), content["verdicts"])

    def _sources(self, others: Iterable[Path] = ()) -> dict[str, str]:
        """A digest of each of the user's source files in this process, and of these others."""
        files = user_files() | self._defining_files | set(others)
        for file in files - self._digests.keys():
            self._digests[file] = _digest(repr(source_text(file)))
        return {str(file): self._digests[file] for file in files}


def _judged_again(target: Target, findings: list[Finding]) -> str:
    """The verdict in floats on each finding's case.

    The finding's own verdict would not do for a comparison, since it may have been reached at
    60 digits or with the help of an adversary's plan.
    """
    try:
        pairs = zip(target.claims, findings, strict=True)
        verdicts = [
            Trial(target, found.case).evaluate(claim) for claim, found in pairs if found.case
        ]
    except InputError as error:
        return str(error)
    return json.dumps([verdict.to_json() for verdict in verdicts])


def _can_confirm(findings: list[Finding], own_claims: set[str]) -> bool:
    """Whether judging the cases again can show a change in what the user's own claims read.

    It cannot if no case met the premise, or if the verdict is a bare `true(...)` with no numbers.
    """
    verdicts = (each.verdict for each in findings if each.id in own_claims)
    return any(each.case for each in findings) and all(
        verdict and (verdict.status == "fails" or verdict.lhs is not None) for verdict in verdicts
    )


def _sample_of_strategy(target: Target) -> str:
    """Judging a case again says nothing of where it came from, so a user's strategy is sampled."""
    cases: list[Case] = []
    if target.strategy is not None:
        explore(target.cases(), cases.append, examples=_SAMPLE, seed=0)
    return f"{target.strategy!r} {cases}"


@cache
def _versions() -> str:
    """Python, every installed library, and the text of verichase, which may have been edited."""
    libraries = sorted(f"{each.name} {each.version}" for each in distributions())
    ours = [file.read_bytes() for file in sorted(Path(__file__).parents[1].rglob("*.py"))]
    return _digest(repr((sys.version, libraries, ours)))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


class _Description(pickle.Pickler):
    """A digest of options that hold code, and the user's files that define that code.

    The options are pickled, so a variant's attributes count. A function is described by its place
    in its file and by the values that it closes over. Its body and its globals are not examined.
    """

    def __init__(self, options: object) -> None:
        super().__init__(buffer := BytesIO())
        self.files: set[Path] = set()
        self.dump(options)
        self.digest = hashlib.sha256(buffer.getvalue()).hexdigest()

    def persistent_id(self, value: object) -> object:
        """The order of a set differs from one process to the next."""
        return sorted(value, key=repr) if isinstance(value, set | frozenset) else None

    def reducer_override(self, value: object) -> Any:
        parts: object
        if isinstance(value, FunctionType):
            parts = self._function(value)
        elif isinstance(value, type) and not _is_library_class(value):
            parts = value.__qualname__, value.__bases__, _members(value)
        elif isinstance(value, MethodType):
            parts = value.__func__, value.__self__
        elif isinstance(value, ModuleType):
            parts = value.__name__
        elif isinstance(value, property):
            parts = value.fget
        elif isinstance(value, cached_property):
            parts = value.func
        else:
            return NotImplemented
        return object, (), [parts]  # as an object's state, the parts may refer back to the value

    def _function(self, function: FunctionType) -> object:
        code, module = function.__code__, function.__globals__.get("__name__", "")
        if (file := Path(code.co_filename)).is_file():
            self.files |= set() if is_installed(file) else {file.resolve()}
        # Parts of Python have no file, and nor have the wrappers that Hypothesis generates.
        elif not code.co_filename.startswith("<frozen") and not module.startswith("hypothesis_"):
            raise InputError(f"{function.__qualname__} has no source file to compare")
        place = code.co_filename, function.__qualname__, list(code.co_positions())
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        return place, closure, function.__defaults__, function.__kwdefaults__


def _is_library_class(cls: type) -> bool:
    file = getattr(sys.modules.get(cls.__module__), "__file__", None)
    return is_installed(file) if file else cls.__module__ in sys.builtin_module_names


def _members(cls: type) -> dict[str, object]:
    """The methods and attributes that the user wrote in a class, without those that Python adds."""
    written = ("__call__",) if is_dataclass(cls) else ("__call__", "__init__")
    names = (name for name in vars(cls) if name in written or not name.startswith(("__", "_abc")))
    return {name: getattr(cls, name) for name in names}
