"""The readers: round trips, the ways in which people save files, and damage."""

import csv
import gzip
import io
import math
from itertools import combinations

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support import examples
from verichase import InputError
from verichase.applications import BUILT_IN
from verichase.applications.base.running import validate_updates
from verichase.formats.scripts import load_script


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("formats") / "input.dat"

    def updates(problem, content, format=None, notices=None):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        readers, guess = BUILT_IN[problem].readers, BUILT_IN[problem].guess
        script = load_script(path, readers, guess, format, [] if notices is None else notices)
        costs = [("cost", *pair) for pair in script.options.get("costs", {}).items()]
        return costs + [(action, *arguments) for action, arguments, _ in script.updates]

    updates.path = path
    return updates


def written(rows, delimiter):
    """As a spreadsheet saves it, with decimal commas where it uses semicolons."""
    mark = "," if delimiter == ";" else "."
    cells = [[repr(c).replace(".", mark) if type(c) is float else c for c in row] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(cells)
    return text.getvalue()


IDS = st.from_regex(r"[Qé0-9]([Qé0-9,\"' -]?[Qé0-9])?", fullmatch=True).map("Z".__add__)
PLAIN_IDS = st.integers(0, 30).map(str) | st.sampled_from(["Zoë", "007", "Łódź"])
NUMBERS = (
    st.floats(1e-9, 1e9) | st.integers(0, 10**6) | st.integers(1, 9999).map(lambda k: k / 1000)
)
DELIMITERS = st.sampled_from(",;\t ")
ROUND_TRIPS = settings(max_examples=examples(40))


def flat(prices):
    return [cell for pair in prices.items() for cell in pair]


@ROUND_TRIPS
@given(
    st.lists(st.tuples(IDS, st.lists(IDS, min_size=2, max_size=3), NUMBERS), min_size=1), DELIMITERS
)
def test_round_trip_of_set_cover_events(read, items, delimiter):
    rows, updates = [], []
    for id, sets, cost in items:
        rows += [["insert", id, *sets], ["cost", sets[0], cost], ["delete", id]]
        updates += [("insert", id, sets), ("change_cost", sets[0], cost), ("delete", id)]
    assert read("set-cover", written(rows, delimiter)) == updates


@ROUND_TRIPS
@given(IDS, IDS, st.dictionaries(IDS, NUMBERS, min_size=1, max_size=3), NUMBERS, DELIMITERS)
def test_round_trip_of_other_events(read, u, v, prices, cost, delimiter):
    for problem, pairs in {
        "matching": [
            (["insert", u, v], ("insert", u, v)),
            (["insert-vertex", "left", u, *prices], ("insert_vertex", "left", u, list(prices))),
            (["delete-vertex", "right", v], ("delete_vertex", "right", v)),
        ],
        "load-balancing": [
            (["insert", u, *flat(prices)], ("insert", u, prices)),
            (["change", u, v, cost], ("change_loads", u, {v: cost})),
            (["delete", u], ("delete", u)),
        ],
        "spanning-tree": [
            (["insert", u, v, cost], ("insert", u, v, cost)),
            (["change", u, v, cost], ("change_cost", u, v, cost)),
            (["insert-vertex", u, *flat(prices)], ("insert_vertex", u, prices)),
            (["delete", u, v], ("delete", u, v)),
        ],
    }.items():
        rows, updates = zip(*pairs, strict=True)
        assert read(problem, written(rows, delimiter)) == list(updates)


@ROUND_TRIPS
@given(
    st.lists(st.tuples(IDS | PLAIN_IDS, PLAIN_IDS, NUMBERS), min_size=1), DELIMITERS, st.booleans()
)
def test_round_trip_of_edge_lists(read, edges, delimiter, header):
    # With no header, a first line of words may be one, and the columns may hold times or flags.
    edges = [("2", "2", 3), ("3", "4", 2.5)] * (not header) + edges
    text = written([["source", "target", "weight"]] * header + edges, delimiter)
    assert read("spanning-tree", text) == [("insert", *edge) for edge in edges]
    assert read("matching", text) == [("insert", u, v) for u, v, _ in edges]


@ROUND_TRIPS
@given(
    st.lists(st.tuples(st.integers(0, 99), st.lists(st.integers(1, 99), max_size=4))), DELIMITERS
)
def test_round_trip_of_hgr(read, items, delimiter):
    rows = [[int(not sets), id, *sets] for id, sets in items]
    updates = [("insert", id, sets) if sets else ("delete", id) for id, sets in items]
    assert read("set-cover", f"# {len(rows)} 9 99 4\r\n" + written(rows, delimiter)) == updates


@ROUND_TRIPS
@given(st.integers(1, 4), st.data(), DELIMITERS)
def test_round_trip_of_job_matrices(read, machines, data, delimiter):
    row = st.lists(NUMBERS | st.just("inf"), min_size=machines, max_size=machines)
    rows = data.draw(st.lists(row, min_size=1, max_size=5))
    assume(machines > 1 or delimiter != ";")  # a lone 1,5 is also a row of two loads

    def expected(job, machine):
        loads = ({machine(i): p for i, p in enumerate(row, 1) if p != "inf"} for row in rows)
        return [("insert", job(j), each) for j, each in enumerate(loads, 1)]

    counted = written([[len(rows)], [machines], *rows], delimiter)
    assert read("load-balancing", counted) == expected(int, int)
    assert read("load-balancing", written(rows, delimiter), "table") == expected(int, int)
    header = ["job", *(f"M{i + 1}" for i in range(machines))]
    named = written([header, *([f"J{j}", *row] for j, row in enumerate(rows, 1))], delimiter)
    assert read("load-balancing", named) == expected("J{}".format, "M{}".format)


LAYOUTS = {
    "FULL_MATRIX": lambda i, j: True,
    "UPPER_ROW": lambda i, j: i < j,
    "LOWER_ROW": lambda i, j: i > j,
    "UPPER_DIAG_ROW": lambda i, j: i <= j,
    "LOWER_DIAG_ROW": lambda i, j: i >= j,
    "UPPER_COL": lambda column, row: row < column,
    "LOWER_DIAG_COL": lambda column, row: row >= column,
}


@ROUND_TRIPS
@given(
    st.lists(st.tuples(st.integers(-99, 99), st.integers(-99, 99)), min_size=2, max_size=5),
    st.sampled_from(sorted(LAYOUTS)),
)
def test_round_trip_of_tsplib(read, points, layout):
    nodes = dict(enumerate(points, 1))
    cost = {(i, j): round(math.dist(nodes[i], nodes[j])) for i in nodes for j in nodes}
    expected = [("insert", *pair, cost[pair]) for pair in combinations(nodes, 2)]
    start = f"NAME: test\nDIMENSION : {len(nodes)}\nEDGE_WEIGHT_TYPE: "
    coordinates = written([[i, *point] for i, point in nodes.items()], " ")
    assert read("spanning-tree", f"{start}EUC_2D\nNODE_COORD_SECTION\n{coordinates}EOF") == expected
    weights = " ".join(str(value) for pair, value in cost.items() if LAYOUTS[layout](*pair))
    listed = f"{start}EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}\n"
    assert sorted(read("spanning-tree", listed)) == expected


@pytest.mark.parametrize(
    ("kind", "cost"), [("EUC_2D", 10), ("CEIL_2D", 11), ("MAN_2D", 13), ("MAX_2D", 10), ("ATT", 4)]
)
def test_tsplib_distances(read, kind, cost):
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 0 0\n2 10 3\n"
    assert read("spanning-tree", text) == [("insert", 1, 2, cost)]


SAMPLES = {
    "cover events": ("set-cover", "cost é 1.5\ninsert a é T\ninsert b T U\ndelete a\n"),
    "hgr": ("set-cover", "# 3 2 3 2\n0 0 1 2\n0 1 2 3\n1 0\n"),
    "orlib": ("set-cover", "2 3\n4 5 6\n2 1 2\n1 3\n"),
    "edges": ("matching", "zoë desk\nann desk\nann door\nzoë gate\n"),
    "konect": ("matching", "% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n"),
    "signs": ("matching", "zoë desk +\nann desk +\nzoë desk -\n"),
    "sequence": ("matching", "# 9 3\n1 2 5\n1 3 6\n0 2 5\n"),
    "metis": ("spanning-tree", "3 2 1\n2 7\n1 7 3 4\n2 4\n"),
    "hmetis": ("load-balancing", "2 4 1\n5 1 2 3\n7 2 4\n"),
    "weighted edges": ("spanning-tree", "1 2 1.5\n2 3 2.25\n1 3 4\n"),
    "tree events": ("spanning-tree", "insert é b 1.5\ninsert b c 2\ndelete é b\n"),
    "job events": ("load-balancing", "insert é m 1.5 n 2\ninsert k m 3\ndelete é\n"),
    "matrix": ("load-balancing", "3\n3\n1.5 2 3\n4 inf 6\n7 8 9\n"),
    "table": ("load-balancing", "job é n\nj 1.5 2\nk 3 -\n"),
    "tsplib": (
        "spanning-tree",
        "DIMENSION:3\nEDGE_WEIGHT_TYPE:EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3.5 4\n3 6 0\nEOF\n",
    ),
}
HABITS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: text.encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "comments": lambda text: text + "# the end\n",
    "title": lambda text: "Exported by the planning office\n" + text,
    "spacing": lambda text: text.replace(" ", "   ").replace("\n", " \n  "),
    "tabs": lambda text: text.replace(" ", "\t"),
    "decimal commas": lambda text: text.replace(" ", ";").replace(".", ","),
    "case": lambda text: text.replace("insert", "Insert").replace("DIMENSION", "dimension"),
    "no last newline": str.rstrip,
}


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_habit_changes_nothing(read, sample, habit):
    problem, text = SAMPLES[sample]
    assert read(problem, HABITS[habit](text)) == read(problem, text) != []


@pytest.mark.parametrize(
    ("problem", "text", "first", "notice"),
    [
        ("matching", "person,case\n1,2\n", ("1", "2"), "line 1 was read as a title or header"),
        ("matching", "cats,toys\ntom,ball\ntom,yarn\n", ("cats", "toys"), "if it is a header"),
        ("matching", "from,to\nann,bob\n1,2\n", ("ann", "bob"), "line 1 was read as a title"),
        ("matching", "u,v\nu,w\n", ("u", "v"), None),
        ("matching", "time,from,to\n9,a,b\n", ("a", "b"), "columns 'from' and 'to' are the"),
        ("matching", "a,b\n#tag,b\n", ("a", "b"), "line 2 was skipped as a comment"),
        ("matching", "% bip unweighted\n% 5 1 1\n1 1\n", ("1", "1"), "may be cut off"),
        ("spanning-tree", "from,to,time\na,b,99\n", ("a", "b", 1), "the rest is ignored"),
        (
            "spanning-tree",
            "Cost (km);From;To\n1,5;a;b\n",
            ("a", "b", 1.5),
            "'Cost (km)' is the cost",
        ),
        ("load-balancing", "1 2\n2 3\n3 1\n", ("1,2", {"1": 1, "2": 1}), "say --format table"),
        ("load-balancing", "2 3\n1 2 3\n4 5 6\n", (1, {1: 1, 2: 2, 3: 3}), "2 jobs by 3 machines"),
        ("matching", "time,op,u,v,note\n9,insert,a,b,new\n", ("a", "b"), "ignored: 'time', 'note'"),
        ("matching", "Ann,desk\nann,desk\n", ("Ann", "desk"), "are different ids"),
        ("matching", "Zoe\u0308,a\nZoë,b\n", ("Zoë", "a"), None),
        ("set-cover", "insert,a,S T\n", ("a", ["S", "T"]), "split into ids"),
    ],
)
def test_a_guess_is_announced(read, problem, text, first, notice):
    notices = []
    assert read(problem, text, notices=notices)[0] == ("insert", *first)
    assert any(notice in each for each in notices) if notice else not notices


def test_konect_marks_a_deletion_with_minus_one(read):
    updates = read("matching", "% bip dynamic\n1 2 1 100\n1 2 -1 101\n")
    assert updates == [("insert", "1", "2"), ("delete", "1", "2")]


TSP = "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n"


@pytest.mark.parametrize(
    ("problem", "text", "message"),
    [
        (
            "set-cover",
            "# 1000000000 1 1 1\n0 1 1\n",
            "line 1: the number of updates is over the limit",
        ),
        ("set-cover", "# 2 1 1 1\n0 1 1\n", "the file is cut off"),
        ("set-cover", "1000000000 5\n1 1 1 1 1\n", "out of the range"),
        ("load-balancing", "1000000000\n2\n1 1\n", "line 2: jobs × machines is over the limit"),
        ("load-balancing", "1000000000 2\n1 1\n", "line 1: jobs × machines is over the limit"),
        ("load-balancing", "2\n2\n1 1\n", "the file is cut off"),
        ("load-balancing", "2\n2\n1 1\n1\n", "line 4: there are 1 loads, but 2 machines"),
        ("load-balancing", "1 2 3\n4 5 6\n", "--format table or --format edges"),
        ("spanning-tree", TSP.format(10**9), "line 1: the number of edges is over the limit"),
        ("spanning-tree", TSP.format(2), "the file is cut off"),
        ("spanning-tree", "a\tb\t1,234\n", "line 1: the cost is 1,234, which may be a decimal or"),
        ("spanning-tree", "a;b;1.234\nb;c;25\n", "line 1: the cost is 1.234, which may be"),
        ("spanning-tree", "a,b,1\nb,c,2,5\na,c,3\n", "line 2: there are 4 cells"),
        ("spanning-tree", 'a,b,1\n"b,c,2\n', "line 2: a quotation mark is not closed"),
        ("matching", "action,u,v\nput,a,b\ntake,a,b\n", "line 2: unknown action 'put'"),
        ("load-balancing", "job,a,b\ncut,NaN,2\nbore,1,2\n", "line 2: the load on machine a is"),
        ("load-balancing", "job,a\ncut,2\nTotal,2\n", "line 3: this looks like a row of totals"),
        (
            "set-cover",
            "op,element,set,cost\ninsert,a,S,3\n",
            "line 2: an insertion lists only sets",
        ),
        ("spanning-tree", "op,cost,a,b\ninsert,5,1,2\n", "line 1: the costs must come after"),
        ("matching", TSP.format(1), "this is a TSPLIB file"),
        ("matching", "%%MatrixMarket matrix\n2 2 1\n1 2 1\n", "Matrix Market"),
    ],
)
def test_what_is_ambiguous_or_too_large_is_refused(read, problem, text, message):
    with pytest.raises(InputError, match=message):
        read(problem, text)


JUNK = st.binary(max_size=3) | st.sampled_from(
    [b"\n", b",", b";", b"\t", b'"', b"-", b"#", b"9" * 5000, b"1e999999999", b"nan", b" x ", b":"]
)


@settings(max_examples=examples(500))
@given(
    st.sampled_from(sorted(SAMPLES)),
    st.lists(st.tuples(st.integers(0, 70), st.integers(0, 9), JUNK), min_size=1, max_size=3),
    st.sampled_from([None, None, *BUILT_IN]),
)
def test_a_damaged_file_is_read_or_refused(read, sample, wounds, other_problem):
    problem, text = SAMPLES[sample]
    data, application = text.encode(), BUILT_IN[other_problem or problem]
    for start, length, junk in wounds:
        data = data[:start] + junk + data[start + length :]
    read.path.write_bytes(data)
    try:
        script = load_script(read.path, application.readers, application.guess, None, [])
        updates = validate_updates(application, script, application.problem(), window=2)
    except InputError as error:
        assert len(str(error)) < 400
    else:
        assert all(update.place for update in updates)
