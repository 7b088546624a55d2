"""Sections 3.3 and 3.4: two solutions of (D), fitted to a finished run of the algorithm.

The algorithm's movement is at most O(1/ε) · (Σ y − Σ z), by Lemma 3.5. Its multipliers become
feasible for (D) once they are divided by a number A. So the competitive ratio is O(A/ε).
"""

from typing import NamedTuple

import numpy as np

from verichase.core.arithmetic import Booleans, Real, Reals
from verichase.paper.choices import Variant


class Trajectory(NamedTuple):
    """A finished run. The first index is the time t, and the second the coordinate i."""

    w: Reals
    eps: Real
    c: Reals  # c[t] is the covering row of time t, or 0 if the row is of another kind
    p: Reals  # the same for a packing row
    zeroed: Booleans  # the coordinates of a zero row
    y: Reals  # y[t] is the multiplier of a covering row, and otherwise 0
    z: Reals  # the same for a packing row
    x: Reals  # x[t] is the point before time t, and the last one is the final point

    @property
    def d(self) -> int:
        """The most non-zeros in a covering row."""
        return int(np.count_nonzero(self.c, axis=1).max(initial=1))


class Dual(NamedTuple):
    """A candidate solution (ȳ, z̄, r̄) of (D), with r̄ for one time more than the run has."""

    y: Reals
    z: Reals
    r: Reals


def warmup_dual(run: Trajectory, variant: Variant) -> Dual:
    """(3.5): divide the multipliers by A, and read r̄ off the algorithm's point.

    It is feasible (Lemma 3.2), and its A grows with the aspect ratio Δ (Theorem 3.1).
    """
    c_max = run.c.max(axis=0, initial=0)
    c_min = run.c.min(axis=0, initial=np.inf, where=run.c > 0)
    aspect = (c_max / c_min).max(initial=1)
    A = variant.warmup_scale(run.d, aspect, run.eps)
    return Dual(run.y / A, run.z / A, warmup_r(run.x, run.w, c_max, run.d, run.eps, A))


def warmup_r(x: Reals, w: Reals, c_max: Reals, d: int, eps: Real, A: Real) -> Reals:
    """r̄ᵢ of (3.5). It starts at wᵢ, and falls as xᵢ rises."""
    r: Reals = w * (1 - np.log1p(4 * d * c_max * x / eps) / A)
    return r


def algorithm_1(run: Trajectory, variant: Variant) -> tuple[Reals, Reals, Booleans]:
    """Algorithm 1: lower some earlier multipliers, so that A need not depend on Δ.

    The resulting ỹ loads no coordinate by more than wᵢ ln(1 + 40d²/ε²) over any interval (3.11),
    and keeps a share 1 − ε/10 of Σ y (3.12). That is Lemma 3.7.

    Return ỹ, and for each time ℓ and coordinate i how much was taken, Σ_τ Δỹᵢ^τ of (3.17), and
    whether the budget was spent.
    """
    c, y = run.c, run.y
    y_tilde, taken, spent = 0 * y, np.zeros_like(c), np.zeros(c.shape, dtype=bool)
    times = np.flatnonzero(y > 0)
    cutoffs = variant.cutoff(np.count_nonzero(c[times], axis=1), run.eps)

    for ell, cutoff in zip(times, cutoffs, strict=True):
        decrease = np.zeros_like(y)  # maxᵢ Δỹᵢ^τ, for each τ
        for i in np.flatnonzero(c[ell]):
            earlier = c[:ell, i].nonzero()[0]
            R = earlier[(c[earlier, i] >= cutoff * c[ell, i]) & (y_tilde[earlier] > 0)]
            B = variant.budget(c[ell, i], y[ell])
            for tau in variant.visit(reversed(R.tolist())):
                delta = min(y_tilde[tau], B / c[tau, i])
                decrease[tau] = max(decrease[tau], delta)
                taken[ell, i] += delta
                if delta == B / c[tau, i]:
                    spent[ell, i] = True
                    break
                B -= c[tau, i] * delta
        y_tilde -= decrease
        y_tilde[ell] = y[ell]
    return y_tilde, taken, spent


def refined_dual(run: Trajectory, y_tilde: Reals, variant: Variant) -> Dual:
    """Section 3.4: divide ỹ and z by A, and take the least r̄ that goes with them.

    It is feasible (Lemma 3.8), and its A depends only on d and ε (Theorem 3.6).
    """
    A = variant.refined_scale(run.d, run.eps)
    y, z = y_tilde / A, run.z / A
    return Dual(y, z, least_r(run, y, z))


def least_r(run: Trajectory, y: Reals, z: Reals) -> Reals:
    """r̄ᵢˢ is the largest Σ cᵢ ȳ − Σ pᵢ z̄ over an interval [s, t], or 0 if that is larger.

    This is the recurrence in the proof of Lemma 3.8. No interval contains a zero row for i.
    """
    r = np.zeros_like(run.x)
    for s in reversed(range(len(y))):
        r[s] = np.maximum(0, run.c[s] * y[s] - run.p[s] * z[s] + r[s + 1])
        r[s, run.zeroed[s]] = 0
    return r
