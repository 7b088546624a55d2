"""The body (4.6) to (4.10). Kₜ has the x ≥ 0 with

    Σᵢ xᵢⱼ ≥ 1                 for every live job j,               (4.6)
    xᵢⱼ = 0                    where pᵢⱼ > OPTᵗ,                   (4.7)
    xᵢⱼ = 0                    for every job j that is absent,     (4.8)
    xᵢⱼ = 0                    where machine i cannot run job j,   (4.9)
    Σⱼ pᵢⱼ xᵢⱼ ≤ β · OPTᵗ      for every machine i,                (4.10)

where OPTᵗ is the optimal makespan, or a lower bound on it. By Theorem 1.1, the chased point meets
(4.6) to (4.9) and has loads of at most (1 + δ) β · OPTᵗ.
"""

import numpy as np

from verichase.applications.base.parts import Body, KeyedRows, Solved, budget_row, raise_to_one, row
from verichase.applications.base.problem import Change
from verichase.applications.dynamic_load_balancing.problem import Jobs
from verichase.core.arithmetic import Reals
from verichase.core.rows import Kind


class ScheduleBody(Body[Jobs]):
    """It keeps a row for each live job and for each machine, and replaces those that change."""

    _optimum = 0.0  # OPTᵗ⁻¹

    def rows(self, change: Change, solved: Solved) -> KeyedRows:
        jobs, settings = self.problem, self.settings
        p, machine = jobs.cost.values, jobs.machine.values
        live, departed = np.sort(jobs.coordinates(jobs.live)), jobs.coordinates(change.departed)
        repriced = np.array([k for k, _, _ in change.repriced], dtype=np.intp)

        rows: KeyedRows = {("job", j): None for j in change.departed}
        for j in {*change.arrived, *jobs.job.values[repriced].tolist()}:
            rows["job", j] = row(Kind.COVER, jobs.coordinates([j]))  # (4.6)
        too_large = p[live] > settings.variant.cutoff(settings.beta, solved.optimum)
        rows["too large"] = row(Kind.ZERO, live[too_large])  # (4.7)
        # No other row mentions these coordinates, so once they are 0 they stay 0.
        forbidden = repriced[p[repriced] == np.inf]
        rows["gone"] = row(Kind.ZERO, np.union1d(departed, forbidden), lasts=1)  # (4.8) and (4.9)

        # A machine's row changes with its jobs and their loads, and with OPTᵗ.
        allowed = live[~too_large]
        changed = jobs.coordinates(change.arrived) if solved.optimum == self._optimum else live
        for i in np.unique(machine[np.concatenate((changed, departed, repriced))]).tolist():
            on_i = allowed[machine[allowed] == i]
            rows["machine", i] = budget_row(on_i, p[on_i], self.target(solved))  # (4.10)
        self._optimum = solved.optimum
        return rows


def make_feasible(jobs: Jobs, x: Reals) -> Reals:
    """Keep a test case's x on the live jobs, and raise it until each of them is placed."""
    for j in jobs.live:
        raise_to_one(x, jobs.coordinates([j]).tolist())
    return np.where(np.isin(np.arange(len(x)), jobs.coordinates(jobs.live)), x, 0)
