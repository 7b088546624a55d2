"""The limits that `--only`, `--d` and `--eps` put on the instances of a search."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from verichase.core import validation
from verichase.core.errors import unknown
from verichase.core.instance import Instance
from verichase.core.rows import Kind, Row

CLASSES = ("covering", "zero-one", "unit-weights", "no-zero-rows")


@dataclass(frozen=True)
class Restrictions:
    """Classes of input, the most entries in a covering row, and the one eps that is allowed."""

    only: frozenset[str] = frozenset()
    d: int | None = None
    eps: float | None = None

    @classmethod
    def of(
        cls, only: str | Iterable[str] | None = None, d: int | None = None, eps: float | None = None
    ) -> "Restrictions":
        """The user's options, checked. One string may list the classes with commas."""
        names = only.replace(",", " ").split() if isinstance(only, str) else only
        names = validation.sequence(() if names is None else names, "only")
        for name in names:
            if name not in CLASSES:
                raise unknown("class of input", name, CLASSES)
        d = None if d is None else validation.whole(d, "d", least=1, most=10_000)
        return cls(frozenset(names), d, None if eps is None else float(validation.epsilon(eps)))

    def __bool__(self) -> bool:
        return self != Restrictions()

    def allows(self, row: Row) -> bool:
        if "zero-one" in self.only and (row.rhs != 1 or (row.coef != 1).any()):
            return False
        if row.kind == Kind.COVER:
            return self.d is None or len(row.index) <= self.d
        barred = {"covering"} if row.kind == Kind.PACK else {"covering", "no-zero-rows"}
        return self.only.isdisjoint(barred)

    def admits(self, instance: Instance) -> bool:
        return (
            self.eps in (None, instance.eps)
            and not ("unit-weights" in self.only and (instance.weights != 1).any())
            and not ("covering" in self.only and instance.has_box)
            and all(self.allows(row) for rows in instance for row in rows)
        )

    def imposed(self, instance: Instance) -> Instance:
        """The instance, changed as far as it takes to be admitted. That may empty a body."""

        def fitted(row: Row) -> Row:
            kept = slice(self.d if row.kind == Kind.COVER else None)
            row = Row(row.kind, row.index[kept], row.coef[kept], row.rhs, row.lasts)
            ones = np.ones(len(row.index))
            return replace(row, coef=ones, rhs=1.0) if "zero-one" in self.only else row

        steps = (list(filter(self.allows, map(fitted, rows))) for rows in instance)
        box = None if "covering" in self.only else instance.written_box()
        changed = Instance(filter(None, steps), weights=instance.weights, eps=instance.eps, box=box)
        return changed.replace(eps=self.eps, unit_weights="unit-weights" in self.only)
