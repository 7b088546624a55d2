"""Checking the points that a candidate returns, in each of the three modes of `crosscheck`.

`StepChecker` compares each point with the paper's step. `FeasibilityChecker`, for --any-algorithm,
asks only that the point satisfies its row. `BodyChecker`, for --bodies, asks that it lies in its
body and that the whole path meets the bound of Theorem 1.1.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verichase.chasing.algorithm import Algorithm
from verichase.claims.constants import Q
from verichase.core import limits
from verichase.core.arithmetic import ROUNDING, Booleans, Integers, Reals, floats
from verichase.core.arithmetic import TOLERANCE as PLAN_TOLERANCE
from verichase.core.errors import InconclusiveError
from verichase.core.instance import Instance
from verichase.core.rows import Kind, Row
from verichase.crosschecking.process import ProtocolError
from verichase.crosschecking.result import Fault
from verichase.duality.optimum import TIME_LIMIT, Optimum, bracket
from verichase.paper.choices import PAPER
from verichase.projection import Engine, make_engine

TOLERANCE = 1e-8


class RatioGate(NamedTuple):
    """The options that say how far the candidate may move."""

    max_ratio: float | None = None
    time_limit: float = TIME_LIMIT  # for each offline optimum


NO_GATE = RatioGate()


class RowStep:
    """What the candidate did on one row. The attributes range over the row's non-zeros."""

    def __init__(self, instance: Instance, row: Row, before: Reals, after: Reals) -> None:
        self.row, self.w, self.eps = row, instance.weights[row.index], instance.eps
        self.before, self.after = before[row.index], after[row.index]
        self.covers = row.kind == Kind.COVER
        self.shift = PAPER.shift(row.coef, self.eps) if self.covers else 0
        # The value on which the paper's step leaves the row.
        self.level = float((PAPER.cover_level if self.covers else PAPER.pack_level)(self.eps))
        self.level_text = "1" if self.covers else f"1 + eps = {self.level:.12g}"

    def violation(self, x: Reals) -> float:
        """How far x is on the wrong side of the level."""
        return float(self.row.kind * (self.level - self.row.coef @ x))


class Checker(ABC):
    """Checks a candidate's answers on any number of instances, and keeps totals for the report."""

    def __init__(self, tolerance: float, gate: RatioGate = NO_GATE, *, quick: bool = False) -> None:
        self.tolerance, self.gate = tolerance, gate
        self.quick = quick  # whether the reference is the closed form, rather than cvxpy
        self.steps = 0
        self.error = 0.0  # the largest that was accepted
        self.solvers: Counter[str] = Counter()  # how many reference steps each one computed
        self.undecided: list[str] = []  # a message for each step or ratio that could not be judged
        self.upward = 0.0  # the candidate's movement on the latest instance

    def replay(self, instance: Instance, points: Iterator[Reals]) -> Fault | None:
        """Check the answer to `start` and then to each step, and stop at the first wrong one."""
        x, self.upward = np.zeros(instance.n), 0.0
        for step in (None, *range(len(instance))):
            try:
                after = next(points)
            except ProtocolError as error:
                return Fault(error.condition, str(error), step, x)
            self.steps += step is not None
            with np.errstate(all="ignore"):  # an answer may be as large as a float can be
                fault = self._check(instance, step, x, after)
                rise = np.maximum(np.maximum(after, 0) - np.maximum(x, 0), 0)
                self.upward += float(instance.weights @ rise)
            if fault:
                return fault._replace(step=step, before=x, candidate=after)
            x = after
        return None

    def too_far(self, instance: Instance, optimum: Optimum | None = None) -> Fault | None:
        """After a replay: whether the movement is shown to pass its bound, if it has one.

        That takes an offline plan. Only a lower bound on the optimum shows that it does not.
        """
        bounds = self._ratios(instance)
        if not bounds:
            return None
        ratio, name, said = min(bounds)
        optimum = optimum or bracket(instance, self.gate.time_limit)
        if self.upward <= ratio * optimum.lower * (1 + ROUNDING) + self.tolerance:
            return None
        # A plan meets its rows only up to a tolerance, so the optimum may be that much higher.
        upper = None if optimum.upper is None else optimum.upper * (1 + PLAN_TOLERANCE)
        if upper is None or self.upward <= ratio * upper + self.tolerance:
            moved = f"it moves up by {self.upward:.6g}, and the optimum is {optimum.in_words}"
            self.undecided.append(f"the ratio on {instance!r} is open: {moved}")
            return None
        moved = f"it moves up by {self.upward:.6g}, and a plan by {optimum.upper:.6g}"
        step = len(instance) - 1 if len(instance) else None
        return Fault("ratio", f"{name}: {moved}; {said} {ratio:.4g}", step)

    def _ratios(self, instance: Instance) -> list[tuple[float, str, str]]:
        """Each bound on the movement over the offline optimum, with its words for a message."""
        ratio = self.gate.max_ratio
        return [] if ratio is None else [(ratio, "--max-ratio", "the ratio may be")]

    @abstractmethod
    def _check(self, instance: Instance, step: int | None, x: Reals, after: Reals) -> Fault | None:
        """What is wrong with going from x to `after`."""

    def _is_zero(self, x: Reals) -> Booleans:
        """A zero row is the limit of packing rows, so it counts with the largest coefficient."""
        return limits.LARGEST * np.abs(x) <= self.tolerance

    def _not_zero(self, step: RowStep, excused: Booleans) -> Fault | None:
        """A coordinate that a zero row did not set to 0, other than the `excused` ones."""
        left = np.where(excused, 0, step.after)
        if self._is_zero(left).all():
            return None
        k = np.argmax(np.abs(left))
        i, value = step.row.index[k], step.after[k]
        return Fault("zero-row", f"a zero row leaves x[{i}] at {value:.12g}, not at 0")

    def _moved_outside(self, row: Row | None, x: Reals, after: Reals) -> Fault | None:
        """A coordinate that moved although it is not in the row. At `start` there is no row."""
        outside = _moved(x, after) & ~self._is_zero(after - x)
        if row is not None:
            outside[row.index] = False
        if not outside.any():
            return None
        i = np.argmax(outside)
        if row is None:
            return Fault("start", f"x⁰ = 0: x[{i}] is {after[i]:.12g} after start")
        change = f"it moved from {float(x[i])!r} to {float(after[i])!r}"
        return Fault("outside-row", f"Section 3.1: x[{i}] is not in the row, but {change}")


class StepChecker(Checker):
    """Compares each answer with the paper's step from the candidate's own previous point.

    One absolute tolerance on cᵢxᵢ serves every scale and every root finder, for this reason. In a
    projection, every term cᵢxᵢ of the row moves the same way as the multiplier grows. So a step
    with the right formula is only as far from the true one as the row is from its level, however
    badly the multiplier itself is determined. The step is also continuous where the row begins to
    fire, so the exact threshold does not matter.
    """

    def __init__(self, tolerance: float, gate: RatioGate = NO_GATE, *, quick: bool = False) -> None:
        super().__init__(tolerance, gate, quick=quick)
        self._engines = {name: make_engine(name) for name in ("cvxpy", "newton", "precise")}

    def _check(self, instance: Instance, step: int | None, x: Reals, after: Reals) -> Fault | None:
        row = None if step is None else instance.rows[step]
        fault, reference = None, x.copy()
        if row is not None:
            fault, reference[row.index] = self._compare(RowStep(instance, row, x, after))
        fault = _not_finite(after) or fault or self._moved_outside(row, x, after)
        return fault and fault._replace(reference=reference)

    def _compare(self, step: RowStep) -> tuple[Fault | None, Reals]:
        """What is wrong with the step, and the paper's point on the row's coordinates.

        A difference counts as a fault only when the engine with 60 digits confirms it.
        """
        before, after, coef = step.before, step.after, step.row.coef
        if step.row.kind == Kind.ZERO:
            # The row does not fire on a coordinate that rounding had left just below 0.
            return self._not_zero(step, (after < 0) & ~_moved(before, after)), np.zeros(len(coef))
        if step.violation(before) < 0 and np.array_equal(before, after) and before.min() >= 0:
            return None, before  # the row was satisfied, and nothing moved

        # An earlier answer may lie below 0 by less than the tolerance of its row. Where the paper
        # has no step from there, start from 0, and allow for either way to count that coordinate.
        origin = np.where(before > -step.shift, before, 0)
        allowed = self.tolerance + (0 if step.covers else coef @ (origin - before))
        for engine in ("newton" if self.quick else "cvxpy", "precise"):
            try:
                expected = self._reference(self._engines[engine], step, origin)
            except InconclusiveError as trouble:
                if engine == "precise":
                    self.undecided.append(f"{step.row!r:.200} could not be judged: {trouble}")
                    return None, origin
                continue
            both_stay = (expected == origin) & ~_moved(before, after)
            error = float((coef * np.abs(after - expected))[~both_stay].max(initial=0))
            if error <= allowed:
                self.error = max(self.error, error)
                return None, expected
        return _diagnose(step, self.tolerance), expected

    def _reference(self, engine: Engine, step: RowStep, origin: Reals) -> Reals:
        """Where the paper's algorithm goes from `origin` on the step's row."""
        algorithm = Algorithm(step.w, step.eps, engine, PAPER)
        row = Row(step.row.kind, np.arange(len(origin)), step.row.coef)
        algorithm.x[:] = engine.lift(origin)
        if algorithm.feed(row, step=0, source=0):
            by_cvxpy = engine.name == "cvxpy"
            self.solvers.update(algorithm.record().solvers if by_cvxpy else [engine.name])
        return floats(algorithm.x)


class FeasibilityChecker(Checker):
    """Accepts any non-negative point that satisfies the current row, a packing row up to 1 + ε."""

    def _check(self, instance: Instance, step: int | None, x: Reals, after: Reals) -> Fault | None:
        row = None if step is None else instance.rows[step]
        fault = None if row is None else self._infeasible(RowStep(instance, row, x, after))
        return self._outside_orthant(after) or fault

    def _outside_orthant(self, x: Reals) -> Fault | None:
        below = x.min(initial=0) < -self.tolerance
        return _not_finite(x) or (_negative(np.arange(len(x)), x, x) if below else None)

    def _infeasible(self, step: RowStep) -> Fault | None:
        if step.row.kind == Kind.ZERO:
            return self._not_zero(step, excused=step.after < 0)
        x = np.maximum(step.after, 0)  # noise below 0 must not make room in a packing row
        if step.violation(x) <= self.tolerance:
            self.error = max(self.error, step.violation(x))
            return None
        side = "below" if step.covers else "above"
        ends = f"the row ends at {step.row.coef @ x:.12g}, {side} {step.level_text}"
        return Fault("infeasible", f"infeasible: {ends}")


class BodyChecker(FeasibilityChecker):
    """Checks a candidate that is sent whole bodies, as in Appendices A and F.

    It may project onto a body's rows in any order, so there is no single right point. What is
    checked is the guarantee: each point is feasible, and the movement is at most Q times OPT.
    """

    def _ratios(self, instance: Instance) -> list[tuple[float, str, str]]:
        theorem = float(Q(instance.eps, instance.d)), "Theorem 1.1", "Q is"
        return [theorem, *super()._ratios(instance)]

    def _check(self, instance: Instance, step: int | None, x: Reals, after: Reals) -> Fault | None:
        if fault := self._outside_orthant(after):
            return fault
        if step is None:
            return self._moved_outside(None, x, after)
        excess = after - instance.box * (1 + self.tolerance)
        if excess.max(initial=0) > 0:
            i = int(excess.argmax())
            above = f"x[{i}] is {after[i]:.12g}, above its bound {instance.box[i]:.12g}"
            return Fault("box", f"Appendix F: {above}")
        first, last = np.searchsorted(instance.rows.first, [step, step + 1])
        for k, row in enumerate(instance.rows[j] for j in range(first, last)):
            if fault := self._infeasible(RowStep(instance, row, x, after)):
                place = f"row {k} of the body: {row!r:.200}"
                return Fault(fault.condition, f"{fault.message} ({place})")
        return None


def _moved(before: Reals, after: Reals) -> Booleans:
    """Which coordinates changed by more than a round trip through a logarithm would explain."""
    return np.abs(after - before) > ROUNDING * np.abs(before)


def _not_finite(x: Reals) -> Fault | None:
    if np.isfinite(x).all():
        return None
    i = int(np.argmin(np.isfinite(x)))
    return Fault("not-finite", f"x[{i}] is {'NaN' if np.isnan(x[i]) else 'infinite'}")


def _negative(index: Integers, x: Reals, terms: Reals) -> Fault:
    """The fault of a negative coordinate. It names the one whose term is the lowest."""
    k = np.argmin(terms)
    return Fault("negative", f"x ≥ 0: x[{index[k]}] is {x[k]:.12g}")


def _diagnose(step: RowStep, tolerance: float) -> Fault:
    """Name the condition of Section 3 that a step breaks, given that it is not the paper's."""
    coef, level = step.row.coef, step.level_text
    start = f"{'c' if step.covers else 'p'}·x = {coef @ step.before:.12g} against {level}"
    if step.violation(step.before) <= ROUNDING:
        return Fault("firing", f"Section 3.1: the row is satisfied ({start}), but x moved")
    if not _moved(step.before, step.after).any():
        return Fault("firing", f"Section 3.1: the row is violated ({start}), but x stayed")
    if (coef * step.after).min() < -tolerance:
        return _negative(step.row.index, step.after, coef * step.after)
    if not abs(step.violation(step.after)) <= tolerance:
        number = "3.1" if step.covers else "3.3"
        ends = f"the row ends at {coef @ step.after:.12g}, not at {level}"
        return Fault(f"eq-{number}", f"({number}): {ends}")
    return _not_stationary(step)


def _not_stationary(step: RowStep) -> Fault:
    """The fault of a step that ends on the row's level, but at the wrong point.

    This states (3.2) and (3.4) again on purpose, solved for the multiplier. Each coordinate then
    implies a multiplier of its own, and the message shows the two that differ most.
    """
    row = step.row
    growth = np.log(np.maximum(step.after + step.shift, 0) / (step.before + step.shift))
    implied = row.kind * step.w * growth / row.coef + 0.0  # adding 0.0 turns −0.0 into 0.0
    order = np.argsort(implied)[: max(1, np.count_nonzero(~np.isnan(implied)))]
    number, letter = ("3.2", "y") if step.covers else ("3.4", "z")
    low, high = (f"{letter} = {implied[k]:.10g} on x[{row.index[k]}]" for k in order[[0, -1]])
    return Fault(f"eq-{number}", f"({number}): the step takes {low}, but {high}")
