"""The instances behind the lower bounds."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verichase.core import limits
from verichase.core.arithmetic import Reals
from verichase.core.errors import InputError
from verichase.core.instance import Instance
from verichase.core.rows import Row, cover, pack
from verichase.generators import constructions
from verichase.generators.games import play

_MISS = 0.01  # by which the algorithm's point misses each row of the seesaw and the hoarder


def _require_power_of_two(n: int) -> None:
    if n < 2 or n.bit_count() != 1:
        raise InputError(f"n is {n}; it must be a power of two, and at least 2")


def halving(n: int = 64) -> Instance:
    """Each row keeps the lighter half of the last one's coordinates. The optimum is 1.

    Any algorithm moves up by 1 + log₂(n) / 2. Ours treats both halves alike, so the adversary
    can keep the first.
    """
    _require_power_of_two(n)
    return Instance((cover(dict.fromkeys(range(n >> k), 1)) for k in range(n.bit_length())), n=n)


def aspect_ratio(steps: int = 30) -> Instance:
    """One coordinate whose coefficient halves down to 1, so Δ = 2^(steps − 1). The optimum is 1.

    The warm-up dual's objective falls like 1 / log Δ. The refined dual's does not.
    """
    limits.require_within("steps", steps, 100)
    return Instance(cover([2**k]) for k in reversed(range(steps)))


def relay(d: int = 2, eps: float = 0.5, steps: int = 3000) -> Instance:
    """The plan keeps buying one coordinate and selling another, as in `constructions.relay`."""
    level = 0.7 if d > 1 else 0.999
    return _relay(steps, d, eps=eps, level=level, excess=min(2 * eps, 1))


def seesaw(d: int = 2, eps: float = 0.5, steps: int = 1_000_000) -> Instance:
    """Decoys are lured up and pushed down in turn, and drag coordinate 0 back. The optimum is ≤ 1.

    Each row is tight for the plan x₀ = 1, and missed by 0.01. Once x₀ is above 0.97, the last
    row asks for x₀ ≥ 1.
    """
    _require_decoys(d)
    return _relay(steps, d, _MISS, eps=eps, generations=0, level=0, reserve=0.5)


def hoarder(d: int = 2, eps: float = 0.5, steps: int = 1_000_000) -> Instance:
    """A seesaw that saves the decoys' mass until x₀ is high, which is worse. The optimum is 1.

    A packing step takes a share of x₀, while a covering step also adds a share of the shift. So
    the same mass undoes more covering when x₀ is large.
    """
    _require_decoys(d)
    return _relay(steps, d, _MISS, eps=eps, generations=0, level=0.9, reserve=0.1)


def _relay(steps: int, d: int, miss: float | None = None, **values: float) -> Instance:
    steps = min(steps, limits.NONZEROS // d)
    values |= {"d": d, "pace": miss * math.sqrt(steps)} if miss else {"d": d}
    return play(constructions.relay, values, steps, entries=limits.NONZEROS).instance


def _require_decoys(d: int) -> None:
    if d < 2:
        raise InputError(f"d is {d}; it must be at least 2, to have a decoy")


@dataclass(frozen=True)
class Hadamard:
    """The adversary of Lemma E.1, on the n + 1 coordinates (x, s)."""

    n: int

    def __post_init__(self) -> None:
        _require_power_of_two(self.n)
        limits.require_within("n", self.n, 4096)

    @cached_property
    def H(self) -> Reals:
        from scipy.linalg import hadamard

        return np.asarray(hadamard(self.n), dtype=float)

    @property
    def radius(self) -> float:
        return 2 * math.sqrt(math.log(self.n) / self.n)

    @property
    def home(self) -> Reals:
        """(x⁰, s⁰), where the offline player rests between phases."""
        return np.append(np.full(self.n, self.radius), math.sqrt(self.n))

    def R(self, t: int) -> float:
        """The value of row t at `home`. Its right-hand side is this plus the sign."""
        return float(self.home.sum() + self.H[t] @ self.home[:-1])

    def row(self, t: int, b: int) -> Row:
        """Kₜ for the sign b."""
        return (cover if b > 0 else pack)(np.append(self.H[t] + 1, 1), self.R(t) + b)

    def is_lucky(self, signs: Reals) -> bool:
        """The event ℰ: ‖H⁻¹b‖∞ is small enough for one point to serve the whole phase."""
        return bool(np.abs(self.H @ signs).max() / self.n <= self.radius)

    def plan(self, signs: Reals) -> Reals:
        """The offline player's point at each step of a phase."""
        points = np.tile(self.home, (self.n, 1))
        if self.is_lucky(signs):
            move = self.H @ signs / self.n
            points += np.append(move, -move.sum())
        else:
            points[:, -1] += signs
        return points

    def cost(self, signs: Reals) -> float:
        """The total movement of that plan, from home and back."""
        return float(np.abs(np.diff([self.home, *self.plan(signs), self.home], axis=0)).sum())

    def signs(self, phases: int, seed: int) -> Reals:
        return np.random.default_rng(seed).choice([-1, 1], (phases, self.n))


def hadamard(n: int = 16, steps: int | None = None, seed: int = 0) -> Instance:
    """Lemma E.1's random instance: phases of n steps, four by default, at eps = 1e-6."""
    adversary, steps = Hadamard(n), 4 * n if steps is None else steps
    signs = adversary.signs(-(-steps // n), seed).ravel()[:steps]
    return Instance((adversary.row(t % n, b) for t, b in enumerate(signs)), eps=1e-6)
