"""What the load balancing claims compute for themselves. It shares no code with the algorithm.

That is bounds on the least makespan, fractional and integral, and figures of the fractional point.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verichase.applications.base.history import History, Moment
from verichase.applications.base.witness import LP_TOLERANCE, OptimumBounds, as_columns, cached
from verichase.applications.dynamic_load_balancing.problem import Jobs
from verichase.core.arithmetic import Integers, Reals
from verichase.core.highs import LinearProgram

MIP_TOLERANCE = 2e-6
_MOST_JOBS, _MOST_NODES = 30, 3000  # of the exhaustive search at one update


class _LiveJobs(NamedTuple):
    """The coordinates of the live jobs, which are renumbered from 0."""

    coordinate: Integers
    job: Integers
    machine: Integers
    load: Reals

    def least(self, values: Reals) -> Reals:
        """For each job, the least of its values."""
        return np.minimum.reduceat(values, np.flatnonzero(np.diff(self.job, prepend=-1)))


def _live(jobs: Jobs, now: Moment) -> _LiveJobs:
    index = np.flatnonzero(np.isin(jobs.job.values, list(now.live)) & (now.cost < np.inf))
    index = index[np.argsort(jobs.job.values[index], kind="stable")]
    job = np.unique(jobs.job.values[index], return_inverse=True)[1]
    return _LiveJobs(index, job, jobs.machine.values[index], now.cost[index])


def _by_duality(live: _LiveJobs, x: Reals, w: Reals, cutoff: float) -> OptimumBounds:
    """Bounds on the least T that the LP restricted to pᵢⱼ ≤ T can meet.

    Any x that places every job meets the larger of its makespan and its largest load. For any
    weights w on the machines, a T ≤ cutoff has T Σw ≥ Σⱼ min {wᵢpᵢⱼ : pᵢⱼ ≤ cutoff}.
    """
    placed, low, high = np.bincount(live.job, x), live.least(live.load).max(), math.inf
    if placed.min() > 0:
        makespan = np.bincount(live.machine, live.load * x / placed[live.job]).max()
        high = max(makespan, live.load[x > 0].max())
    if w.sum() > 0:
        weighted = np.where(live.load <= cutoff, w[live.machine] * live.load, np.inf)
        low = max(low, min(cutoff, live.least(weighted).sum() / w.sum()))
    return OptimumBounds(float(low), float(high))


def _solved_afresh(live: _LiveJobs, cutoff: float) -> tuple[Reals, Reals]:
    """x and w for the LP restricted to pᵢⱼ ≤ cutoff. Its last variable is the makespan."""
    from scipy.sparse import coo_array

    size, jobs, machines = len(live.coordinate), live.job.max() + 1, live.machine.max() + 1
    allowed, unit = live.load <= cutoff, live.least(live.load).max() or 1
    rows = np.concatenate((live.job, jobs + live.machine, jobs + np.arange(machines)))
    columns = np.concatenate((np.arange(size), np.arange(size), np.full(machines, size)))
    values = np.concatenate((np.ones(size), -live.load * allowed / unit, np.ones(machines)))
    x, duals = LinearProgram(
        cost=np.append(np.zeros(size), 1),
        matrix=coo_array((values, (rows, columns))),
        lower=np.append(np.ones(jobs), np.zeros(machines)),
        upper=np.append(allowed, np.inf),
    ).solve()
    return x[:-1], duals[jobs:]


def proved_relaxations(history: History[Jobs]) -> Iterator[OptimumBounds]:
    """Bounds on each OPTᵗ of the LP, from the solver's witness or else from new solves."""
    for now, x, w in history.witnesses(len(history.problem.machines)):
        if not now.live:
            yield OptimumBounds(0, 0)
            continue
        live, stated = _live(history.problem, now), now.entry.optimum
        just_below = stated * (1 - LP_TOLERANCE / 2)
        proved = _by_duality(live, x[live.coordinate], w, just_below)
        further = (stated * (1 + side * LP_TOLERANCE) for side in (2, -2))
        for cutoff in (stated, just_below, *further):
            if not proved.decides(stated):
                proved &= _by_duality(live, *_solved_afresh(live, cutoff), cutoff)
        yield proved


def proved_makespans(history: History[Jobs]) -> Iterator[OptimumBounds]:
    """Bounds on each optimal makespan.

    The solver's schedule gives the upper bound, and its weights the lower. On a small instance, an
    exhaustive search closes the gap.
    """
    for now, x, w in history.witnesses(len(history.problem.machines)):
        if not now.live:
            yield OptimumBounds(0, 0)
            continue
        live, stated = _live(history.problem, now), now.entry.optimum
        chosen = x[live.coordinate] >= 1
        proved = _by_duality(live, 0 * live.load, w, stated * (1 - LP_TOLERANCE))
        if np.bincount(live.job, chosen).min() >= 1:
            proved &= OptimumBounds(0, np.bincount(live.machine, live.load * chosen).max())
        if not proved.confirms(stated, MIP_TOLERANCE) and len(now.live) <= _MOST_JOBS:
            proved &= _searched(live, proved.high)
        yield proved


def _searched(live: _LiveJobs, best: float) -> OptimumBounds:
    """Branch and bound, largest job first, for a makespan below `best`."""
    order = np.argsort(-live.least(live.load))
    places = [np.flatnonzero(live.job == j) for j in order]
    stack, nodes = [(0, np.zeros(live.machine.max() + 1))], 0
    while stack and nodes < _MOST_NODES:
        (depth, loads), nodes = stack.pop(), nodes + 1
        if depth == len(places):
            best = min(best, float(loads.max()))
        elif loads.max() < best:
            for k in places[depth]:
                if loads[live.machine[k]] + live.load[k] < best:
                    stack.append((depth + 1, loads.copy()))
                    stack[-1][1][live.machine[k]] += live.load[k]
    return OptimumBounds(0 if stack else best, best)


# Figures of the fractional point


class FractionalFigures(NamedTuple):
    """One number for each update."""

    L: Reals
    P: Reals
    placed: Reals  # the least Σᵢ xᵢⱼ of a live job, and at most 1
    absent: Reals  # the mass on jobs that are absent


@cached
def figures(history: History[Jobs]) -> FractionalFigures:
    job, machine, rows = history.problem.job.values, history.problem.machine.values, []
    for now in history:
        totals, live = np.bincount(job, now.x), list(now.live)
        L = np.bincount(machine, now.spent).max()
        P = now.cost[now.x > 0].max(initial=0)
        rows.append((L, P, totals[live].min(initial=1), np.delete(totals, live).sum()))
    return FractionalFigures(*as_columns(rows, 4))


def raised_loads(history: History[Jobs], *, in_use: bool) -> Reals:
    """1 for each update that raises a load, or with `in_use`, a job's load where it was running."""

    def raises(now: Moment) -> bool:
        raised = {k for k, old, new in now.entry.change.repriced if new > old}
        if raised and in_use:
            raised &= now.choice.solution ^ now.entry.toggled.solution
        return bool(raised)

    return np.array([raises(now) for now in history], dtype=float)


def switch_probability(y: Reals, other: Reals) -> float:
    """The chance that an exponential race has different winners at the rates y and `other`."""
    if not y.any() or not other.any():
        return 1.0
    both = (y > 1e-150) & (other > 1e-150)
    rates = np.maximum(y / y[both, None], other / other[both, None])
    return max(1 - float((1 / rates.sum(axis=1)).sum()), 0)


@cached
def races(history: History[Jobs]) -> Reals:
    """At each update, the movement of y and the expected number of jobs that draw anew."""
    jobs, rows = history.problem, []
    for now in history:
        W = switches = 0.0
        for j in np.unique(jobs.job.values[now.entry.moved]):
            y, old = (
                x[jobs.places[j]] / (x[jobs.places[j]].sum() or 1) for x in (now.x, now.before)
            )
            W += np.abs(y - old).sum()
            switches += switch_probability(y, old)
        rows.append((W, switches))
    return as_columns(rows, 2)
