"""Building the certificate of a run: an exactly feasible path, and an exactly feasible dual.

The certificate is built as JSON text, a step at a time, and the checker is given that very text. So
what has been checked is what is saved. docs/formats.md describes the format.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise

import gmpy2
import numpy as np

from verichase.certificate import checker
from verichase.certificate.result import CheckResult, run_checker
from verichase.chasing.path import at_risk
from verichase.chasing.run import Run
from verichase.core.arithmetic import TOLERANCE, Rational, exact
from verichase.core.errors import InconclusiveError
from verichase.core.rows import Kind, Row
from verichase.duality.exact import ExactDual
from verichase.formats import instance_json
from verichase.formats.files import PathName, write_atomically


class Certificate:
    """A proof, in exact rationals, of a run's movement and of a lower bound on the optimum."""

    def __init__(self, run: Run, dual: ExactDual, application: object = None) -> None:
        self._instance, self._dual, self._path = run.instance, dual, _ExactPath(run)
        self._rows = list(instance_json.steps(run.instance))
        self._totals: dict[str, object] = {
            "format": checker.FORMAT,
            "upward": str(self._path.upward),
            "lower_bound": str(dual.value),
        }
        if application:
            self._totals["application"] = application

    def __repr__(self) -> str:
        return f"Certificate({self._instance!r})"

    def check(self) -> CheckResult:
        """Hand the certificate to the independent checker."""
        return self._checked

    def save(self, path: PathName) -> None:
        """Write the certificate, after the checker has accepted it."""
        if not self.check().ok:
            raise InconclusiveError(f"the certificate was not written: {self.check().reason}")
        write_atomically(path, self._text())

    @cached_property
    def _checked(self) -> CheckResult:
        instance = checker.parse("{" + instance_json.header(self._instance) + "}")
        instance["steps"] = map(checker.parse, self._rows)
        path, dual = map(checker.parse, self._path.steps), map(checker.parse, self._multipliers())
        lists = {"instance": instance, "path": path, "dual": dual}
        return run_checker(lambda: self._totals | lists, "the certificate")

    def _multipliers(self) -> Iterator[str]:
        """The JSON text of the dual at each step."""
        dual, rows = self._dual, self._dual.row.tolist()
        start = np.searchsorted(dual.step, np.arange(len(self._instance) + 1)).tolist()
        for t, (low, high) in enumerate(pairwise(start)):
            given = zip(rows[low:high], dual.multiplier[low:high], strict=True)
            parts = [_json_member("rows", given)] if low < high else []
            if dual.bounds.get(t):
                parts.append(_json_member("box", dual.bounds[t].items()))
            yield "{" + ", ".join(parts) + "}"

    def _text(self) -> Iterator[str]:
        """The whole file, in pieces."""
        yield json.dumps(self._totals)[:-1] + ',\n"instance": '
        yield from instance_json.text(self._instance, self._rows)
        for name, steps in (("path", self._path.steps), ("dual", self._multipliers())):
            yield f',\n"{name}": '
            yield from instance_json.listed(steps)
        yield "}\n"


def _json_member(name: str, multipliers: Iterable[tuple[int, Rational]]) -> str:
    return f'"{name}": {{' + ", ".join([f'"{key}": "{y!s}"' for key, y in multipliers]) + "}"


class _ExactPath:
    """The run's path in rationals, changed in its last digits so that it is exactly feasible.

    Each float stands for the decimal that it prints as, clipped to the box. A projection ends on
    its row only up to rounding, so that point may miss the row in the sixteenth digit. Such a miss
    is repaired by moving a coordinate of the row. Feasible means what the checker requires,
    whatever the run's variant: a packing row may reach 1 + ε.

    `steps` has the JSON text of the coordinates that change at each step, and `upward` is the
    path's exact movement.
    """

    def __init__(self, run: Run) -> None:
        self._instance = instance = run.instance
        self._box, self._packing_level = instance.written_box(), 1 + exact(instance.eps)
        self._w, self._zero_until = instance.weights.tolist(), [0] * instance.n
        self._x, self._exact_x = [0.0] * instance.n, [exact(0)] * instance.n
        self._before: dict[int, Rational] = {}  # the old values of what this step has changed
        self.steps: list[str] = []
        reported, risen = [0.0] * instance.n, [exact(0)] * instance.n
        for t, ((index, value), to_check) in enumerate(
            zip(run.path, _rows_to_check(run), strict=True)
        ):
            for i, new in zip(index.tolist(), value.tolist(), strict=True):
                # A move smaller than an earlier repair must not undo that.
                self._set(i, max(new, self._x[i]) if new >= reported[i] else min(new, self._x[i]))
                reported[i] = new
            for j in to_check:
                self._repair(instance.rows[j], t)
            for i, old in self._before.items():
                if self._exact_x[i] > old:
                    risen[i] += self._exact_x[i] - old
            changes = [f'"{i}": "{self._exact_x[i]!s}"' for i in sorted(self._before)]
            self.steps.append("{" + ", ".join(changes) + "}")
            self._before.clear()
        weights = map(exact, instance.written_weights())
        self.upward = sum((w * up for w, up in zip(weights, risen, strict=True)), exact(0))

    def _set(self, i: int, value: float) -> None:
        self._before.setdefault(i, self._exact_x[i])
        if value < self._box[i]:  # such values seldom recur, so `exact` would cache them in vain
            self._x[i], self._exact_x[i] = value, gmpy2.mpq(repr(float(value)))
        else:
            self._x[i], self._exact_x[i] = self._box[i], exact(self._box[i])

    def _repair(self, row: Row, t: int) -> None:
        """Make the point satisfy the row exactly at step t."""
        x, index, sign = self._x, row.index.tolist(), int(row.kind)
        if row.kind == Kind.ZERO:
            stop = len(self._instance) if row.lasts is None else t + row.lasts
            for i in index:
                self._zero_until[i] = max(self._zero_until[i], stop)
                if x[i]:
                    self._set(i, 0.0)
            return
        terms = list(zip(index, map(exact, row.written()), strict=True))
        level = exact(row.rhs) * (1 if sign > 0 else self._packing_level)
        shortfall = level - sum([c * self._exact_x[i] for i, c in terms])
        if sign * shortfall <= 0:
            return
        # The largest term first. If nothing free has moved yet, the cheapest coordinate.
        coef, w = row.coef.tolist(), self._w
        order = sorted(
            range(len(index)), key=lambda k: (-coef[k] * x[index[k]], w[index[k]] / coef[k])
        )
        for i, c in (terms[k] for k in order):
            if self._zero_until[i] <= t:
                old = self._exact_x[i]
                enough = float(old + shortfall / c)
                for _ in range(2):  # one for this rounding, and one for reading it as a decimal
                    enough = math.nextafter(enough, sign * math.inf)
                self._set(i, max(enough, 0.0))
                shortfall -= c * (self._exact_x[i] - old)
                if sign * shortfall <= 0:
                    return
        raise InconclusiveError(f"step {t}: the point cannot be rounded to an exactly feasible one")


def _rows_to_check(run: Run) -> Iterator[list[int]]:
    """For each step, the rows that must be checked in exact arithmetic.

    These are the zero rows that arrive, and then the rows that are too nearly tight for floats to
    show that they are satisfied.
    """
    rows, to_check = run.instance.rows, defaultdict[int, list[int]](list)
    for j in np.flatnonzero(rows.kind == Kind.ZERO).tolist():
        to_check[int(rows.first[j])].append(j)
    done = 0
    for steps, numbers, activity in at_risk(run.instance, run.path):
        kind = rows.kind[numbers]
        level = np.select([kind == Kind.COVER, kind == Kind.PACK], [1, 1 + run.instance.eps])
        miss = np.where(kind == Kind.COVER, level - activity, activity - level)
        for t in steps[~(miss <= 2 * TOLERANCE * level)]:
            raise InconclusiveError(f"step {t}: the path is not feasible, so has no certificate")
        close = (miss > -TOLERANCE) & (kind != Kind.ZERO)
        for t, j in zip(steps[close].tolist(), numbers[close].tolist(), strict=True):
            to_check[t].append(j)
        if len(steps):
            yield from (to_check.pop(t, []) for t in range(done, int(steps[-1]) + 1))
            done = int(steps[-1]) + 1
    yield from (to_check.pop(t, []) for t in range(done, len(run.instance)))
