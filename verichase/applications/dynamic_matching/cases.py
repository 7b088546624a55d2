"""The short cases on which a search tries the matching claims, without weights and with."""

from hypothesis import strategies as st

from verichase.applications.base.cases import (
    COSTS,
    VERTICES,
    Updates,
    sequences,
    short_cases,
    with_changes,
)


@st.composite
def _bipartite_edges(draw: st.DrawFn, most: int) -> Updates:
    ends = st.tuples(st.integers(1, 4), st.integers(1, 4))
    updates = draw(sequences(ends, st.just(()), most))
    if draw(st.integers(0, 3)) == 3:
        updates.append(["insert_vertex", "right", 0, draw(st.lists(VERTICES, max_size=3))])
        updates.append(["delete_vertex", "left", updates[0][1]])
    return updates


@st.composite
def _weighted_edges(draw: st.DrawFn, most: int) -> Updates:
    ends = st.tuples(st.integers(1, 3), st.integers(1, 3))
    edges = sequences(ends, st.tuples(COSTS), most)
    # An edge may get a parallel one, and another weight.
    edges = edges | with_changes(edges, "insert", COSTS)
    updates = draw(with_changes(edges, "change_weight", COSTS))
    if draw(st.integers(0, 3)) == 3:
        # The keys of a JSON object are text, so these neighbours are new.
        weights = draw(st.dictionaries(VERTICES.map(str), COSTS, max_size=3))
        updates.append(["insert_vertex", "right", 0, weights])
        updates.append(["delete_vertex", "left", updates[0][1]])
    return updates


_OPTIONS: dict[str, list[float]] = {"beta": [1, 0.5], "alpha": [2], "kappa": [1, 2, 3, 10, 100]}
CASES = short_cases(_bipartite_edges, **_OPTIONS)
WEIGHTED_CASES = short_cases(_weighted_edges, **_OPTIONS)
