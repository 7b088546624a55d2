"""NetworkX graphs, data frames and matrices in the place of a file."""

import subprocess
import sys
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from verichase import InputError, applications

NAN, INF = np.nan, np.inf
tree, matching, cover, balance = (
    partial(getattr(applications, name), time_limit=0, eps=1, engine="newton")
    for name in ("spanning_tree", "matching", "set_cover", "load_balancing")
)
heavy = partial(matching, weighted=True)


@pytest.fixture(autouse=True)
def no_audit(monkeypatch):
    monkeypatch.setattr("verichase.verification.audit.SAMPLE", 0)


def network(edges, kind=nx.Graph, key="weight", first=None, **nodes):
    graph = kind()
    graph.add_weighted_edges_from(edges, weight=key)
    for name, values in nodes.items():
        nx.set_node_attributes(graph, values, name)
    if first is not None:
        nx.set_node_attributes(graph, {v: int(v not in first) for v in graph}, "bipartite")
    return graph


def frame(rows, names, **options):
    return pd.DataFrame(rows, columns=names.split(), **options)


# The minimum spanning tree is 0–1 and 1–2, and the third edge is too dear to be kept.
TRIANGLE = [(0, 1, 1.5), (1, 2, 2), (0, 2, 90)]
ADJACENCY = nx.to_numpy_array(network(TRIANGLE))
TREES = {
    "graph": network(TRIANGLE),
    "lengths": network(TRIANGLE, key="length"),
    "values": network(TRIANGLE, key="value"),
    "triples": TRIANGLE,
    "lists": [list(edge) for edge in [*TRIANGLE, (2, 0, 80)]],
    "lists as a matrix": ADJACENCY.tolist(),
    "dicts": list(network(TRIANGLE, key="km").edges(data=True)),
    "view of weights": network(TRIANGLE).edges(data="weight"),
    "view of data": network(TRIANGLE, key="length").edges(data=True),
    "view with keys": network(TRIANGLE, nx.MultiDiGraph).edges(keys=True, data="weight"),
    "signs": frame([(0, 1, 1.5, "+"), (0, 2, 1, "+"), (1, 2, 2, "+"), (0, 2, 1, "-")], "u v w s"),
    "both ways": network(TRIANGLE).to_directed(),
    "multigraph": network([*TRIANGLE, (0, 1, 70), (1, 1, 1)], nx.MultiGraph),
    "isolated": nx.compose(network(TRIANGLE), nx.empty_graph(5)),
    "edge list": nx.to_pandas_edgelist(network(TRIANGLE)),
    "any names": frame(TRIANGLE, "a b miles", index=[7, 7, 3]),
    "cost first": frame(TRIANGLE, "u v cost")[["cost", "u", "v"]],
    "grouped": frame(TRIANGLE, "a b miles").groupby(["a", "b"]).miles.min(),
    "half indexed": frame(TRIANGLE, "source target weight").set_index("source"),
    "nullable": frame(TRIANGLE, "u v cost").convert_dtypes(),
    "adjacency": nx.to_pandas_adjacency(network(TRIANGLE)),
    "pivot": frame(TRIANGLE, "a b c").pivot(index="a", columns="b", values="c"),
    "array": ADJACENCY,
    "infinite": np.where(np.triu(ADJACENCY), ADJACENCY, INF),
    "masked": np.ma.masked_equal(ADJACENCY, 0),
    "rows": np.array([*TRIANGLE, (2, 0, 80)]),
    "records": np.array(TRIANGLE, dtype=[("u", int), ("v", int), ("cost", float)]),
    "csr": sparse.csr_array(ADJACENCY),
    "triangular": sparse.lil_matrix(np.triu(ADJACENCY)),
    "events": frame(
        [
            ("add", 1, 2, 1),
            ("change", 1, 2, 2),
            *(("insert", *e) for e in TRIANGLE[::2]),
            ("remove", 0, 2, None),
        ],
        "action u v cost",
    ),
}


@pytest.mark.parametrize("name", TREES)
def test_a_spanning_tree(name):
    result = tree(TREES[name])
    assert result.ok and result.optimum == result.value == 3.5
    assert sorted(map(sorted, result.solution)) == [[0, 1], [1, 2]]
    assert name == "rows" or {type(v) for edge in result.solution for v in edge} == {int}


BIDS = [("ann", "desk", 1), ("ann", "lamp", 20), ("bob", "desk", 30)]
WIDE = frame(BIDS, "worker task weight").pivot(index="worker", columns="task", values="weight")
MATCHINGS = {
    "declared": network([(v, u, w) for u, v, w in BIDS], first={"ann", "bob"}),
    "found": network(BIDS),
    "triples": BIDS,
    "view": network(BIDS).edges(data="weight"),
    "directed": network(BIDS, nx.DiGraph),
    "long": frame(BIDS, "worker task weight"),
    "unnamed": pd.DataFrame(BIDS),
    "objects": np.array(BIDS, dtype=object),
    "wide": WIDE,
    "labelled": WIDE.rename_axis(index=None, columns=None).fillna(0),
    "names first": WIDE.assign(sofa=0).rename_axis(columns=None).reset_index(),
}


@pytest.mark.parametrize("name", MATCHINGS)
def test_a_matching(name):
    assert matching(MATCHINGS[name]).optimum == 2
    result = heavy(MATCHINGS[name])
    assert result.ok and sorted(result.solution) == [("ann", "lamp"), ("bob", "desk")]
    assert result.optimum == 50


@pytest.mark.parametrize("kind", [np.array, sparse.coo_array, sparse.csc_matrix])
def test_the_rows_and_columns_of_a_matrix_count_from_0(kind):
    assert sorted(heavy(kind(np.array([[0, 0, 4], [5, 0, 0]]))).solution) == [(0, 2), (1, 0)]
    assert matching(kind(np.array([[False, True]]))).solution == [(0, 1)]
    assert cover(kind(np.array([[1, 1, 0], [0, 1, 1]])), costs=np.array([50, 1, 50])).solution == [
        1
    ]


def test_pairs_cost_1_and_the_key_of_an_edge_is_no_cost():
    assert tree(zip("ab", "bc", strict=True)).optimum == 2
    assert tree(nx.MultiGraph([(0, 1), (0, 1), (1, 2)]).edges).optimum == 2
    assert tree(nx.grid_2d_graph(2, 2).edges(data="weight")).optimum == 3
    assert tree([((0, 0), (0, 1)), ((0, 1), (1, 1))]).optimum == 2
    assert matching(nx.path_graph(3).edges).optimum == 1
    assert balance([(0, 1, 5), (1, 2, 5)]).value == 5


def test_a_matrix_may_mark_absent_edges_otherwise_than_by_0():
    assert tree(np.array([[0, 0, INF], [0, 0, 4], [INF, 4, 0]])).solution == [(0, 1), (1, 2)]
    assert heavy(np.array([[-INF, 2], [3, 4]])).optimum == heavy([[-INF, 2], [3, 4]]).optimum == 5


def test_tuples_and_dates_come_back_as_they_went_in():
    grid, day = nx.grid_2d_graph(2, 2), pd.Timestamp("2024-02-29")
    assert {v for edge in tree(grid).solution for v in edge} == set(grid)
    assert all(grid.has_edge(*edge) for edge in matching(grid).solution)
    assert matching(frame([(day, "07")], "left right")).solution == [(day, "07")]
    assert set(balance(grid).solution) == set(grid.edges)


MEMBERS = [("x", "A", 50), ("x", "B", 1), ("y", "B", 1), ("y", "C", 50)]
COSTS = {"A": 50, "B": 1, "C": 50}
INCIDENCE = frame([[1, 1, 0], [0, 1, 1]], "A B C", index=["x", "y"])
COVERS = {
    "pairs": (frame(MEMBERS, "element set cost"), None),
    "sets first": (frame(MEMBERS, "element set cost").iloc[:, ::-1], None),
    "lists of sets": (frame([("x", ["A", "B"]), ("y", {"B", "C"})], "element sets"), COSTS),
    "lists of elements": (
        frame([("A", ["x"], 50), ("B", ["x", "y"], 1), ("C", ["y"], 50)], "set elements cost"),
        None,
    ),
    "incidence": (INCIDENCE, pd.Series(COSTS)),
    "booleans": (INCIDENCE.astype(bool).reset_index(drop=True), [50, 1, 50]),
    "names first": (INCIDENCE.reset_index(names="who"), COSTS),
    "two sides": (network(MEMBERS, first={"x", "y"}, cost=COSTS), None),
    "vertex cover": (network([("A", "B", 7), ("B", "C", 7)], weight=COSTS), None),
}


@pytest.mark.parametrize("name", COVERS)
def test_a_set_cover(name):
    source, costs = COVERS[name]
    result = cover(source, costs=costs)
    assert result.ok and (result.updates, result.solution, result.value) == (2, ["B"], 1)


LOADS = [("cut", "saw", 2), ("cut", "mill", 90), ("bore", "mill", 3)]
TABLE = frame([[2, 90], [NAN, 3]], "saw mill", index=["cut", "bore"])
SCHEDULES = {
    "wide": TABLE,
    "job column": TABLE.reset_index(names="job").assign(note="urgent"),
    "names first": TABLE.reset_index(names="what"),
    "nullable": TABLE.convert_dtypes(),
    "long": frame([*LOADS, ("bore", "saw", NAN)], "job machine time"),
    "pivot": frame(LOADS, "job machine load").pivot(index="job", columns="machine", values="load"),
    "two sides": network(LOADS, first={"cut", "bore"}),
}


@pytest.mark.parametrize("name", SCHEDULES)
def test_a_schedule(name):
    result = balance(SCHEDULES[name])
    assert result.ok and (result.solution, result.value) == ({"cut": "saw", "bore": "mill"}, 3)


def test_a_matrix_of_loads():
    assert balance(np.array([[INF, 2], [0, NAN]])).solution == {0: 1, 1: 0}
    assert balance(sparse.csr_array([[0, 2], [3, 0]])).solution == {0: 1, 1: 0}
    assert balance(TABLE, columns=["mill"]).value == 93
    assert balance(nx.MultiGraph([(1, 2), (1, 2)])).solution.keys() == {(1, 2), (1, 2, 1)}


def test_the_options_for_files_apply():
    two = frame([(*edge, 7) for edge in TRIANGLE], "u v toll minutes")
    assert tree(two, columns=["u", "v", "minutes"]).optimum == 14
    assert tree(two, unit_costs=True).optimum == 2
    assert tree(network(TRIANGLE, key="toll"), columns="toll", limit=1).optimum == 1.5
    assert tree(np.array(TRIANGLE), format="edges", window=1).optimum == 90
    assert matching(np.array([[5, 6], [5, 7], [5, 8]]), format="edges").optimum == 1


@pytest.mark.parametrize("source", [nx.Graph(), pd.DataFrame(), np.zeros((0, 3)), frame([], "u v")])
def test_nothing_is_no_update(source):
    assert [run(source).updates for run in (tree, matching, heavy, cover, balance)] == [0] * 5


@pytest.mark.parametrize(
    ("run", "source", "message"),
    [
        (matching, nx.cycle_graph(3), "odd cycle"),
        (matching, network(TRIANGLE, first={0}), r"edge \(1, 2\).*on one side"),
        (matching, np.array([[5, 6], [5, 7], [5, 8]]), 'format="edges"'),
        (matching, frame([("a", None)], "u v"), "row 0: the id in column 'v' is missing"),
        (heavy, np.array([[1, -2]]), r"entry \(0, 1\): the weight is -2"),
        (
            tree,
            frame([(1, 3, 4), (1, 2, NAN)], "u v cost", index=["q", "r"]),
            "'r': the cost is NaN",
        ),
        (tree, frame([("insert", 1, 3, 4), ("insert", 1, 2, NAN)], "op u v w"), "row 1: a cell"),
        (tree, frame([(1, 2, 3, 4)], "u v toll minutes"), "the table: the cost may be"),
        (tree, network([(1, 2, "far")]), r"edge \(1, 2\): the cost is the text 'far'"),
        (tree, np.array([[NAN, 0, 4], [0, NAN, 4], [4, 4, NAN]]), "or an edge of cost 0"),
        (tree, np.array([[0, -INF], [-INF, 0]]), "infinite"),
        (tree, [[0, 1, 5], [1, 2, 1], [0, 2, 2]], 'say format="edges"'),
        (balance, [[4, 9, 7], [6, 3, 8]], 'say format="matrix"'),
        (tree, [("insrt", 1, 2)], "unknown action 'insrt'"),
        (tree, nx.Graph([(0, 1, {"toll": 1, "minutes": 2})]), "'toll' or 'minutes'"),
        (tree, np.full((2, 5), 0.5), "square"),
        (partial(tree, columns="tol"), network(TRIANGLE, key="toll"), "unknown attribute 'tol'"),
        (partial(tree, format="tsplib"), ADJACENCY, "unknown format"),
        (cover, np.array([[1, 0], [0, 0]]), "element 1 is in no set"),
        (cover, np.array([[1, 2]]), "not 0 or 1"),
        (
            cover,
            frame([*MEMBERS, ("z", "A", 3)], "element set cost"),
            "row 4: set 'A' had the cost",
        ),
        (partial(cover, costs=[1]), INCIDENCE, "1 entries, but there are 3 columns"),
        (balance, np.array([[NAN, INF]]), "job 0 has no machine"),
        (balance, TABLE.set_axis(["a", "a"]), "2 rows of the matrix are called 'a'"),
        (balance, TABLE.assign(priority=1), "'priority' may be a machine"),
    ],
)
def test_bad_input_gets_one_message(run, source, message):
    with pytest.raises(InputError, match=message):
        run(source)


def test_neither_library_is_needed():
    code = (
        "import sys; sys.modules.update(pandas=None, networkx=None)\n"
        "import numpy; from verichase.applications import spanning_tree\n"
        "assert spanning_tree(numpy.ones((2, 2)), engine='precise', time_limit=0).value == 1"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
