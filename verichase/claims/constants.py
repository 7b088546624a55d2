"""The explicit constants behind the paper's O(·). The claims share none with the algorithm."""

from collections.abc import Callable

import numpy as np

from verichase.chasing.run import Run
from verichase.core.arithmetic import Real


def _log1p(value: Real) -> Real:
    logarithm: Real = np.log1p(value)  # `math` would turn 60 digits into a float
    return logarithm


def k(eps: Real) -> Real:
    """The factor of Lemma 3.5."""
    return (2 + eps) * (1 + eps) / eps


def A1(eps: Real, d: int, aspect: Real) -> Real:
    """The A of the warm-up dual (3.5)."""
    return _log1p(4 * d * aspect / eps)


def A2(eps: Real, d: int) -> Real:
    """The A of the refined dual, in Lemma 3.8."""
    return _log1p(40 * d**2 / eps**2)


def rho(eps: Real, d: int) -> Real:
    """The competitive ratio of Theorem 3.6."""
    return k(eps) * A2(eps, d)


def A_star(eps: Real, d: int) -> Real:
    """What the potential gains for each unit of the plan's movement."""
    return _log1p(40 * d / eps**2)


def rho_star(eps: Real, d: int) -> Real:
    """Our sharper ratio; see docs/proof.md."""
    return 5 * (4 + eps) * (1 + eps) / (eps * (13 - 2 * eps)) * A_star(eps, d)


def Q(delta: Real, d: int, ratio: Callable[[Real, int], Real] = rho) -> Real:
    """The competitive ratio for bodies, after Appendix A."""
    return ratio(delta / 20, d) / (1 - delta / 10)


def proved_ratio(run: Run, ratio: Callable[[Real, int], Real] = rho) -> float:
    eps, d = run.instance.eps, run.instance.d
    return float(Q(eps, d, ratio) if run.reduced else ratio(eps, d))
