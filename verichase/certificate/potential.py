"""The linear program whose solution is the best potential, and so a bound on the algorithm's ratio.

potential_checker.py states the conditions (P), (C) and (R), and proves that they suffice. Here a
solver proposes only the shape of h. Its scale and λ are worked out again, and the checker has the
last word. docs/ratio.md is the page for the reader.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from verichase.certificate import potential_checker as checker
from verichase.certificate.potential_checker import Potential
from verichase.core import conic
from verichase.core.arithmetic import Reals
from verichase.core.errors import InconclusiveError

NODES = 100  # above 1; there are twice as many below
_LEAST_ROOM, _SIGMAS = 5e-7, (1e-12, 1e6)  # beyond these the solver breaks down
_ROUNDING = 1e-14  # the share by which (P) and (C) are more than met, for the error of floats


@dataclass(frozen=True)
class Setting:
    """The algorithm with the shift σ/(k cᵢ), on rows of k ≤ d non-zeros."""

    d: int
    eps: Fraction
    sigma: Fraction
    packing: bool = True  # whether the input may have packing rows

    @property
    def room(self) -> Fraction:
        """A potential exists exactly if this is positive, and the less it is the worse the ratio.

        At r = 1, (P) asks for h ≤ λ (1 + ε), and (C) for (1 + η) h ≥ (1 + λ)(1 + σ). No λ allows
        both unless (1 + ε)(1 + η) > 1 + σ. If that holds, then h = λ (1 + ε)/r serves for a large
        λ, when it is cut off far enough out at both ends.
        """
        if not self.packing:
            return Fraction(1)
        return (1 + self.eps) * (1 + self.sigma / self.d) / (1 + self.sigma) - 1


def best_potential(setting: Setting, nodes: int = NODES) -> Potential | None:
    """A potential that the checker has confirmed, or None if there is provably none."""
    if setting.room <= 0:
        return None
    if setting.room >= _LEAST_ROOM and _SIGMAS[0] <= setting.sigma <= _SIGMAS[1]:
        with suppress(InconclusiveError, checker.Invalid):
            r = _fitted_grid(setting, nodes)
            potential = _in_rationals(setting, r, solve(setting, r))
            checker.confirm(potential)
            return potential
    raise InconclusiveError("a potential exists, but floating point is too coarse to find it")


def solve(setting: Setting, r: Reals) -> Reals:
    """What the solver makes of h at the points r, which are 0 and then the nodes."""
    import cvxpy as cp  # which takes a second

    eps, sigma = float(setting.eps), float(setting.sigma)
    with conic.CVXPY_LOCK:
        # h falls about as 1/(r + η), and the solver needs variables that are alike in size.
        h = cp.Variable(len(r)) / (r + sigma / setting.d)
        lam = cp.Variable(nonneg=True)

        shape = [h[0] == h[1], h[:-1] >= h[1:], h[-1] == 0]
        packing = cp.multiply(r, h) <= lam * (1 + eps) if setting.packing else lam == 0
        covering = _left_sides_of_c(setting, r) @ h >= (1 + lam) * (1 + sigma)
        ratio = (h[:-1] - h[1:]) @ (r[:-1] + r[1:]) / 2

        problem = cp.Problem(cp.Minimize(ratio), [*shape, packing, covering])
        if not conic.solve(problem, "SCIPY") or not h.value[1] > 0:
            raise InconclusiveError("the solver found no potential")
    return np.minimum.accumulate(np.r_[h.value[1], h.value[1:-1].clip(0), 0])


def _left_sides_of_c(setting: Setting, r: Reals) -> Any:
    """The sparse matrix that takes h to (1 − X) hᵢ + X hⱼ + η (hᵢ₊₁ + hⱼ₊₁), for each pair."""
    from scipy.sparse import diags_array, eye_array

    eta = float(setting.sigma / setting.d)
    h, h_next = (eye_array(len(r), k=k, format="csr") for k in (0, 1))
    if setting.d == 1:
        return (1 + eta) * h[r == 1]
    i, j = np.nonzero((r[:, None] <= 1) & (r > 1))
    X = r[j] * (1 - r[i]) / (r[j] - r[i])
    rest = r[i] * (r[j] - 1) / (r[j] - r[i])  # 1 − X, without the loss of digits
    return diags_array(rest) @ h[i] + diags_array(X) @ h[j] + eta * (h_next[i] + h_next[j])


def _fitted_grid(setting: Setting, nodes: int) -> Reals:
    """A grid that ends just after h reaches 0, as a coarse grid that goes much further shows."""
    if setting.d == 1:  # nothing is asked of h beyond 1, so it may drop at once
        return np.array([0, 1, 1 + 1e-9])
    r = grid(setting, 30, last=1000 / float(setting.room))
    end = r[np.count_nonzero(solve(setting, r))]
    return grid(setting, nodes, last=1.5 * end)


def grid(setting: Setting, nodes: int, last: float) -> Reals:
    """0, and then nodes with r + η in geometric steps up to 1, and with r in such steps after it.

    Where there is little room, (P) and (C) are both tight at 1, so more nodes close in on it.
    """
    eta, room = float(setting.sigma / setting.d), float(setting.room)
    below = eta * np.expm1(np.linspace(0, np.log1p(1 / eta), 2 * nodes))
    above = np.geomspace(1, last, nodes)
    near = np.geomspace(min(room / eta, 1) / 100, 0.1, nodes // 10)
    points = np.r_[below, 1 - near, 1 + near, above]
    return np.unique([float(f"{each:.12g}") for each in points])


def _in_rationals(setting: Setting, r: Reals, h: Reals) -> Potential:
    """The least multiple t h that meets the conditions, with the least λ that (P) allows it."""
    eps, sigma = float(setting.eps), float(setting.sigma)
    lam = (r * h).max() / (1 + eps) * (1 + _ROUNDING) if setting.packing else 0.0
    least = (_left_sides_of_c(setting, r) @ h).min() * (1 - _ROUNDING)
    t = (1 + sigma) / (least - lam * (1 + sigma))  # (C) is t · least ≥ (1 + t λ)(1 + σ)
    if not 0 < t < np.inf:
        raise InconclusiveError("no multiple of the solver's h is a potential")

    last = np.count_nonzero(h)  # the nodes after the first 0 of h add nothing
    nodes, values = _decimals(r[1 : last + 1]), _decimals(t * h[1 : last + 1])
    (exact_lam,) = _decimals(np.array([t * lam]))
    given = setting.d, setting.eps, setting.sigma, setting.packing
    return Potential(*given, exact_lam, nodes, values, checker.area(nodes, values))


def _decimals(values: Reals) -> list[Fraction]:
    return [Fraction(repr(value)) for value in values.tolist()]


def potential_text(potential: Potential) -> str:
    """The file that `check` reads, with a line for each key."""
    entries = zip(checker.KEYS, (checker.FORMAT, *potential), strict=True)
    lines = (f'"{key}": {json.dumps(value, default=str)}' for key, value in entries)
    return "{" + ",\n ".join(lines) + "}\n"
