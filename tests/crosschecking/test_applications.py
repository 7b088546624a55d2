"""`crosscheck --application`: its verdicts, its gates, and what it reads and writes."""

import itertools
import json
import shlex
import sys
from pathlib import Path

import pytest

from tests.crosschecking import dynamic as d
from tests.support import ROOT, cli
from verichase import InputError
from verichase.crosschecking import crosscheck
from verichase.crosschecking.applications import optima, sources, suite
from verichase.crosschecking.applications.judged import JudgedRun
from verichase.crosschecking.applications.stream import APPLICATIONS, Request, Stream

TRACE = Path(__file__).parent / "samples" / "matching-trace-1.jsonl"
RIGHT = [d.GreedyCover, d.MaximumMatching, d.HeavyMatching, d.GreedySchedule, d.TurnsEdges]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(build):
    return [sys.executable, d.__file__, build.__name__]


def judged(build, **options):
    return crosscheck(command(build), application=build.problem, **{"time_limit": 6} | options)


def played(build, recipe, only=()):
    """The run of a class on a recipe's stream, after each update, with the judge's ruling."""
    generator = suite.Generator(build.problem, recipe, 0, only)
    run, solver = JudgedRun(generator.header), build(generator.header.costs)
    for request in generator.updates(run):
        run.update(request)
        getattr(solver, request.op)(*request.args)
        yield run, run.adopt(solver.solution)


def short_streams(build, count, only=()):
    for recipe in itertools.islice(suite.recipes(count, seed=0), count):
        *_, (run, _) = played(build, recipe, only)
        yield run.stream


# Verdicts


@pytest.mark.slow
@pytest.mark.parametrize("build", RIGHT)
def test_a_right_candidate_passes(build):
    result = judged(build, examples=20, approximation=build.factor, max_ratio=100)
    assert result.ok and result.largest["steps"] == 720
    assert result.steps > 1000 and result.recourse.lower_bound <= result.recourse.upper_bound


@pytest.mark.parametrize(
    ("build", "condition", "updates"),
    [
        (d.RemembersOldSets, "invalid", 3),
        (d.SkipsFreeSets, "invalid", 1),
        (d.InfinityIsABillion, "invalid", 1),
        (d.ZeroIsNoEdge, "invalid", 1),
        (d.KeysEdgesByCost, "invalid", 2),
        (d.FailsOnTheThirdInsertion, "invalid", 5),
        (d.LeavesTheLastJob, "invalid", 10),
        (d.KeepsCostsAcrossStart, "start", 1),
        (d.CrashesOnTiedLoads, "crash", 1),
        (d.DividesByCost, "crash", 1),
        (d.AnswersWithNumbers, "malformed", 1),
        (d.AnswersWithWeights, "malformed", 1),
        (d.MixesTheSides, "approximation", 4),
        (d.IgnoresCosts, "approximation", 1),
        (d.SinglePrecision, "approximation", 4),
        (d.ComparesWithEpsilon, "approximation", 1),
        (d.WrapsAt32Bits, "approximation", 2),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                (d.FoldsCase, "invalid", 1),
                (d.ParsesNumbers, "invalid", 4),
                (d.JoinsIds, "invalid", 3),
                (d.NeverRebalances, "approximation", 6),
            ]
        ),
    ],
)
def test_a_fault_is_shrunk_and_repeats(build, condition, updates):
    gate = build.factor if condition == "approximation" else None
    failure = judged(build, approximation=gate, save_to="a folder").failure
    assert failure.condition == condition and len(failure.streams[-1].updates) <= updates
    again = cli("crosscheck", "--json", *shlex.split(failure.repeat)[2:])
    assert (again.code, again.json["failure"]["condition"]) == (1, condition)


@pytest.mark.parametrize(
    ("build", "source"),
    [
        (d.CountsMembersInAByte, "the hub"),
        (d.HoldsSixtyFourNeighbours, "the hub"),
        (d.LimitsTheLeftDegree, "the hub"),
        (d.LimitsTheRightDegree, "the other hub"),
        (d.HoldsSixtyFourEdges, "sparse"),
        (d.MissesLongCycles, "ring"),
        (d.RunsOutOfSlots, "4,200 updates"),
        pytest.param(d.ForgetsAfterManyUpdates, "10,800 updates", marks=pytest.mark.slow),
    ],
)
def test_the_default_streams_reach_a_fault_that_needs_size(build, source):
    (recipe,) = (recipe for recipe in suite.recipes(300, seed=0) if source in recipe.source)
    assert any(ruling.fault for _, ruling in played(build, recipe))


def test_a_hang_is_a_failure():
    assert judged(d.HangsOnACycle, timeout=1).failure.condition == "timeout"


def test_a_program_that_fails_at_start_leaves_a_file_that_repeats_it():
    words = ["crosscheck", "--application", "matching", "--json"]
    failure = cli(*words, "--", "false").json["failure"]
    assert (failure["condition"], failure["step"]) == ("crash", None)
    assert cli(*words, "--instance", *failure["saved"], "--", "false").code == 1


def test_the_example_as_a_class():
    example = f"{ROOT}/docs/examples/greedy_matching.py:GreedyMatching"
    path = [("insert", "a", "x"), ("insert", "a", "y"), ("insert", "b", "x")]
    result = crosscheck(example, application="matching", instances=path, approximation=2)
    assert (result.ok, result.worst_ratio, result.recourse.candidate) == (True, 0.5, 1)


# The gates

# The LP covers these three elements at a cost of 1.5, and no solution costs less than 2.
TRIANGLE = [("insert", e, list(e)) for e in ("ab", "bc", "ca")]


def test_an_optimal_cover_is_not_blamed_for_the_gap_of_the_lp():
    result = judged(d.OptimalCover, instances=TRIANGLE, approximation=1)
    assert result.ok and result.worst_ratio == pytest.approx(2 / 1.5)


def test_a_gap_that_no_search_closes_is_inconclusive(monkeypatch):
    monkeypatch.setattr(optima, "_MOST_NODES", 1)
    result = judged(d.OptimalCover, instances=TRIANGLE, approximation=1)
    assert (result.exit_code, result.failure) == (3, None)


@pytest.mark.parametrize("build", [d.OptimalCover, d.OptimalSchedule])
@pytest.mark.parametrize("nodes", [0, 20_000])
def test_the_search_agrees_with_trying_everything(build, nodes, monkeypatch):
    monkeypatch.setattr(optima, "_MOST_NODES", nodes)
    for k, numbers in enumerate(["small", "zero", "fractions"]):
        for run, ruling in played(build, suite.Recipe(str(k), 9, 5, 4, numbers)):
            if ruling.value:
                found = optima.Search(10).within(run, ruling.value * 1.001).solution
                assert run.assess(found)[:2] == ("", pytest.approx(ruling.value, rel=1e-3))
                better = optima.Search(10).within(run, ruling.value * 0.999)
                assert better.solution is None and (better.exhaustive or not nodes)


@pytest.mark.parametrize("build", [d.OptimalCover, d.OptimalSchedule, d.MaximumMatching, d.Kruskal])
def test_opt_is_right_when_the_solver_sees_only_some_updates(build):
    solver = None
    for t, (run, ruling) in enumerate(played(build, suite.Recipe("any", 80, 5, 4))):
        solver = solver or optima.Optima(run.stream, APPLICATIONS[build.problem].beta)
        if t % 7 == 0:
            solver.solve(run.live)
            least = ruling.value / (1 if build.ends == 2 else 2)
            assert least <= solver.optimum <= ruling.value * (1 + 1e-9)
            assert optima.dearest_item(run) <= solver.optimum * (1 + 1e-9)
            assert not run.assess(solver.items(solver.scratch)).fault


# Keeping the edges ab and bc is always within 1.5 of OPT, so the offline optimum is 2.
COMES_AND_GOES = [("insert", "a", "b", 10), ("insert", "b", "c", 10)]
COMES_AND_GOES += [("insert", "a", "c", 9), ("delete", "a", "c")] * 10


@pytest.mark.slow
def test_the_recourse_is_judged_against_both_bounds():
    result = judged(d.Kruskal, instances=COMES_AND_GOES, max_ratio=21)
    figures = result.recourse
    assert result.ok and (figures.candidate, figures.from_scratch, figures.lazy) == (42, 42, 2)
    assert (figures.lower_bound, figures.upper_bound) == (pytest.approx(2), 2)
    failure = judged(d.Kruskal, instances=COMES_AND_GOES, max_ratio=2, save_to=".").failure
    assert failure.condition == "ratio" and len(failure.streams[0].updates) == 4
    assert cli(*shlex.split(failure.repeat)[1:]).code == 1
    # An offline forest that has to be minimal changes just as often.
    assert (
        judged(d.Kruskal, instances=COMES_AND_GOES, max_ratio=2, beta=1).recourse.upper_bound == 42
    )


@pytest.mark.slow
def test_recourse_that_is_forced_never_fails():
    forced = [("insert", "a", "b", 1), ("delete", "a", "b")] * 5
    result = judged(d.Kruskal, instances=forced, max_ratio=1)
    assert (result.exit_code, result.recourse.lower_bound, result.recourse.upper_bound) == (
        3,
        5,
        10,
    )


def test_there_is_no_upper_bound_where_no_solution_is_good_enough():
    result = judged(d.OptimalCover, instances=TRIANGLE, max_ratio=0.1, beta=1.2)
    assert (result.exit_code, result.recourse.upper_bound) == (3, None)


@pytest.mark.slow
def test_the_default_streams_expose_needless_recourse():
    assert judged(d.Shuffles, examples=100, max_ratio=5).failure.condition == "ratio"


# Files


@pytest.mark.parametrize("build", RIGHT)
def test_every_stream_reads_back_from_its_events(build):
    for stream in short_streams(build, 60):
        Path("s.events").write_text("\n".join(stream.events()), encoding="utf-8")
        assert sources.load(build.problem, "s.events", {}, []) == stream


def test_the_applications_command_reads_a_counterexample():
    (saved,) = judged(d.RemembersOldSets, save_to=".").failure.saved
    assert cli("set-cover", saved, "--json").json["updates"] == 3


@pytest.mark.parametrize("build", [d.GreedyCover, d.GreedySchedule])
def test_restrictions_are_met(build):
    for name, holds in suite.RESTRICTIONS.items():
        assert all(map(holds, short_streams(build, 20, [name])))
        assert not all(map(holds, short_streams(build, 20)))


def test_what_the_protocol_lacks_is_translated():
    given = [("insert", 1, 2, 5), ("insert", 2, 1, 7), ("insert", 3, 3, 1), ("insert", 2, 1, 4)]
    given += [("delete", 1, 2, 4), ("insert_vertex", 4, {1: 2}), ("change_cost", 1, 4, 3)]
    sent = sources.load("spanning-tree", given, {}, notices := [])
    assert [(op, "".join(sorted(args[:2])), *args[2:]) for op, args in sent.updates] == [
        *[("insert", "12", 5), ("delete", "12"), ("insert", "12", 4), ("delete", "12")],
        *[("insert", "12", 5), ("insert", "14", 2), ("delete", "14"), ("insert", "14", 3)],
    ]
    assert "parallel" in notices[0]
    jobs = [("insert", 1, {1: 2.0, 2: None}), ("change_loads", 1, {2: 3}), ("insert", 2, {1: 1})]
    assert sources.load("load-balancing", jobs, {"limit": 2}, []) == Stream(
        "load-balancing",
        {},
        [
            Request("insert", ("1", {"1": 2})),
            Request("delete", ("1",)),
            Request("insert", ("1", {"2": 3})),
        ],
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"instances": [("insert", 1, ["a"]), ("insert", "1", ["a"])]}, "would be the same"),
        ({"instances": [("insert", 1, ["a"]), ("change_cost", "a", 2)]}, "update 2: the cost"),
        ({"instances": TRIANGLE, "limit": 0}, "nothing would be checked"),
        ({"instances": TRIANGLE, "only": "numeric-ids"}, "does not meet"),
        ({"examples": 0}, "nothing would be checked"),
        ({"approximation": 0.5}, "at least 1"),
        ({"window": 5}, "only to --instance"),
        ({"only": "zero-one"}, "unknown restriction"),
        ({"bodies": True}, "neither"),
        ({"application": "setcover"}, "unknown application"),
        ({"application": None, "approximation": 2}, "only to --application"),
        ({"application": None, "max_ratio": 2}, "only to --any-algorithm"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        crosscheck(["true"], **{"application": "set-cover"} | options)


def test_a_saved_trace_keeps_opening():
    words = ["crosscheck", "--application", "matching", "--trace", TRACE, "--json"]
    report = cli(*words).json
    assert (report["ok"], report["worst_ratio"], report["recourse"]["candidate"]) == (True, 0.5, 4)
    assert cli(*words, "--approximation", 1.9).json["failure"]["step"] == 2


NOTHING = {"add": [], "remove": []}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ({"op": "insert", "args": ["ann", "lab"], **NOTHING}, "line 7: cannot insert"),
        ({"op": "delete", "args": ["x", "y"], **NOTHING}, "line 7: cannot delete"),
        ({"op": "insert", "args": [1, 2], **NOTHING}, "two strings"),
        ({"op": "insert", "args": ["x", "y"]}, "has no answer"),
        ({"op": "start", "problem": "set-cover"}, "the problem is"),
        (NOTHING, "no request is waiting"),
    ],
)
def test_a_bad_trace_is_refused(line, words):
    Path("t").write_text(TRACE.read_text() + json.dumps(line))
    with pytest.raises(InputError, match=words):
        crosscheck(trace="t", application="matching")
