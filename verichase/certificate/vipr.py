"""The lower bound as a VIPR certificate, for a checker that we did not write.

The file states (P) sparsely. It has each row at the step where the row arrives and at the steps
where the dual uses it, and a pair of variables xᵢᵗ, ℓᵢᵗ wherever one of these rows mentions i.
A plan for the instance, read at those pairs, is feasible here and moves up no further, so the
optimum of the file is at most OPT. One linear combination, which is (D), then bounds it below.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from verichase.core.arithmetic import Rational, exact
from verichase.core.instance import Instance
from verichase.core.rows import Kind
from verichase.duality.exact import ExactDual
from verichase.formats.files import PathName, write_atomically

Pair = tuple[int, int]  # a coordinate and a step
Exact = Rational | int
Terms = Iterable[tuple[int, Exact]]  # variables by number, with their coefficients

_MOVEMENT = 0  # the variable that is minimised. The k-th pair has x at 2k + 1, and ℓ at 2k + 2.


class _Constraint:
    """A line of the file, and its multiplier in the linear combination that proves the bound."""

    def __init__(self, name: str, sense: str, rhs: Exact, terms: Terms, multiplier: Exact) -> None:
        self.text = f"{name} {sense} {rhs} {_sparse(terms)}"
        self.multiplier = multiplier  # at least 0 on a G row, and at most 0 on an L row


def save(instance: Instance, dual: ExactDual, path: PathName) -> None:
    """Write a proof that no plan for `instance` moves up by less than `dual.value`."""
    write_atomically(path, (line + "\n" for line in _Proof(instance, dual).lines()))


class _Proof:
    """The program and its proof. docs/vipr.md lists the names of the variables and constraints."""

    def __init__(self, instance: Instance, dual: ExactDual) -> None:
        self.instance, self.dual = instance, dual
        self.w, self.box = instance.written_weights(), instance.written_box()

        # The multiplier of each row that is stated, by its step and its number.
        self.y: dict[tuple[int, int], Exact] = {
            (t, j): 0 for j, t in enumerate(instance.rows.first.tolist())
        }
        weighted = zip(dual.step.tolist(), dual.row.tolist(), strict=True)
        self.y.update(zip(weighted, dual.multiplier, strict=True))

        # For each pair: cᵢy − pᵢz less the box's multiplier, and when its zero rows end.
        self.load: defaultdict[Pair, Rational] = defaultdict(lambda: exact(0))
        self.zero_until: defaultdict[Pair, int] = defaultdict(int)
        for (t, j), y in self.y.items():
            row = instance.rows[j]
            for i, coef in zip(row.index.tolist(), row.written(), strict=True):
                self.load[i, t] += int(row.kind) * y * exact(coef)
                if row.kind == Kind.ZERO:
                    self.zero_until[i, t] = max(self.zero_until[i, t], int(instance.rows.stop[j]))
        for t, bounds in dual.bounds.items():
            for i, u in bounds.items():
                self.load[i, t] -= u

        # The number of each pair's variable x, and the steps at which each coordinate has one.
        self.x = {pair: 2 * k + 1 for k, pair in enumerate(sorted(self.load))}
        self.steps_of: defaultdict[int, list[int]] = defaultdict(list)
        for i, t in self.x:
            self.steps_of[i].append(t)

    def lines(self) -> Iterator[str]:
        bounds: list[_Constraint] = []
        rises: list[_Constraint] = []
        for i in self.steps_of:
            self._add_coordinate(i, bounds, rises)
        cost = ((x + 1, -exact(self.w[i])) for (i, _), x in self.x.items())
        total = _Constraint("total", "E", 0, [(_MOVEMENT, 1), *cost], 1)
        constraints = [*bounds, *self._rows(), *rises, total]

        yield "% The offline program (P) of Chasing Positive Bodies, written by verichase."
        yield "VER 1.0"
        yield f"VAR {2 * len(self.x) + 1}\nmovement"
        yield from (f"x_{i}_{t} l_{i}_{t}" for i, t in self.x)
        yield f"INT 0\nOBJ min\n1 {_MOVEMENT} 1"
        yield f"CON {len(constraints)} {len(bounds)}"
        yield from (constraint.text for constraint in constraints)
        yield f"RTP range {self.dual.value} inf\nSOL 0\nDER 1"
        used = ((k, each.multiplier) for k, each in enumerate(constraints) if each.multiplier)
        yield f"lower_bound G {self.dual.value} OBJ {{ lin {_sparse(used)} }} -1"

    def _rows(self) -> Iterator[_Constraint]:
        """The covering and packing rows, at each step where the file states them."""
        for (t, j), y in sorted(self.y.items()):
            row = self.instance.rows[j]
            if row.kind != Kind.ZERO:
                entries = zip(row.index.tolist(), row.written(), strict=True)
                terms = ((self.x[i, t], exact(coef)) for i, coef in entries)
                name, sense = f"{row.kind.word}_{j}_{t}", "G" if row.kind == Kind.COVER else "L"
                yield _Constraint(name, sense, exact(row.rhs), terms, int(row.kind) * y)

    def _add_coordinate(self, i: int, bounds: list[_Constraint], rises: list[_Constraint]) -> None:
        """Append coordinate i's bounds, and its constraints xᵢᵗ − xᵢᵗ⁻¹ ≤ ℓᵢᵗ.

        The multiplier of such a constraint is the least rᵢᵗ that (D) allows. The multipliers of the
        bounds are the slack that is left in (D).
        """
        steps, w = self.steps_of[i], exact(self.w[i])
        is_zero, until = [], 0
        for t in steps:
            until = max(until, self.zero_until.get((i, t), 0))
            is_zero.append(t < until)

        r = [exact(0)] * (len(steps) + 1)
        for k in reversed(range(len(steps))):
            if not is_zero[k]:
                r[k] = max(r[k], self.load[i, steps[k]] + r[k + 1])

        for k, t in enumerate(steps):
            x, at = self.x[i, t], f"{i}_{t}"
            slack = r[k] - r[k + 1] - self.load[i, t]
            name, sense = ("zero", "E") if is_zero[k] else ("sign_x", "G")
            bounds.append(_Constraint(f"{name}_{at}", sense, 0, [(x, 1)], slack))
            bounds.append(_Constraint(f"sign_l_{at}", "G", 0, [(x + 1, 1)], w - r[k]))
            if self.box[i] < math.inf:
                u = self.dual.bounds.get(t, {}).get(i, 0)
                bounds.append(_Constraint(f"box_{at}", "L", exact(self.box[i]), [(x, 1)], -u))
            previous = [(x - 2, -1)] if k else []
            rises.append(_Constraint(f"rise_{at}", "L", 0, [*previous, (x, 1), (x + 1, -1)], -r[k]))


def _sparse(terms: Terms) -> str:
    """A vector as VIPR writes it: the number of entries, and then each index and value."""
    entries = [f"{index} {value}" for index, value in terms]
    return "  ".join([str(len(entries)), *entries])
