"""A run together with everything that the proof builds on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

from verichase.chasing.forms import Duals
from verichase.chasing.online import chase
from verichase.chasing.run import Run, agree, departure
from verichase.core.arithmetic import Reals
from verichase.core.errors import InconclusiveError
from verichase.core.instance import Instance
from verichase.core.record import Record
from verichase.core.solutions import FittedDual, Multipliers, Plan, Refinement
from verichase.duality.optimum import TIME_LIMIT, Optimum, bracket, checked_time_limit

LARGEST_REPLAY = 250_000  # entries


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """What a claim about a run reads. Each part is computed when it is first asked for."""

    run: Run
    time_limit: float = TIME_LIMIT
    _hidden: Plan | None = None  # a feasible plan that an adversary kept
    _original: "Analysis | None" = None  # of which this is the replay at 60 digits

    def __post_init__(self) -> None:
        checked_time_limit(self.time_limit)

    @property
    def record(self) -> Record:
        return self.run.record

    @property
    def instance(self) -> Instance:
        return self.run.instance

    @cached_property
    def _duals(self) -> Duals:
        return Duals(self.record)

    @cached_property
    def warmup(self) -> FittedDual:
        """The dual (3.5)."""
        return self._duals.warmup_dual(self.run.variant)

    @cached_property
    def refinement(self) -> Refinement:
        """The result of Algorithm 1."""
        return self._duals.algorithm_1(self.run.variant)

    @cached_property
    def refined(self) -> FittedDual:
        """The dual of Lemma 3.8."""
        return self._duals.refined_dual(self.refinement.y, self.run.variant)

    @cached_property
    def tight(self) -> FittedDual:
        """The better of y and ỹ, each with z and rescaled as tightly as (D) allows."""
        y, y_tilde = self.record.y, self.refinement.y
        distinct = [y] if (y == y_tilde).all() else [y, y_tilde]
        return max(map(self._scaled_tightly, distinct), key=lambda dual: dual.objective)

    def _scaled_tightly(self, y: Reals) -> FittedDual:
        """Divide y and z, not by the paper's A, but by the largest rᵢᵗ / wᵢ that they need."""
        record = self.record
        load = (self._duals.highest_r(y, record.z) / record.weights).max(initial=0) or 1
        y, z = y / load, record.z / load
        return FittedDual(y, z, 0 * record.weights, partial(self._duals.least_r, y, z))

    @cached_property
    def optimum(self) -> Optimum:
        """A bracket on the offline optimum."""
        if self._original:
            return self._original.optimum
        if self._hidden and self.known.closed:
            return self.known
        by_cvxpy = self.run.engine == "cvxpy"  # the other engines spare the time of importing it
        return bracket(
            self.instance, self.time_limit, self._own_dual, self._hidden, by_cvxpy=by_cvxpy
        )

    @cached_property
    def known(self) -> Optimum:
        """The bracket that needs no LP, if there is a hidden plan, and otherwise `optimum`."""
        if self._original:
            return self._original.known
        if self._hidden is None:
            return self.optimum
        return bracket(self.instance, 0, self._own_dual, self._hidden)

    def _own_dual(self) -> Iterator[Multipliers]:
        """A user's algorithm has no dual, so the paper's is run for one."""
        source = Analysis(chase(self.instance, engine="newton")) if self.record.own_moves else self
        yield Multipliers.of_run(source.record, source.tight)

    @cached_property
    def precise(self) -> "Analysis | None":
        """The same at 60 digits, where a claim that seems to fail is checked again.

        A user's algorithm has no such replay: its points are exactly the floats that it gave.
        """
        if self.record.after.dtype == object:
            return self
        if self.record.own_moves:
            return None
        if self.record.size > LARGEST_REPLAY:
            raise InconclusiveError("the run is too long to repeat at 60 digits")
        return Analysis(self.run.precise(), _original=self)

    @cached_property
    def departure(self) -> float:
        """How far the worst step is from the same step at 60 digits."""
        return departure(self.run)

    @cached_property
    def agrees(self) -> bool:
        """Whether the run and its replay at 60 digits share their first nine digits."""
        return self.precise is not None and agree(self.record, self.precise.record)
