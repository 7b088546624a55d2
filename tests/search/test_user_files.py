"""A user's file is run once, however it is named, and again once it is edited."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, cli, cli_process
from verichase import InputError, falsify, ratio
from verichase.core.usercode import forget_files, resolve
from verichase.search import searches

NEVER_CLOSES = """
class NeverCloses(CENTRES.variant):
    def closing_level(self):
        return 0
"""

COUNTED = """
with open("runs", "a") as runs:
    runs.write("x")

class Thing:
    pass
"""

BOUND = """
import helper
from verichase import at_most, claim

@claim("bound")
def bound(analysis):
    return at_most(1, helper.limit())
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    forget_files()  # those of tests in other modules
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(searches, "FALSIFY_SHARD", 10)
    yield
    forget_files()


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


def write_centres(extra=""):
    write("centres.py", (ROOT / "docs/examples/centres.py").read_text(encoding="utf-8") + extra)


def test_an_application_and_its_variant_from_one_file():
    write_centres(NEVER_CLOSES)
    names = "centres.py:CENTRES", "--variant", "centres.py:NeverCloses"
    outcome = cli("falsify", *names, "--examples", 50, "--steps", 0, "--json")
    status = {each["id"]: each["status"] for each in outcome.json["claims"]}
    assert outcome.code == 1 and status["centres.count"] == "fails"


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_variant_from_a_file_that_imports_the_application(jobs):
    write_centres()
    write("variant.py", "from centres import CENTRES\n" + NEVER_CLOSES)
    names = "--application", "centres.py:CENTRES", "--variant", "variant.py:NeverCloses"
    outcome = cli("falsify", "centres.count", *names, "--jobs", jobs, "--json")
    assert outcome.code == 1 and outcome.json["claims"][0]["status"] == "fails"


def test_every_spelling_names_one_module():
    write("a.py", COUNTED)
    write("elsewhere/other.py", "")
    Path("elsewhere/link.py").symlink_to("../a.py")
    spellings = [
        "a.py",
        "./a.py",
        "a",
        "elsewhere/../a.py",
        "elsewhere/link.py",
        Path("a.py").resolve(),
    ]
    assert len({resolve(f"{each}:Thing") for each in spellings}) == 1
    assert Path("runs").read_text() == "x"


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("first", "second", "text"),
    [
        ("a.py", "b.py", "from a import Thing"),
        ("sub/a.py", "sub/b.py", "import a; Thing = a.Thing"),
        ("a.py", "b.py", "import between; Thing = between.Thing"),
        ("sub/a.py", "b", "from sub.a import Thing"),
        ("package.a", "package.b", "from .a import Thing"),
        ("package/a.py", "package.b", "from . import a; Thing = a.Thing"),
    ],
)
def test_a_file_that_is_both_named_and_imported_runs_once(first, second, text, order):
    for name, content in ((first, COUNTED), (second, text)):
        write(name if name.endswith(".py") else name.replace(".", "/") + ".py", content)
    write("between.py", "from a import Thing")
    write("package/__init__.py", "")
    one, other = (resolve(f"{name}:Thing") for name in (first, second)[::order])
    assert one is other and Path("runs").read_text() == "x"


def test_an_import_inside_a_function_finds_the_loaded_file():
    write("a.py", COUNTED)
    write("b.py", "def later():\n    from a import Thing\n    return Thing")
    assert resolve("a.py:Thing") is resolve("b.py:later")()


def test_files_of_one_name_in_two_folders_stay_apart_and_so_do_their_helpers():
    for name in ("one", "two"):
        write(f"{name}/mine.py", "from helper import WHERE")
        write(f"{name}/helper.py", f"WHERE = {name!r}")
    assert [resolve(f"{name}/mine.py:WHERE") for name in ("one", "two", "one")] == [
        "one",
        "two",
        "one",
    ]


def test_a_folder_of_an_earlier_command_does_not_hide_this_ones_files():
    write("earlier/a.py", "Thing = None")
    resolve("earlier/a.py:Thing")
    forget_files()
    write("now/a.py", COUNTED)
    write("now/b.py", "from a import Thing")
    assert resolve("now/b.py:Thing") is resolve("now/a.py:Thing") is not None


@pytest.mark.parametrize("edited", ["mine.py", "helper.py"])
def test_an_edit_of_the_same_size_in_the_same_second_is_seen(edited):
    write("mine.py", "import helper\nVALUE = 1 * helper.VALUE")
    write("helper.py", "VALUE = 1")
    assert resolve("mine.py:VALUE") == 1
    write(edited, Path(edited).read_text().replace("1", "2"))
    assert resolve("mine.py:VALUE") == 2


@pytest.mark.parametrize("fault", ["raise ValueError('no')", "raise SystemExit(0)", "def ("])
def test_a_file_that_fails_to_load_leaves_nothing_behind(fault):
    write("mine.py", f"VALUE = 1\n{fault}")
    write("other.py", "from mine import VALUE")
    finders = list(sys.meta_path)
    for name in ("mine.py", "mine.py", "other.py"):
        with pytest.raises(InputError, match=f"{name}: cannot be imported"):
            resolve(f"{name}:VALUE")
    assert "mine" not in sys.modules and sys.meta_path == finders
    write("mine.py", "VALUE = 2")
    assert resolve("other.py:VALUE") == 2


@pytest.mark.parametrize("name", ["json", "colorsys", "verichase"])
def test_a_file_named_like_an_installed_module_does_not_replace_it(name, monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    text = f"import {name} as installed\nfrom dataclasses import dataclass\n"
    write(f"{name}.py", text + "@dataclass\nclass Thing:\n    field: 'int'")
    assert resolve(f"{name}.py:Thing") is resolve(f"{name}:Thing")
    assert resolve(f"{name}.py:installed") is sys.modules[name]
    assert (
        not hasattr(sys.modules[name], "Thing")
        and resolve("json.decoder:JSONDecoder") is json.JSONDecoder
    )


def test_reused_workers_get_the_new_text_of_a_helper():
    write("mine.py", BOUND)
    for limit, ok in ((2, True), (0, False)):
        write("helper.py", f"def limit():\n    return {limit}")
        assert falsify(resolve("mine.py:bound"), examples=20, steps=0, jobs=2).ok == ok


def test_a_fault_in_a_worker_is_reported_with_its_line():
    write("mine.py", BOUND)
    write("helper.py", "def limit():\n    return 1 / 0")
    outcome = cli("falsify", "mine.py:bound", "--jobs", 2)
    assert outcome.code == 2 and "helper.py: line 2: ZeroDivisionError" in outcome.err


@pytest.mark.slow
def test_code_that_cannot_be_sent_by_value_is_imported_by_the_workers():
    write("own/mine.py", BOUND)
    write("own/helper.py", "import functools\n@functools.cache\ndef limit():\n    return 2")
    options = "--examples", 160, "--steps", 0, "--jobs", 2
    assert cli_process("falsify", "own/mine.py:bound", *options).code == 0


def test_ratio_sends_an_algorithm_and_its_helper_to_workers():
    shutil.copy(ROOT / "tests/crosschecking/candidates.py", "helper.py")
    write("mine.py", "import helper\nclass Mine(helper.Greedy):\n    pass")
    alone, shared = (ratio([2, 3], 1, algorithm="mine.py:Mine", steps=30, jobs=j) for j in (1, 2))
    assert alone.to_json() == shared.to_json()


def test_dask_workers_need_no_copy_of_the_files():
    distributed = pytest.importorskip("distributed")
    write_centres()
    write("variant.py", "import centres\nCENTRES = centres.CENTRES\n" + NEVER_CLOSES)
    application, variant = resolve("centres.py:CENTRES"), resolve("variant.py:NeverCloses")
    for file in Path().glob("*.py"):
        file.unlink()
    options = {"application": application, "variant": variant, "examples": 50}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        there = falsify("centres.count", scheduler=cluster.scheduler_address, **options)
    assert there.exit_code == 1 and there.to_json() == falsify("centres.count", **options).to_json()
