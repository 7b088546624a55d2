"""The short cases on which a search tries the spanning tree claims."""

from hypothesis import strategies as st

from verichase.applications.base import cases as shared
from verichase.applications.base.cases import BETAS, COSTS, VERTICES, Updates


@st.composite
def _weighted_edges(draw: st.DrawFn, most: int) -> Updates:
    # (u, v) and (v, u) count as different names here, which gives parallel and repeated edges.
    edges = shared.sequences(st.tuples(VERTICES, VERTICES), st.tuples(COSTS), most)
    updates = draw(shared.with_changes(edges, "change_cost", COSTS))
    if draw(st.integers(0, 3)) == 3:
        updates.append(["delete_vertex", updates[0][1]])
    return updates


CASES = shared.short_cases(_weighted_edges, beta=BETAS, alpha=[2], gamma=[1e-5, 1e-4, 1e-3])
