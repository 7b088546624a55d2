"""A candidate may crash, hang or print anything, and none of its processes may remain."""

import fcntl
import signal
import subprocess
import sys
import textwrap

import pytest

from tests.crosschecking import candidates
from tests.support import cli
from verichase import InputError, Instance, cover
from verichase.crosschecking import assert_agrees, crosscheck
from verichase.generators.examples import worked_example

ONE_ROW = Instance([cover([1])])
AFTER_START = """\
import os, sys, time
input(); print('{"x": [0]}', flush=True); input()
print('my last words', file=sys.stderr, flush=True)
"""


def program(source):
    return [sys.executable, "-S", "-u", "-c", source]


@pytest.mark.parametrize(
    ("source", "condition", "words"),
    [
        ("sys.exit(7)", "crash", "exited with code 7"),
        ("pass", "crash", "exited with code 0"),
        ("os.kill(os.getpid(), 9)", "crash", "killed by signal 9"),
        ("print('hello'); input()", "malformed", "'hello'"),
        ("os.write(1, b'\\xff\\xfe\\x00\\n'); input()", "malformed", "not {"),
        ("print('[1.0]'); input()", "malformed", "[1.0]"),
        ("print('[' * 10**5); input()", "malformed", "[[["),
        ("""print('{"x": ["1"]}'); input()""", "malformed", '["1"]'),
        ("""print('{"x": [true]}'); input()""", "malformed", "true"),
        ("""print('{"x": [-nan]}'); input()""", "malformed", "-nan"),
        ("""print('{"x": [1, 0]}'); input()""", "malformed", "length 2, but n is 1"),
        ("""print('{"x": [NaN]}'); input()""", "not-finite", "NaN"),
        ("""print('{"x": [1e999]}'); input()""", "not-finite", "infinite"),
        ("""print('{"x": [1' + '0' * 5000 + ']}'); input()""", "not-finite", "infinite"),
        ("""print('{"x": [1.7e308]}'); input()""", "eq-3.1", "1.7e+308"),
        ("while True: os.write(1, b'x' * 4096)", "flood", "bytes and no answer"),
        ("while True: os.write(1, b'\\n' * 4096)", "flood", "bytes and no answer"),
        ("""while True: print('{"x": [1]}')""", "flood", "more than its answer"),
        ("""print('{"x": [1]}'); sys.stdin.read(); print('bye')""", "flood", "'bye'"),
    ],
)
def test_a_bad_answer(source, condition, words):
    result = crosscheck(program(AFTER_START + source), instances=ONE_ROW, timeout=60)
    assert (result.exit_code, result.failure.condition, result.failure.step) == (1, condition, 0)
    assert words in result.failure.message
    assert "my last words" in result.failure.stderr


@pytest.mark.parametrize(
    "source",
    [
        "import time; time.sleep(600)",
        """import time; print('{"x": [', end=''); time.sleep(600)""",
        "import os, time\nwhile True: os.write(2, b'noise' * 9999); time.sleep(0.001)",
    ],
)
def test_a_hang_even_if_the_request_is_never_read(source):
    large = Instance([cover({0: 1})], n=100_000)
    failure = crosscheck(program(source), instances=large, timeout=0.3).failure
    assert (failure.condition, failure.step) == ("timeout", None)
    assert len(failure.stderr) <= 2000


def test_blank_lines_other_keys_and_a_noisy_stderr_are_harmless():
    source = AFTER_START + """os.write(2, b'e' * 10**6); print('\\r\\n{"x": [1], "y": 2}\\r\\n')"""
    assert crosscheck(program(source), instances=ONE_ROW, timeout=60).ok


def with_a_child(lock, then):
    """A candidate that forks. The lock is free again only when both processes are gone."""
    held = f"import fcntl, os, time\nf = open({str(lock)!r}, 'a'); fcntl.flock(f, fcntl.LOCK_SH)\n"
    return program(held + "os.fork() or time.sleep(100)\n" + AFTER_START + then)


def assert_all_gone(lock):
    waiting = f"import fcntl; fcntl.flock(open({str(lock)!r}), {fcntl.LOCK_EX})"
    assert subprocess.run(program(waiting), timeout=60, check=False).returncode == 0


@pytest.mark.parametrize(
    ("then", "code"), [("""print('{"x": [1]}'); time.sleep(100)""", 0), ("os._exit(1)", 1)]
)
def test_no_process_remains(then, code, tmp_path):
    result = crosscheck(with_a_child(tmp_path / "lock", then), instances=ONE_ROW, timeout=60)
    assert result.exit_code == code
    assert_all_gone(tmp_path / "lock")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_no_process_remains_after_an_interruption(number, tmp_path):
    then = f"os.kill(os.getppid(), {int(number)}); time.sleep(100)"
    words = ["crosscheck", "--timeout", "60", "--", *with_a_child(tmp_path / "lock", then)]
    done = subprocess.run(
        [sys.executable, "-m", "verichase", *words],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a CI may ignore it
        check=False,
    )
    assert done.returncode == 128 + number
    assert_all_gone(tmp_path / "lock")


def test_a_command_that_cannot_start_is_bad_input(tmp_path):
    (tmp_path / "text").write_text("not a program")
    for word in (tmp_path / "absent", tmp_path / "text", tmp_path, "echo hi; true"):
        outcome = cli("crosscheck", "--", word)
        assert (outcome.code, outcome.out) == (2, "")
        assert f"{word}: cannot be started" in outcome.err


def test_stderr_stays_text(tmp_path):
    source = "import sys; sys.exit('\\x1b[2J [bold]loud[/bold] :smile:')"
    outcome = cli("crosscheck", "--save-to", tmp_path, "--", *program(source))
    assert outcome.code == 1
    assert "  \\x1b[2J [bold]loud[/bold] :smile:\n" in outcome.out
    assert "\x1b" not in outcome.out


def python_class(folder, body):
    header = "import os, sys, time\nclass Mine:\n    def __init__(self, weights, eps): pass\n"
    step = "    def step(self, op, index, coef):\n" + textwrap.indent(body, " " * 8)
    (folder / "mine.py").write_text("print('importing')\n" + header + step)
    return f"{folder / 'mine.py'}:Mine"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "condition", "words"),
    [
        ("raise KeyError('oops')", "crash", "KeyError: 'oops'"),
        ("sys.exit(0)", "crash", "importing"),
        ("input()", "crash", "EOFError"),
        ("time.sleep(600)", "timeout", "importing"),
        ("print('forgot to return')", "malformed", "forgot to return"),
    ],
)
def test_a_class_is_handled_like_a_process(body, condition, words, tmp_path):
    timeout = 1 if condition == "timeout" else 60
    result = crosscheck(python_class(tmp_path, body), instances=ONE_ROW, timeout=timeout)
    assert result.failure.condition == condition
    assert words in result.failure.stderr


def test_a_class_may_print_and_return_any_kind_of_number(tmp_path):
    body = "import numpy, fractions\nprint('a'); os.write(1, b'b')\n"
    body += "return numpy.array([fractions.Fraction(1)])"
    assert crosscheck(python_class(tmp_path, body), instances=ONE_ROW, timeout=60).ok


@pytest.mark.parametrize(
    ("name", "words"),
    [("absent:Mine", "cannot be imported"), ("math:Mine", "unknown name"), ("math:pi", "a class")],
)
def test_a_class_that_cannot_be_found_is_bad_input(name, words):
    with pytest.raises(InputError, match=words):
        crosscheck(name)


def test_the_assertion_takes_a_class_from_a_module_or_a_function():
    class Local(candidates.Bisection):
        def pack_level(self):
            return 1

    assert_agrees(candidates.Bisection, instances=worked_example())
    with pytest.raises(AssertionError, match=r"(?s)\(3\.3\).*instance: .*candidate: .*reference: "):
        assert_agrees(Local, instances=worked_example())
