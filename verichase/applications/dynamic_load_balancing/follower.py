"""The lazy schedule Lᵗ. A job moves only to the machine that it has in the paper's schedule Tᵗ."""

from collections.abc import Set

import numpy as np

from verichase.applications.base.follower import Follower, Lead
from verichase.applications.dynamic_load_balancing.problem import Jobs


class ScheduleFollower(Follower[Jobs]):
    def step(self, lazy: frozenset[int], lead: Lead) -> Set[int]:
        """Start a new job where Tᵗ has it. While the makespan is over its bound, move a job."""
        jobs = self.problem
        lazy = lazy.difference(jobs.coordinates(lead.change.departed).tolist())
        lazy |= lead.paper.intersection(jobs.coordinates(lead.change.arrived).tolist())
        for k, _, load in lead.change.repriced:
            if k in lazy and load == np.inf:  # that machine can no longer run the job
                lazy = lazy - {k} | lead.paper.intersection(jobs.places[jobs.job.values[k]])
        while jobs.value(lazy) > lead.bound:
            lazy ^= self._best_move(lazy, lead.paper)
        return lazy

    def _best_move(self, lazy: frozenset[int], paper: frozenset[int]) -> set[int]:
        """The old and the new coordinate of a job to move off the fullest machine.

        Tᵗ loads that machine less, so it runs one of its jobs elsewhere. We pick the move after
        which the fuller of its two machines has the least load.
        """
        jobs = self.problem
        job, machine, p = jobs.job.values, jobs.machine.values, jobs.cost.values
        placed = sorted(lazy)
        load = np.bincount(machine[placed], p[placed], len(jobs.machines))
        wanted = {job[k]: k for k in paper - lazy}
        moves = [(k, wanted[job[k]]) for k in sorted(lazy - paper) if machine[k] == load.argmax()]

        def peak(move: tuple[int, int]) -> float:
            old, new = move
            return float(max(load[machine[old]] - p[old], load[machine[new]] + p[new]))

        return set(min(moves, key=peak))
