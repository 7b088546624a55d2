"""Tables and graphs as other tools write them: each is read rightly, or there is a question."""

import io
import re
import shlex

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

from tests.support import ROOT, cli, public_file
from verichase import InputError, verify
from verichase.applications import BUILT_IN
from verichase.formats import matrix_market
from verichase.formats.scripts import load_script

FILES = ROOT / "tests" / "samples" / "files"


@pytest.fixture
def read(tmp_path):
    def arguments(problem, text, format=None, notices=None, **options):
        (path := tmp_path / "input").write_text(text, encoding="utf-8")
        readers, guess = BUILT_IN[problem].readers, BUILT_IN[problem].guess
        notices = [] if notices is None else notices
        script = load_script(path, readers, guess, format, notices, options)
        return [update.arguments for update in script.updates]

    return arguments


@pytest.mark.parametrize(
    ("command", "optimum"),
    [
        ("load-balancing jobs_pandas_default.csv --optimum exact", 8),
        ("load-balancing names_last.csv --optimum exact", 4),
        ("load-balancing jobs_pandas_default.csv --optimum exact --columns 0", 22),
        ("spanning-tree edges_index_as_cost.csv", 11),
        ("spanning-tree edges_index_as_cost.csv --columns source,target,1", 1),
        ("spanning-tree networkx_default.edgelist", 11),
        ("spanning-tree adjacency.txt --format adjacency", 13),
        ("spanning-tree counts_first.txt", 1.1),
        ("spanning-tree thousands.csv", 1208),
        ("spanning-tree out.two_sides --unit-costs", 3),
        ("spanning-tree edge_data.tsp", 9),
        ("spanning-tree half_way.tsp", 143),
        ("matching ids_like_a_header.csv", 3),
        ("matching edges_index_refused.csv", 2),
        ("matching one_percent.mtx", 2),
        ("set-cover pace.hgr", 1.5),
        ("set-cover hmetis.hgr", 1),
        ("spanning-tree sequence.seq", 4),
        ("matching sequence.seq", 3),
        ("matching signs.txt", 2),
        ("spanning-tree time_first.dat --columns 2,3", 3),
        ("spanning-tree time_third.txt --unit-costs", 3),
        ("spanning-tree metis.graph", 4),
        ("set-cover metis.graph", 2.5),
        ("matching assignment.txt --weighted --format adjacency", 26),
        ("load-balancing hyperedges.hgr", 1),
        ("load-balancing pace.hgr", 1),
    ],
)
def test_a_command_finds_the_optimum_of_a_file(command, optimum):
    name, file, *options = command.split()
    document = cli(name, FILES / file, *options, "--json", "--time-limit", 0).json
    assert document["ok"] and document["final"]["optimum"] == pytest.approx(optimum)


def test_verify_reads_a_hitting_set():
    assert verify(FILES / "pace.hgr", engine="newton").optimum.lower == 1.5


ROADS = [("1", "2", 7), ("2", "3", 4), ("1", "3", 9)]
NAMED = [("ann", "bob", 7), ("bob", "cid", 4), ("ann", "cid", 9)]


def table(header, form, edges):
    """`form` has the fields u, v and w, and i and j, which count the lines from 0 and from 1."""
    lines = (form.format(u=u, v=v, w=w, i=i, j=i + 1) for i, (u, v, w) in enumerate(edges))
    return "\n".join([header, *lines, ""])


@pytest.mark.parametrize("edges", [ROADS, NAMED], ids=["numbers", "names"])
@pytest.mark.parametrize(
    ("header", "form"),
    [
        (",alpha,beta,gamma", "{i},{u},{v},{w}"),
        (",0,1,2", "1{i},{u},{v},{w}"),
        ("\talpha\tbeta\tgamma", "{i}\t{u}\t{v}\t{w}"),
        (" alpha beta gamma", "{i} {u} {v} {w}"),
        (",Unnamed: 0,source,target,minutes", "{i},{i},{u},{v},{w}"),
        ('"","alpha","beta","gamma"', '"{j}","{u}","{v}",{w}'),
        ('"alpha" "beta" "gamma"', '"{j}" "{u}" "{v}" {w}'),
        ("Source,Target,Type,Id,Label,timeset,Weight", "{u},{v},Undirected,{i},,,{w}.0"),
        ("weight,date,from,to,note", "{w},2024-05-0{j},{u},{v},"),
        ("#,source,target,cost", "{j},{u},{v},{w}"),
        ("minutes,source,target,", "{w},{u},{v},{i}"),
        ("id,city1,city2,km", "{j},{u},{v},{w}"),
        ("Roads of the county\nsource target cost", "{u} {v} {w}"),
        ("# by NetworkX", "{u} {v} {{'color': 'dark red', 'weight': np.float64({w}.0)}}"),
        ("3 3", "{u} {v} {w}"),
        (",action,weight,source,target", "{i},insert,{w},{u},{v}"),
    ],
)
def test_an_export_gives_its_edges(read, header, form, edges):
    text = table(header, form, edges)
    assert read("spanning-tree", text) == edges
    assert read("matching", text) == [edge[:2] for edge in edges]


@pytest.mark.parametrize(
    "text",
    [
        "student,project\nann,x\nbob,x\n",
        "score,student,project\n3,ann,x\n1,bob,x\n",
        "0,1\nann,x\nbob,x\n",
        "student,project,start,end\nann,x,2024-01-01,2024-02-01\nbob,x,2024-01-01,2024-03-01\n",
        "ann,x\nbob,x\n",
    ],
)
def test_pairs(read, text):
    assert read("matching", text) == [("ann", "x"), ("bob", "x")]


@pytest.mark.parametrize(
    "text",
    [
        ",slow,fast\n0,9,4\n1,3,6\n",
        ',"1","2"\nbuild,9,4\ntest,3,6\n',
        '"slow" "fast"\n"1" 9 4\n"2" 3 6\n',
        ",owner,slow,job,fast,date\n0,me,9,17,4,2024-01-01\n1,me,3,12,6,2024-01-02\n",
        "job,machine,hours\na,slow,9\nb,slow,3\na,fast,4\nb,fast,6\n",
        "%%MatrixMarket matrix array real general\n2 2\n9\n3\n4\n6\n",
    ],
)
def test_a_job_table_gives_its_loads(read, text):
    assert [list(loads.values()) for _, loads in read("load-balancing", text)] == [[9, 4], [3, 6]]


@pytest.mark.parametrize(
    ("problem", "text", "one", "other"),
    [
        ("matching", "Cats,Toys\ntom,ball\nkit,yarn\n", ("tom", "ball"), ("Cats", "Toys")),
        (
            "matching",
            "cats,toys\ntom,ball\ntom,yarn\nkit,yarn\n",
            ("tom", "ball"),
            ("cats", "toys"),
        ),
        (
            "matching",
            ",rank,cats,toys\n0,3,tom,ball\n1,1,kit,yarn\n",
            ("3", "tom"),
            ("tom", "ball"),
        ),
        ("matching", "0,ann,x\n1,bob,y\n", ("0", "ann"), ("ann", "x")),
        ("matching", "0 1 1\n1 0 1\n", (1, 2), ("0", "1")),
        ("matching", "4 2\n1 2\n3 4\n", ("1", "2"), ("4", "2")),
        ("spanning-tree", "0 7 9\n7 0 4\n9 4 0\n", (1, 2, 7), ("0", "7", 9)),
        ("spanning-tree", "from,to,toll,minutes\na,b,2,30\n", ("a", "b", 2), ("a", "b", 30)),
        ("spanning-tree", "from to\n1 5 7\n2 7 4\n", ("5", "7", 1), ("1", "5", 7)),
        ("spanning-tree", "20 7 8\n40 8 9\n60 7 9\n60 9 6\n", ("20", "7", 8), ("7", "8", 1)),
        ("matching", "1300000010 1 5\n1300000009 2 6\n", ("1300000010", "1"), ("1", "5")),
        ("matching", "2024-05-01,ann,x\n2024-05-02,bob,x\n", ("2024-05-01", "ann"), ("ann", "x")),
        ("matching", "9:15 ann x\n9:20 bob x\n", ("9:15", "ann"), ("ann", "x")),
        ("matching", "1 2 5\n1 3 6\n0 2 5\n", ("2", "5"), ("1", "2")),
        ("matching", "1 2 5\n1 3 6\n1 4 7\n", ("2", "5"), ("1", "2")),
        (
            "spanning-tree",
            "1 2 7 3\n2 3 4 9\n1 3 5 2\n3 4 1 1\n4 5 2 2\n5 6 1 1\n",
            ("1", "2", 7),
            ("1", "2", 3),
        ),
        ("spanning-tree", "3\n2 1 3\n2 3 5\n3 2 2\n", (1, 1, 2), ("2", "1", 3)),
        ("matching", "4 1 3 8\n2 7 5 1\n3 2 2 6\n", (1, 1), ("4", "1")),
        ("load-balancing", "2 3\n1 2\n2 3\n", (1, {1: 1, 2: 1}), ("2,3", {"2": 1, "3": 1})),
        ("load-balancing", "job,m,due\na,1,9\n", ("a", {"m": 1, "due": 9}), ("a", {"m": 1})),
    ],
)
def test_a_doubt_names_the_option_for_each_reading(read, problem, text, one, other):
    with pytest.raises(InputError, match=r"line 1: .* may be .*, or ") as refusal:
        read(problem, text)
    answers = map(shlex.split, re.findall(r"\(say (.*?)\)", str(refusal.value)))
    readings = [read(problem, text, **{flag[2:]: value})[0] for flag, value in answers]
    assert readings == [one, other]


def test_columns_are_chosen_by_name_or_number_and_named_in_the_notice(read):
    text, notices = "A,B,C,D\np,q,r,5\n", []
    assert read("spanning-tree", text, None, notices, columns="c,A,D") == [("r", "p", 5)]
    assert "columns 'C' and 'A' are the ends, column 'D' is the cost" in notices[-1]
    assert read("spanning-tree", text, columns=["B", 3]) == [("q", "r", 5)]
    assert read("set-cover", "op,by,set,element\ninsert,me,S,e\n", columns="element,set") == [
        ("e", ["S"])
    ]


@pytest.mark.parametrize(
    ("columns", "message"),
    [("A,E", "unknown column 'E'"), ("1,9", "no column 9"), ("A,1", "twice"), ("A", "two ends")],
)
def test_columns_that_cannot_be_chosen(read, columns, message):
    with pytest.raises(InputError, match=message):
        read("spanning-tree", "A,B,C,D\np,q,r,5\n", columns=columns)


@pytest.mark.parametrize(
    ("cells", "costs"),
    [
        (["1.200,5", "1.200"], [1200.5, 1200]),
        (["1,200", "7.5"], [1200, 7.5]),
        (["1,200", "1,200,300"], [1200, 1200300]),
        (["1,200", "7,5"], [1.2, 7.5]),
        (["1 200,5", "1'300"], [1200.5, 1300]),
    ],
)
@pytest.mark.parametrize("delimiter", ";\t")
def test_thousands_where_the_file_shows_them(read, cells, costs, delimiter):
    text = "".join(delimiter.join(["1", "2", cell]) + "\n" for cell in cells)
    assert [cost for _, _, cost in read("spanning-tree", text)] == costs


def market(matrix):
    mmwrite(file := io.BytesIO(), matrix)
    return file.getvalue().decode()


@pytest.mark.parametrize("seed", range(3))
def test_the_files_of_networkx_and_scipy_keep_the_optimum(read, seed):
    graph, random = nx.gnm_random_graph(7, 12, seed), np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {e: random.integers(1, 99) / 4 for e in graph.edges}, "weight")
    matrix = nx.to_scipy_sparse_array(graph)
    for text in ("\n".join(nx.generate_edgelist(graph)), market(matrix), market(matrix.toarray())):
        (again := nx.MultiGraph()).add_weighted_edges_from(read("spanning-tree", text))
        sizes = [nx.minimum_spanning_tree(each).size("weight") for each in (graph, again)]
        assert (again.size(), sizes[1]) == (12, sizes[0])
    wide = sparse.random_array((4, 6), density=0.4, rng=seed)
    assert {(i - 1, j - 1) for i, j in read("matching", market(wide))} == {
        *zip(*wide.coords, strict=True)
    }


TSP = "DIMENSION: 3\nEDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n3 1 2 -1\n1 3 -1\n"


@pytest.mark.parametrize(
    ("problem", "text", "expected"),
    [
        ("spanning-tree", "c roads\np sp 2 2\na 1 2 5\na 2 1 5\n", [(1, 2, 5)]),
        ("matching", "p edge 3 2\ne 1 2\ne 2 3\n", [(1, 2), (3, 2)]),
        ("matching", "% sym unweighted\n1 2\n2 3\n", [("1", "2"), ("3", "2")]),
        ("spanning-tree", "% sym posweighted\n1 2 200000000 7\n", [("1", "2", 2e8)]),
        ("matching", "# 4 2\n1 0 1\n1 1 2\n", [(0, 1), (2, 1)]),
        ("spanning-tree", "# 3 3\n0 1 5\n0 2 3\n", [("0", "1", 5), ("0", "2", 3)]),
        ("spanning-tree", "% a\n4 2\n3\n\n% b\n1 4\n3\n", [(1, 3, 1), (3, 4, 1)]),
        ("spanning-tree", "5 1\n2\n1\n", [(1, 2, 1)]),
        ("spanning-tree", "3 1 001\n\n3 7\n2 7\n", [(2, 3, 7)]),
        ("spanning-tree", "3 1 111 2\n9 8 8 2 5\n9 8 8 1 5\n9 8 8\n", [(1, 2, 5)]),
        ("matching", "3 2\n2\n1 3\n2\n", [(1, 2), (3, 2)]),
        ("load-balancing", "3 2\n2\n1 3\n2\n", [("1,2", {1: 1, 2: 1}), ("2,3", {2: 1, 3: 1})]),
        ("load-balancing", "2 3 11\n5 1 2\n7 3\n1\n1\n2\n", [(1, {1: 5, 2: 5}), (2, {3: 7})]),
        (
            "load-balancing",
            "2 3\n1 2 3\n3 1 2\n",
            [(1, {1: 1, 2: 2, 3: 3}), (2, {1: 3, 2: 1, 3: 2})],
        ),
        (
            "spanning-tree",
            ",a,b,c\na,0,0,inf\nb,0,0,4\nc,inf,4,0\n",
            [("a", "b", 0), ("b", "c", 4)],
        ),
        ("spanning-tree", "%%MatrixMarket matrix array real general\n1 2\n0\n+1.0\n", [(1, 2, 1)]),
        ("set-cover", "p edge 3 1\ne 3 1\n", [(1, [1, 3])]),
        ("set-cover", "% weighted\n1 3 11\n9 2 3\n5\n6\n7\n", [(1, [2, 3])]),
        ("spanning-tree", ",a,b\na,0,3\nb,3,0\n", [("a", "b", 3)]),
        ("spanning-tree", "#x.py\n# GMT Mon\n# \na b c\nb\nc\n", [("a", "b", 1), ("a", "c", 1)]),
        ("spanning-tree", "% bip posweighted\n1 1 4\n", [("left 1", "right 1", 4)]),
        ("spanning-tree", "% bip posweighted\n1 2 4\n", [("1", "2", 4)]),
        ("spanning-tree", TSP + "-1\n", [(1, 3, 1), (2, 3, 1)]),
    ],
)
def test_what_a_file_declares_is_honoured(read, problem, text, expected):
    assert read(problem, text) == expected


def actions(problem, text, tmp_path, format=None):
    (tmp_path / "input").write_text(text, encoding="utf-8")
    application, notices = BUILT_IN[problem], []
    script = load_script(
        tmp_path / "input", application.readers, application.guess, format, notices
    )
    return [(action, *arguments) for action, arguments, _ in script.updates], notices


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("a b + 5\nb c + 2\na b - 5\n", None),
        ("a,b,5,add\nb,c,2,Add\na,b,5,remove\n", None),
        ("time,from,to,sign,cost\n1,a,b,+,5\n2,b,c,+,2\n3,a,b,-,5\n", None),
        ("a b +1 5\nb c +1 2\na b -1 5\n", "signed"),
        ("1 a b 5\n1 b c 2\n0 a b 5\n", "signed"),
    ],
)
def test_a_column_of_signs_deletes(tmp_path, text, format):
    expected = [("insert", "a", "b", 5), ("insert", "b", "c", 2), ("delete", "a", "b", 5)]
    assert actions("spanning-tree", text, tmp_path, format)[0] == expected
    if format:
        with pytest.raises(InputError, match="say --format signed"):
            actions("matching", text, tmp_path)


def test_a_deletion_needs_no_cost(tmp_path):
    updates, _ = actions("spanning-tree", "a b + 5\nb c + 2\na b -\n", tmp_path)
    assert updates[-1] == ("delete", "a", "b", None)


def test_a_sequence_changes_a_set_of_edges(tmp_path):
    """DynGraphLab's converter from METIS inserts each edge from both ends, and counts it once."""
    updates, notices = actions("spanning-tree", "# 3 1\n1 0 1\n1 1 0\n0 1 0\n0 1 2\n", tmp_path)
    assert updates == [("insert", 0, 1, 1), ("delete", 1, 0, 1)]
    assert notices[-1].endswith("skipped: 2")
    assert "cut off" in actions("matching", "# 3 2\n1 0 1\n", tmp_path)[1][-1]


@pytest.mark.parametrize(
    "text",
    [
        (FILES / "time_third.txt").read_text(),
        "from,to,t\na,b,1300000010\nb,c,1200000000\n",
        "1 2 10\n2 3 20\n1 2 30\n",
        "".join(f"{k * 7 % 11} {k} {k // 2}\n" for k in range(11, 30)),
    ],
)
def test_a_time_is_not_taken_for_a_cost(read, text):
    with pytest.raises(InputError, match=r"may be the cost .* or a time \(say --unit-costs\)"):
        read("spanning-tree", text)
    assert {cost for _, _, cost in read("spanning-tree", text, unit_costs=True)} == {1}


@pytest.mark.parametrize(
    "text",
    [
        "0 1 5\n0 2 3\n1 2 4\n",
        "0 1 1\n0 2 1\n1 2 1\n",
        "1 2 1\n2 3 2\n3 4 3\n",
        "1 2 3\n1 3 2\n2 3 4\n3 4 2\n",
        "0 2 5\n0 3 6\n1 2 5\n1 3 6\n",
        "1 2 7 1300000010\n2 3 4 1300000500\n1 3 9 1300000900\n3 4 1 1300002000\n",
    ],
)
def test_a_plain_list_raises_no_question(read, text):
    rows = map(str.split, text.splitlines())
    assert read("spanning-tree", text) == [(u, v, int(cost)) for u, v, cost, *_ in rows]


@pytest.mark.parametrize(
    "command",
    [
        "matching assignment_wrapped.txt --weighted",
        "load-balancing assignment_wrapped.txt",
        "load-balancing gap.txt",
        "set-cover gap.txt",
        "set-cover triples.txt",
        "verify triples.txt",
        "spanning-tree steiner.gr",
        "matching hyperedges.hgr",
        "set-cover sequence.seq",
    ],
)
def test_a_layout_that_is_not_read_gets_the_formats_that_are(command):
    name, file, *options = command.split()
    outcome = cli(name, FILES / file, *options)
    assert outcome.code == 2 and "metis, " in outcome.err and "mtx" in outcome.err
    assert not re.search("cut off|cells", outcome.err)


def test_the_weights_of_a_metis_graph_are_the_costs_of_a_vertex_cover(tmp_path):
    (tmp_path / "g").write_text("3 2 10\n2 2\n9 1 3\n3 2\n")
    assert verify(tmp_path / "g", engine="newton").optimum.lower == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2\n2\n1 3\n1\n", "line 3: vertex 3 does not list the same edge to 2"),
        ("2 1 1\n2 5\n1 6\n", "line 2: vertex 2 does not list the same edge to 1"),
        ("3 4\n2\n1 3\n2\n", "line 1: 4 edges are announced, but there are 2"),
        ("2 1\n1 2\n1\n", "line 2: vertex 1 lists itself"),
        ("3 1 10\n1 2\n1 1\n", "line 1: 3 vertices are announced"),
    ],
)
def test_a_broken_metis_graph_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read("spanning-tree", text, "metis")


@pytest.mark.parametrize("kind", [np.array, sparse.coo_array])
@pytest.mark.parametrize("mirror", [0, 1, -1])
def test_matrix_market_is_read_as_scipy_wrote_it(kind, mirror):
    matrix = np.random.default_rng(1).integers(0, 3, (5, 5)) / 4
    matrix, again = matrix + mirror * matrix.T, np.zeros((5, 5))
    for i, j, value in matrix_market.read(market(kind(matrix))).entries:
        again[i - 1, j - 1] = value
    assert (again == matrix).all()


def test_the_weights_of_a_hypergraph_are_the_costs(tmp_path):
    (tmp_path / "h").write_text("1 3 11\n9 2 3\n5\n6\n7\n")
    assert verify(tmp_path / "h", engine="newton").optimum.lower == 6


def test_the_sides_of_a_public_konect_file_stay_apart(read):
    text = public_file("graphs/out.moreno_crime_crime").read_text()
    graph = nx.Graph(edge[:2] for edge in read("spanning-tree", text))
    assert (len(graph), nx.minimum_spanning_tree(graph).size()) == (1380, 1360)


MARKET = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("problem", "text", "message"),
    [
        ("matching", MARKET + "2 2 2\n1 1 4\n", "line 3: the file is cut off"),
        ("matching", MARKET + "% note\n2 2 1\n\n1 3 4\n", "line 5: column index out of bounds"),
        ("spanning-tree", MARKET + "2 2 1\n1 2 4,5\n", "line 3: '1 2 4,5' is no entry"),
        ("matching", MARKET + "2 2 99999999999\n", "line 2: the size is over the limit"),
        ("matching", (FILES / "no_rows.mtx").read_text(), "line 2: .* 0 by 3 is empty"),
        ("matching", (FILES / "not_square.mtx").read_text(), "line 2: .* cannot be symmetric"),
        ("matching", MARKET + "2 2 1\n1 1 4\n2 2 4\n", "line 2: 1 entries are announced"),
        ("matching", "# 3 3\n1 0 1\n1 1 2\n1 2 0\n", "not bipartite"),
        ("matching", "3 3\n2 3\n1 3\n1 2\n", "not bipartite"),
        ("matching", "# 9 5\n1 1 2\n1 3 4\n1 5 6\n0 1 2\n2 7 8\n", "say --format sequence"),
        ("load-balancing", "1 2 5\n1 3 6\n0 2 5\n", "say --format signed"),
        ("matching", "a b +\nc d +\ne f +\na b _\n", "line 4: '_' is no sign"),
        ("matching", "p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n", "line 3: .* not bipartite"),
        ("matching", "p edge 3 2\ne 1 2\n", "line 1: 2 edges are announced"),
        ("set-cover", "p hs 2 1\n1 3\n", "line 2: '3' is no vertex"),
        ("set-cover", "p ds 2 1\n1 2\n", "another problem"),
        ("spanning-tree", "3\n3\n0 1 7\n", "line 2: 3 edges are announced"),
        ("spanning-tree", "from,to,toll\na,b,7\nb,c,free\n", "line 3: the cost is 'free'"),
        ("spanning-tree", "a b {'weight': 1}\nb c {'weight'\n", "line 2: .* not a dict"),
        ("load-balancing", "m,job\n#N/A,a\n2,b\n", "line 2: the load on machine m is '#N/A'"),
        ("load-balancing", "job,m,n\na,7 min,2\n", "line 2: the load on machine m is '7 min'"),
    ],
)
def test_a_broken_file_is_refused(read, problem, text, message):
    with pytest.raises(InputError, match=message):
        read(problem, text)
