"""The short cases on which a search tries the load balancing claims."""

from hypothesis import strategies as st

from verichase.applications.base.cases import (
    BETAS,
    COSTS,
    Updates,
    sequences,
    short_cases,
    with_changes,
)
from verichase.claims.domain import Case

_MACHINES = st.sampled_from("PQR")


def _jobs(most: int) -> st.SearchStrategy[Updates]:
    loads = st.dictionaries(_MACHINES, COSTS, min_size=1)
    jobs = sequences(st.tuples(st.integers(1, 9)), st.tuples(loads), most)
    return with_changes(jobs, "change_loads", loads)


def _without_unused_tau(case: Case) -> Case:
    if case["options"].get("rounding") != "random":
        case["options"].pop("tau", None)
    return case


CASES = short_cases(_jobs, beta=BETAS, rounding=["random"], tau=[1, 2, 3]).map(_without_unused_tau)
