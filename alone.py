"""Check a bound on the competitive ratio in exact arithmetic: python potential_checker.py FILE

This file needs only the standard library and may be copied out alone. The result and its proof are
our own, and the authors of "Chasing Positive Bodies" have not confirmed them.

What a valid file proves
------------------------
Run the algorithm of Section 3.1 with any positive weights w, and with the shift σ/(k cᵢ) for a
covering row of k ≤ d non-zeros. The paper has σ = ε/4. Then its upward movement M is at most
`ratio` times that of any plan u that meets every row. If `packing` is false, this is proved only
for inputs that have no packing row.

The file gives λ ≥ 0, nodes 0 < r₀ < … < rₘ, of which one before the last is 1, and values
h₀ ≥ … ≥ hₘ = 0. Put r₋₁ = 0, h₋₁ = h₀, hₘ₊₁ = 0, η = σ/d and T = (1 + λ)(1 + σ). We check:

  (P)  With packing rows, rᵢhᵢ ≤ λ (1 + ε) at each node.
  (C)  For d = 1, h ≥ 1 + λ at the node 1. For d ≥ 2, and each pair rᵢ ≤ 1 < rⱼ from i = −1 on,
       (1 − X) hᵢ + X hⱼ + η (hᵢ₊₁ + hⱼ₊₁) ≥ T,   where X = rⱼ (1 − rᵢ) / (rⱼ − rᵢ).
  (R)  Σ (hᵢ − hᵢ₊₁)(rᵢ + rᵢ₊₁)/2 ≤ ratio.

Why these suffice
-----------------
Let h(r) be h₀ below r₀, 0 above rₘ, and linear in 1/r between nodes. Let F(r) be its integral from
r to ∞. Between nodes h is convex, so F(0) is at most the trapezoids' area, which is the sum in (R).
With the algorithm at x, call qᵢ = xᵢ/uᵢ the quotient of coordinate i; it is ∞ if uᵢ = 0. Put

    Ψ = Σ wᵢ (λ xᵢ + uᵢ F(qᵢ)).

Ψ starts at 0 and is never negative. When a row arrives, let the plan move first. We show that
M + Ψ gains at most F(0) for each unit that the plan moves up, and nothing when the algorithm moves.

The plan. The slope of u F(x/u) in u is F(q) + q h(q). As h never rises, that is in [0, F(0)].

A zero row. The plan is 0 on the row, so only the terms λ xᵢ change, and they fall.

A packing row. By (3.4), the step is the end of the flow wᵢ dxᵢ = −pᵢxᵢ dz, all along which
p·x ≥ 1 + ε. So dΨ/dz = Σ pᵢuᵢ qᵢh(qᵢ) − λ p·x. Between nodes r h(r) is linear, so (P) holds for
every r. As p·u ≤ 1, the rate is at most 0.

A covering row. Write Xᵢ = cᵢxᵢ and Uᵢ = cᵢuᵢ. By (3.2), the step is the end of the flow
wᵢ dxᵢ = (Xᵢ + σ/k) dy, all along which Σ X ≤ 1 ≤ Σ U. So M + Ψ changes at the rate
Σ (Xᵢ + σ/k)(1 + λ − h(qᵢ)). For d = 1 that is at most 0, since q ≤ 1. For d ≥ 2 it is enough that

    Σ Xᵢ h(qᵢ) + η Σ h(qᵢ) ≥ T.                                                                 (∗)

 1. Scale U down to the sum 1, which raises each q and so lowers h. Now split each coordinate with
    q < rₘ into pieces whose quotients are the nodes next to q, with the same totals of X and U. As
    r h(r) is linear between nodes, the total of X h is the same too. Move every other coordinate to
    the node rₘ by lowering its X, where h is still 0. A piece at rᵢ has come from a coordinate with
    h(q) ≥ hᵢ₊₁.
 2. The U of the pieces is a probability distribution on the nodes, with mean Σ X ≤ 1. So it is a
    mixture of single nodes rᵢ ≤ 1, and of pairs rᵢ < 1 < rⱼ that are weighted to have mean 1. The
    first sum in (∗) is the same mixture, so it is enough to show (∗) with that sum taken over one
    pair, or one single node.
 3. In a pair, the piece at rⱼ has the X of (C), and the other has 1 − X. The two have come from
    different coordinates, since the node 1 lies between them. So (C) gives (∗). A single node has
    the sum rᵢhᵢ, and (C) for the pair of rᵢ and rₘ gives (∗), since there 1 − X ≤ rᵢ. ∎

The exit code is 0 if the file is valid, 1 if its proof breaks and 2 if it is malformed.
"""

import json
import re
import sys
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "verichase-potential/1"
KEYS = ("format", "d", "eps", "sigma", "packing", "lambda", "nodes", "h", "ratio")
RATIONAL = re.compile(
    r"-?[0-9]{1,4000}(/(?=0*[1-9])[0-9]{1,4000}|(\.[0-9]{1,1100})?([eE][-+]?[0-9]{1,3})?)"
)

# Every pair of nodes is checked, so these limits keep the time within about a minute.
MAX_NODES, MAX_D, MAX_BYTES = 2000, 10**18, 2**24
MAX_DIGITS = 200_000  # the count of nodes, times the digits of the longest number but `ratio`

ZERO, ONE = Fraction(0), Fraction(1)


class Malformed(Exception):
    """The file is not a potential."""


class Invalid(Exception):
    """The potential does not prove the ratio that it states."""


class Potential(NamedTuple):
    """The contents of a file, in the order of its keys."""

    d: int
    eps: Fraction
    sigma: Fraction
    packing: bool
    lam: Fraction
    nodes: list[Fraction]
    h: list[Fraction]
    ratio: Fraction


def require(condition: object, error: type[Exception], message: str) -> None:
    if not condition:
        raise error(message)


def confirm(potential: Potential) -> None:
    """Raise Invalid unless the potential meets every condition of the proof above."""
    d, eps, sigma, packing, lam, r, h, ratio = potential
    require(lam >= 0, Invalid, "lambda is negative")
    require(
        all(a < b for a, b in pairwise([ZERO, *r])), Invalid, "the nodes must rise from above 0"
    )
    require(1 in r[:-1], Invalid, "1 must be a node, and not the last one")
    require(all(a >= b for a, b in pairwise(h)), Invalid, "h must never rise")
    require(h[-1] == 0, Invalid, "h must end in 0")
    require(area(r, h) <= ratio, Invalid, "ratio is less than the area under h")

    for i in range(len(r)) if packing else ():
        if r[i] * h[i] > lam * (1 + eps):
            raise Invalid(f"the condition for packing rows fails at node {i}")

    one = r.index(ONE)
    if d == 1:
        require(h[one] >= 1 + lam, Invalid, f"the condition for covering rows fails at node {one}")
        return
    eta, target = sigma / d, (1 + lam) * (1 + sigma)
    # For each node: rᵢ, hᵢ and η hᵢ₊₁. The first entry is that of i = −1.
    terms = list(zip([ZERO, *r], [h[0], *h], [eta * value for value in [*h, ZERO]], strict=True))
    for i, (r_i, h_i, shift_i) in enumerate(terms[: one + 2], start=-1):
        for j, (r_j, h_j, shift_j) in enumerate(terms[one + 2 :], start=one + 1):
            X = r_j * (1 - r_i) / (r_j - r_i)
            if (1 - X) * h_i + X * h_j + shift_i + shift_j < target:
                first = f"node {i}" if i >= 0 else "r = 0"
                raise Invalid(f"the condition for covering rows fails at {first} and node {j}")


def area(nodes: list[Fraction], h: list[Fraction]) -> Fraction:
    """The sum in (R)."""
    sides = zip(pairwise(nodes), pairwise(h), strict=True)
    return sum(((high - low) * (r + s) / 2 for (r, s), (high, low) in sides), ZERO)


def read(document: Any) -> Potential:
    """The potential in a parsed file. Raise Malformed if there is none."""
    require(isinstance(document, dict), Malformed, "the file: expected an object")
    found = document.get("format")
    require(found == FORMAT, Malformed, f"format is {found!a:.40}; expected {FORMAT!r}")
    for key in sorted(document.keys() ^ set(KEYS)):
        raise Malformed(f"key {key!r} is missing" if key in KEYS else f"unknown key {key!a:.40}")

    d, packing = document["d"], document["packing"]
    is_size = type(d) is int and 1 <= d <= MAX_D
    require(
        is_size, Malformed, "d: expected a whole number from 1 to 10^18, with no point or quotes"
    )
    require(type(packing) is bool, Malformed, "packing: expected true or false")
    eps, sigma, lam, ratio = (rational(document[k], k) for k in ("eps", "sigma", "lambda", "ratio"))
    require(0 < eps <= 1, Malformed, "eps: expected a number above 0, and at most 1")
    require(sigma > 0, Malformed, "sigma: expected a positive number")

    nodes, h = (rationals(document[key], key) for key in ("nodes", "h"))
    require(len(h) == len(nodes), Malformed, f"h: expected {len(nodes)} entries, one for each node")
    limit = MAX_DIGITS // len(nodes)
    largest = max(max(abs(v.numerator), v.denominator) for v in [eps, sigma, lam, *nodes, *h])
    message = f"with {len(nodes)} nodes, a numerator or denominator may have at most {limit} digits"
    require(largest < 10**limit, Malformed, message)
    return Potential(d, eps, sigma, packing, lam, nodes, h, ratio)


def rational(text: object, place: str) -> Fraction:
    """The value of a text such as "3/8" or "1.5e3"."""
    require(type(text) is str, Malformed, f'{place}: expected a rational in quotes, such as "3/8"')
    if not RATIONAL.fullmatch(str(text)):
        raise Malformed(f"{place}: {text!a:.40} is not a rational within the limits on its digits")
    return Fraction(str(text))


def rationals(texts: Any, place: str) -> list[Fraction]:
    is_list = type(texts) is list and 1 <= len(texts) <= MAX_NODES
    require(is_list, Malformed, f"{place}: expected a list of 1 to {MAX_NODES:,} rationals")
    return [rational(text, f"{place}[{k}]") for k, text in enumerate(texts)]


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), Malformed, "an object has the same key twice")
    return dict(pairs)


def load(path: str) -> Any:
    """Read and parse a file."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        require(len(data) <= MAX_BYTES, Malformed, f"is over the limit of {MAX_BYTES:,} bytes")
        return json.loads(data, object_pairs_hook=_object)
    except OSError as error:
        raise Malformed(f"cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise Malformed(f"not JSON, or cut off: {error}") from None


def main(arguments: list[str]) -> int:
    try:
        require(len(arguments) == 1, Malformed, "usage: python potential_checker.py FILE")
        confirm(potential := read(document := load(arguments[0])))
    except Malformed as error:
        print(*map(ascii, arguments), error, sep=": ", file=sys.stderr)
        return 2
    except Invalid as error:
        print(f"invalid: {error}")
        return 1
    setting = ", ".join(f"{key} = {document[key]}" for key in ("d", "eps", "sigma"))
    rows = "with" if potential.packing else "without"
    print(f"valid: for {setting}, {rows} packing rows, the ratio is at most {document['ratio']}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
