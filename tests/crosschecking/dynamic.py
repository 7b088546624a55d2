"""Dynamic algorithms to judge, right and wrong, written with the standard library alone.

Each is a class for --python, and `python dynamic.py NAME` serves it over the protocol.
"""

import itertools
import json
import os
import random
import struct
import sys
import time
from collections import Counter


class FromScratch:
    """Solves the instance again after each update, and reports the difference."""

    ends = 1  # how many arguments name an item

    def __init__(self, costs):
        self.costs, self.live, self.solution, self.clock = costs, {}, set(), 0

    def insert(self, *args):
        self.live[args[: self.ends]] = args[-1]
        return self.changed()

    def delete(self, *args):
        del self.live[args]
        return self.changed()

    def changed(self):
        self.clock += 1
        old, self.solution = self.solution, set(self.solve())
        return {"add": sorted(self.solution - old), "remove": sorted(old - self.solution)}


# Right ones


class GreedyCover(FromScratch):
    problem, factor = "set-cover", 7  # H(300) is less

    def solve(self):
        left = list(self.live.values())
        while left:
            counts = Counter(name for sets in left for name in sets)
            best = min(counts, key=lambda name: self.cost(name) / counts[name])
            left = [sets for sets in left if best not in sets]
            yield best

    def cost(self, name):
        return self.costs[name]


class OptimalCover(FromScratch):
    problem, factor = "set-cover", 1

    def solve(self):
        def best(left):
            covers = (
                ([s, *best([x for x in left if s not in x])] for s in left[0]) if left else [[]]
            )
            return min(covers, key=lambda cover: sum(map(self.costs.get, cover)))

        return best(list(self.live.values()))


class HoardingCover(FromScratch):
    """Valid, since it never drops a set, but of any cost."""

    problem, factor = "set-cover", None

    def solve(self):
        new = [sets[0] for sets in self.live.values() if self.solution.isdisjoint(sets)]
        return self.solution.union(new)


class MaximumMatching(FromScratch):
    problem, factor, ends = "matching", 1, 2

    def solve(self):
        neighbours = {}
        for u, v in self.live:
            neighbours.setdefault(u, []).append(v)
        mate = {v: u for u, v in sorted(self.solution) if (u, v) in self.live}

        def augment(u, seen, depth):
            for v in self.tried(neighbours[u], depth):
                if v not in seen:
                    seen.add(v)
                    if v not in mate or augment(mate[v], seen, depth + 1):
                        mate[v] = u
                        return True
            return False

        for u in sorted(neighbours.keys() - mate.values()):
            augment(u, set(), 0)
        return {(u, v) for v, u in mate.items()}

    def tried(self, neighbours, depth):
        return neighbours


class GreedyMatching(FromScratch):
    problem, factor, ends = "matching", 2, 2

    def solve(self):
        taken = set()
        for u, v in self.order():
            if taken.isdisjoint(ends := self.vertices(u, v)):
                taken.update(ends)
                yield u, v

    def order(self):
        return self.live

    def vertices(self, u, v):
        return [("left", u), ("right", v)]


class HeavyMatching(GreedyMatching):
    problem = "weighted-matching"

    def order(self):
        return sorted(self.live, key=self.live.get, reverse=True)


class GreedySchedule(FromScratch):
    """Each job stays where it first ends soonest."""

    problem, factor = "load-balancing", None

    def solve(self):
        placed, load = {j: m for j, m in self.solution if (j,) in self.live}, Counter()
        for (job,), loads in self.live.items():
            machine = placed.setdefault(job, min(loads, key=lambda m: load[m] + loads[m]))
            load[machine] += loads[machine]
        return placed.items()


class OptimalSchedule(FromScratch):
    problem, factor = "load-balancing", 1

    def solve(self):
        def makespan(machines):
            pairs = list(zip(machines, self.live.values(), strict=True))
            return max((sum(p[m] for m, p in pairs if m == each) for each in machines), default=0)

        best = min(itertools.product(*self.live.values()), key=makespan)
        return zip([job for (job,) in self.live], best, strict=True)


class Kruskal(FromScratch):
    problem, factor, ends = "spanning-tree", 1, 2

    def solve(self):
        parent = {}

        def root(v):
            while v in parent:
                parent[v] = parent.get(parent[v], parent[v])
                v = parent[v]
            return v

        for u, v in self.order():
            if (a := root(self.name(u))) != (b := root(self.name(v))):
                parent[a] = b
                yield u, v

    def name(self, v):
        return v

    def order(self):
        return sorted(self.live, key=self.live.get)


class TurnsEdges(Kruskal):
    """Right: an edge of a tree may be named in either order."""

    def changed(self):
        answer = super().changed()
        return answer | {"remove": [(v, u) for u, v in answer["remove"]]}


# Invalid, but only now and then


class RemembersOldSets(GreedyCover):
    def insert(self, element, sets):
        return super().insert(element, vars(self).setdefault("first", {}).setdefault(element, sets))


class SkipsFreeSets(GreedyCover):
    def solve(self):
        return [name for name in super().solve() if self.costs[name]]


class InfinityIsABillion(GreedyCover):
    def solve(self):
        return [name for name in super().solve() if self.costs[name] < 1e9]


class CountsMembersInAByte(GreedyCover):
    def solve(self):
        members = Counter(name for sets in self.live.values() for name in sets)
        return [name for name in super().solve() if members[name] % 256]


class KeepsCostsAcrossStart(HoardingCover):
    kept = frozenset()

    def __init__(self, costs):
        super().__init__(costs)
        self.solution = set(self.kept & costs.keys())

    def changed(self):
        answer = super().changed()
        type(self).kept = frozenset(self.solution)
        return answer


class FoldsCase(Kruskal):
    def name(self, v):
        return v.lower()


class ParsesNumbers(Kruskal):
    def name(self, v):
        return int(v) if v.isdecimal() else v


class JoinsIds(GreedyMatching):
    def delete(self, u, v):
        name = f"{u}-{v}"
        return super().delete(*next(edge for edge in self.live if "-".join(edge) == name))


class ZeroIsNoEdge(Kruskal):
    def order(self):
        return [edge for edge in super().order() if self.live[edge]]


class KeysEdgesByCost(Kruskal):
    def order(self):
        by_cost = {cost: edge for edge, cost in self.live.items()}
        return [by_cost[cost] for cost in sorted(by_cost)]


class HoldsSixtyFourNeighbours(Kruskal):
    def order(self):
        degree = Counter()
        for edge in super().order():
            degree.update(edge)
            if max(map(degree.get, edge)) <= 64:
                yield edge


class LimitsTheLeftDegree(GreedyMatching):
    side = 0

    def vertices(self, *edge):
        degree = sum(other[self.side] == edge[self.side] for other in self.live)
        return super().vertices(*edge) if degree < 128 else []


class LimitsTheRightDegree(LimitsTheLeftDegree):
    side = 1


class HoldsSixtyFourEdges(GreedyMatching):
    def vertices(self, u, v):
        return super().vertices(u, v) if len(self.solution) < 64 else []


class MissesLongCycles(Kruskal):
    def insert(self, u, v, cost):
        reached, steps = {u}, 0
        while v not in reached and (
            new := {w for e in self.solution if reached & {*e} for w in e} - reached
        ):
            reached, steps = reached | new, steps + 1
        if v in reached and steps > 32:
            self.solution.add((u, v))
            return {"add": [(u, v)], "remove": []}
        return super().insert(u, v, cost)


class ForgetsAfterManyUpdates(GreedySchedule):
    def solve(self):
        return list(super().solve())[self.clock % 10_000 == 0 :]


class RunsOutOfSlots(GreedySchedule):
    def insert(self, job, loads):
        seen = vars(self).setdefault("seen", set())
        seen.add(job)
        return super().insert(job, loads) if len(seen) <= 1024 else {"add": [], "remove": []}


class LeavesTheLastJob(GreedySchedule):
    def solve(self):
        return super().solve() if self.live or self.clock < 10 else self.solution


class FailsOnTheThirdInsertion(GreedyMatching):
    def insert(self, u, v):
        counts = vars(self).setdefault("counts", Counter())
        counts[u, v] += 1
        return super().insert(u, v) if counts[u, v] != 3 else {"add": [], "remove": [(u, v)]}


class FailsOnTheFiftiethStart(GreedyMatching):
    starts = 0

    def __init__(self, costs):
        super().__init__(costs)
        type(self).starts += 1

    def vertices(self, u, v):
        return super().vertices(u, v) if self.starts < 50 else []


# Valid, but worse than they claim


class MixesTheSides(GreedyMatching):
    def vertices(self, u, v):
        return [u, v]


class ShortPathsOnly(MaximumMatching):
    def tried(self, neighbours, depth):
        return neighbours if depth < 4 else []


class IgnoresCosts(GreedyCover):
    def cost(self, name):
        return 1


class SinglePrecision(Kruskal):
    def order(self):
        return sorted(self.live, key=lambda e: struct.unpack("f", struct.pack("f", self.live[e])))


class ComparesWithEpsilon(HeavyMatching):
    def order(self):
        return [edge for edge in super().order() if self.live[edge] > 1e-9]


class WrapsAt32Bits(HeavyMatching):
    def order(self):
        return sorted(self.live, key=lambda edge: -(self.live[edge] % 2**32))


class NeverRebalances(GreedySchedule):
    factor = 2


class Shuffles(GreedyMatching):
    """Its recourse is far too large."""

    def order(self):
        return random.Random(self.clock).sample(list(self.live), len(self.live))


# No usable answer


class CrashesOnTiedLoads(GreedySchedule):
    def insert(self, job, loads):
        if len(loads) > 2 and len(set(loads.values())) == 1:
            os.abort()
        return super().insert(job, loads)


class DividesByCost(GreedyCover):
    def cost(self, name):
        return 1 / (1 / self.costs[name])


class HangsOnACycle(Kruskal):
    def changed(self):
        answer = super().changed()
        if len(self.live) > len(self.solution) + 2:
            time.sleep(1000)
        return answer


class AnswersWithNumbers(GreedyCover):
    def changed(self):
        return {
            k: [int(s) if s.isdecimal() else s for s in v] for k, v in super().changed().items()
        }


class AnswersWithWeights(HeavyMatching):
    def changed(self):
        answer = super().changed()
        return answer | {"add": [(*edge, self.live[edge]) for edge in answer["add"]]}


if __name__ == "__main__":
    for request in map(json.loads, sys.stdin):
        if request["op"] == "start":
            solver, answer = globals()[sys.argv[1]](request.get("costs")), {"add": [], "remove": []}
        else:
            answer = getattr(solver, request["op"])(*request["args"])
        print(json.dumps(answer), flush=True)
