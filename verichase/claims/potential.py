"""The potential Φ = Σ wᵢ φ(uᵢ, xᵢ) between a plan u and the algorithm's x, and others like it.

It gives the sharper bound ρ* that docs/proof.md derives. It is checked along a run, and one step at
a time from arbitrary points, where a wrong constant is far easier to find.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from verichase.claims.claim import Claim, claim
from verichase.claims.comparison import Comparison, at_most, equal
from verichase.claims.constants import A_star
from verichase.claims.places import at_round, fired_among, in_batches
from verichase.core.arithmetic import Real, Reals, floats, precise
from verichase.core.record import Record
from verichase.core.rows import Kind
from verichase.core.solutions import Plan
from verichase.core.sparse import assign_in_turn, read_only
from verichase.duality.analysis import Analysis


def phi(u: Reals, x: Reals, eps: Real, d: int) -> Reals:
    """φ(u, x) = u · max(0, ln((K + η) u / (x + ηu))), with K = 10/ε and η = ε/(4d)."""
    K, eta = 10 / eps, eps / (4 * d)
    # Where u is 0 so is φ, and the 1 only keeps the logarithm defined.
    ratio = (K + eta) * u / np.where(u > 0, x + eta * u, 1)
    terms: Reals = u * np.log(np.maximum(ratio, 1 + 0 * ratio))
    return terms


@claim(
    "potential",
    "Φ gains at most A* for each unit that the plan moves up, and at most z on a packing step; "
    "it loses at least (1 − ε/10) y on a covering step",
    constant="A* = ln(1 + 40d/ε²)",
    place="Our own result",
)
def along_a_run(analysis: Analysis) -> Iterator[Comparison]:
    """In each round the plan moves first, and only on the coordinates of that round's row."""
    record, eps, d = analysis.record, analysis.record.eps, analysis.record.d
    record.require_multipliers()
    if not record.projections:
        return
    plan, u = analysis.known.plan, 0 * record.weights
    note = "" if plan else "no offline plan was found, so the run's own points serve as one"
    for rounds, sums in in_batches(record, lambda part: _potentials(part, plan, u, d)):
        first, second, last, rise, height = sums
        size, where = np.maximum(np.maximum(first, second), last) + height, at_round(record, rounds)

        # The plan's move is tight by construction wherever x is still 0.
        moved = at_most(second - first, A_star(eps, d) * rise, size=size, where=where)
        yield replace(moved, note=moved.note or note).by_construction()
        y_or_z = record.multiplier[rounds]
        for kind, lhs, rhs in (
            (Kind.COVER, (1 - eps / 10) * y_or_z, second - last),
            (Kind.PACK, last - second, y_or_z),
        ):
            k = fired_among(record, kind, rounds)
            yield at_most(lhs[k], rhs[k], size=size[k], where=at_round(record, rounds[k]))


def _potentials(part: Record, plan: Plan | None, point: Reals, d: int) -> list[Reals]:
    """Move the plan's `point` through a part of the record, and sum over each round's row.

    The sums are Φ before the round, Φ after the plan's move, Φ after the algorithm's, the plan's
    upward movement, and w·u.
    """
    u, w = _meeting_each_row(part, plan), part.weights[part.index]
    u_before = assign_in_turn(part.index, u, point)
    points = (u_before, part.before), (u, part.before), (u, part.after)
    sums = [part.per_round(w * phi(*pair, part.eps, d)) for pair in points]
    return [*sums, part.per_round(w * np.maximum(u - u_before, 0)), part.per_round(w * u)]


def _meeting_each_row(record: Record, plan: Plan | None) -> Reals:
    """The plan at each entry. A solver's plan may narrowly miss a row, so it is scaled onto it."""
    t, coef, u = record.round, record.coef, record.after
    kind = record.kind[t]

    def activity(values: Reals) -> Reals:
        return np.take(record.per_round(coef * values), t)

    if plan:
        planned = plan.at(record.step[t], record.index)
        planned = precise(planned) if coef.dtype == object else planned
        u = np.where((kind == Kind.COVER) & (activity(planned) == 0), u, planned)
    level = activity(u)
    misses = (kind * floats(1 - level) > 0) & (level > 0)
    scaled: Reals = u / np.where(misses, level, 1) * (kind != Kind.ZERO)
    return scaled


# One step at a time


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """The algorithm is at `x` and the plan at `u`. A row arrives: the plan moves to `u_after`,
    which meets it, and then the algorithm to `x_after`.
    """

    _analysis: Analysis  # of the rows that lead to x, and then this one
    _plan: tuple[Reals, Reals]
    d: int  # no covering row has more non-zeros

    @property
    def eps(self) -> Real:
        return self._analysis.record.eps

    @property
    def weights(self) -> Reals:
        return self._analysis.record.weights

    @property
    def kind(self) -> Kind:
        return Kind(self._analysis.record.kind[-1])

    @cached_property
    def x(self) -> Reals:
        return self._point(len(self._analysis.record) - 1)

    @cached_property
    def x_after(self) -> Reals:
        return self._point(len(self._analysis.record))

    @cached_property
    def u(self) -> Reals:
        return self._lifted(self._plan[0])

    @cached_property
    def u_after(self) -> Reals:
        """Scaled onto the row, if as given it misses it."""
        record, u = self._analysis.record, self._lifted(self._plan[1]).copy()
        entries = record.entries(len(record) - 1)
        index, level = record.index[entries], record.coef[entries] @ u[record.index[entries]]
        if self.kind == Kind.ZERO:
            u[index] *= 0
        elif int(self.kind) * (1 - level) > 0:
            u[index] /= level
        return read_only(u)

    @property
    def y(self) -> Real:
        """The multiplier of a covering row, and otherwise 0."""
        y: Real = self._analysis.record.y[-1]
        return y

    @property
    def z(self) -> Real:
        """The same for a packing row."""
        z: Real = self._analysis.record.z[-1]
        return z

    @property
    def rise(self) -> Real:
        """The algorithm's upward movement."""
        rise: Real = self._analysis.record.rise[-1]
        return rise

    def _lifted(self, values: Reals) -> Reals:
        return read_only(precise(values) if self.weights.dtype == object else values)

    def _point(self, rounds: int) -> Reals:
        moves, x = self._analysis.record.moves, 0 * self.weights
        for k in np.flatnonzero(moves.round < rounds):
            x[moves.index[k]] = moves.after[k]
        return read_only(x)

    # What the recheck at 60 digits needs.

    @cached_property
    def precise(self) -> "Step | None":
        replay = self._analysis.precise
        return replace(self, _analysis=replay) if replay else None

    @property
    def departure(self) -> float:
        return self._analysis.departure

    @property
    def agrees(self) -> bool:
        return self._analysis.agrees


Allowance = Callable[[Step], Real]


def _pays_for_the_rise(step: Step) -> Real:
    return -step.rise


def potential(
    id: str,
    Phi: Callable[[Reals, Reals, Step], Real],
    *,
    plan: Real | Allowance,
    cover: Allowance = _pays_for_the_rise,
    pack: Allowance = _pays_for_the_rise,
    zero: Allowance = _pays_for_the_rise,
    statement: str = "",
) -> Claim:
    """The claim that a potential makes an amortised analysis work, for `falsify` and `hunt`.

    Parameters
    ----------
    Phi
        The potential `Phi(u, x, step)` between the plan's point and the algorithm's. It must be
        0 at the origin, and never negative. `step` has `weights`, `eps` and `d`.
    plan
        The most that Φ may gain for each unit of the plan's upward movement: a number, or a
        function of the step.
    cover, pack, zero
        The most that Φ may gain when the algorithm answers such a row, as a function of the step,
        which also has `y`, `z` and `rise`. By default Φ must lose the algorithm's upward movement,
        and then `plan` is the competitive ratio.

    Examples
    --------
    >>> from verichase import falsify
    >>> shortfall = lambda u, x, step: step.weights @ np.maximum(u - x, 0)
    >>> falsify(potential("optimal", shortfall, plan=1)).ok
    False
    """

    def check(step: Step) -> Iterator[Comparison]:
        u, moved, w = step.u, step.u_after, step.weights
        first, second, last = (
            Phi(u, step.x, step),
            Phi(moved, step.x, step),
            Phi(moved, step.x_after, step),
        )
        size = max(abs(first), abs(second), abs(last)) + w @ (u + moved + step.x_after)
        rate = plan(step) if callable(plan) else plan
        allowance = {Kind.COVER: cover, Kind.PACK: pack, Kind.ZERO: zero}[step.kind](step)

        def at(move: str) -> dict[str, str]:
            return {"move": move}

        yield equal(Phi(0 * u, 0 * u, step), 0, where=at("none: Φ at the origin"))
        lowest = min(first, second, last)
        yield at_most(0, lowest, size=size, where=at("none: Φ ≥ 0")).by_construction()
        paid = rate * (w @ np.maximum(moved - u, 0))
        yield at_most(second - first, paid, size=size, where=at("of the plan"))
        yield at_most(last - second, allowance, size=size, where=at(f"on the {step.kind.word} row"))

    return claim(id, statement, about="step")(check)


one_step = replace(
    potential(
        "potential.step",
        lambda u, x, step: step.weights.dot(phi(u, x, step.eps, step.d)),
        plan=lambda step: A_star(step.eps, step.d),
        cover=lambda step: -(1 - step.eps / 10) * step.y,
        pack=lambda step: step.z,
        zero=lambda step: 0,
        statement="The inequalities of the potential, for one step from any x and u; and Φ ≥ 0",
    ),
    constant="A* = ln(1 + 40d/ε²)",
    place="Our own result",
)
