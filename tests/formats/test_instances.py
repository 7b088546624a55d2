import gzip
import resource
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import ROOT, cli, cli_process, public_file
from verichase import InputError, Instance, Kind, cover, load, save, strategies, verify
from verichase.core import limits
from verichase.formats.instance_json import to_document

SAMPLES = ROOT / "tests" / "samples"
# By hand: the set cover takes each of its first three sets by half, and the program has
# a = b = d = 1/2.
OPTIMA = {
    "instance-1.json": 2.5,
    "cover.scp": 2.25,
    "cover.rail": 2.25,
    "mixed.mps": 4.25,
    "mixed.lp": 4.25,
}


def loaded(data, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wrong.csv")
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return load(path, **options)


@pytest.mark.parametrize(("name", "optimum"), OPTIMA.items())
def test_each_format_gives_its_optimum(name, optimum):
    result = verify(SAMPLES / name, engine="newton")
    assert result.ok and result.optimum.lower == optimum


SAVED = {
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-le"),
    "utf-16-be": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "gzip": lambda t: gzip.compress(t.encode()),
    "blank lines": lambda t: "\n" + t.replace("\n", "\n\n"),
    "trailing spaces": lambda t: t.replace("\n", "  \n"),
    "tabs": lambda t: t.replace(" ", "\t"),
    "no last newline": str.rstrip,
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("name", OPTIMA)
def test_a_file_as_people_save_it_reads_like_a_clean_one(name, how):
    text = (SAMPLES / name).read_text()
    assert to_document(loaded(SAVED[how](text))) == to_document(load(SAMPLES / name))


@pytest.mark.parametrize(
    ("name", "edit", "notice"),
    [
        ("cover.scp", lambda t: ("Dépôt cover\n# made by hand\n" + t).encode("cp1252"), "title"),
        ("cover.scp", lambda t: t.replace(" ", ";").replace(".", ","), None),
        ("cover.scp", lambda t: t.replace("\n", " ").replace(" ", "\xa0"), None),
        (
            "mixed.mps",
            lambda t: ("* café\n" + t.replace("demand", "dépôt")).encode("cp1252"),
            "1252",
        ),
        ("mixed.lp", str.upper, None),
        ("mixed.lp", lambda t: t.replace("demand", "dépôt"), None),
    ],
)
def test_titles_comments_case_and_accents(name, edit, notice):
    instance = loaded(edit((SAMPLES / name).read_text()))
    assert to_document(instance) == to_document(load(SAMPLES / name))
    assert notice is None or notice in " ".join(instance.notices)


@given(strategies.instances())
def test_json_round_trip(instance):
    with tempfile.TemporaryDirectory() as folder:
        save(instance, Path(folder, "i.json"))
        again = load(Path(folder, "i.json"))
    assert repr(list(again)) == repr(list(instance))
    assert (again.weights.tolist(), again.box.tolist(), again.eps) == (
        instance.weights.tolist(),
        instance.box.tolist(),
        instance.eps,
    )


@given(st.lists(st.sets(st.integers(1, 5), min_size=1), max_size=6), strategies.weights(5))
def test_or_library_round_trip(rows, costs):
    expected = to_document(
        Instance([cover({i - 1: 1 for i in row}, lasts=None) for row in rows], weights=costs)
    )
    columns = [[j + 1 for j, row in enumerate(rows) if i + 1 in row] for i in range(5)]
    scp = [*costs, *(k for row in rows for k in (len(row), *row))]
    rail = [
        k for cost, column in zip(costs, columns, strict=True) for k in (cost, len(column), *column)
    ]
    for layout, numbers in (("scp", scp), ("rail", rail)):
        text = " ".join(map(str, [len(rows), 5, *numbers]))
        assert to_document(loaded(text, format=layout)) == expected


@given(st.lists(strategies.rows(3, zeros=False), min_size=1, max_size=5), strategies.weights(3))
def test_mps_and_lp_round_trip(rows, costs):
    def terms(pairs):
        return " + ".join(f"{c} x{i}" for i, c in pairs)

    lp = ["min", f"obj: {terms(enumerate(costs))}", "st"]
    mps = ["NAME t", "ROWS", " N obj"]
    for j, row in enumerate(rows):
        sense = ">=" if row.kind == Kind.COVER else "<="
        lp.append(f"r{j}: {terms(zip(row.index, row.coef, strict=True))} {sense} 1")
        mps.append(f" {'G' if row.kind == Kind.COVER else 'L'} r{j}")
    mps.append("COLUMNS")
    for i, cost in enumerate(costs):
        mps.append(f" x{i} obj {cost}")
        mps += [f" x{i} r{j} {c}" for j, row in enumerate(rows) for c in row.coef[row.index == i]]
    mps += ["RHS", *(f" rhs r{j} 1" for j in range(len(rows)))]
    for lines in ([*lp, "end"], [*mps, "ENDATA"]):
        instance = loaded("\n".join(lines))
        assert instance.weights.tolist() == costs
        assert repr([row for (row,) in instance]).replace(", lasts=None", "") == repr(rows)


@pytest.mark.parametrize("name", OPTIMA)
@given(data=st.data())
def test_a_damaged_file_never_gives_a_traceback(name, data):
    clean = (SAMPLES / name).read_bytes()
    at, length = data.draw(st.integers(0, len(clean))), data.draw(st.sampled_from([0, 1, 5, 10**6]))
    junk = data.draw(
        st.binary(max_size=3) | st.sampled_from([b"-", b"1e999", b"nan", b"[", b"0", b"\n"])
    )
    try:
        instance = loaded(clean[:at] + junk + clean[at + length :])
    except InputError as error:
        assert "wrong.csv: " in str(error)
    else:
        assert to_document(instance)["n"] == instance.n


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))


def instance_text(steps="[]", extra=""):
    return f'{{"format": "verichase-instance/1", "n": 2, {extra} "steps": {steps}}}'


MPS = (SAMPLES / "mixed.mps").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("1 1\n5\x00\n1 1 ", "line 2: there is a NUL byte"),
        (b"\x89PNG" + bytes(20), "not a text file"),
        (gzip.compress(MPS.encode())[:-20], "cut off"),
        (instance_text()[:-3], "line 1, column .* cut off"),
        ('{"n": 2, "steps": []}', "no format"),
        (instance_text(extra='"weigths": [1, 1],'), "unknown key 'weigths'"),
        (instance_text(extra='"n": 3,'), "twice"),
        (instance_text(extra='"weights": [1, 0],'), "weight 1 is 0"),
        (instance_text(extra='"eps": 2,'), r"eps is 2"),
        (instance_text('[[], {"cover": [1, NaN]}]'), "step 1: coefficient 1 is NaN"),
        (instance_text('[[{"zero": []}, {"pack": [1e999, 0]}]]'), "step 0, row 1: coefficient 0"),
        (instance_text('[{"cover": [1e-999, 1]}]'), "outside the range"),
        (instance_text('[{"cover": [true, 1]}]'), "not a number"),
        (instance_text('[{"cover": {"2": 1}}]'), "step 0: index 2 is out of range"),
        (instance_text('[{"cover": {"0": 1, "00": 2}}]'), "index '00'"),
        (instance_text('[{"cover": [1, 1], "pack": [1, 1]}]'), "exactly one"),
        (instance_text('[{"cover": [1, 1], "last": 2}]'), "unknown key 'last'"),
        ("2 2\n1 1\n1 1\n2 1", "line 4: the file is cut off"),
        ("2 2\n1 1\n1 1\n1 3", "line 4: a column of row 2 is 3"),
        ("1 2\n1 -1\n1 1", "line 2: the cost of column 2"),
        ("1 2\n5 0\n1 1", "--unit-weights"),
        ("1 2\n5 5\n1 1\n7", "more numbers"),
        ("2 2\n5 5\n0\n1 1", "row 1 has no column"),
        (MPS[:200], "cut off"),
        (MPS.replace("a         share", "a         shore"), "shore"),
        (MPS.replace("1.5", "1,5"), "1,5"),
        (MPS.replace("1.5", "0"), "column 'a' has cost 0.*--unit-weights"),
        (MPS.replace("demand    2\n", "demand    -2\n"), "row 'demand': .* not positive"),
        (MPS.replace("demand    2\n", "demand    1e-14\n"), "1e-14"),
        (
            MPS.replace(" UP bnd       d         3", " FR bnd       d"),
            "column 'd': it may be negative",
        ),
        ("max\n x\nst\n c: x <= 1\nend", "maximised.*--unit-weights"),
        ("min\n x\nst\n c: 1,5 x >= 1\nend", "line 4"),
    ],
)
def test_a_bad_file_is_refused_with_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        loaded(text)


def test_unit_weights_ignore_costs_that_cannot_serve():
    assert loaded(MPS.replace("1.5", "-3"), unit_weights=True).weights.tolist() == [1] * 4


def test_a_file_that_fits_both_layouts_needs_a_choice():
    text = "2 2\n1 2\n1 2\n2 1 2"  # as scp: costs 1 and 2. As rail: 1 for {1, 2}, 2 for {2}
    with pytest.raises(InputError, match="both OR-Library layouts"):
        loaded(text)
    assert loaded(text, format="scp").rows[0].index.tolist() == [1]
    assert loaded(text, format="rail").rows[0].index.tolist() == [0]


def test_a_program_keeps_long_decimals_lower_bounds_and_says_what_it_ignores():
    instance = loaded(
        "min\n x + 7\nst\n c: 0.10000000000000000001 x >= 1\nbounds\n x >= 12\ngeneral\n x\nend"
    )
    assert "0.10000000000000000001" in repr(instance.rows[0])
    assert verify(instance).optimum.lower == 12
    assert len(instance.notices) == 3


def test_afiro_is_not_positive():
    outcome = cli("verify", public_file("lp/afiro.mps"))
    assert outcome.code == 2 and "row 'R09'" in outcome.err and "not positive" in outcome.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (instance_text().replace("2", "1e12"), "n is over the limit"),
        (instance_text().replace("2", "1e999999999"), "n is over the limit"),
        (instance_text(extra=f'"eps": 0.{"1" * 10**6},'), "digits"),
        ("[" * 10**6, "nesting"),
        ("1000000000 5\n1 1 1 1 1\n", "number of rows"),
        ("90000000 9000000\n1 1 1 1 1\n", "cut off"),
    ],
    ids=["n", "exponent", "digits", "nesting", "rows", "promise"],
)
def test_past_a_limit_a_file_is_refused_under_a_cap_on_memory(tmp_path, text, message):
    (tmp_path / "big").write_text(text)
    outcome = cli_process("verify", tmp_path / "big", preexec_fn=cap)
    assert outcome.code == 2 and message in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("command", ["verify", "check"])
def test_a_compression_bomb_is_refused_under_the_cap(tmp_path, command):
    (tmp_path / "bomb").write_bytes(gzip.compress(b" " * 2**24) * 100)
    outcome = cli_process(command, tmp_path / "bomb", preexec_fn=cap)
    assert outcome.code == 2 and "over the limit" in outcome.err


def test_a_certificate_is_checked_under_the_cap():
    assert cli_process("check", SAMPLES / "certificate-1.json", preexec_fn=cap).code == 0


def test_the_limits_on_bytes_and_non_zeros(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    for data, message in ((b" " * 2000, "the size"), (gzip.compress(b" " * 2000), "decompressed")):
        with pytest.raises(InputError, match=message):
            loaded(data)
    monkeypatch.setattr(limits, "NONZEROS", 1)
    with pytest.raises(InputError, match="non-zeros"):
        Instance([cover([1, 1])])
