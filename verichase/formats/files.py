"""The one place where files are read as text, and the one where they are written."""

import codecs
import gzip
import math
import os
import secrets
import shutil
import zlib
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from pathlib import Path

from verichase.core import limits
from verichase.core.arithmetic import Array
from verichase.core.errors import InputError, located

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
_SCRATCH_FILES: set[Path] = set()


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
            raise InputError(f"cannot be written: {error.strerror}") from None


def write_atomically(path: PathName, pieces: Iterable[str | bytes]) -> None:
    """Write the whole text or leave the old file as it was."""
    with _writing(path):
        if _is_stream(path):
            _write(Path(path), pieces, "w")
            return
        target = Path(os.path.realpath(path))
        with scratch_file(target.parent) as scratch:
            _write(scratch, pieces, "x")
            with suppress(FileNotFoundError):
                shutil.copymode(target, scratch)
            scratch.replace(target)


def _is_stream(path: PathName) -> bool:
    """Whether the path is a pipe or a device such as /dev/stdout, which must not be replaced."""
    return Path(path).is_fifo() or Path(path).is_char_device()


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


def _write(path: Path, pieces: Iterable[str | bytes], mode: str) -> None:
    with path.open(mode + "b") as file:
        for piece in pieces:
            file.write(piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece)
        file.flush()
        if mode == "x":
            os.fsync(file.fileno())


def require_writable(*paths: PathName | None, inputs: Iterable[PathName | None] = ()) -> None:
    """Check before a long run that each output can be written, and is not another file in use."""
    taken = {os.path.realpath(path): "an input" for path in inputs if path is not None}
    for path in paths:
        if path is None:
            continue
        target = Path(os.path.realpath(path))
        with _writing(path):
            if _is_stream(path):
                continue
            if str(target) in taken:
                raise InputError(f"cannot be written: it is also {taken[str(target)]}")
            if target.is_dir() or (target.exists() and not os.access(target, os.W_OK)):
                raise InputError("cannot be written: it is a folder, or read-only")
            with scratch_file(target.parent) as probe:
                _write(probe, [" " * 4096], "x")
        taken[str(target)] = "another output"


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
