"""`verichase crosscheck` as a user meets it."""

import json
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.crosschecking import candidates as c
from tests.crosschecking.support import command
from tests.support import ROOT, cli, examples, public_file
from verichase import Instance, body, chase, cover, load, pack, save
from verichase.generators.examples import worked_example


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_mismatch_is_explained_and_saved(tmp_path):
    outcome = cli("crosscheck", "--", *command(c.PacksToOne))
    (saved,) = tmp_path.iterdir()
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    assert outcome.code == 1
    assert lines[0] == "FAILED: (3.3): the row ends at 1, not at 1 + eps = 2"
    shown = {"step 1", "row pack({0: 4.0})", "before [1]", "candidate [0.25]", "reference [0.5]"}
    assert shown | {f"saved {saved.name}"} <= set(lines)
    assert len(load(saved)) == 2


@pytest.mark.parametrize(
    "arguments",
    [
        ["--", *command(c.NoWeights)],
        ["--", *command(c.KeepsItsPoint)],
        ["--any-algorithm", "--tolerance", "1e-3", "--", *command(c.NeverPacks)],
        ["--python", f"{c.__file__}:IgnoresZeroRows"],
    ],
)
def test_the_printed_command_repeats_the_failure(arguments):
    first = cli("crosscheck", "--json", "--save-to", "a folder", *arguments).json["failure"]
    _, name, *words = shlex.split(first["repeat"])
    again = cli(name, "--json", *words)
    assert again.code == 1
    assert again.json["failure"]["message"] == first["message"]


@pytest.mark.parametrize(
    ("words", "is_named"),
    [(command(c.PacksToOne), True), (command(c.SinglePrecision), False), (["false"], False)],
)
def test_a_vectors_mistake_is_named_only_if_the_failure_confirms_it(words, is_named):
    source = cli("crosscheck", "--json", "--", *words).json["failure"]["source"]
    assert "vector" in source and ("written to catch" in source) == is_named


def test_a_file_of_the_users_is_never_replaced(tmp_path):
    words = ["crosscheck", "--json", "--", *command(c.PacksToOne)]
    (name,) = cli(*words).json["failure"]["saved"]
    assert cli(*words).json["failure"]["saved"] == [name]
    (tmp_path / name).write_text("my edits")
    assert cli(*words).json["failure"]["saved"] != [name]
    assert (tmp_path / name).read_text() == "my edits"


def test_a_folder_that_cannot_be_written_keeps_the_verdict(tmp_path):
    (tmp_path / "file").touch()
    outcome = cli("crosscheck", "--json", "--save-to", "file/sub", "--", *command(c.PacksToOne))
    assert (outcome.code, outcome.json["failure"]["saved"]) == (1, [])
    assert "not saved" in outcome.json["notices"][0]


def test_an_instance_with_bodies_uses_the_rows_that_were_fed():
    steps = [body([[1, 1, 0]], [[2, 0, 1]]), [cover([0, 3, 1], rhs=2), pack([0, 4, 0])]]
    instance = Instance(steps, box=[1, None, 5], weights=[1, 2, 3])
    save(instance, "bodies.json")
    outcome = cli("crosscheck", "--json", "--instance", "bodies.json", "--", *command(c.Newton))
    assert outcome.json["ok"]
    assert outcome.json["steps"] == len(chase(instance).record) > 4


def test_any_algorithm_prints_both_ratios(tmp_path):
    save(worked_example(), "worked.json")
    words = ["--any-algorithm", "--instance", "worked.json", "--", *command(c.Greedy)]
    outcome = cli("crosscheck", *words)
    assert outcome.code == 0
    assert "0.9286 for the candidate, 0.9819 for the reference" in outcome.out
    assert cli("crosscheck", "--json", *words).json["optimum"] == {"lower": 1.75}
    assert [path.name for path in tmp_path.iterdir()] == ["worked.json"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "exactly one"),
        (["--python", "a:b", "--", "true"], "exactly one"),
        (["--trace", "t", "--instance", "i"], "its own rows"),
        (["--trace", "absent"], "absent: cannot be read"),
        (["--instance", "absent", "--", "true"], "absent: cannot be read"),
        (["--unit-weights", "--", "true"], "only to --instance"),
        (["--tolerance", "nan", "--", "true"], "tolerance is NaN"),
        (["--timeout", "0", "--", "true"], "must be positive"),
        (["--examples", "-1", "--", "true"], "at least 0"),
        (["--export-vectors", "absent/v.json"], "cannot be written"),
    ],
)
def test_bad_usage(arguments, words):
    outcome = cli("crosscheck", *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


def test_importing_it_loads_no_solver():
    source = "import sys, verichase.cli; sys.exit(bool({'cvxpy', 'hypothesis'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", source], check=False).returncode == 0


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler called cc")
    program = tmp_path_factory.mktemp("c") / "chase"
    flags = ["-O2", "-std=c99", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["cc", *flags, "-o", program, ROOT / "docs/examples/chase.c", "-lm"], check=True)
    return program


@pytest.mark.slow
def test_the_c_example_agrees(compiled):
    outcome = cli("crosscheck", "--json", "--seed", 1, "--examples", examples(80), "--", compiled)
    assert (outcome.code, outcome.json["failure"]) == (0, None)
    assert outcome.json["steps"] > 300


@pytest.mark.slow
def test_the_c_example_agrees_on_a_public_file(compiled):
    outcome = cli("crosscheck", "--instance", public_file("set-cover/scp41.txt"), "--", compiled)
    assert outcome.code == 0
    assert "1 instance, 200 steps" in outcome.out


def test_exported_vectors_serve_a_suite_that_knows_nothing_of_verichase(compiled, tmp_path):
    assert cli("crosscheck", "--export-vectors", "vectors.json").code == 0
    document = json.loads((tmp_path / "vectors.json").read_text())
    requests = [request for vector in document["vectors"] for request in vector["requests"]]
    expected = [request.pop("x") for request in requests]
    lines = "".join(json.dumps(request) + "\n" for request in requests)
    answers = subprocess.check_output([compiled], input=lines, text=True).splitlines()
    for request, answer, x in zip(requests, answers, expected, strict=True):
        found = json.loads(answer)["x"]
        for i, coef in zip(request.get("index", []), request.get("coef", []), strict=False):
            assert coef * abs(found[i] - x[i]) <= document["tolerance"]
