"""Statements that we found to be false when read literally. docs/errata.md has their repairs."""

import math
from collections.abc import Iterator

from verichase.chasing.online import chase
from verichase.claims.claim import claim, false_as_printed
from verichase.claims.comparison import Comparison, at_most
from verichase.claims.constants import rho
from verichase.claims.guarantee import rows_are_met, within_optimum
from verichase.claims.lower_bound import Parameters
from verichase.core.arithmetic import Booleans, Real, Reals
from verichase.duality.analysis import Analysis
from verichase.paper.choices import Variant


@false_as_printed
@claim(
    "theorem-1.1-as-printed",
    "The upward movement is at most C/ε · ln(d/ε) · OPT",
    constant="any C; here 10⁶",
    place="Section 1.1",
)
def theorem_1_1_as_printed(analysis: Analysis) -> Iterator[Comparison]:
    eps, d = analysis.instance.eps, analysis.instance.d
    if analysis.run.upward:
        yield within_optimum(analysis.run.upward, 1e6 / eps * math.log(d / eps), analysis)


@false_as_printed
@claim(
    "theorem-1.2-as-printed",
    "For every ε < 1, the lower bound min(1 / (600 ε √ln(1/ε)), √n / 20) stays below ρ(ε, n)",
    constant="the proof's own: 1/600 and 1/20",
    place="Appendix E",
    about="parameters",
)
def theorem_1_2_as_printed(parameters: Parameters) -> Iterator[Comparison]:
    n, eps = parameters.n, parameters.eps
    if eps < 1:
        bound = min(1 / (600 * eps * math.sqrt(-math.log(eps))), math.sqrt(n) / 20)
        yield at_most(bound, rho(eps, n))


class PrintedSeparation(Variant):
    def saturated(self, x: Reals, box: Reals, delta: Real) -> Booleans:
        return x >= box


@false_as_printed
@claim(
    "appendix-F-as-printed",
    "Separating with S = {j : xⱼ ≥ bⱼ} and then scaling as in Appendix A gives a covering point",
    constant="S = {j : xⱼ ≥ bⱼ}",
    place="Appendix F",
)
def appendix_F_as_printed(analysis: Analysis) -> Iterator[Comparison]:
    if analysis.instance.has_box:
        run = chase(analysis.instance, engine="newton", variant=PrintedSeparation())
        yield from rows_are_met(run, 1 + analysis.instance.eps)
