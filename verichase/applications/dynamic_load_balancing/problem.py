"""The input of Section 4.3."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Set

import numpy as np

from verichase.applications.base.judging import JudgedProblem
from verichase.applications.base.problem import Change, Id, identifier, prices
from verichase.applications.base.renumbering import Renumbering
from verichase.core.arithmetic import Integers
from verichase.core.errors import InputError, quoted
from verichase.core.sparse import Buffer
from verichase.judge import Arguments, Item, ScheduleJudge

NAME = "load-balancing"


class Jobs(JudgedProblem):
    """Jobs are the items. A coordinate is a job on one machine, and its cost is the load pᵢⱼ.

    A change of loads keeps the job's coordinates. While a machine cannot run the job, that load is
    infinite.
    """

    counted, judge = "jobs", ScheduleJudge

    def __init__(self, n: int | None = None) -> None:
        super().__init__(n)
        self.jobs: dict[Id, int] = {}  # the number of each live job
        self.ids: dict[int, Id] = {}  # each job's id
        self.places: dict[int, list[int]] = {}  # each job's coordinates
        self._arrivals = 0
        self.machines: list[Id] = []
        self.job, self.machine = Buffer(np.intp), Buffer(np.intp)  # of each coordinate
        self._number: dict[Id, int] = {}

    def insert(self, job: Id, loads: Mapping[Id, float]) -> Change:
        if (job := identifier(job, "a job")) in self.jobs:
            raise InputError(f"cannot insert job {quoted(job)}: it is already present")
        checked = _checked_loads(job, loads)
        self._make_room(len(self.live) + 1)

        j = self.jobs[job] = self._arrivals
        self._arrivals += 1
        self.live.add(j)
        self.ids[j], self.places[j] = job, []
        for machine, load in checked.items():
            self._add_place(j, machine, load)
        return Change(arrived=(j,))

    def _add_place(self, j: int, machine: Id, load: float) -> None:
        if self._number.setdefault(machine, len(self.machines)) == len(self.machines):
            self.machines.append(machine)
        self.places[j].append(self.dimension)
        self.job.append(j)
        self.machine.append(self._number[machine])
        self.cost.append(load)

    def delete(self, job: Id) -> Change:
        if identifier(job, "a job") not in self.jobs:
            raise InputError(f"cannot delete job {quoted(job)}: it is absent")
        j = self.jobs.pop(job)
        self.live.remove(j)
        return Change(departed=(j,))

    def change_loads(self, job: Id, loads: Mapping[Id, float]) -> Change:
        if identifier(job, "a job") not in self.jobs:
            raise InputError(f"cannot change job {quoted(job)}: it is absent")
        j, checked = self.jobs[job], _checked_loads(job, loads)
        known = self._loads(j)
        for machine in checked:
            if machine not in known:
                self._add_place(j, machine, math.inf)
        repriced = []
        for k, (machine, old) in zip(self.places[j], self._loads(j).items(), strict=True):
            if (new := checked.get(machine, math.inf)) != old:
                self.cost.values[k] = new
                repriced.append((k, old, new))
        return Change(repriced=tuple(repriced))

    def _loads(self, j: int) -> dict[Id, float]:
        machine, load = self.machine.values, self.cost.values
        return {self.machines[machine[k]]: float(load[k]) for k in self.places[j]}

    def coordinates(self, jobs: Collection[int]) -> Integers:
        """The coordinates of these jobs on the machines that can run them, job by job."""
        every = np.array([k for j in sorted(jobs) for k in self.places[j]], dtype=np.intp)
        allowed: Integers = every[self.cost.values[every] < math.inf]
        return allowed

    def value(self, solution: Set[int]) -> float:
        """The makespan."""
        chosen = np.array(sorted(solution), dtype=np.intp)
        loads = np.bincount(self.machine.values[chosen], self.cost.values[chosen])
        return float(loads.max(initial=0))

    def recourse(self, toggled: Collection[int]) -> int:
        """One for each job that arrives, leaves or moves."""
        return len(set(self.job.values[list(toggled)].tolist()))

    def on_offer(self) -> Iterable[int]:
        return map(int, self.coordinates(self.live))

    def in_use(self) -> Iterable[int]:
        return (k for j in self.live for k in self.places[j])

    def renumber(self, new: Renumbering) -> None:
        for column in (self.job, self.machine, self.cost):
            column.keep(new.kept)
        self.places = {}
        for k, j in enumerate(self.job.values.tolist()):
            self.places.setdefault(j, []).append(k)
        self.ids = {j: self.ids[j] for j in self.places}

    def account(self, change: Change) -> dict[Item, float | None]:
        loads = {k: float(self.cost.values[k]) for k in self.coordinates(change.arrived).tolist()}
        loads |= dict.fromkeys(self.coordinates(change.departed).tolist(), math.inf)
        loads |= {k: float(self.cost.values[k]) for k, _, _ in change.repriced}
        return {self.named(k): load if load < math.inf else None for k, load in loads.items()}

    def insertions(self) -> Iterator[tuple[str, Arguments]]:
        return (("insert", (job, self._loads(j))) for job, j in self.jobs.items())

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
