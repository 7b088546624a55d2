"""The short cases on which a search tries the set cover claims."""

from hypothesis import strategies as st

from verichase.applications.base.cases import BETAS, COSTS, Updates, sequences, short_cases

_SETS = st.sampled_from("ABCDE")


@st.composite
def _elements(draw: st.DrawFn, most: int) -> Updates:
    """Insertions and deletions of five elements, with a few changes of cost among them."""
    sets = st.tuples(st.lists(_SETS, min_size=1, max_size=4, unique=True))
    updates = draw(sequences(st.tuples(st.integers(1, 5)), sets, most))
    for position, id, cost in draw(
        st.lists(st.tuples(st.integers(0, most), _SETS, COSTS), max_size=3)
    ):
        updates.insert(position, ["change_cost", id, cost])
    return updates


CASES = short_cases(_elements, beta=BETAS, alpha=[2, 1.5], rounding=["random"])
