import json
import math
import os
import pty
import resource
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.support import cli, cli_process
from verichase import Instance, cover, generate, pack, save
from verichase.projection import NewtonEngine


def test_the_json_output_of_the_built_in_example():
    outcome = cli_process("verify", "--json")
    found = outcome.json
    assert (outcome.code, outcome.err, found["ok"], found["projections"]) == (0, "", True, 3)
    assert found["x"] == pytest.approx([0.733, 0.251, 0.030], abs=1e-3)
    assert found["movement"] == pytest.approx({"upward": 1.718, "total": 2.170}, abs=1e-3)
    assert found["optimum"] == {"lower": 1.75, "upper": 1.75}
    assert found["ratio"] == pytest.approx(
        {"certified": 0.982, "theorem": 54.5, "sharper": 5.625 * math.log(481)}, rel=1e-3
    )
    assert {"id", "status", "slack", "where"} <= found["claims"][0].keys()
    assert found["engine"]["fallbacks"] == 0


def test_the_options_take_effect():
    found = cli(
        "verify", "--json", "--eps", 1, "--unit-weights", "--time-limit", 0, "--engine", "precise"
    ).json
    assert (found["eps"], found["engine"]["name"], found["optimum"]["upper"]) == (
        1,
        "precise",
        None,
    )
    assert found["x"][0] == pytest.approx(0.5)  # at eps = 1 the packing row does not fire


def test_verify_then_check_then_tamper(tmp_path):
    path = tmp_path / "run.json"
    assert cli("verify", "--eps", 0.1, "--certificate", path).code == 0
    found = cli("check", path, "--json").json
    assert (found["ok"], found["lower_bound"], found["eps"]) == (True, "7/4", "1/10")
    path.write_text(path.read_text().replace('"7/4"', '"2"'))
    outcome = cli("check", path)
    assert outcome.code == 1 and "lower_bound is not" in outcome.out


def test_printed_bounds_are_rounded_so_that_they_stay_true(tmp_path):
    save(Instance([cover([3], rhs=2)]), tmp_path / "i.json")
    cli("verify", tmp_path / "i.json", "--certificate", tmp_path / "c.json")
    out = cli("check", tmp_path / "c.json").out
    assert "at least 0.666666666\n" in out and "at most 1.00000001\n" in out


def test_the_trace_has_a_line_for_each_row(tmp_path):
    cli("verify", "--trace", tmp_path / "t")
    start, *rows = map(json.loads, (tmp_path / "t").read_text().splitlines())
    assert start == {
        "op": "start",
        "format": "verichase-trace/1",
        "n": 3,
        "weights": [1, 2, 1],
        "eps": 0.5,
    }
    assert rows[1] == {"op": "pack", "index": [0], "coef": [4], "x": {"0": pytest.approx(0.375)}}
    assert rows[2]["coef"] == [1, 1, 0.5]


@pytest.mark.parametrize(
    "arguments",
    [
        ["--eps", "0"],
        ["--eps", "nan"],
        ["--engine", "x"],
        ["--time-limit", "-1"],
        ["no-such-file"],
        ["--max-projections", "0"],
        ["--certificate", "/no/such/folder/c"],
    ],
)
def test_bad_usage_gets_one_line_and_exit_2(arguments):
    outcome = cli("verify", "--json", *arguments)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)


def test_an_empty_body_names_the_file_and_a_slow_one_the_setting(tmp_path):
    save(Instance([[cover([1]), pack([2])]]), tmp_path / "empty.json")
    outcome = cli("verify", tmp_path / "empty.json")
    assert outcome.code == 2 and "empty.json: step 0: the body is infeasible" in outcome.err

    save(Instance([[cover([1, 1]), pack([2, 0])]], weights=[0.01, 1]), tmp_path / "slow.json")
    outcome = cli("verify", tmp_path / "slow.json", "--max-projections", 5, "--json")
    assert outcome.code == 3 and not outcome.json["ok"] and "--max-projections" in outcome.err


def test_a_crash_is_never_taken_for_a_failed_claim(monkeypatch):
    monkeypatch.setattr(NewtonEngine, "cover", None)
    assert cli("verify", "--engine", "newton").code == 3


def test_a_file_name_stays_text_in_the_terminal():
    assert "\\x1b[2J[bold]" in cli("verify", "\x1b[2J[bold]").err


def test_importing_and_asking_for_help_stay_light():
    script = (
        "import sys, verichase; from verichase.cli import app\n"
        "app(['--help'], standalone_mode=False)\n"
        "sys.exit(str({'cvxpy', 'matplotlib', 'hypothesis'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "verify" in done.stdout and done.stderr == "set()\n"


def test_a_full_disk_leaves_the_old_certificate(tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    save(generate("random"), tmp_path / "i.json")
    (tmp_path / "c.json").write_text("old")
    arguments = ("verify", "i.json", "--engine", "newton", "--certificate", "c.json")
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    outcome = cli_process(*arguments, cwd=tmp_path, preexec_fn=small_disk, env=environment)
    assert outcome.code == 2 and "c.json: cannot be written" in outcome.err
    assert (tmp_path / "c.json").read_text() == "old" and len(list(tmp_path.iterdir())) == 2


def test_a_terminal_shows_progress_and_ctrl_c_leaves_no_file(tmp_path):
    save(generate("random", steps=3000), tmp_path / "i.json")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "verichase", "verify", "i.json", "--engine", "precise"]
    with subprocess.Popen(
        [*command, "--certificate", "c.json"],
        cwd=tmp_path,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while b"chasing" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # the terminal closes
            while chunk := os.read(ours, 1000):
                shown += chunk
    os.close(ours)
    assert process.returncode == 130 and b"Traceback" not in shown
    assert [path.name for path in tmp_path.iterdir()] == ["i.json"]


def test_generate_writes_to_the_screen_or_to_a_file(tmp_path):
    printed = cli("generate", "paging", "--n", 4, "--steps", 5, "--seed", 3).json
    assert (
        cli("generate", "paging", "--n", 4, "--steps", 5, "--seed", 3, "-o", tmp_path / "p").code
        == 0
    )
    assert json.loads((tmp_path / "p").read_text()) == printed
    assert (printed["n"], len(printed["steps"])) == (4, 5)
