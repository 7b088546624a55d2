"""The explicit constants of Section 4. The claims share none with the roundings."""

import math
from itertools import count

GAMMA = 100


def lambda_(alpha: float, n: int) -> float:
    """The rate of the exponential thresholds in Appendix B."""
    return alpha * math.log(n)


def kappa(alpha: float, n: int, delta: float) -> int:
    """(C.1)."""
    return math.ceil(100 * (alpha + 4) * math.log(n) / delta**2)


def k(delta: float) -> int:
    """Lemma C.2 leaves no augmenting path of at most 2k − 1 edges."""
    return math.ceil(2 / delta)


def L(gamma: float, alpha: float, n: int, delta: float) -> float:
    """pₑ = min(1, L xₑ) in (D.1)."""
    return 100 * gamma * (alpha + 3) * math.log(n) / delta**2


def D(n: int, delta: float) -> float:
    """The most jobs on a shortest augmenting path of the slot scheme."""
    return 1 + math.log(n) / math.log1p(delta / 9)


def K(n: int, delta: float) -> float:
    """The slot scheme's recourse for each unit of fractional movement."""
    return 1620 * D(n, delta) / delta**2


def repair_rate(n: int, tau: int) -> float:
    """Bounds the expected recourse of placing rejected jobs, for each unit of movement of y."""
    return K(n, 1) / 2 * (46 + 2 * tau) * 3.5**tau / math.factorial(tau)


def tau(n: int) -> int:
    """O(log log n / log log log n)."""
    return next(tau for tau in count(1) if repair_rate(n, tau) <= 1)
