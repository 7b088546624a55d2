"""Hypothesis strategies for small sequences of updates, as JSON documents."""

from collections.abc import Callable
from typing import Any

from hypothesis import strategies as st

from verichase.search.domain import Case

Updates = list[list[Any]]

_COSTS = st.sampled_from([1, 2, 3, 0, 5, 10, 0.1, 100])
_MASSES = st.sampled_from([1, 0, 0.5, 0.25, 1 / 3, 0.2, 0.05, 0.9, 1e-3, 1e-6, 1e-7])
_SETS, _VERTICES, _MACHINES = st.sampled_from("ABCDE"), st.integers(1, 5), st.sampled_from("PQR")


def format_of(problem: str) -> str:
    return f"verichase-{problem}/1"


def _toggled(items: list[tuple[tuple[Any, ...], Any]]) -> Updates:
    """Each name is inserted, with its data, if it is absent, and otherwise deleted."""
    updates, present = [], set[tuple[Any, ...]]()
    for name, data in items:
        updates.append(["delete", *name] if name in present else ["insert", *name, *data])
        present ^= {name}
    return updates


def _sequences(names: Any, data: Any, most: int) -> st.SearchStrategy[Updates]:
    """Hypothesis favours short lists, and most faults need a few updates."""
    item = st.tuples(names, data)
    long = st.lists(item, min_size=most // 2, max_size=most)
    return st.one_of(st.lists(item, min_size=1, max_size=most), long).map(_toggled)


@st.composite
def _elements(draw: st.DrawFn, most: int) -> Updates:
    sets = st.tuples(st.lists(_SETS, min_size=1, max_size=4, unique=True))
    updates = draw(_sequences(st.tuples(st.integers(1, 5)), sets, most))
    for position, id, cost in draw(
        st.lists(st.tuples(st.integers(0, most), _SETS, _COSTS), max_size=3)
    ):
        updates.insert(position, ["change_cost", id, cost])
    return updates


@st.composite
def _bipartite_edges(draw: st.DrawFn, most: int) -> Updates:
    ends = st.tuples(st.integers(1, 4), st.integers(1, 4))
    updates = draw(_sequences(ends, st.just(()), most))
    if draw(st.integers(0, 3)) == 3:
        updates.append(["insert_vertex", "right", 0, draw(st.lists(_VERTICES, max_size=3))])
        updates.append(["delete_vertex", "left", updates[0][1]])
    return updates


def _jobs(most: int) -> st.SearchStrategy[Updates]:
    loads = st.tuples(st.dictionaries(_MACHINES, _COSTS, min_size=1))
    return _sequences(st.tuples(st.integers(1, 9)), loads, most)


@st.composite
def _weighted_edges(draw: st.DrawFn, most: int) -> Updates:
    # (u, v) and (v, u) are toggled apart, which gives parallel and repeated edges.
    updates = draw(_sequences(st.tuples(_VERTICES, _VERTICES), st.tuples(_COSTS), most))
    if draw(st.integers(0, 3)) == 3:
        updates.append(["delete_vertex", updates[0][1]])
    return updates


def _maybe(**choices: list[Any]) -> dict[str, st.SearchStrategy[Any]]:
    return {name: st.sampled_from(values) for name, values in choices.items()}


_BETAS = [1, 1.1, 3]
_KINDS: dict[str, tuple[Callable[[int], st.SearchStrategy[Updates]], dict[str, Any]]] = {
    "set-cover": (_elements, _maybe(beta=_BETAS, alpha=[2, 1.5], rounding=["random"])),
    "matching": (_bipartite_edges, _maybe(beta=[1, 0.5], alpha=[2], kappa=[1, 2, 3, 10, 100])),
    "load-balancing": (_jobs, _maybe(beta=_BETAS, rounding=["random"], tau=[1, 2, 3])),
    "spanning-tree": (_weighted_edges, _maybe(beta=_BETAS, alpha=[2], gamma=[1e-5, 1e-4, 1e-3])),
}


@st.composite
def cases(draw: st.DrawFn, problem: str) -> Case:
    """With "masses" the fractional points are dictated, and without they are chased."""
    updates, optional = _KINDS[problem]
    chased = draw(st.booleans())
    case = {"format": format_of(problem), "updates": draw(updates(6 if chased else 14))}
    if not chased:
        masses = st.lists(_MASSES, min_size=1, max_size=5)
        case["masses"] = draw(st.lists(masses, min_size=1, max_size=6))
    optional = optional | _maybe(seed=list(range(1, 20)))
    options = draw(st.fixed_dictionaries(_maybe(eps=[1, 0.5, 0.8]), optional=optional))
    if options.get("rounding") != "random":
        options.pop("tau", None)
    return case | {"options": options}
