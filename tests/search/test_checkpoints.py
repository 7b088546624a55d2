"""A saved shard is reused only if nothing that can be seen has changed."""

import json
import os
import shutil
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import strategies as st
from scipy.io import savemat

from tests.support import ROOT, cli, cli_process
from verichase import (
    InputError,
    Instance,
    Variant,
    at_most,
    claim,
    cover,
    falsify,
    hunt,
    potential,
    true,
)
from verichase.core.usercode import resolve
from verichase.search import checkpoint, searches
from verichase.search.shards import Shard

MINE = """
import numpy as np
from hypothesis import strategies as st
from verichase import Instance, Variant, at_most, claim, cover, strategies

LIMIT = np.array([1.5])

class Table:
    factor = 1

def limit():
    return LIMIT[0] * Table.factor

@claim("small")
def small(analysis):
    return at_most(analysis.run.upward, limit())

@st.composite
def units(draw):
    return Instance([cover([draw(st.sampled_from([1, 2]))])], eps=draw(strategies.epsilons()))

class Level(Variant):
    def __init__(self, level=1):
        self.level, self.random = level, np.random.default_rng(0)

    def cover_level(self, eps):
        return self.level
"""

REUSED = ("checkpoint: 1 shard reused, 0 discarded",)
DISCARDED = ("checkpoint: 0 shards reused, 1 discarded",)
OTHER_NUMBERS = (f"{DISCARDED[0]}; a saved case now gives other numbers",)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)


@pytest.fixture
def search(monkeypatch):
    run, runs = Shard.__call__, []
    monkeypatch.setattr(Shard, "__call__", lambda shard: runs.append(shard) or run(shard))

    def searching(text):
        """The result, and whether any shard had to be run."""
        Path("mine.py").write_text(text)
        runs.clear()
        small, units, level = (resolve(f"mine.py:{name}") for name in ("small", "units", "Level"))
        return falsify(
            small, strategy=units(), variant=level, examples=150, checkpoint="shards"
        ), bool(runs)

    return searching


def resumed(*claims, **options):
    """One shard of short cases, with the checkpoint."""
    return falsify(*claims, **{"examples": 20, "steps": 0, "checkpoint": "shards"} | options)


def units(*coefficients):
    """Instances of one covering row, on which the algorithm moves up by 1 / coefficient."""
    return st.sampled_from(coefficients).map(lambda c: Instance([cover([c])]))


# The versions, the options and the source files


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[1, 2]", "[1, 0.5]"),
        ("[1.5]", "[0.7]"),
        ("factor = 1", "factor = 0.5"),
        ("level=1", "level=2"),
    ],
)
def test_an_edit_anywhere_in_the_users_code_is_seen(search, old, new):
    assert search(MINE)[0].ok
    again, ran = search(MINE)
    assert again.notices == REUSED and not ran
    assert not search(MINE.replace(old, new))[0].ok


IMPORTING = """
from verichase import at_most, claim
{at_the_top}

@claim("small")
def small(analysis):
    {in_the_claim}
    return at_most(analysis.run.upward, helper.limit(analysis))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("at_the_top", "in_the_claim", "jobs"), [("import helper", "", 1), ("", "import helper", 2)]
)
def test_an_edited_helper_is_seen_even_if_no_saved_case_shows_it(at_the_top, in_the_claim, jobs):
    Path("mine.py").write_text(IMPORTING.format(**locals()))
    arguments = "falsify", "mine.py:small", "--examples", 160, "--steps", 0, "--jobs", jobs

    def run(limit):
        Path("helper.py").write_text(f"def limit(analysis):\n    return {limit}\n")
        return cli_process(*arguments, "--checkpoint", "shards")

    assert run("1e30").code == 0
    assert "checkpoint: 2 shards reused, 0 discarded" in run("1e30").out
    outcome = run("0 if 0 < analysis.run.upward < 1 else 1e30")
    assert outcome.code == 1 and "checkpoint: 0 shards reused, 2 discarded\n" in outcome.out


def test_an_edit_during_the_search_does_not_pass_for_the_text_that_ran():
    Path("mine.py").write_text(MINE)

    def edit(task, done, total):
        Path("mine.py").write_text(MINE + "# edited")

    assert resumed(resolve("mine.py:small"), strategy=units(1), progress=edit)
    assert resumed(resolve("mine.py:small"), strategy=units(1)).notices == DISCARDED


def bound_from_a_factory(small_ones_too):
    """The argument makes no difference on the tightest case, which moves up by 1."""

    @claim("bound")
    def bound(analysis):
        upward = analysis.run.upward
        return at_most(upward, 0 if small_ones_too and upward < 0.9 else 2)

    return bound


def test_closures_from_one_factory_are_told_apart():
    assert resumed(bound_from_a_factory(False), strategy=units(1, 2))
    assert resumed(bound_from_a_factory(False), strategy=units(1, 2)).notices == REUSED
    assert not resumed(bound_from_a_factory(True), strategy=units(1, 2))


def test_potentials_with_other_constants_are_told_apart():
    def claimed(plan):
        return potential("p", lambda u, x, step: step.weights @ u, plan=plan, **free)

    free = dict.fromkeys(("cover", "pack", "zero"), lambda step: 1)
    assert resumed(claimed(2)) and resumed(claimed(2)).notices == REUSED
    assert resumed(claimed(3)).notices == ()


@dataclass
class Overshoots(Variant):
    """Ends a covering row with this coefficient above its level."""

    coefficient: float

    def cover(self, engine, x, c, w, eps):
        return engine.cover(x, c, w, self.shift(c, eps), 9 if c[0] == self.coefficient else 1)


def overshooting(coefficient):
    class Local(Variant):
        def cover(self, engine, x, c, w, eps):
            return Overshoots(coefficient).cover(engine, x, c, w, eps)

    return Local


def overshooting_by_a_class_method(coefficient):
    class Local(Variant):
        @classmethod
        def _inner(cls):
            return Overshoots(coefficient)

        def cover(self, engine, x, c, w, eps):
            return self._inner().cover(engine, x, c, w, eps)

    return Local


def overshooting_algorithm(coefficient):
    class Local:
        def __init__(self, weights, eps):
            pass

        def step(self, op, index, coef):
            return [(9 if coef[0] == coefficient else 1) / coef[0]]

    return Local


@pytest.mark.parametrize(
    ("option", "make"),
    [
        ("variant", Overshoots),
        ("variant", overshooting),
        ("variant", overshooting_by_a_class_method),
        ("algorithm", overshooting_algorithm),
    ],
)
def test_variants_and_algorithms_with_other_values_are_told_apart(option, make):
    def run(coefficient):
        options = {"strategy": units(1, 2), option: make(coefficient)}
        return resumed(bound_from_a_factory(False), **options)

    assert run(7) and run(7).notices == REUSED
    assert not run(2)


def test_a_strategy_that_draws_other_cases_is_told_apart(monkeypatch):
    strategy = st.integers(1, 2).map(lambda k: Instance([cover([float(os.environ["C"]) ** k])]))
    for value, ok, notices in (("1", True, ()), ("1", True, REUSED), ("0.5", False, ())):
        monkeypatch.setenv("C", value)
        result = resumed(bound_from_a_factory(False), strategy=strategy)
        assert (result.ok, result.notices) == (ok, notices)


@pytest.mark.parametrize("other", [{"seed": 1}, {"examples": 21}])
def test_other_options_get_other_shards(other):
    assert resumed("lemma-3.3").notices == resumed("lemma-3.3", **other).notices == ()


def test_another_version_of_a_library_gets_other_shards(monkeypatch):
    resumed("lemma-3.3")
    Path("library/new-1.0.dist-info").mkdir(parents=True)
    Path("library/new-1.0.dist-info/METADATA").write_text("Name: new\nVersion: 1.0\n")
    monkeypatch.syspath_prepend("library")
    monkeypatch.setattr(checkpoint, "_versions", checkpoint._versions.__wrapped__)
    assert resumed("lemma-3.3").notices == ()


@pytest.mark.slow
def test_an_edited_verichase_gets_other_shards():
    shutil.copytree(ROOT / "verichase", "verichase")  # `python -m` prefers the current folder
    arguments = "falsify", "fact-E.2", "--examples", 5, "--checkpoint", "shards", "--json"
    assert [cli_process(*arguments).json["notices"] for _ in range(2)] == [[], [*REUSED]]
    with Path("verichase/claims/__init__.py").open("a") as file:
        file.write("# edited\n")
    assert cli_process(*arguments).json["notices"] == []


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("mine = claim('c')(lambda analysis: at_most(1, 2))", None),
        ("class mine(Variant):\n    def cover_level(self, eps): return 1", "variant"),
    ],
)
def test_code_with_no_source_file_is_never_saved(text, option):
    exec(text, names := dict(globals()))
    result = resumed("lemma-3.3", variant=names["mine"]) if option else resumed(names["mine"])
    (notice,) = result.notices
    assert "the checkpoint was not used" in notice and "no source file" in notice
    assert result.ok and not list(Path("shards").iterdir())


def test_a_claim_from_python_c_is_never_saved():
    code = (
        "from verichase import *; mine = claim('c')(lambda analysis: at_most(1, 2)); "
        "print(*falsify(mine, examples=2, steps=0, checkpoint='shards').notices)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "has no source file" in done.stdout and not list(Path("shards").iterdir())


def test_a_variant_that_cannot_be_described_is_never_saved():
    variant = Overshoots(-1)
    variant._lock = threading.Lock()
    result = resumed("lemma-3.3", variant=variant)
    assert result.ok and "the checkpoint was not used" in result.notices[0]


# The saved cases, judged again


@pytest.mark.parametrize(
    "body",
    [
        "return float(open('limit').read())",
        "return float(np.loadtxt('limit'))",
        "import pathlib; return float(pathlib.Path('limit').read_text())",
        "return float(os.environ['LIMIT'])",
        "return float(getenv('LIMIT'))",
        "import scipy.io; return scipy.io.loadmat('limit.mat')['limit'].item()",
    ],
)
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_change_in_what_a_claim_reads_is_seen(search, body, monkeypatch):
    text = "import os\nfrom os import getenv\n" + MINE.replace(
        "return LIMIT[0] * Table.factor", body
    )
    for limit, ok, notices in (
        ("2", True, ()),
        ("2", True, REUSED),
        ("0.7", False, OTHER_NUMBERS),
        ("0.7", False, REUSED),
        ("2", True, OTHER_NUMBERS),  # the saved counterexample no longer fails
    ):
        Path("limit").write_text(limit)
        savemat("limit.mat", {"limit": float(limit)})
        monkeypatch.setitem(os.environ, "LIMIT", limit)
        result, _ = search(text)
        assert (result.ok, result.notices) == (ok, notices)


@pytest.mark.parametrize("command", ["falsify", "hunt"])
@pytest.mark.slow
def test_a_bound_that_is_read_as_the_file_loads_is_read_again(command):
    Path("mine.py").write_text(
        "from scipy.io import loadmat\n"
        + MINE.replace("np.array([1.5])", "loadmat('limit.mat')['limit'][0]")
    )
    for limit, code in ((1e30, 0), (0.7, 1)):
        savemat("limit.mat", {"limit": limit})
        outcome = cli(command, "mine.py:small", "--examples", 5, "--checkpoint", "shards")
        assert outcome.code == code
    assert OTHER_NUMBERS[0] in outcome.out


def limit():
    return float(os.environ["LIMIT"])


@claim("premise")
def premise_reads_the_limit(analysis):
    return at_most(2, 1) if analysis.run.upward > limit() else None


@claim("condition")
def condition_reads_the_limit(analysis):
    return true(analysis.run.upward >= 1 or limit() > 1)


@pytest.mark.parametrize("mine", [premise_reads_the_limit, condition_reads_the_limit])
def test_a_shard_with_no_numbers_to_compare_is_run_again(mine, monkeypatch):
    for value, status in (("2", 0), ("0.7", 1)):
        monkeypatch.setenv("LIMIT", value)
        result = resumed(mine, "lemma-3.3", strategy=units(1, 2))
        assert (result.claims[mine.id].status == "fails") == status
    assert result.notices == DISCARDED


def test_one_shard_with_other_numbers_discards_them_all(monkeypatch):
    @claim("some")
    def some(analysis):
        return at_most(1, limit() if analysis.instance.n == 1 else 4)

    monkeypatch.setattr(searches, "FALSIFY_SHARD", 3)
    for value in ("5", "6"):  # only the shards that drew nothing but n = 1 see this
        monkeypatch.setenv("LIMIT", value)
        result = resumed(some, examples=31)
    assert result.notices[0].startswith("checkpoint: 0 shards reused, 11 discarded;")


def test_a_change_that_no_saved_case_shows_is_missed_as_the_docs_say(monkeypatch):
    @claim("hidden")
    def hidden(analysis):
        return at_most(analysis.run.upward, 2 if analysis.run.upward > 0.9 else limit())

    for value in ("2", "0"):
        monkeypatch.setenv("LIMIT", value)
        result = resumed(hidden, strategy=units(1, 2))
    assert result.notices == REUSED and not falsify(hidden, strategy=units(1, 2))


# The files


@pytest.mark.parametrize(
    "text", ["", '{"format": "verichase-shard/2", "che', '{"format": "x"}', "[]"]
)
def test_a_file_that_is_cut_off_or_no_shard_is_named_and_left_alone(text):
    resumed("lemma-3.3")
    (file,) = Path("shards").iterdir()
    file.write_text(text)
    with pytest.raises(InputError, match=f"{file.name} .delete it"):
        resumed("lemma-3.3")
    assert file.read_text() == text


def test_a_shard_that_was_altered_or_is_of_another_search_is_discarded():
    expected = resumed("lemma-3.3").claims
    resumed("lemma-3.3", seed=1, checkpoint="other")
    (file,), (other,) = Path("shards").iterdir(), Path("other").iterdir()
    saved = json.loads(file.read_text())
    altered = saved | {"content": saved["content"].replace('"tried": 20', '"tried": 99')}
    for text in (json.dumps(altered), other.read_text(), json.dumps({"format": saved["format"]})):
        file.write_text(text)
        result = resumed("lemma-3.3")
        assert (result.claims, result.notices) == (expected, DISCARDED)


@pytest.mark.parametrize(
    "names",
    [
        ["lemma-3.3"],
        ["theorem-4.1"],
        ["potential.step"],
        ["centres.count", "--application", f"{ROOT}/docs/examples/centres.py:CENTRES"],
    ],
)
@pytest.mark.slow
def test_claims_of_each_kind_resume_without_running_a_shard(names, monkeypatch):
    arguments = "falsify", *names, "--examples", 10, "--checkpoint", "shards", "--json"
    first = cli(*arguments).json
    monkeypatch.setattr("verichase.search.campaign._run_shard", lambda *_, **__: pytest.fail())
    again = cli(*arguments).json
    assert again | {"notices": []} == first and again["notices"][0].endswith("reused, 0 discarded")


def test_a_hunt_resumes_to_the_same_result():
    options = {"examples": 30, "steps": 2000, "checkpoint": "shards"}
    first, again = (hunt("theorem-1.1", **options) for _ in range(2))
    assert again.to_json()["claims"] == first.to_json()["claims"]
    assert again.notices == ("checkpoint: 2 shards reused, 0 discarded",)
