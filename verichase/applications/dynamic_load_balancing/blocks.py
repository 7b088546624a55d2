"""Blocks: groups of jobs of similar load on one machine, which both rounding schemes use.

The mass of job j on machine i is yᵢⱼ, where y is x scaled so that each job sums to 1. Each machine
sorts its jobs by falling load, and cuts that order into blocks of mass about B. A block remembers
its masses from when it was cut, and is cut again only after they have changed by more than η.

Masses are exact rationals, because the schemes rest on strict inequalities between them.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import NamedTuple

import gmpy2
import numpy as np

from verichase.applications.base.problem import Change
from verichase.applications.base.renumbering import Renumbering
from verichase.applications.dynamic_load_balancing.problem import Jobs
from verichase.core.arithmetic import Integers, Rational, Reals


class Place(NamedTuple):
    """A coordinate at one load. So a change of load moves the mass there to another place."""

    coordinate: int
    load: float


Masses = dict[Place, Rational]
"""One job's mass at each of its places. They sum to 1, or are empty if the job has left."""

ZERO: Rational = gmpy2.mpq(0)
_GRID = 2**50


def normalised(
    jobs: Jobs, live: Set[int], load: Reals, x: Reals, moved: Integers, change: Change
) -> dict[int, Masses]:
    """yᵢⱼ = xᵢⱼ / Σₖ xₖⱼ for the jobs that moved or have new loads.

    It lies on a fine grid, where it sums to exactly 1.
    """
    changed: dict[int, Masses] = {}
    for j in np.unique(jobs.job.values[[*moved, *(k for k, _, _ in change.repriced)]]).tolist():
        places, changed[j] = jobs.places[j], {}
        if j in live and (values := x[places]).any():
            units = (values / values.sum() * _GRID).astype(np.int64)
            units[units.argmax()] += _GRID - units.sum()
            pairs = zip(places, units.tolist(), strict=True)
            changed[j] = {Place(k, float(load[k])): gmpy2.mpq(n, _GRID) for k, n in pairs if n}
    return changed


def renumbered(y: Mapping[int, Masses], new: Renumbering) -> dict[int, Masses]:
    return {j: {Place(new[k], p): mass for (k, p), mass in y[j].items()} for j in y}


class Position(NamedTuple):
    """Where a job stands in a machine's order: by falling load, and then by the job's number."""

    minus_load: float
    job: int


@dataclass(eq=False)
class JobBlock:
    """The positions after `boundary`, up to and including the boundary of the next block."""

    boundary: Position
    snapshot: dict[Position, Rational]  # the masses when the block was cut, in order
    mass: dict[Position, Rational] = field(init=False)
    drift: Rational = ZERO  # the ℓ₁ distance between `mass` and `snapshot`

    def __post_init__(self) -> None:
        self.mass = dict(self.snapshot)

    @property
    def top(self) -> float:
        """No job of the block has a larger load."""
        return -self.boundary.minus_load


class MachineBlocks:
    """The blocks of one machine. All but the last had a mass of at least B when they were cut."""

    def __init__(self, B: Rational, eta: Rational) -> None:
        self._B, self._eta = B, eta
        self.blocks = [JobBlock(Position(-math.inf, -1), {})]
        self.destroyed = 0  # how many blocks have been cut again or absorbed

    def block_of(self, position: Position) -> JobBlock:
        return self.blocks[bisect_left(self.blocks, position, key=lambda b: b.boundary) - 1]

    def set(self, position: Position, mass: Rational) -> None:
        block = self.block_of(position)
        then = block.snapshot.get(position, ZERO)
        block.drift += abs(mass - then) - abs(block.mass.pop(position, ZERO) - then)
        if mass:
            block.mass[position] = mass

    def refresh(self) -> bool:
        """Cut again each block that has drifted by over η, and say whether there was one.

        Such a block first absorbs those that follow it, until it has a mass of at least B.
        """
        waiting, self.blocks, before = self.blocks[::-1], [], self.destroyed
        while waiting:
            block = waiting.pop()
            if block.drift <= self._eta:
                self.blocks.append(block)
                continue
            mass = dict(block.mass)
            self.destroyed += 1
            while waiting and sum(mass.values()) < self._B:
                mass |= waiting.pop().mass
                self.destroyed += 1
            self._split(block.boundary, mass)
        return self.destroyed > before

    def _split(self, boundary: Position, mass: dict[Position, Rational]) -> None:
        """Cut off the shortest prefix of mass ≥ B for as long as the rest keeps mass ≥ B."""
        piece, held, rest = {}, ZERO, sum(mass.values(), ZERO)
        for position in sorted(mass):
            piece[position] = mass[position]
            held, rest = held + mass[position], rest - mass[position]
            if held >= self._B and rest >= self._B:
                self.blocks.append(JobBlock(boundary, piece))
                boundary, piece, held = position, {}, ZERO
        self.blocks.append(JobBlock(boundary, piece))


class Partition:
    """The blocks of every machine."""

    def __init__(self, jobs: Jobs, B: Rational, eta: Rational) -> None:
        self._jobs, self._sizes = jobs, (B, eta)
        self.machines: dict[int, MachineBlocks] = {}
        self.y: dict[int, Masses] = {}

    def renumber(self, new: Renumbering) -> None:
        self.y = renumbered(self.y, new)

    def locate(self, place: Place) -> tuple[int, Position]:
        """The machine of a place, and its position there."""
        jobs, (k, load) = self._jobs, place
        return int(jobs.machine.values[k]), Position(-load, int(jobs.job.values[k]))

    def block_of(self, place: Place) -> JobBlock:
        i, position = self.locate(place)
        return self.machines[i].block_of(position)

    def update(self, changed: Mapping[int, Masses]) -> list[int]:
        """Take the new masses of some jobs. Return the machines whose blocks are new."""
        touched, fresh = set(), set()
        for j, masses in changed.items():
            old = self.y.pop(j, {})
            if masses:
                self.y[j] = masses
            for i in self._jobs.machine.values[self._jobs.places[j]].tolist():
                if i not in self.machines:
                    self.machines[i] = MachineBlocks(*self._sizes)
                    fresh.add(i)
            for place in old | masses:
                if masses.get(place, 0) != old.get(place, 0):
                    i, position = self.locate(place)
                    self.machines[i].set(position, masses.get(place, ZERO))
                    touched.add(i)
        return sorted(fresh | {i for i in touched if self.machines[i].refresh()})
