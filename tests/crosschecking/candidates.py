"""Implementations to judge, right and wrong, written from the paper with `math` alone.

Each is a class for --python, and `python candidates.py NAME` serves it over the protocol.
"""

import json
import math
import struct
import sys


class Bisection:
    """Right. The others each change one thing."""

    def __init__(self, weights, eps):
        self.w, self.eps, self.x = weights, eps, [0.0] * len(weights)

    def step(self, op, index, coef):
        x, w = [self.x[i] for i in index], self.weights(op, index)
        activity = math.fsum(c * v for c, v in zip(coef, x, strict=True))
        if op == "zero":
            x = self.zero(x)
        elif op == "cover" and self.uncovered(activity):
            x = self.project(x, coef, w, self.shifts(coef), +1, 1)
        elif op == "pack" and self.overpacked(activity):
            x = self.project(x, coef, w, self.pack_shifts(coef), -1, self.pack_level())
        for i, value in zip(index, x, strict=True):
            self.x[i] = value
        return self.x

    def weights(self, op, index):
        return [self.w[i] for i in index]

    def zero(self, x):
        return [0.0] * len(x)

    def uncovered(self, activity):
        return activity < 1

    def overpacked(self, activity):
        return activity > 1 + self.eps

    def shifts(self, coef):
        return [self.eps / (4 * len(coef) * c) for c in coef]

    def pack_shifts(self, coef):
        return [0.0] * len(coef)

    def pack_level(self):
        return 1 + self.eps

    def moved(self, x, shift, exponent):
        if exponent <= 0 and not shift:
            return x * math.exp(exponent)
        return x + (x + shift) * math.expm1(min(exponent, 200))

    def project(self, x, coef, w, shifts, sign, level):
        terms = list(zip(x, coef, w, shifts, strict=True))

        def point(t):
            return [self.moved(v, a, sign * c * t / u) for v, c, u, a in terms]

        def excess(t):
            return sign * (sum(c * v for c, v in zip(coef, point(t), strict=True)) - level)

        return point(self.root(excess))

    def bracket(self, f):
        high = 1.0
        while f(high) < 0:
            high *= 2
        return high

    def root(self, f, iterations=120):
        low, high = 0.0, self.bracket(f)
        for _ in range(iterations):
            middle = (low + high) / 2
            low, high = (middle, high) if f(middle) < 0 else (low, middle)
        return high


class PlainExp(Bisection):
    def moved(self, x, shift, exponent):
        return (x + shift) * math.exp(min(exponent, 200)) - shift


class LogDomain(Bisection):
    """Its coordinates can end a rounding error below 0, and jitter on satisfied rows."""

    def moved(self, x, shift, exponent):
        if x + shift <= 0:
            return 0.0
        return math.exp(min(math.log(x + shift) + exponent, 200)) - shift

    def step(self, op, index, coef):
        super().step(op, index, coef)
        for i in index:
            self.x[i] = math.exp(math.log(self.x[i])) if self.x[i] > 0 else self.x[i]
        return self.x


class Tolerant(Bisection):
    def uncovered(self, activity):
        return activity < 1 - 1e-9

    def overpacked(self, activity):
        return activity > 1 + self.eps + 1e-9


class Eager(Bisection):
    def uncovered(self, activity):
        return activity <= 1 + 1e-12

    def overpacked(self, activity):
        return activity >= 1 + self.eps - 1e-12


class Brent(Bisection):
    def root(self, f):
        from scipy.optimize import brentq

        return 0.0 if f(0) >= 0 else brentq(f, 0, self.bracket(f), maxiter=1000)


class Newton(Bisection):
    """On the log-sum-exp form, from 0, stopping at a residual of 1e-11."""

    iterations = 10_000

    def project(self, x, coef, w, shifts, sign, level):
        terms = list(zip(x, coef, w, shifts, strict=True))
        logs = [(math.log(c) + math.log(v + a), sign * c / u) for v, c, u, a in terms if v + a > 0]
        target, t = math.log(level + sum(c * a for _, c, _, a in terms)), 0.0
        for _ in range(self.iterations):
            top = max(b + r * t for b, r in logs)
            shares = [(math.exp(b + r * t - top), r) for b, r in logs]
            total = sum(share for share, _ in shares)
            excess = top + math.log(total) - target
            if abs(excess) < 1e-11:
                break
            t -= excess * total / sum(share * r for share, r in shares)
        return [self.moved(v, a, sign * c * t / u) for v, c, u, a in terms]


RIGHT = [Bisection, PlainExp, LogDomain, Tolerant, Eager, Brent, Newton]


class FootnoteShift(Bisection):
    def shifts(self, coef):
        return [self.eps / (3 * len(coef) * c) for c in coef]


class ShiftWithoutCoefficient(Bisection):
    def shifts(self, coef):
        return [self.eps / (4 * len(coef))] * len(coef)


class DimensionForSparsity(Bisection):
    def shifts(self, coef):
        return [self.eps / (4 * len(self.x) * c) for c in coef]


class LargestSparsity(Bisection):
    d = 0

    def shifts(self, coef):
        self.d = max(self.d, len(coef))
        return [self.eps / (4 * self.d * c) for c in coef]


class ShiftedPacking(Bisection):
    def pack_shifts(self, coef):
        return [1e-3 / c for c in coef]


class PacksToOne(Bisection):
    def pack_level(self):
        return 1


class FixedEps(Bisection):
    def __init__(self, weights, eps):
        super().__init__(weights, 0.5)


class NoWeights(Bisection):
    def weights(self, op, index):
        return [1.0] * len(index)


class NoPackingWeights(Bisection):
    def weights(self, op, index):
        return [1.0] * len(index) if op == "pack" else super().weights(op, index)


class WeightsByPlace(Bisection):
    def weights(self, op, index):
        return self.w[: len(index)]


class FiresAboveOne(PacksToOne):
    """Wrong only where the row is between 1 and 1 + eps."""

    def overpacked(self, activity):
        self.level = 1 + self.eps if activity > 1 + self.eps else 1
        return activity > 1

    def pack_level(self):
        return self.level


class LateCover(Bisection):
    def uncovered(self, activity):
        return activity < 1 - 1e-7


class LatePack(Bisection):
    def overpacked(self, activity):
        return activity > 1 + self.eps + 1e-7


class RaisesOnOverflow(Bisection):
    def moved(self, x, shift, exponent):
        return (x + shift) * math.exp(exponent) - shift


class InfiniteOnOverflow(Bisection):
    """As in C, where exp returns infinity and a secant through it is NaN."""

    def project(self, x, coef, w, shifts, sign, level):
        if sign * max(c / u for c, u in zip(coef, w, strict=True)) > 709:
            return [math.inf / math.inf] * len(x)
        return super().project(x, coef, w, shifts, sign, level)


class FewIterations(Bisection):
    def root(self, f):
        return super().root(f, iterations=30)


class FewNewtonSteps(Newton):
    iterations = 8


class FixedBracket(Bisection):
    def bracket(self, f):
        return 1e6


class SinglePrecision(Bisection):
    def step(self, op, index, coef):
        x = super().step(op, index, coef)
        x[:] = struct.unpack(f"{len(x)}f", struct.pack(f"{len(x)}f", *x))
        return x


class Floor(Bisection):
    def project(self, *arguments):
        return [v and max(v, 1e-20) for v in super().project(*arguments)]


class FlushesToZero(Bisection):
    def project(self, *arguments):
        return [v if v > 1e-20 else 0.0 for v in super().project(*arguments)]


class ClipsAtOne(Bisection):
    def project(self, *arguments):
        return [min(v, 1.0) for v in super().project(*arguments)]


class TouchesOthers(Bisection):
    def step(self, op, index, coef):
        self.x = [v if i in index else v * (1 - 1e-10) for i, v in enumerate(self.x)]
        return super().step(op, index, coef)


class IgnoresZeroRows(Bisection):
    def zero(self, x):
        return x


class AlmostZero(Bisection):
    def zero(self, x):
        return [min(v, 1e-15) for v in x]


POINTS, SEEN = {}, []


class KeepsItsPoint(Bisection):
    def __init__(self, weights, eps):
        super().__init__(weights, eps)
        self.x = POINTS.setdefault(len(weights), self.x)


class KeepsTheFirstEps(Bisection):
    def __init__(self, weights, eps):
        SEEN.append(eps)
        super().__init__(weights, SEEN[0])


class WearsOut(Bisection):
    def __init__(self, weights, eps):
        SEEN.append(eps)
        super().__init__(weights, eps if len(SEEN) < 5 else eps / 2)


class WrongOnTenCoordinates(Bisection):
    """No vector has such a row, so only the random instances find it."""

    def shifts(self, coef):
        return [a * (1 + (8 <= len(coef) <= 12)) for a in super().shifts(coef)]


class Euclidean(Bisection):
    def project(self, x, coef, w, shifts, sign, level):
        def point(t):
            return [max(v + sign * c * t, 0.0) for v, c in zip(x, coef, strict=True)]

        def excess(t):
            return sign * (sum(c * v for c, v in zip(coef, point(t), strict=True)) - level)

        return point(self.root(excess))


class Greedy(Bisection):
    """Buys the cheapest coordinate, and scales a packing row down."""

    def project(self, x, coef, w, shifts, sign, level):
        activity = sum(c * v for c, v in zip(coef, x, strict=True))
        if sign < 0:
            return [v * level / activity for v in x]
        best = min(range(len(x)), key=lambda k: w[k] / coef[k])
        return [v + (k == best) * (level - activity) / coef[best] for k, v in enumerate(x)]


class NeverPacks(Greedy):
    def overpacked(self, activity):
        return False


class PacksBelowZero(Greedy):
    def project(self, x, coef, w, shifts, sign, level):
        return super().project(x, coef, w, shifts, sign, level) if sign > 0 else [-1.0] * len(x)


class Counting(Bisection):
    """Keeps count of its steps. Each of the next four is right on every small instance."""

    steps = 0

    def step(self, op, index, coef):
        self.steps += 1
        return super().step(op, index, coef)


class NarrowCounter(Counting):
    def shifts(self, coef):
        return super().shifts(coef[:1]) * len(coef) if self.steps > 2**16 else super().shifts(coef)


class RoundsNowAndThen(Counting):
    def step(self, op, index, coef):
        if self.steps % 3000 == 2999:
            self.x = [struct.unpack("f", struct.pack("f", value))[0] for value in self.x]
        return super().step(op, index, coef)


class ShortIndices(Bisection):
    def step(self, op, index, coef):
        return super().step(op, [i % 2**16 for i in index], coef)


class FixedBuffer(Bisection):
    kind, size = "cover", 4096

    def step(self, op, index, coef):
        most = self.size if op == self.kind else None
        return super().step(op, index[:most], coef[:most])


class SmallBuffer(FixedBuffer):
    size = 100


class FixedPackingBuffer(FixedBuffer):
    kind = "pack"


class FixedZeroBuffer(FixedBuffer):
    kind = "zero"


class Clustering(Bisection):
    """Made for unit weights and rows of zeros and ones, and for nothing else."""

    def step(self, op, index, coef):
        assert op != "zero" and set(self.w) == set(coef) == {1}
        return super().step(op, index, coef)


class Separating:
    """Appendices A and F around Newton's method. It feeds the first violated row, not the worst."""

    def __init__(self, weights, eps, box):
        self.inner, self.scale = Newton(weights, eps / 20), 1 - eps / 10
        self.box, self.x = [math.inf if b is None else b for b in box], [0.0] * len(weights)

    def body(self, rows):
        bound = list(self.box)
        for op, index, coef in rows:
            if op == "zero":
                self.inner.step(op, index, coef)
                bound = [0 if i in index else b for i, b in enumerate(bound)]
        while row := next(filter(None, (self.violated(*row, bound) for row in rows)), None):
            self.inner.step(*row)
        self.x = [self.reported(v, b) for v, b in zip(self.inner.x, self.box, strict=True)]
        return self.x

    def violated(self, op, index, coef, bound):
        x, terms = self.inner.x, dict(zip(index, coef, strict=True))
        if op == "pack" and sum(c * x[i] for i, c in terms.items()) > 2 - self.scale:
            return op, index, coef
        full = {i for i in index if self.saturated(x[i], bound[i])}
        rest = 1 - sum(terms[i] * bound[i] for i in full)
        free = [i for i in index if i not in full]
        if op == "cover" and rest > 0 and sum(terms[i] * x[i] for i in free) < self.scale * rest:
            return op, free, [terms[i] / rest for i in free]
        return None

    def saturated(self, value, bound):
        return value / self.scale >= bound

    def reported(self, value, bound):
        return min(value / self.scale, bound)


class SeparatesAsPrinted(Separating):
    def saturated(self, value, bound):
        return value >= bound


class DoesNotScale(Separating):
    def reported(self, value, bound):
        return min(value, bound)


class DoesNotClip(Separating):
    def reported(self, value, bound):
        return value / self.scale


class StartsAfresh(Separating):
    """Feasible for every body, and not competitive."""

    def body(self, rows):
        self.inner.x = [0.0] * len(self.x)
        return super().body(rows)


def serve(build):
    for request in map(json.loads, sys.stdin):
        if request["op"] == "start":
            chaser = build(request["weights"], request["eps"])
        else:
            index = request["index"]
            chaser.step(request["op"], index, request.get("coef", [1] * len(index)))
        print(json.dumps({"x": chaser.x}), flush=True)


if __name__ == "__main__":
    serve(globals()[sys.argv[1]])
