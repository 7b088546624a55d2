import errno
import os
from pathlib import Path

import pytest

from verichase import InputError
from verichase.core.usercode import forget_files, resolve
from verichase.formats import files
from verichase.formats.files import require_writable, write_atomically, write_new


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


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with a file `old`."""
    monkeypatch.chdir(tmp_path)
    Path("old").write_text("old\n")
    return tmp_path


@pytest.mark.parametrize("spelling", ["/dev/fd/{}", "/proc/self/fd/{}", "/dev/../dev/fd//{}"])
@pytest.mark.parametrize("inherited", [True, False])
@pytest.mark.parametrize("linked", [True, False])
def test_a_file_that_is_named_by_its_descriptor_is_appended_to(folder, spelling, inherited, linked):
    with Path("old").open("a") as log:
        os.set_inheritable(log.fileno(), inherited)
        if not (path := Path(spelling.format(log.fileno()))).exists():
            pytest.skip(f"this system has no {path}")
        if linked:
            Path("link").symlink_to(path)
            path = "link"
        require_writable(path)
        write_atomically(path, ["new\n"])
        log.write("later\n")
    assert Path("old").read_text() == "old\nnew\nlater\n"


def test_a_descriptor_that_is_an_input_or_is_open_for_reading_is_refused(folder):
    for mode, inputs, message in (("r", [], "Bad file descriptor"), ("a", ["old"], "an input")):
        with Path("old").open(mode) as file, pytest.raises(InputError, match=message):
            os.set_inheritable(file.fileno(), True)
            require_writable(f"/dev/fd/{file.fileno()}", inputs=inputs)


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_another_name_for_a_file_is_that_file(folder, link):
    link("old", "alias")
    with pytest.raises(InputError, match="an input"):
        require_writable("alias", inputs=["old"])
    with pytest.raises(InputError, match="another output"):
        require_writable("alias", "old")


def test_two_names_for_a_file_that_does_not_exist_yet(folder, monkeypatch):
    Path("here").symlink_to(".")
    Path("dangling").symlink_to("new")
    for other in ("here/new", "dangling"):
        with pytest.raises(InputError, match="another output"):
            require_writable("new", other)
    if not Path("OLD").exists():
        require_writable("new", "NEW")
        monkeypatch.setattr(files, "_ignores_case", lambda folder: True)
    with pytest.raises(InputError, match="another output"):
        require_writable("new", "NEW")


def test_outputs_may_share_a_device_but_not_a_named_pipe(folder):
    """The pipe's reader would leave after the first output, and the second would wait for ever."""
    require_writable(os.devnull, os.devnull)
    os.mkfifo("pipe")
    with pytest.raises(InputError, match="another output"):
        require_writable("pipe", "pipe")


def test_code_that_the_users_file_imports_is_not_replaced(folder):
    Path("my_rule.py").write_text("from my_constants import LEVEL")
    Path("my_constants.py").write_text("LEVEL = 1")
    assert resolve("my_rule.py:LEVEL") == 1
    with pytest.raises(InputError, match="an input"):
        write_atomically("my_constants.py", ["new"])
    forget_files()
    assert Path("my_constants.py").read_text() == "LEVEL = 1"


def test_a_name_of_our_own_choice_replaces_nothing(folder):
    Path("case.json").write_text("mine")
    Path("case-1.json").symlink_to("elsewhere")
    os.mkfifo("case-2.json")
    names = [write_new("case.json", [text]).name for text in ("ours", "more", "ours")]
    assert names == ["case-3.json", "case-4.json", "case-3.json"]
    assert [Path(name).read_text() for name in ("case.json", *names[:2])] == [
        "mine",
        "ours",
        "more",
    ]
    assert not Path("elsewhere").exists()
