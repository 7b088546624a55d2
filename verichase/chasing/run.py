"""A finished run, and its replay at 60 digits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from verichase.chasing import forms
from verichase.chasing.algorithm import Algorithm
from verichase.chasing.path import Path, Reporter, at_risk, movement, path_of
from verichase.core.arithmetic import TOLERANCE, Integers, Reals, floats, precise
from verichase.core.instance import Instance
from verichase.core.record import Record
from verichase.core.rows import Kind, Row
from verichase.core.table import RowMatrix
from verichase.core.variants import fresh
from verichase.paper.choices import Variant
from verichase.projection import PreciseEngine


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What the algorithm did on an instance."""

    instance: Instance
    record: Record
    engine: str
    _initial_variant: Variant
    _final_variant: Variant
    _reported: Path | None  # the points that Appendix A handed out
    _divisor: float | None = None  # of every point, if exact packing was asked for

    @property
    def reduced(self) -> bool:
        """Whether it went through Appendix A, with δ = instance.eps."""
        return self._reported is not None

    @property
    def exact_packing(self) -> bool:
        """Whether its points are scaled down, so that they meet the packing rows exactly."""
        return self._divisor is not None

    @property
    def unscaled(self) -> "Run":
        """The run without exact packing, whose points are those of Theorem 1.1."""
        return self._other_form if self.exact_packing else self

    @property
    def scaled_down(self) -> "Run":
        """The run with exact packing."""
        return self if self.exact_packing else self._other_form

    @cached_property
    def _other_form(self) -> "Run":
        if self.exact_packing:
            return replace(self, _divisor=None)
        divisor = packing_divisor(self._initial_variant, self.instance.eps)
        other = replace(self, _divisor=divisor)
        vars(other)["_unscaled_path"] = self._unscaled_path  # so that it is not worked out twice
        return other

    @property
    def variant(self) -> Variant:
        """A copy of the variant as the run left it, so that no use of it affects another."""
        return fresh(self._final_variant)

    def __repr__(self) -> str:
        steps, projections = len(self.instance), self.record.projections
        return f"Run(steps={steps}, projections={projections}, upward={self.upward:.6g})"

    @cached_property
    def path(self) -> Path:
        """The point that the user was given after each step, in floats."""
        path = self._unscaled_path
        return path if self._divisor is None else replace(path, value=path.value / self._divisor)

    @cached_property
    def _unscaled_path(self) -> Path:
        if self._reported is None:
            return path_of(self.record, len(self.instance))
        return self._reported

    @cached_property
    def _totals(self) -> tuple[Reals, Reals, Reals]:
        return movement(self.path, self.instance.weights)

    @property
    def x(self) -> Reals:
        """The last reported point."""
        return self._totals[0].copy()

    @property
    def rise(self) -> Reals:
        """The upward movement of the reported point at each step."""
        return self._totals[1].copy()

    @property
    def upward(self) -> float:
        return float(self._totals[1].sum())

    @property
    def total(self) -> float:
        """The weighted ℓ₁ movement, up and down."""
        return float(self._totals[2].sum())

    def points(self) -> Iterator[Reals]:
        """The reported point after each step."""
        x = np.zeros(self.instance.n)
        for index, value in self.path:
            x[index] = value
            yield x.copy()

    def walk(self, x: Reals) -> Iterator[tuple[Integers, RowMatrix]]:
        """Move `x` along the path.

        Give each step's changed coordinates, and the rows that may have become violated.
        """
        rows: list[list[int]] = [[] for _ in range(len(self.path))]
        for block in at_risk(self.instance, self.path):
            for t, j in zip(block.step, block.row, strict=True):
                rows[t].append(int(j))
        for (index, value), numbers in zip(self.path, rows, strict=True):
            x[index] = value
            yield index, self.instance.rows.matrix(np.array(numbers, dtype=int))

    def precise(self, *, stepwise: bool = False) -> "Run":
        """The same rows fed again, at 60 digits, to a new copy of the variant.

        With `stepwise`, each round starts from the point that this run had.
        """
        record, instance = self.record, self.instance
        again = Algorithm(record.weights, record.eps, PreciseEngine(), self._initial_variant)
        reporter = Reporter(instance.eps, fresh(self._initial_variant))
        reporter.add_coordinates(instance.n)
        first_round = np.searchsorted(record.step, np.arange(len(instance) + 1)).tolist()
        for step in range(len(instance)):
            for t in range(first_round[step], first_round[step + 1]):
                entries = record.entries(t)
                row = Row(Kind(record.kind[t]), record.index[entries], record.coef[entries])
                if stepwise:
                    again.x[row.index] = precise(record.before[entries])
                again.feed(row, step=step, source=record.source[t])
            if self.reduced:
                reporter.report(again.x, instance.box, again.moved_since(first_round[step]))
        reported = reporter.path() if self.reduced else None
        replay = finished_run(again, instance, reported, self._divisor)
        return replace(replay, record=replace(replay.record, divisor=record.divisor))


def packing_divisor(variant: Variant, eps: float) -> float:
    """What every point is divided by, for exact packing."""
    return float(fresh(variant).packing_divisor(eps))


def finished_run(
    algorithm: Algorithm,
    instance: Instance,
    reported: Path | None = None,
    divisor: float | None = None,
) -> Run:
    """What the algorithm has done so far. Only a chase of bodies reports points of its own."""
    variants = algorithm.initial_variant, fresh(algorithm.variant)
    record = algorithm.record(instance.rows)
    engine = forms.HANDED_OVER if forms.hands_over(algorithm.engine, record) else algorithm.name
    return Run(instance, record, engine, *variants, reported, divisor)


def departure(run: Run) -> float:
    """How far the worst step is from the same step at 60 digits, in units of the row's level."""
    record, exact = run.record, run.precise(stepwise=True).record
    point = record.per_round(record.coef * np.abs(record.after - floats(exact.after)))
    # An error in the multiplier counts by how far it would move the row. In a covering row, even
    # a coordinate at 0 moves, as if it held a share of about ε/d.
    share = np.where(record.kind == Kind.COVER, record.eps / 4, 0)[record.round]
    mass = record.coef * np.abs(record.after) + share / record.sparsity[record.round]
    slope = record.per_round(mass * record.coef / record.weights[record.index])
    multiplier = slope * np.abs(record.multiplier - floats(exact.multiplier))
    return float((point + multiplier).max(initial=0))


def agree(record: Record, replay: Record) -> bool:
    """Whether every multiplier, coordinate and move of the two has the same leading digits."""
    pairs = (
        (record.multiplier, replay.multiplier),
        (record.after, replay.after),
        (record.after - record.before, replay.after - replay.before),
    )
    return all(np.allclose(ours, floats(exact), rtol=TOLERANCE, atol=0) for ours, exact in pairs)
