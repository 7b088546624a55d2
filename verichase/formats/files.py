"""The one place where files are read as text, and the one where they are written."""

import codecs
import gzip
import math
import os
import re
import secrets
import shutil
import sys
import zlib
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from itertools import count
from pathlib import Path

from verichase.core import limits
from verichase.core.arithmetic import Array
from verichase.core.errors import ClosedPipeError, InputError, located
from verichase.core.usercode import user_files
from verichase.display.spelling import note_users_text

PathName = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ARCHIVES = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"BZh9": "a bzip2 file",
    b"\xfd7zXZ": "an xz file",
}
_DESCRIPTOR = re.compile(r"(/dev|/proc/\d+(/task/\d+)?)/fd/(?P<number>\d+)")
_MAX_LINKS = 40  # that one path may pass through, as on Linux

_SCRATCH_FILES: set[Path] = set()
_PROTECTED: list[PathName] = []


def read_text(path: PathName, notices: list[str]) -> str:
    """The file's text with \\n line ends, whatever its compression and encoding.

    If the encoding had to be guessed, that is appended to `notices`. An error does not name the
    file, since the caller does that.
    """
    try:
        with Path(path).open("rb") as file:
            zipped = file.peek(2)[:2] == b"\x1f\x8b"
            limits.require_within("the size in bytes", Path(path).stat().st_size, limits.FILE_BYTES)
            if zipped and file.seekable():  # measure it before any of it is kept
                deque(_chunks(gzip.GzipFile(fileobj=file)), maxlen=0)
                file.seek(0)
            data = b"".join(_chunks(gzip.GzipFile(fileobj=file) if zipped else file))
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip data is damaged or cut off") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    text = _decode(data, notices).replace("\r\n", "\n").replace("\r", "\n")
    note_users_text(text)
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _chunks(file: BufferedIOBase) -> Iterator[bytes]:
    """The file's bytes in pieces. It stops early if the file is binary or over the size limit."""
    size = 0
    while chunk := file.read(2**20):
        if b"\0" * 8 in chunk:
            raise InputError("this is not a text file")
        size += len(chunk)
        limits.require_within("the decompressed size in bytes", size, limits.FILE_BYTES)
        yield chunk


def _decode(data: bytes, notices: list[str]) -> str:
    """Decode by the byte-order mark, or else as UTF-16, UTF-8 or Windows-1252."""
    for mark, what in _ARCHIVES.items():
        if data.startswith(mark):
            raise InputError(f"this is {what}; save it as plain text, or compress it with gzip")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data:
        head = data[:2000]
        even, odd = head[::2].count(0), head[1::2].count(0)
        if 5 * abs(even - odd) < len(head):  # UTF-16 puts a zero beside every ASCII character
            line = data.count(b"\n", 0, data.index(0)) + 1
            raise InputError(f"line {line}: there is a NUL byte, so this is not plain text")
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start}: not valid {encoding}, or cut off") from None
        line = data.count(b"\n", 0, error.start) + 1
    notices.append(f"line {line} is not UTF-8, so the file was read as Windows-1252")
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(f"line {line}: the encoding is unknown; save the file as UTF-8") from None


@contextmanager
def _writing(path: PathName) -> Iterator[None]:
    """Report any error inside the block as bad input that names this path."""
    with located(os.fspath(path)):
        try:
            yield
        except OSError as error:
            kind = ClosedPipeError if isinstance(error, BrokenPipeError) else InputError
            raise kind(f"cannot be written: {error.strerror}") from None


def write_atomically(path: PathName, pieces: Iterable[str | bytes]) -> None:
    """Write the whole text or leave the old file as it was.

    A stream is appended to instead. That is a pipe, a device, or a file that is open already.
    """
    with _writing(path):
        if Path(path).is_file() and _identity(path) in map(_identity, _protected()):
            raise InputError("cannot be written: it is also an input")
        if (stream := _stream(path)) is not None:
            for printed in filter(None, (sys.stdout, sys.stderr)):
                printed.flush()  # it may be the same stream, and was written to first
            is_open = isinstance(stream, int)
            with open(stream, "wb" if is_open else "ab", closefd=not is_open) as file:
                file.writelines(map(_encoded, pieces))
            return
        target = Path(os.path.realpath(path))
        with scratch_file(target.parent) as scratch:
            _create(scratch, pieces)
            with suppress(FileNotFoundError):
                shutil.copymode(target, scratch)
            scratch.replace(target)


def write_new(path: PathName, pieces: Iterable[str | bytes]) -> Path:
    """Write a file whose name the user did not choose, and return its path. Nothing is replaced.

    If NAME.json exists and has other content, this takes NAME-1.json, and so on.
    """
    data, first = b"".join(map(_encoded, pieces)), Path(path)
    numbered = (first.with_stem(f"{first.stem}-{k}") if k else first for k in count())
    while os.path.lexists(file := next(numbered)):
        with suppress(OSError):
            if file.is_file() and file.stat().st_size == len(data) and file.read_bytes() == data:
                return file
    write_atomically(file, [data])
    return file


def _stream(path: PathName) -> int | Path | None:
    """What to open in order to append to the path, or None if it is a file to create or replace.

    A file that the shell opened for us is written through its descriptor. Opened a second time, it
    would have a second position, and what is printed later would overwrite what was written.
    """
    if not Path(path).exists() or Path(path).is_dir():
        return None
    named = _named_descriptors(path)
    for descriptor in named if Path(path).is_char_device() else (*named, 1, 2):
        with suppress(OSError):  # it is closed
            if os.get_inheritable(descriptor) and _identity(descriptor) == _identity(path):
                return descriptor
    return Path(path) if named or not Path(path).is_file() else None


def _named_descriptors(path: PathName) -> list[int]:
    """[N] if the path is /dev/fd/N or a link that leads there, as /dev/stdout does, and else []."""
    link = Path(path)
    for _ in range(_MAX_LINKS):
        link = Path(os.path.realpath(link.parent), link.name)
        if found := _DESCRIPTOR.fullmatch(str(link)):
            return [int(found["number"])]
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    return []


def _identity(file: PathName | int) -> object:
    """A value that is equal for all the names of one file, even before the file exists."""
    with suppress(OSError):
        if (status := os.stat(file)).st_ino:  # noqa: PTH116 (some drives on Windows have none)
            return status.st_dev, status.st_ino
    if isinstance(file, int):
        return file
    real = Path(os.path.realpath(file))
    if real.parent == real:
        return real
    return _identity(real.parent), real.name.casefold() if _ignores_case(real.parent) else real.name


def _ignores_case(folder: Path) -> bool:
    """Whether two names that differ in case are one file here, as on macOS and Windows."""
    with suppress(OSError), scratch_file(folder) as probe:
        probe.touch()
        return probe.with_name(probe.name.upper()).exists()
    return False


@contextmanager
def protecting(inputs: Iterable[PathName]) -> Iterator[None]:
    """Within the block, these files are refused as outputs."""
    before = len(_PROTECTED)
    _PROTECTED.extend(inputs)
    try:
        yield
    finally:
        del _PROTECTED[before:]


def _protected() -> list[PathName]:
    """The files that are never written: those of `protecting`, and the user's code that has run."""
    return list(filter(os.path.isfile, (*_PROTECTED, *user_files())))


@contextmanager
def scratch_file(folder: Path, suffix: str = ".tmp") -> Iterator[Path]:
    """A new path for a temporary file, which is deleted at the end of the block."""
    _SCRATCH_FILES.add(scratch := folder / f".verichase-{secrets.token_hex(6)}{suffix}")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)
        _SCRATCH_FILES.discard(scratch)


def delete_scratch_files() -> None:
    """Delete every temporary file now, for a process that must end without leaving its blocks."""
    for scratch in list(_SCRATCH_FILES):
        scratch.unlink(missing_ok=True)


def _encoded(piece: str | bytes) -> bytes:
    return piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece


def _create(path: Path, pieces: Iterable[str | bytes]) -> None:
    with path.open("xb") as file:
        file.writelines(map(_encoded, pieces))
        file.flush()
        os.fsync(file.fileno())


def require_writable(*paths: PathName | None, inputs: Iterable[PathName | None] = ()) -> None:
    """Check before a long run that each output can be written, and is not another file in use."""
    outputs = [path for path in paths if path is not None]
    read = [path for path in (*inputs, *_protected()) if path is not None] if outputs else []
    taken = dict.fromkeys(map(_identity, read), "an input")
    shared = set()  # the open files, which several outputs may follow each other into
    for path in outputs:
        with _writing(path):
            stream, identity = _stream(path), _identity(path)
            if isinstance(stream, int):
                os.write(stream, b"")  # it may be open for reading only
            if Path(path).is_char_device() or (isinstance(stream, int) and identity in shared):
                continue
            if identity in taken:
                raise InputError(f"cannot be written: it is also {taken[identity]}")
            taken[identity] = "another output"
            if isinstance(stream, int):
                shared.add(identity)
            elif Path(path).is_dir() or (Path(path).exists() and not os.access(path, os.W_OK)):
                raise InputError("cannot be written: it is a folder, or read-only")
            elif stream is None:
                with scratch_file(Path(os.path.realpath(path)).parent) as probe:
                    _create(probe, [" " * 4096])


def make_folder(folder: PathName) -> None:
    """Create a folder for output, unless it exists."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be a folder: {error.strerror}") from None


def write_csv(columns: Mapping[str, Array], path: PathName) -> None:
    """Write columns of numbers under a header of their names. NaN becomes an empty cell.

    No cell holds a user's text, so none needs quotes and a spreadsheet finds no formula in it.
    """

    def lines() -> Iterator[str]:
        yield ",".join(columns) + "\n"
        for row in zip(*(column.tolist() for column in columns.values()), strict=True):
            yield ",".join("" if math.isnan(cell) else repr(cell) for cell in row) + "\n"

    write_atomically(path, lines())
