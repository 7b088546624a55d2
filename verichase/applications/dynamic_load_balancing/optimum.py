"""OPTᵗ for load balancing: a lower bound on the makespan from an LP, or the optimal makespan."""

import math
from bisect import bisect_left
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from verichase.applications.base import parts
from verichase.applications.base.graph import maximum_matching
from verichase.applications.base.parts import LP_GAP, Settings, Solved, Solver
from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.applications.dynamic_load_balancing.problem import Jobs
from verichase.core.arithmetic import Integers, Reals, floats
from verichase.core.errors import InconclusiveError, unknown
from verichase.core.highs import LinearProgram
from verichase.core.sparse import runs

MIP_SECONDS = 120.0  # for one update

_NOTICES = {
    "lp": "OPT is the least T that the LP restricted to loads ≤ T can meet: "
    "at most the optimal makespan, and at least half of it",
    "exact": "OPT is the optimal makespan: its schedule is checked, "
    "and on all but small instances that none is better rests on the MIP solver's bound",
}


class MakespanSolver(Solver[Jobs]):
    """With optimum="lp" it solves linear programs, and with "exact" an integer program too."""

    def __init__(self, jobs: Jobs, settings: Settings, optimum: str = "lp") -> None:
        super().__init__(jobs, settings)
        if optimum not in _NOTICES:
            raise unknown("optimum", optimum, _NOTICES)
        self._kind = optimum
        self._best, self._makespan = frozenset[int](), 0.0  # the last optimal schedule

    def solve(self, change: Change) -> Solved:
        jobs = self.problem
        if not jobs.live:
            self._best, self._makespan = frozenset(), 0.0
            return Solved()
        pairs = Assignments(jobs, jobs.coordinates(jobs.live))
        relaxed = lp_bound(pairs)
        scratch, largest = relaxed.rounded(), float(relaxed.pairs.load.max())
        x = np.zeros(jobs.dimension)
        if self._kind == "lp":
            x[relaxed.pairs.index] = relaxed.x
            optimum = max(parts.rounded_up(relaxed.makespan, self.settings.beta), largest)
            return Solved(optimum, scratch, x, relaxed.weights)

        # A new job cannot lower the optimum, and the last schedule often has room for it.
        lower = max(relaxed.makespan, largest, self._makespan if change.arrived else 0)
        kept = self._best.difference(jobs.coordinates(change.departed).tolist())
        extended = [kept | {k} for j in change.arrived for k in jobs.places[j]] or [kept]
        self._best = optimal_schedule(jobs, pairs, lower, min(*extended, scratch, key=jobs.value))
        chosen = np.array(sorted(self._best))
        load, machine = jobs.cost.values[chosen], jobs.machine.values[chosen]
        self._makespan = max(parts.exact_sum(load[machine == i]) for i in np.unique(machine))
        x[chosen] = 1
        return Solved(self._makespan, scratch, x, relaxed.weights)

    def renumber(self, new: Renumbering) -> None:
        self._best = frozenset(new.set(self._best))

    def notices(self) -> list[str]:
        return [_NOTICES[self._kind]]


class Assignments:
    """The pairs of a job and a machine that an LP may use. Every live job has at least one.

    `index` has their coordinates. The jobs and the machines are numbered again from 0, and `first`
    has the position of each job's first pair.
    """

    def __init__(self, jobs: Jobs, index: Integers) -> None:
        self._jobs, self.index, self.load = jobs, index, jobs.cost.values[index]
        self.job = np.unique(jobs.job.values[index], return_inverse=True)[1]
        self.machines, self.machine = np.unique(jobs.machine.values[index], return_inverse=True)
        self.first = runs(self.job)[:-1]

    def up_to(self, most: float) -> "Assignments":
        """Only the pairs whose load is at most this."""
        return Assignments(self._jobs, self.index[self.load <= most])

    def program(self, unit: float) -> LinearProgram:
        """Minimise T subject to (4.6) and loads of at most T · unit. T is the last variable."""
        from scipy import sparse

        size, columns = len(self.index), np.arange(len(self.index))
        assigned = sparse.csr_array((np.ones(size), (self.job, columns)))
        loads = sparse.csr_array((self.load / unit, (self.machine, columns)))
        machines = loads.shape[0]
        return LinearProgram(
            cost=np.append(np.zeros(size), 1),
            matrix=sparse.block_array([[assigned, None], [-loads, np.ones((machines, 1))]]),
            lower=np.append(np.ones(len(self.first)), np.zeros(machines)),
            upper=np.full(size + 1, np.inf),
        )

    def largest(self, x: Reals) -> Integers:
        """For each job, the position of its largest x."""
        positions: Integers = np.lexsort((-x, self.job))[self.first]
        return positions


class FractionalSchedule(NamedTuple):
    """An optimal fractional schedule on `pairs`."""

    pairs: Assignments
    x: Reals
    makespan: float
    weights: Reals  # of every machine: the dual, which shows that no smaller T can be met

    def rounded(self) -> frozenset[int]:
        """Round as Lenstra, Shmoys and Tardos do: each split job gets a machine to itself.

        That is possible because x is a vertex of the LP. So a machine gains at most one load pᵢⱼ.
        """
        pairs, chosen = self.pairs, self.pairs.largest(self.x)
        split = np.flatnonzero((self.x > 1e-9) & (self.x[chosen] < 1 - 1e-9)[pairs.job])
        matched = split[maximum_matching(pairs.job[split], pairs.machine[split])]
        chosen[pairs.job[matched]] = matched
        return frozenset(pairs.index[chosen].tolist())


def _relax(pairs: Assignments, unit: float) -> FractionalSchedule:
    """Solve the LP, and check it: any weights w on the machines give T ≥ Σⱼ minᵢ wᵢpᵢⱼ / Σw."""
    solution, duals = pairs.program(unit).solve(solver="simplex")
    x, w = solution[:-1], duals[len(pairs.first) :]
    totals = np.bincount(pairs.job, x)
    if totals.min() > 0 and w.sum() > 0:
        x = x / totals[pairs.job]
        upper = float(np.bincount(pairs.machine, pairs.load * x).max())
        lower = np.minimum.reduceat(w[pairs.machine] * pairs.load, pairs.first).sum() / w.sum()
        if upper - lower <= LP_GAP * max(lower, unit):
            return FractionalSchedule(pairs, x, upper, floats(np.bincount(pairs.machines, w)))
    raise InconclusiveError("the LP for the makespan was not solved to its tolerance")


def lp_bound(pairs: Assignments) -> FractionalSchedule:
    """The least T such that a fractional schedule has makespan T and uses only loads pᵢⱼ ≤ T.

    It returns that schedule. T is the larger of its makespan and the largest load of its pairs.
    """
    least = float(np.minimum.reduceat(pairs.load, pairs.first).max())
    if least == 0:
        free = pairs.up_to(0)
        x = np.isin(np.arange(len(free.index)), free.first).astype(float)
        return FractionalSchedule(free, x, 0.0, np.zeros(0))
    sizes = np.unique(pairs.load[(pairs.load >= least) & (pairs.load <= least * len(pairs.first))])

    @cache
    def restricted(k: int) -> FractionalSchedule:
        return _relax(pairs.up_to(sizes[k]), least)

    # The makespan falls as more sizes are allowed. Find the first k at which it is no larger
    # than the next size: neither fewer sizes nor more can then give a smaller T.
    def suffices(k: int) -> bool:
        return k == len(sizes) - 1 or bool(restricted(k).makespan <= sizes[k + 1])

    low = max(int(np.searchsorted(sizes, restricted(len(sizes) - 1).makespan)) - 1, 0)
    high = max(int(np.searchsorted(sizes, restricted(low).makespan)) - 1, low)
    k = bisect_left(range(len(sizes)), True, low, high, key=suffices)
    if k and restricted(k).makespan <= sizes[k]:
        # T is this size, because the LP without it falls short.
        return restricted(k)._replace(weights=restricted(k - 1).weights)
    return restricted(k)


def optimal_schedule(
    jobs: Jobs, pairs: Assignments, lower: float, known: frozenset[int]
) -> frozenset[int]:
    """An optimal schedule, given a lower bound on its makespan and some schedule."""
    upper = jobs.value(known)
    pairs = pairs.up_to(upper)
    whole = bool((pairs.load % 1 == 0).all()) and upper < 1e6
    lower = math.ceil(lower * (1 - 2 * LP_GAP)) if whole else lower
    if upper <= lower * (1 + LP_GAP):
        return known
    unit, size = 1 if whole else lower / 1000, len(pairs.index)
    program = replace(pairs.program(unit), upper=np.append(np.ones(size), np.inf))
    x, bound = program.solve_integral(
        whole=np.append(np.ones(size), whole),
        least=np.append(np.zeros(size), lower / unit),
        most=np.where(program.lower > 0, 1, np.inf),
        time_limit=MIP_SECONDS,
    )
    if x is not None:
        found = frozenset(pairs.index[pairs.largest(x[:-1])].tolist())
        known, lower = min(known, found, key=jobs.value), max(lower, bound * unit)
    if abs(jobs.value(known) - lower) > 10 * LP_GAP * lower:
        raise InconclusiveError(
            f"the optimal makespan lies between {lower:.9g} and {jobs.value(known):.9g}, and the "
            f"solver did not close that gap in {MIP_SECONDS:g} s; use --optimum lp"
        )
    return known
