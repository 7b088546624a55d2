"""Broken variants of the algorithm and the dual, written the way that any user writes one.

`fails` names the claims that must catch each. Any of them can be run from the command line:
verichase falsify --variant proofs_check/mutants.py:SkipsAlgorithm1
"""

import numpy as np

from verichase import Variant


class ShiftOfTheFootnote(Variant):
    fails = ("eq-3.2", "lemma-3.3")

    def shift(self, c, eps):
        return eps / (3 * len(c) * c)


class ShiftIgnoresSparsity(Variant):
    fails = ("lemma-3.3",)

    def shift(self, c, eps):
        return eps / (4 * c)


class TinyShift(Variant):
    fails = (
        "lemma-3.2",
        "lemma-3.9",
        "eq-3.11",
        "theorem-1.1.duality",
        "potential",
        "potential.step",
    )

    def shift(self, c, eps):
        return super().shift(c, eps) / 1000


class PacksToOne(Variant):
    fails = ("eq-3.3",)

    def pack_level(self, eps):
        return 1


class PacksAlmostToZero(Variant):
    fails = ("lemma-3.4", "lemma-3.5")

    def pack(self, engine, x, p, w, eps):
        return engine.pack(x, p, w, 1e-3)


class PacksTooLate(Variant):
    fails = ("section-3.1", "theorem-1.1.feasible")

    def pack_level(self, eps):
        return 1 + 2 * eps


class Overshoots(Variant):
    fails = ("eq-3.1", "theorem-1.1", "theorem-1.1.sharper", "section-1.2")

    def cover(self, engine, x, c, w, eps):
        return engine.cover(x, c, w, self.shift(c, eps), 100)


class StopsShort(Variant):
    fails = ("theorem-1.1.feasible", "lemma-E.1.online")

    def cover_level(self, eps):
        return 0.5


class CoversWithoutWeights(Variant):
    fails = ("eq-3.2",)

    def cover(self, engine, x, c, w, eps):
        return super().cover(engine, x, c, w / w, eps)


class PacksWithoutWeights(Variant):
    fails = ("eq-3.4", "potential", "potential.step")

    def pack(self, engine, x, p, w, eps):
        return super().pack(engine, x, p, w / w, eps)


class IgnoresZeroRows(Variant):
    fails = ("section-3.1",)

    def zero(self, x):
        return x


class SkipsAlgorithm1(Variant):
    fails = ("eq-3.11", "lemma-3.7", "lemma-3.8")

    def cutoff(self, d, eps):
        return d * np.inf


class EarliestFirst(Variant):
    fails = ("eq-3.11",)

    def visit(self, latest_first):
        return reversed(list(latest_first))


class LowCutoff(Variant):
    fails = ("eq-3.12", "eq-3.17")

    def cutoff(self, d, eps):
        return d / eps


class SmallBudget(Variant):
    fails = ("eq-3.11",)

    def budget(self, c, y):
        return c * y / 2


class DoubleBudget(Variant):
    fails = ("eq-3.17",)

    def budget(self, c, y):
        return 2 * c * y


class HalvesTheWarmupA(Variant):
    fails = ("lemma-3.2",)

    def warmup_scale(self, d, aspect, eps):
        return super().warmup_scale(d, aspect, eps) / 2


class WarmupAWithoutAspect(Variant):
    fails = ("lemma-3.2",)

    def warmup_scale(self, d, aspect, eps):
        return super().warmup_scale(d, 1, eps)


class HalvesTheRefinedA(Variant):
    fails = ("lemma-3.8",)

    def refined_scale(self, d, eps):
        return super().refined_scale(d, eps) / 2


class InflatesBothA(Variant):
    fails = ("theorem-3.1", "theorem-3.6")
    factor = 10

    def warmup_scale(self, d, aspect, eps):
        return self.factor * super().warmup_scale(d, aspect, eps)

    def refined_scale(self, d, eps):
        return self.factor * super().refined_scale(d, eps)


class DoesNotScaleUp(Variant):
    fails = ("appendix-A",)

    def report(self, x, box, delta):
        return np.minimum(x, box)


class DoesNotClip(Variant):
    fails = ("theorem-1.1.feasible",)

    def report(self, x, box, delta):
        return super().report(x, np.inf, delta)


class NarrowMargin(Variant):
    fails = ("appendix-A.termination",)

    def margin(self, delta):
        return delta / 15


class SeparatesAsPrinted(Variant):
    fails = ("appendix-F",)

    def saturated(self, x, box, delta):
        return x >= box


class ScalesDownByHalfOfEps(Variant):
    fails = ("theorem-1.1.exact-packing",)

    def packing_divisor(self, eps):
        return 1 + eps / 2


class ScalesDownTwice(Variant):
    fails = ("theorem-1.1.exact-packing",)

    def packing_divisor(self, eps):
        return (1 + eps) ** 2


MUTANTS = [each for each in list(globals().values()) if hasattr(each, "fails")]
