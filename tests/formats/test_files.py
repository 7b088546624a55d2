import errno
import os

import pytest

from verichase import InputError
from verichase.formats.files import require_writable, write_atomically


@pytest.mark.parametrize(
    ("trouble", "raised"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "No space left"), InputError),
    ],
)
def test_an_interrupted_write_leaves_the_old_file_whole(tmp_path, trouble, raised):
    def pieces():
        yield "new" * 10_000
        raise trouble

    (tmp_path / "f").write_text("old")
    with pytest.raises(raised):
        write_atomically(tmp_path / "f", pieces())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "old")]


def test_a_link_and_the_permissions_are_kept(tmp_path):
    (tmp_path / "real").write_text("old")
    (tmp_path / "real").chmod(0o640)
    (tmp_path / "link").symlink_to("real")
    write_atomically(tmp_path / "link", ["new"])
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o640


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", ["text"])
    assert os.read(reader, 10) == b"text"
    os.close(reader)


def test_a_bad_destination_is_found_in_advance(tmp_path):
    for paths, message in (
        ([tmp_path / "missing" / "f"], "No such file"),
        ([tmp_path], "folder"),
        ([tmp_path / "f", tmp_path / "f"], "another output"),
        ([tmp_path / "in"], "an input"),
    ):
        with pytest.raises(InputError, match=message):
            require_writable(*paths, inputs=[tmp_path / "in"])
    assert not list(tmp_path.iterdir())
