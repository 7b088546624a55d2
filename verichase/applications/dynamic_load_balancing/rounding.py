"""Our own two schemes for Theorem 4.5. The paper cites [KLS23] instead, and these are not theirs.

Both round y, which is x scaled so that each job sums to 1. We call yᵢⱼ the mass of job j on machine
i. Neither scheme reads OPTᵗ. Their guarantees are in terms of L, the largest fractional load of a
machine, and P, the largest pᵢⱼ that has any mass.

To both schemes, a change of pᵢⱼ is a movement of the mass yᵢⱼ from the old load to the new one.
"""

import itertools
import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

import gmpy2
import numpy as np

from verichase.applications.base.parts import BuiltInRounding, Choice, Choices, Settings
from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.applications.dynamic_load_balancing import blocks
from verichase.applications.dynamic_load_balancing.blocks import ZERO, JobBlock, Masses, Place
from verichase.applications.dynamic_load_balancing.problem import NAME, Jobs
from verichase.core import validation
from verichase.core.arithmetic import Integers, Rational, Reals, exact


class ScheduleChoices(Choices):
    """The constants and rules of Section 4.3 and of our schemes, which a variant can override."""

    def delta(self, problem: str, rounding: str, eps: float) -> float:
        """ε/4 for the deterministic scheme. The random one has no ε in its bound, and takes 1."""
        if problem != NAME:
            return super().delta(problem, rounding, eps)
        return 1 if rounding == "random" else eps / 4

    def cutoff(self, beta: float, optimum: float) -> float:
        """(4.7) forbids the loads above this."""
        return optimum

    def slots(self, mass: Rational, e: Rational) -> int:
        """How many slots a block of this mass gets, where e = δ/9."""
        return int(math.ceil((1 + 4 * e) * (mass + e)))  # noqa: RUF046 (gmpy2 gives its own type)

    def tail_mass(self, e: Rational) -> Rational:
        """A job refuses the machines where its load is largest, up to this much of its mass."""
        return e

    def crowd(self, n: int) -> int:
        """τ, the most jobs that one block accepts in the random scheme.

        It is the least for which placing the rejected jobs adds no more recourse, in expectation,
        than the movement of y.
        """
        D = 1 + math.log(n) / math.log1p(1 / 9)
        return next(
            tau
            for tau in itertools.count(1)
            if 810 * D * (46 + 2 * tau) * 3.5**tau <= math.factorial(tau)
        )


class SlotRounding(BuiltInRounding[Jobs]):
    """Theorem 4.5(1): a matching of jobs to slots, which `SlotScheme` keeps.

    The makespan is at most (1 + 2δ/3) L + (1 + δ/3) P. The recourse is O(δ⁻³ log n) times the
    movement of x.
    """

    def __init__(self, jobs: Jobs, settings: Settings) -> None:
        super().__init__(jobs, settings)
        self.scheme = SlotScheme(jobs, exact(settings.delta), settings.variant)

    def step(self, change: Change, x: Reals, moved: Integers) -> Choice:
        jobs, p = self.problem, self.problem.cost.values
        self.scheme.update(blocks.normalised(jobs, jobs.live, p, x, moved, change), p)
        return Choice(set(self.scheme.placed.values()))

    def renumber(self, new: Renumbering) -> None:
        self.scheme.renumber(new)


class RaceRounding(BuiltInRounding[Jobs]):
    """Theorem 4.5(2): each job picks a machine at random, and crowded blocks reject their jobs.

    Each coordinate draws an exponential clock Eᵢⱼ, once. Job j picks the machine with the least
    Eᵢⱼ / yᵢⱼ, which is machine i with probability yᵢⱼ. A block that more than τ jobs pick rejects
    them all, and the deterministic scheme places those.

    On every run the makespan is at most τ (P + 2L) + 3 max(P, L). With the default τ, the expected
    recourse is at most 4 times the movement of x.
    """

    def __init__(self, jobs: Jobs, settings: Settings, tau: int | None = None) -> None:
        super().__init__(jobs, settings)
        choices: ScheduleChoices = settings.variant
        self.tuned = tau is not None
        tau = choices.crowd(settings.n) if tau is None else tau
        self._tau = validation.whole(tau, "tau", least=1, most=100)
        self.constants = {"tau": self._tau}
        self._random = settings.random()
        self._partition = blocks.Partition(jobs, B=gmpy2.mpq(1), eta=gmpy2.mpq(1, 2))
        self._repair = SlotScheme(jobs, gmpy2.mpq(1), choices)
        self._picked: dict[int, Place] = {}  # by each live job
        self._rejected: set[int] = set()

    def step(self, change: Change, x: Reals, moved: Integers) -> Choice:
        drawn = self._random.exponential(size=len(x) - len(self.thresholds))
        E = self.thresholds = np.append(self.thresholds, drawn)
        jobs, p, partition = self.problem, self.problem.cost.values, self._partition
        changed = blocks.normalised(jobs, jobs.live, p, x, moved, change)
        partition.update(changed)
        for j, y in changed.items():
            self._picked.pop(j, None)
            if y:
                _, self._picked[j] = min((E[at.coordinate] / float(y[at]), at) for at in y)

        block_of = {j: partition.block_of(at) for j, at in self._picked.items()}
        jobs_in = Counter(block_of.values())
        rejected = {j for j, block in block_of.items() if jobs_in[block] > self._tau}
        affected = sorted((rejected ^ self._rejected) | (rejected & changed.keys()))
        self._repair.update({j: partition.y[j] if j in rejected else {} for j in affected}, p)
        self._rejected, self.fell_back = rejected, bool(rejected)

        sample = {j: at.coordinate for j, at in self._picked.items()}
        accepted = {k for j, k in sample.items() if j not in rejected}
        backup = set(self._repair.placed.values())
        return Choice(accepted | backup, sample=set(sample.values()), backup=backup)

    def renumber(self, new: Renumbering) -> None:
        self.thresholds = self.thresholds[new.kept]
        self._picked = {j: Place(new[k], load) for j, (k, load) in self._picked.items()}
        self._partition.renumber(new)
        self._repair.renumber(new)


@dataclass(eq=False)
class Slot:
    """Room on a machine for one job, whose load there is at most `capacity`."""

    capacity: float
    job: int | None = None


class SlotScheme:
    """A matching of jobs to slots, kept up by shortest augmenting paths. Let e = δ/9.

    Each block of a machine offers about 1 + 4e times as many slots as it has mass. Each job has a
    cap, and refuses the machines where its load is above that. Every set of jobs then fits 1 + e
    times as many slots, so an augmenting path always exists and has logarithmic length.
    """

    def __init__(self, jobs: Jobs, delta: Rational, choices: ScheduleChoices) -> None:
        self._jobs, self._choices, self.e = jobs, choices, delta / 9
        self.partition = blocks.Partition(jobs, 1 / self.e, self.e)
        self.slots: dict[int, list[Slot]] = {}  # of each machine, by falling capacity
        self.cap: dict[int, float] = {}  # the largest load that each job accepts
        self.placed: dict[int, int] = {}  # each job's coordinate
        self.longest_path = 0  # in jobs
        self._by_block: dict[int, dict[JobBlock, list[Slot]]] = {}
        self._snapshot: dict[int, Masses] = {}  # each job's masses when it got its cap
        self._slot_of: dict[int, Slot] = {}

    def update(self, changed: Mapping[int, Masses], load: Reals) -> None:
        """Take the new masses of some jobs, and give a slot to every job that then has none."""
        for i in self.partition.update(changed):
            self._renew_slots(i)
        for j, masses in changed.items():
            then = self._snapshot.get(j, {})
            drift = sum(abs(masses.get(at, ZERO) - then.get(at, ZERO)) for at in masses | then)
            if drift > 2 * self.e:
                self._renew_cap(j, masses)
            elif j in self._slot_of and load[self.placed[j]] > self._room(j):
                self._slot_of.pop(j).job = None
        for j in sorted(self.cap.keys() - self._slot_of.keys()):
            self._augment(j, load)

    def renumber(self, new: Renumbering) -> None:
        self.partition.renumber(new)
        self.placed, self._snapshot = (
            new.values(self.placed),
            blocks.renumbered(self._snapshot, new),
        )

    def _room(self, j: int) -> float:
        """How far the load of job j may grow before the job must leave its slot."""
        return min(self._slot_of[j].capacity, self.cap[j])

    def _renew_slots(self, i: int) -> None:
        """Give slots to the new blocks of machine i. The jobs in its old blocks lose theirs."""
        old = self._by_block.get(i, {})
        current = self.partition.machines[i].blocks
        self._by_block[i] = {b: old.pop(b, []) or self._slots_for(b) for b in current}
        self.slots[i] = [slot for slots in self._by_block[i].values() for slot in slots]
        for slot in (slot for slots in old.values() for slot in slots):
            if slot.job is not None:
                del self._slot_of[slot.job]

    def _slots_for(self, block: JobBlock) -> list[Slot]:
        """Slot k + 1 fits the job at which the block's mass so far passes k/(1 + 4e) − e."""
        loads = [-position.minus_load for position in block.snapshot] or [0]
        so_far, e = list(accumulate(block.snapshot.values())), self.e
        count = self._choices.slots(so_far[-1] if so_far else ZERO, e)
        levels = (k / (1 + 4 * e) - e for k in range(1, count))
        later = (loads[bisect_right(so_far, level, hi=len(loads) - 1)] for level in levels)
        return [Slot(block.top), *map(Slot, later)]

    def _renew_cap(self, j: int, masses: Masses) -> None:
        """Job j has arrived, left, or moved by over 2e. It loses its slot, and gets a new cap."""
        if j in self._slot_of:
            self._slot_of.pop(j).job = None
        if not masses:
            del self._snapshot[j], self.cap[j]
            self.placed.pop(j, None)
            return
        falling = sorted(masses, key=lambda at: -at.load)
        tails = list(accumulate(masses[at] for at in falling))
        refused = bisect_right(tails, self._choices.tail_mass(self.e))
        self._snapshot[j], self.cap[j] = masses, falling[refused].load

    def _augment(self, start: int, load: Reals) -> None:
        """Find a slot by a shortest path. A job prefers its last machine, then a small load."""
        machine = self._jobs.machine.values
        searched: dict[int, int] = {}  # how many of a machine's slots have been reached
        wanted_by: dict[Slot, tuple[int, int]] = {}
        queue = [start]
        for j in queue:
            places = [k for k in self._jobs.places[j] if load[k] <= self.cap[j]]
            for k in sorted(places, key=lambda k: (k != self.placed.get(j), load[k])):
                slots, low = self.slots[machine[k]], searched.get(machine[k], 0)
                high = bisect_right(slots, -load[k], key=lambda slot: -slot.capacity)
                searched[machine[k]] = max(low, high)
                for slot in reversed(slots[low:high]):
                    wanted_by[slot] = j, k
                    if slot.job is None:
                        self._shift(slot, wanted_by)
                        return
                    queue.append(slot.job)
        # Only a broken variant gets here. The judge then reports the job.
        self.placed.pop(start, None)

    def _shift(self, free: Slot, wanted_by: dict[Slot, tuple[int, int]]) -> None:
        """Move each job on the path that ends at this free slot into the slot that it wants."""
        slot: Slot | None = free
        length = 0
        while slot is not None:
            j, k = wanted_by[slot]
            vacated = self._slot_of.get(j)
            slot.job, self._slot_of[j], self.placed[j] = j, slot, k
            slot, length = vacated, length + 1
        self.longest_path = max(self.longest_path, length)
