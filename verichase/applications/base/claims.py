"""What the claims of all applications have in common, and the claims about the lazy follower.

In a statement, Rec is the total recourse of a set, Tot is the total ℓ₁ movement of x, and T is the
number of updates. An update may change a cost, a weight or a load in place. Then C is the total
mass that x keeps on a coordinate while its cost changes, and Upd counts how often an edge enters a
set, leaves it, or gets a new cost in it. With no such changes, C is 0 and Upd is Rec.

One run cannot show an expectation. So a claim about one is checked in closed form, from the run's
fractional points and the constants that its rounding ran with. Such a claim rests on another about
the run itself: that the random thresholds are those of the seed, and that the sample and the
solution are what those thresholds imply.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from verichase.applications.base.history import Fault, History, Moment
from verichase.applications.base.problem import Problem
from verichase.applications.base.witness import LP_TOLERANCE, OptimumBounds, ProbabilityBounds
from verichase.claims.claim import Check, Claim, Verdict, claim
from verichase.claims.comparison import Comparison, Place, at_most, true
from verichase.claims.constants import Q
from verichase.claims.guarantee import within_optimum
from verichase.core.arithmetic import TOLERANCE, Booleans, Integers, Reals
from verichase.core.rows import Kind
from verichase.core.table import RowMatrix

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
    """Nothing was found wrong at any update. Its first message, if any, becomes the note."""
    comparison = true(np.array([not fault for fault in faults], dtype=bool), where=at_step)
    return replace(comparison, note=next(filter(None, faults), ""))


def as_lemmas(comparisons: Iterable[Comparison]) -> Iterator[Comparison]:
    """Mark comparisons on which a claim rests. They must hold, but do not set its slack."""
    return (comparison.as_lemma() for comparison in comparisons)


def probability_at_most(p: ProbabilityBounds, bound: float) -> Comparison:
    """p ≤ bound. Only the upper bound on p can confirm that, and only the lower can refute it."""
    if (p.low - bound > TOLERANCE * (p.low if bound else 1)).any():
        return each_step(p.low, bound)
    by_high = each_step(p.high, bound)
    return by_high.undecided("too large to compute exactly") if by_high.violated else by_high


# Statements that several applications make


def solutions_are_valid(history: History[Problem]) -> Comparison:
    return no_faults(history.solution("paper").faults)


def judge_claim(name: str) -> Claim:
    """The claim that ties all the others, which read the application's tables, to the input."""
    statement = (
        "A judge that works from the input alone finds the same instance, value, recourse and "
        "last solution as the application"
    )
    return claim(f"{name}.judge", statement, place="The judge", about=name)(_judge_agrees)


def _judge_agrees(history: History[Problem]) -> Iterator[Comparison]:
    if history.dispute is not None and len(history):
        t, words = history.dispute
        yield replace(true(not words, where=at_step(t)), note=words)


def validity_verdicts(
    claims: Iterable[Claim],
    updates: int,
    paper: Fault,
    lazy: Fault,
    scratch: Fault,
    dispute: Fault | None,
) -> dict[str, Verdict]:
    """The verdicts that need no record, from the first fault of each solution."""
    if scratch.words and not paper.words:
        paper = Fault(scratch.t, f"from scratch, {scratch.words}")
    faults: dict[Check, Fault | None]
    faults = {solutions_are_valid: paper, _lazy_valid: lazy, _judge_agrees: dispute}
    verdicts = {}
    for each in claims:
        if (fault := faults.get(each.check)) is not None:
            t, words = fault
            compared = replace(true(not words, where=at_step(t)), note=words, count=updates)
            verdicts[each.id] = replace(each, check=lambda given: given).evaluate(compared)
    return verdicts


def of_built_in_rounding(statement: Claim) -> Claim:
    """Mark a claim about the schemes of Section 4. It does not apply to a user's own rounding."""
    return replace(statement, check=partial(_if_built_in, statement.check))


def _if_built_in(
    check: Check, history: History[Problem]
) -> Iterable[Comparison] | Comparison | None:
    return check(history) if history.built_in_rounding else None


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


# The optimum

_OPTIMUM_CHECKS: set[Check] = set()


def checks_optimum(check: Check) -> Check:
    """Mark the function of a built-in claim about OPTᵗ, whose id comes from the paper."""
    _OPTIMUM_CHECKS.add(check)
    return check


def is_about_optimum(claim: Claim) -> bool:
    """Whether this claim checks the solver. A user says so by giving it the id NAME.optimum."""
    return claim.check in _OPTIMUM_CHECKS or claim.id == f"{claim.about}.optimum"


def optimum_is_within(
    history: History[Problem], bounds: Iterable[OptimumBounds], tolerance: float = LP_TOLERANCE
) -> Iterator[Comparison]:
    """The stated OPTᵗ is the true one. It is undecided where the bounds are too far apart."""
    stated, proved = history.series("optimum"), list[OptimumBounds]()
    for optimum, each in zip(stated, bounds, strict=True):
        proved.append(each)
        if each.refutes(optimum, tolerance):
            break  # after a wrong optimum, each further update would need a solve of its own
    low, high = np.array(proved, float).reshape(-1, 2).T
    stated = stated[: len(proved)]
    yield each_step(low, stated * (1 + tolerance)).by_construction()
    high = np.where(high < np.inf, high, stated)
    yield each_step(stated, high * (1 + tolerance)).by_construction()
    confirmed = [each.confirms(s, tolerance) for each, s in zip(proved, stated, strict=True)]
    if not all(confirmed) and not proved[-1].refutes(stated[-1], tolerance):
        yield true(confirmed, where=at_step).undecided("no witness confirms or refutes OPTᵗ")


def scratch_is_within(history: History[Problem], low: float, high: float) -> Iterator[Comparison]:
    """The solution from scratch is valid, with a value from low · OPTᵗ to high · OPTᵗ."""
    scratch, optimum = history.solution("scratch"), history.series("optimum")
    if None not in scratch.faults:
        yield no_faults([fault and f"from scratch, {fault}" for fault in scratch.faults])
        yield each_step(low * optimum, scratch.value).by_construction()
        yield each_step(scratch.value, high * optimum).by_construction()


# The body. One row too many would raise the offline optimum, and so make every claim about
# recourse easier. We compare rows by their values at one random point, where different rows differ.

_KINDS = (Kind.COVER, Kind.PACK, Kind.ZERO)
_SMALLEST = np.finfo(float).tiny  # below it a float has lost digits


class ActiveRows(NamedTuple):
    """The rows that the chase obeys at one update, each divided by its right-hand side."""

    covering: Reals  # the value of each covering row at the random point
    packing: Reals
    zeros: Integers  # the coordinates that a row holds at 0
    arrived: RowMatrix  # the rows that this update brought


def random_point(history: History[Problem]) -> Reals:
    """The point at which rows are compared. It is the same at every call."""
    return np.random.default_rng(0).uniform(1, 2, len(history.last_cost))


def same_rows(first: Reals, second: Reals) -> bool:
    """Whether these are the values of the same rows, in any order. An empty row is no row."""
    first, second = np.sort(first[first != 0]), np.sort(second[second != 0])
    return len(first) == len(second) and bool((np.abs(first - second) <= TOLERANCE * second).all())


def rows_are_chased(
    history: History[Problem], is_body: Callable[[Moment, ActiveRows], bool], divisor: float = 1
) -> Iterator[Comparison]:
    """At each update the active rows satisfy `is_body`, and x is the chased point / `divisor`."""
    if not history.analysis:
        return
    run, point = history.analysis.run, random_point(history)
    table, y = run.instance.rows, np.zeros(len(point))
    value, held = np.zeros(len(table)), np.zeros(0, dtype=int)
    stated, followed = [], []
    for now, numbers, (moved, to) in zip(history, run.instance.arrivals(), run.path, strict=True):
        arrived = table.matrix(np.array(numbers, dtype=int))
        value[arrived.number] = arrived.activity(point)
        held = np.append(held[table.stop[held] > now.t], arrived.number)
        covers, packs, zeros = (held[table.kind[held] == k] for k in _KINDS)
        rows = ActiveRows(value[covers], value[packs], table.coordinates(zeros), arrived)
        stated.append(bool(is_body(now, rows)))
        y[moved] = to
        changed = np.append(moved, now.entry.moved)
        miss = np.abs(divisor * now.x[changed] - y[changed])
        followed.append(bool((miss <= TOLERANCE * y[changed] + _SMALLEST).all()))
    for met, fault in ((stated, "the rows are not the body's"), (followed, "x is not the chase's")):
        yield replace(true(met, where=at_step), note="" if all(met) else fault)


# Appendices C and D. Each draws a sample F of the edges, and rounds within a stabilizer H. That
# is F if an event Γ holds, and otherwise an optimal solution.


def is_zero_on_absent_edges(now: Moment) -> bool:
    return now.live >= set(np.flatnonzero(now.x).tolist())


def switching_cost(history: History[Problem]) -> int:
    """The most that one failure of Γ adds to the recourse of H: n², or more with parallel edges."""
    changes = (len(e.change.arrived) - len(e.change.departed) for e in history.entries)
    return max(history.settings.n**2, 2 * int(np.cumsum(list(changes)).max(initial=0)))


def stabilizer_follows_sample(history: History[Problem]) -> Comparison:
    """Upd(H) ≤ Upd(F) + n² for each update at which Γ fails, on every run."""
    switches = switching_cost(history) * history.series("fell_back")
    allowed = history.updates_of("sample") + switches
    return each_prefix(history.updates_of("stabilizer"), allowed).by_construction()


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
