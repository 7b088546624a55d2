"""Traces and vectors. The files in samples/ are frozen: every later release must read them."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.crosschecking import candidates as c
from tests.crosschecking.support import mismatch, points
from tests.support import cli, examples
from verichase import InputError, chase, strategies
from verichase.crosschecking import crosscheck, export_vectors, vectors
from verichase.formats import trace

SAMPLES = Path(__file__).parent / "samples"
TRACE = (SAMPLES / "trace-1.jsonl").read_text()
WORKED = [
    [0, 0, 0],
    [0.82674988, 0.17325012, 0],
    [0.375, 0.17325012, 0],
    [0.73338785, 0.25145106, 0.03032218],
]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("traces") / "trace.jsonl"


def assert_is_the_sample(recording):
    expected = [*WORKED, WORKED[-1], [0.73338785, 0, 0.03032218]]
    assert np.array([*recording.points()]) == pytest.approx(np.array(expected), abs=1e-8)
    assert (recording.instance.weights.tolist(), recording.instance.eps) == ([1, 2, 1], 0.5)
    assert repr(recording.instance.rows[2]) == "cover({0: 1.0, 1: 1.0, 2: 0.5})"


SAVED_AS = {
    "as written": TRACE.encode(),
    "BOM": TRACE.encode("utf-8-sig"),
    "UTF-16": TRACE.encode("utf-16"),
    "UTF-16 with no BOM": TRACE.encode("utf-16-be"),
    "CRLF": TRACE.replace("\n", "\r\n").encode(),
    "gzip": gzip.compress(TRACE.encode()),
    "blank lines": ("\n" + TRACE.replace("\n", " \n\t\n")).encode(),
    "no last newline": TRACE.strip().encode(),
    "joined": TRACE.encode("utf-8-sig") * 2,
    "unsorted": TRACE.replace(
        '[0, 1, 2], "coef": [1.0, 1.0, 0.5]', '[2, 0, 1], "coef": [0.5, 1, 1]'
    ).encode(),
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_a_trace_is_read_however_it_was_saved(name, file):
    file.write_bytes(SAVED_AS[name])
    for recording in trace.load(file, []):
        assert_is_the_sample(recording)
    assert crosscheck(trace=file).steps == (10 if name == "joined" else 5)


def test_a_trace_may_list_whole_points(file):
    requests = map(json.loads, TRACE.splitlines())
    file.write_text(
        "\n".join(json.dumps(r | {"x": x}) for r, x in zip(requests, WORKED, strict=False))
    )
    assert crosscheck(trace=file, tolerance=1e-7).ok


@settings(max_examples=examples(40))
@given(strategies.instances(), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_a_written_trace_reads_back_exactly(file, instance, encoding):
    record = chase(instance, engine="newton").record
    file.write_text("".join(trace.lines(record)), encoding=encoding)
    (recording,) = trace.load(file, [])
    rows, path = recording.instance.rows, list(recording.points())
    assert recording.instance.eps == record.eps
    assert np.array_equal(recording.instance.weights, record.weights)
    for name in ("kind", "start", "index", "coef"):
        assert np.array_equal(getattr(rows, name), getattr(record, name))
    assert [path[t + 1][i] for t, i in zip(record.round, record.index, strict=True)] == [
        *record.after
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (TRACE, " \n", "the file is empty"),
        (TRACE, TRACE[:-9], "line 6: column .*cut off"),
        (TRACE, TRACE + "[]", "line 7: expected an object"),
        ("trace/1", "trace/2", "line 1: the format is 'verichase-trace/2'"),
        ('"format": "verichase-trace/1", ', "", "line 1: no format"),
        ('"op": "start"', '"op": "cover"', "line 1: a row comes before"),
        ('"n": 3', '"n": 4', "line 1: weights has 3 entries"),
        ('"eps": 0.5', '"eps": 2', "line 1: eps is 2"),
        ('"op": "zero"', '"op": "clear"', "line 6: unknown op 'clear'"),
        ('"index": [0],', '"index": [3],', "line 3: index 3 is out of range"),
        ('"index": [0, 1],', '"index": [1, 1],', "line 2: an index appears twice"),
        ("[4.0]", "[-4]", "line 3: coefficient 0 is -4"),
        ("[4.0]", "[4, 4]", "line 3: index has 1 entries, but coef has 2"),
        (', "x": {}', "", "line 5: key 'x' is missing"),
        ('"x": {}', '"x": {"-1": 0}', "line 5: x: index -1 is out of range"),
        ('"x": {}', '"x": {"0": "1"}', "line 5: x: coordinate 0 is '1'"),
        ('"x": {}', '"x": [1]', "line 5: x must map"),
    ],
)
def test_a_damaged_trace_names_the_line_and_the_cause(old, new, words, file):
    assert old in TRACE
    file.write_text(TRACE.replace(old, new))
    with pytest.raises(InputError, match=f"trace.jsonl: {words}"):
        trace.load(file, [])


JUNK = st.sampled_from([b"", b"null", b"[]", b"{}", b"-", b"1e999", b"NaN", b"true", b'"', b"9"])


@settings(max_examples=examples(200))
@given(st.integers(0, len(TRACE)), st.integers(0, 12), JUNK | st.binary(max_size=3))
def test_no_damage_gives_a_traceback(file, place, length, junk):
    file.write_bytes(TRACE.encode()[:place] + junk + TRACE.encode()[place + length :])
    try:
        assert crosscheck(trace=file).exit_code in (0, 1)
    except InputError as error:
        assert str(error).startswith(str(file))


@pytest.mark.parametrize(
    ("new", "condition"),
    [('{"0": 0.7}', "firing"), ('{"0": NaN}', "not-finite"), ('{"2": 1e999}', "not-finite")],
)
def test_a_wrong_point_in_a_trace_fails(new, condition, file, tmp_path):
    file.write_text(TRACE.replace('"x": {}', f'"x": {new}'))
    outcome = cli("crosscheck", "--json", "--trace", file, "--save-to", tmp_path)
    failure = outcome.json["failure"]
    assert (outcome.code, failure["condition"], failure["step"]) == (1, condition, 3)
    assert failure["repeat"] == f"verichase crosscheck --trace {file}"


def test_the_trace_of_verify_passes(file):
    assert cli("verify", "--trace", file).code == 0
    assert cli("crosscheck", "--trace", file).code == 0


def test_the_frozen_vectors_are_read():
    worked, zero_row = vectors.load(SAMPLES / "vectors-1.json")
    assert (worked.name, zero_row.name) == ("worked-example", "zero-row")
    assert np.array([*worked.recording.points()]) == pytest.approx(np.array(WORKED), abs=1e-8)


def test_the_packaged_vectors_are_up_to_date(tmp_path):
    export_vectors(tmp_path / "vectors.json")
    assert (tmp_path / "vectors.json").read_text() == vectors.PACKAGED.read_text()


def test_each_vector_agrees_with_bisection():
    for vector in vectors.load():
        expected = np.array([*points(c.Bisection, vector.recording.instance)])
        assert np.array([*vector.recording.points()]) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("name", "build"),
    [
        ("pack-level", c.PacksToOne),
        ("shift", c.FootnoteShift),
        ("sparsity", c.DimensionForSparsity),
        ("sparsity", c.LargestSparsity),
        ("cover-weights", c.NoWeights),
        ("pack-weights", c.NoPackingWeights),
        ("pack-shift", c.ShiftedPacking),
        ("eps", c.FixedEps),
        ("pack-slack", c.FiresAboveOne),
        ("barely-uncovered", c.LateCover),
        ("barely-overpacked", c.LatePack),
        ("outside-the-row", c.TouchesOthers),
        ("outside-the-row", c.WeightsByPlace),
        ("zero-row", c.IgnoresZeroRows),
        ("above-one", c.ClipsAtOne),
        ("double-precision", c.SinglePrecision),
        ("overflow", c.InfiniteOnOverflow),
        ("large-multiplier", c.FixedBracket),
        ("many-scales", c.FewNewtonSteps),
        ("small-values", c.Floor),
        ("small-values", c.FlushesToZero),
    ],
)
def test_a_vector_catches_the_bug_that_it_names(name, build):
    (vector,) = (each for each in vectors.load() if each.name == name)
    assert mismatch(build, vector.recording.instance)
