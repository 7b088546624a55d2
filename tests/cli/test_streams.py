"""Commands in a shell: redirections, closed pipes, full disks, and encodings without Greek."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, Outcome, cli
from verichase.display import spelling

VERIFY = "verichase verify --engine newton"

needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def shell(line, encoding="utf-8", **options):
    """Run a line in which `verichase` is this Python's."""
    script = f'verichase() {{ "$0" -m verichase "$@"; }}; {line}'
    done = subprocess.run(
        ["sh", "-c", script, sys.executable],
        env=os.environ | {"PYTHONIOENCODING": encoding},
        encoding=encoding,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options,
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


def into_a_closed_pipe(line):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        return shell(line, stdout=pipe)


@pytest.mark.parametrize(
    ("redirected", "kept"),
    [("/dev/stdout >> log", "earlier\n"), ("log >> log", "earlier\n"), ("/dev/stdout > log", "")],
)
def test_an_output_into_the_log_keeps_all_that_is_written_there(redirected, kept):
    summary = cli("verify", "--engine", "newton", "--csv", "alone").out
    Path("log").write_text("earlier\n")
    assert shell(f"{VERIFY} --csv {redirected}").code == 0
    assert Path("log").read_text() == kept + Path("alone").read_text() + summary


@pytest.mark.parametrize(
    "arguments",
    [
        "verify --algorithm mine.py:Mine --certificate mine.py",
        "verify --engine mine:Mine --csv ./mine.py",
        "set-cover --engine mine.py:Mine --csv link.json",
        "ratio --algorithm mine.py:Mine --csv mine.py",
        "falsify lemma-3.3 --variant mine.py:Mine -o link.json",
    ],
)
def test_the_users_code_is_refused_as_an_output_before_it_runs(arguments):
    Path("mine.py").write_text(code := "raise RuntimeError('it ran')")
    Path("link.json").symlink_to("mine.py")
    outcome = cli(*arguments.split())
    assert outcome.code == 2 and "it is also an input" in outcome.err
    assert Path("mine.py").read_text() == code


@pytest.mark.parametrize(
    "arguments",
    [
        "--help",
        "generate random --steps 2000",
        "generate random -o /dev/stdout",
        "verify --engine newton --explain",
    ],
)
def test_a_closed_pipe_gives_141_in_silence(arguments):
    outcome = into_a_closed_pipe(f"verichase {arguments}")
    assert (outcome.code, outcome.err) == (141, "")


@needs_full_device
@pytest.mark.parametrize(
    ("line", "place"),
    [
        ("verichase --help > /dev/full", "standard output"),
        ("PYTHONUNBUFFERED=1 verichase --version > /dev/full", "standard output"),
        (f"{VERIFY} --json > /dev/full", "standard output"),
        ("verichase claims >&-", "standard output"),
        ("verichase generate random -o /dev/full", "/dev/full:"),
    ],
)
@pytest.mark.slow
def test_an_output_that_cannot_be_written_gives_one_message(line, place):
    outcome = shell(line)
    assert outcome.code == 2
    assert re.fullmatch(f"verichase: error: {place} cannot be written: .*\n", outcome.err)


@needs_full_device
@pytest.mark.slow
def test_the_loss_of_standard_error_changes_no_exit_code():
    assert shell("verichase verify absent.json 2> /dev/full").code == 2
    outcome = shell(f"{VERIFY} --json --explain --csv /dev/null 2>&-")
    assert outcome.code == 0 and outcome.json["ok"]


@pytest.mark.parametrize("raised", ["SystemExit(0)", "SystemExit(1)", "BaseException"])
def test_user_code_that_ends_the_run_gives_no_verdict(raised):
    Path("mine.py").write_text(
        "from verichase import Engine\n"
        "class Mine(Engine):\n"
        f"    def cover(self, *arguments): raise {raised}\n"
        "    pack = cover\n"
    )
    outcome = cli("verify", "--engine", "mine.py:Mine", "--json")
    assert (outcome.code, outcome.json["status"]) == (3, "inconclusive")


def test_an_error_outside_any_command_is_not_a_failing_claim():
    code = (
        "import sys, verichase.cli\n"
        "sys.modules['verichase.cli.applications'] = None\n"
        "verichase.cli.main()"
    )
    done = subprocess.run([sys.executable, "-c", code, "set-cover"], capture_output=True)
    assert done.returncode == 3 and b"Traceback" in done.stderr


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp437"])
@pytest.mark.slow
def test_our_symbols_are_spelled_out(encoding):
    outcome = shell(f"{VERIFY} --explain", encoding)
    assert outcome.code == 0 and "\\" not in outcome.out and "rho* = " in outcome.out
    assert ("(1 + ε)·Z ≤" if encoding == "cp437" else "(1 + eps)") in outcome.out


@pytest.mark.slow
def test_a_column_after_a_spelled_symbol_is_aligned():
    lines = shell("verichase ratio --d 2 --eps 1 --steps 10", "ascii").out.splitlines()
    header, row = ([cell.start() for cell in re.finditer(r"(^|(?<=  ))\S", s)] for s in lines[:2])
    assert "rho" in lines[0] and row == header[: len(row)] and len(row) > 5


def test_help_is_readable_in_ascii():
    assert "The eps of" in shell("verichase set-cover --help", "ascii").out


@pytest.mark.slow
def test_json_has_the_users_names_in_any_encoding():
    Path("sets.txt").write_text("insert 1 α\ninsert 2 é\ninsert 3 Σοφία\n", encoding="utf-8")
    solution = shell("verichase set-cover sets.txt --json", "cp437").json["final"]["solution"]
    assert sorted(solution) == ["é", "Σοφία", "α"]


@pytest.mark.slow
def test_the_users_own_words_are_escaped_and_never_spelled_out():
    Path("twice.txt").write_text("insert ε a\ndelete ε\ndelete ε\n", encoding="utf-8")
    assert "\\u03b5" in shell("verichase set-cover twice.txt", "cp1252").err
    assert "\\u03c1.json" in shell("verichase verify ρ.json", "cp1252").err
    Path("mine.py").write_text("raise ValueError('β is unset')", encoding="utf-8")
    assert "\\u03b2 is unset" in shell("verichase mine.py:MINE", "cp1252").err


@pytest.mark.parametrize(
    ("ours", "ascii", "cp1252"),
    [
        ("ρ* ≤ 2·ε", "rho* <= 2*eps", "rho* <= 2·eps"),
        ("Σᵢ wᵢxᵢᵗ⁻¹ − d²", "sum_i w_i x_i^(t-1) - d^2", "sum_i w_i x_i^(t-1) - d²"),
        ("√n ≥ dε", "sqrt n >= d eps", "sqrt n >= d eps"),
        ("é αβγ", "\\xe9 \\u03b1\\u03b2\\u03b3", "é \\u03b1\\u03b2\\u03b3"),
    ],
)
def test_spellings(ours, ascii, cp1252, monkeypatch):
    monkeypatch.setattr(spelling, "_users_words", set)
    assert [spelling.readable(ours, each) for each in ("ascii", "cp1252")] == [ascii, cp1252]
    assert spelling.readable(ours, "utf-8") == ours


def test_every_symbol_in_our_messages_has_a_spelling(monkeypatch):
    """Left out are the readers' patterns and crosscheck's odd ids, which stand for users' text."""
    monkeypatch.setattr(spelling, "_users_words", set)
    left_out = {
        *ROOT.glob("verichase/formats/*.py"),
        *ROOT.glob("verichase/**/applications/suite.py"),
    }
    for file in set(ROOT.glob("verichase/**/*.py")) - left_out:
        if file.name == "spelling.py" or (source := file.read_text(encoding="utf-8")).isascii():
            continue
        nodes = list(ast.walk(ast.parse(source)))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in set(nodes) - docstrings:
            if isinstance(node, ast.Constant) and isinstance(text := node.value, str):
                assert spelling.readable(text, "ascii").count("\\") == text.count("\\"), file
