"""The input of Section 4.3, and what makes a valid solution."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Set

import numpy as np

from verichase.applications.base.problem import Change, Id, Problem, identifier, prices
from verichase.core.arithmetic import Integers
from verichase.core.errors import InputError, quoted
from verichase.core.sparse import Buffer
from verichase.formats.updates import Update

NAME = "load-balancing"


class Jobs(Problem):
    """Jobs are the items. A coordinate is a job on one machine, and its cost is the load pᵢⱼ."""

    counted = "jobs"

    def __init__(self, n: int | None = None) -> None:
        super().__init__(n)
        self.jobs: dict[Id, int] = {}  # the number of each live job
        self.ids: list[Id] = []  # each job's id
        self.places: list[range] = []  # each job's coordinates
        self.machines: list[Id] = []
        self.job, self.machine = Buffer(np.intp), Buffer(np.intp)  # of each coordinate
        self._number: dict[Id, int] = {}

    def insert(self, job: Id, loads: Mapping[Id, float]) -> Change:
        if (job := identifier(job, "a job")) in self.jobs:
            raise InputError(f"cannot insert job {quoted(job)}: it is already present")
        checked = _checked_loads(job, loads)
        self._make_room(len(self.live) + 1)

        j = self.jobs[job] = len(self.ids)
        self.live.add(j)
        self.ids.append(job)
        self.places.append(range(self.dimension, self.dimension + len(checked)))
        for machine, load in checked.items():
            if self._number.setdefault(machine, len(self.machines)) == len(self.machines):
                self.machines.append(machine)
            self.job.append(j)
            self.machine.append(self._number[machine])
            self.cost.append(load)
        return Change(arrived=(j,))

    def delete(self, job: Id) -> Change:
        if identifier(job, "a job") not in self.jobs:
            raise InputError(f"cannot delete job {quoted(job)}: it is absent")
        j = self.jobs.pop(job)
        self.live.remove(j)
        return Change(departed=(j,))

    def change_loads(self, job: Id, loads: Mapping[Id, float]) -> list[Update]:
        return [Update("delete", (job,)), Update("insert", (job, _checked_loads(job, loads)))]

    def coordinates(self, jobs: Collection[int]) -> Integers:
        """All the coordinates of these jobs, in increasing order."""
        return np.array([k for j in sorted(jobs) for k in self.places[j]], dtype=np.intp)

    def value(self, solution: Set[int]) -> float:
        """The makespan."""
        chosen = np.array(sorted(solution), dtype=np.intp)
        loads = np.bincount(self.machine.values[chosen], self.cost.values[chosen])
        return float(loads.max(initial=0))

    def recourse(self, toggled: Collection[int]) -> int:
        """One for each job that arrives, leaves or moves."""
        return len(set(self.job.values[list(toggled)].tolist()))

    def spelled(self, solution: Set[int]) -> dict[Id, Id]:
        job, machine = self.job.values, self.machine.values
        return {self.ids[job[k]]: self.machines[machine[k]] for k in sorted(solution)}


def _checked_loads(job: Id, loads: Mapping[Id, float]) -> dict[Id, float]:
    """The loads on the machines that can run the job. None or infinity forbids a machine."""
    if isinstance(loads, Mapping):
        loads = {i: load for i, load in loads.items() if load not in (None, math.inf)}
    checked = prices(loads, f"the load of job {quoted(job)} on machine")
    if not checked:
        raise InputError(f"job {quoted(job)} has no machine that can run it")
    return checked


def assignment_fault(jobs: Jobs, solution: Set[int]) -> str:
    """What is wrong with the solution, if anything. It shares no code with the rounding."""
    places = Counter(jobs.job.values[list(solution)].tolist())
    for job, j in jobs.jobs.items():
        if (count := places.pop(j, 0)) != 1:
            return f"job {quoted(job)} is on {count} machines"
    return f"job {quoted(jobs.ids[min(places)])} has left, but still runs" if places else ""
