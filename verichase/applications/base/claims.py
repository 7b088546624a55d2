"""What the claims of all applications have in common, and the claims about the lazy follower.

In a statement, Rec is the total recourse of a set, Tot is the total ℓ₁ movement of x, and T is the
number of updates.

One run cannot show an expectation. So a claim about one is checked in closed form, from the run's
fractional points and the constants that its rounding ran with. Such a claim rests on another about
the run itself: that the random thresholds are those of the seed, and that the sample and the
solution are what those thresholds imply.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial, wraps
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from verichase.applications.base.history import History, Moment, read_only_copy
from verichase.applications.base.problem import Problem
from verichase.claims.claim import Claim, claim
from verichase.claims.comparison import Comparison, Place, at_most, true
from verichase.claims.constants import Q
from verichase.claims.guarantee import within_optimum
from verichase.core.arithmetic import TOLERANCE, Booleans, Reals

T = TypeVar("T")
H = TypeVar("H", bound=History[Problem])


# Comparisons over the updates


def at_step(t: int) -> Place:
    """The place of the t-th number of a comparison, for a verdict."""
    return {"step": t}


def each_step(lhs: ArrayLike, rhs: ArrayLike, size: ArrayLike = 0) -> Comparison:
    """lhs ≤ rhs at every update."""
    return at_most(lhs, rhs, size=size, where=at_step)


def each_prefix(lhs: ArrayLike, rhs: ArrayLike) -> Comparison:
    """Σ lhs ≤ Σ rhs over every prefix of the updates, since the input could have ended anywhere."""
    return each_step(np.cumsum(lhs), np.cumsum(rhs))


def always(history: History[Problem], condition: Callable[[Moment], object]) -> Comparison:
    """The condition holds after every update."""
    return true(np.array([bool(condition(now)) for now in history], dtype=bool), where=at_step)


def no_faults(faults: Sequence[str | None]) -> Comparison:
    """A validator found nothing at any update. Its first message, if any, becomes the note."""
    comparison = true(np.array([not fault for fault in faults], dtype=bool), where=at_step)
    return replace(comparison, note=next(filter(None, faults), ""))


def as_lemmas(comparisons: Iterable[Comparison]) -> Iterator[Comparison]:
    """Mark comparisons on which a claim rests. They must hold, but do not set its slack."""
    return (comparison.as_lemma() for comparison in comparisons)


class ProbabilityBounds(NamedTuple):
    """At each update, bounds on a probability that is too costly to compute exactly."""

    low: Reals
    high: Reals


def probability_at_most(p: ProbabilityBounds, bound: float) -> Comparison:
    """p ≤ bound. Only the upper bound on p can confirm that, and only the lower can refute it."""
    if (p.low - bound > TOLERANCE * (p.low if bound else 1)).any():
        return each_step(p.low, bound)
    by_high = each_step(p.high, bound)
    return by_high.undecided("too large to compute exactly") if by_high.violated else by_high


# Figures that several claims read


def cached(function: Callable[[H], T]) -> Callable[[H], T]:
    """Compute a function of a history only once. Its answer is made read-only."""
    answers: WeakKeyDictionary[H, Any] = WeakKeyDictionary()

    @wraps(function)
    def lookup(history: H) -> T:
        if history not in answers:
            answer = function(history)
            listed = tuple(answer) if isinstance(answer, Iterator) else answer
            answers[history] = read_only_copy(listed)
        remembered: T = answers[history]
        return remembered

    return lookup


def as_columns(rows: Sequence[Sequence[float]], width: int) -> Reals:
    """Turn `width` numbers for each update into `width` arrays, even if there is no update."""
    return np.array(rows, dtype=float).reshape(-1, width).T


def is_random(history: History[Problem]) -> bool:
    """Whether the run used part (2) of Theorem 4.1 or 4.5, and not part (1)."""
    return history.settings.rounding == "random"


def inverse_power(history: History[Problem], plus: int = 0) -> float:
    """1 / n^(α + plus), the form of the paper's bounds on small probabilities."""
    return float(history.settings.n ** -(history.settings.alpha + plus))


# Statements that several applications make


def solutions_are_valid(history: History[Problem]) -> Comparison:
    return no_faults(history.solution("paper").faults)


def thresholds_match(history: History[Problem], redrawn: Reals) -> Comparison:
    """The rounding's thresholds are those that a claim has drawn again from the seed."""
    recorded = history.thresholds
    same = recorded.shape == redrawn.shape and np.allclose(recorded, redrawn, rtol=1e-12, atol=0)
    return replace(true(same), note="" if same else "the thresholds are not those of the seed")


def sample_is(history: History[Problem], is_sampled: Callable[[Reals], Booleans]) -> Comparison:
    """After every update, the sample has exactly the coordinates that `is_sampled(x)` marks."""
    return always(
        history, lambda now: now.choice.sample == {*np.flatnonzero(is_sampled(now.x)).tolist()}
    )


def constant_is_as_given(history: History[Problem], option: str) -> Iterator[Comparison]:
    """The rounding used the user's value of this option, and is `tuned` only if there is one."""
    yield true(history.tuned == (option in history.options))
    if option in history.options:
        yield true(history.constants[option] == float(history.options[option]))


def competitive(
    history: History[Problem], recourse: float, factor: float, delta: float, plus: float = 0
) -> Iterator[Comparison]:
    """recourse ≤ factor · Q(δ, d) · OPT + plus.

    OPT is the least movement with which an offline solution stays in the bodies, and Q is the
    competitive ratio of Theorem 1.1.
    """
    if (analysis := history.analysis) and recourse:
        ratio = factor * Q(delta, analysis.instance.d)
        yield within_optimum(max(recourse - plus, 0), ratio, analysis)


# Appendices C and D. Each draws a sample F of the edges, and rounds within a stabilizer H. That
# is F if an event Γ holds, and otherwise an optimal solution.


def is_zero_on_absent_edges(now: Moment) -> bool:
    return now.live >= set(np.flatnonzero(now.x).tolist())


def switching_cost(history: History[Problem]) -> int:
    """The most that one failure of Γ adds to the recourse of H: n², or more with parallel edges."""
    changes = (len(e.change.arrived) - len(e.change.departed) for e in history.entries)
    return max(history.settings.n**2, 2 * int(np.cumsum(list(changes)).max(initial=0)))


def stabilizer_follows_sample(history: History[Problem]) -> Comparison:
    """Rec(H) ≤ Rec(F) + n² for each update at which Γ fails, on every run."""
    switches = switching_cost(history) * history.series("fell_back")
    allowed = history.recourse("sample") + switches
    return each_prefix(history.recourse("stabilizer"), allowed).by_construction()


def solution_is_in_stabilizer(history: History[Problem]) -> Comparison:
    return always(history, lambda now: now.choice.solution <= now.choice.stabilizer)


def stabilizer_is_in_graph(history: History[Problem]) -> Comparison:
    return always(history, lambda now: now.choice.stabilizer <= now.live)


# The lazy follower Lᵗ of the paper's solution Tᵗ. These statements are our own.

LAZY_PLACE = "The lazy follower"


def lazy_claims(name: str, maximises: bool) -> tuple[Claim, ...]:
    """The three claims that every application gets."""
    stated = partial(claim, place=LAZY_PLACE, about=name)
    recourse = (
        "Each change of L agrees with the paper's solution Tᵗ, and Rec(L) + |Lᵗ ⊕ Tᵗ| ≤ Rec(T)"
    )
    value = "≥ min(value(Tᵗ), β OPTᵗ)" if maximises else "≤ max(value(Tᵗ), β OPTᵗ)"
    return (
        stated(f"{name}.lazy.valid", "The lazy solution Lᵗ is valid")(_lazy_valid),
        stated(f"{name}.lazy.recourse", recourse)(_lazy_recourse),
        stated(f"{name}.lazy.value", f"value(Lᵗ) {value}")(partial(_lazy_value, maximises)),
    )


def _lazy_valid(history: History[Problem]) -> Comparison:
    return no_faults(history.solution("lazy").faults)


def _lazy_recourse(history: History[Problem]) -> Iterator[Comparison]:
    apart, agrees, behind = set[int](), [], []  # `apart` is Lᵗ ⊕ Tᵗ
    for entry in history.entries:
        apart ^= entry.lazy.toggled ^ entry.paper.toggled
        agrees.append(apart.isdisjoint(entry.lazy.toggled))
        behind.append(history.problem.recourse(apart))
    yield true(np.array(agrees, dtype=bool), where=at_step)
    lazy = history.solution("lazy")
    yield each_step(lazy.recourse.cumsum() + behind, history.recourse().cumsum())


def _lazy_value(maximises: bool, history: History[Problem]) -> Comparison:
    """Prescribed points come with no OPTᵗ, and then Lᵗ is held to the value of Tᵗ alone."""
    paper, lazy = history.series("value"), history.solution("lazy").value
    target = history.settings.beta * history.series("optimum") if history.analysis else paper
    if maximises:
        return each_step(np.minimum(paper, target), lazy)
    return each_step(lazy, np.maximum(paper, target))


def lazy_value_is_a_share(history: History[Problem]) -> Comparison:
    """value(Lᵗ) ≥ β value(Tᵗ), which carries a bound on the mean of the one over to the other."""
    share = history.settings.beta * history.series("value")
    return each_step(share, history.solution("lazy").value)
