"""`paper.kkt` at 60 digits on MPFR's numbers, which are several times quicker than mpmath's."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import AbstractContextManager

import gmpy2
import numpy as np

from verichase.core.arithmetic import DIGITS, Real, Reals, mp, precise
from verichase.core.engine import Engine, Projection
from verichase.core.errors import InconclusiveError

Numbers = Sequence[Real]


def context() -> AbstractContextManager[object]:
    """Within this, MPFR carries a few digits more than are kept."""
    digits: AbstractContextManager[object] = gmpy2.context(precision=mp.prec + 24)
    return digits


class MpfrEngine(Engine):
    """Takes the place of the `precise` engine in a long run."""

    name = "precise"
    dtype = object

    def cover(self, x: Reals, c: Reals, w: Reals, shift: Reals, level: Real) -> Projection:
        with context():
            shifts = np.broadcast_to(shift, len(x))
            return _kept(
                *covered(_mpfr(x), _mpfr(c), _mpfr(w), _mpfr(shifts), *_mpfr(np.array([level])))
            )

    def pack(self, x: Reals, p: Reals, w: Reals, level: Real) -> Projection:
        with context():
            return _kept(*packed(_mpfr(x), _mpfr(p), _mpfr(w), *_mpfr(np.array([level]))))


def covered(x: Numbers, c: Numbers, w: Numbers, a: Numbers, level: Real) -> tuple[Numbers, Real]:
    """The point of (3.2) for the shift a, and the y with which it meets (3.1)."""
    rates, mass = [ci / wi for ci, wi in zip(c, w, strict=True)], defaultdict[Real, Real](int)
    for rate, ci, xi, ai in zip(rates, c, x, a, strict=True):
        mass[rate] += ci * (xi + ai)
    y = _multiplier(mass, level + sum(ci * ai for ci, ai in zip(c, a, strict=True)))
    growth = {rate: gmpy2.expm1(rate * y) for rate in mass}
    return [xi + (xi + ai) * growth[rate] for rate, xi, ai in zip(rates, x, a, strict=True)], y


def packed(x: Numbers, p: Numbers, w: Numbers, level: Real) -> tuple[Numbers, Real]:
    """The point of (3.4), and the z with which it meets (3.3)."""
    rates, mass = [-pi / wi for pi, wi in zip(p, w, strict=True)], defaultdict[Real, Real](int)
    for rate, pi, xi in zip(rates, p, x, strict=True):
        mass[rate] += pi * xi
    z = _multiplier(mass, level)
    decay = {rate: gmpy2.exp(rate * z) for rate in mass}
    return [xi * decay[rate] for rate, xi in zip(rates, x, strict=True)], z


def _multiplier(mass: dict[Real, Real], target: Real) -> Real:
    """Newton's method on log Σ mass[rate] exp(rate · t) = log target, which is convex in t."""
    close = gmpy2.mpfr(10) ** -DIGITS
    t: Real = gmpy2.mpfr(0)
    # Where the terms grow, any one of them alone reaches the target by this t.
    enough = min((gmpy2.log(target / m) / r for r, m in mass.items() if r > 0 < m), default=np.inf)
    for _ in range(20_000):
        terms = [m * gmpy2.exp(rate * t) for rate, m in mass.items()]
        total = sum(terms)
        if abs(total / target - 1) < close:
            return t
        slope = sum(rate * term for rate, term in zip(mass, terms, strict=True)) / total
        t = min(t - gmpy2.log(total / target) / slope, enough)
        if not gmpy2.is_finite(t):
            break
    raise InconclusiveError(f"a projection did not converge at {DIGITS} digits")


def _mpfr(values: Reals) -> list[Real]:
    """mpmath keeps a number as a sign, a mantissa and an exponent."""
    parts = (value._mpf_ for value in precise(values))
    # A coordinate that has decayed past MPFR's range is 0.
    return [(-m if sign else m) * gmpy2.exp2(e) for sign, m, e, _ in parts]


def _kept(x: Sequence["gmpy2.mpfr"], multiplier: "gmpy2.mpfr") -> Projection:
    """The answer in mpmath's numbers."""
    *point, t = (mp.mpf(tuple(map(int, value.as_mantissa_exp()))) for value in (*x, multiplier))
    return Projection(np.array(point, dtype=object), t)
