"""The chase of an application's bodies, in the application's own keys and coordinates."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from verichase.applications.base.parts import Body, KeyedRows, Settings
from verichase.applications.base.problem import Problem
from verichase.applications.base.renumbering import Renumbering
from verichase.chasing.online import BodyChaser
from verichase.core.arithmetic import Integers, Reals
from verichase.core.instance import Step, rows_of
from verichase.core.rows import Row


class Chase:
    """A BodyChaser whose rows are replaced by key, and whose coordinates can be renumbered."""

    def __init__(self, problem: Problem, body: Body[Any], settings: Settings) -> None:
        self._problem, self._body = problem, body
        self.chaser = BodyChaser(
            [],
            settings.delta,
            engine=settings.engine,
            max_projections=settings.max_projections,
            record=settings.record,
        )
        self._lasting_rows: dict[Hashable, int] = {}  # the chaser's number for each, by its key
        self._numbers: Integers | None = None  # the chaser's for each coordinate, once they differ
        self._y, self._weights = np.zeros(0), np.zeros(0)

    def step(self, stated: KeyedRows) -> tuple[Reals, Reals]:
        """Move into the body with these new rows. Return the point, and its weighted change."""
        if new := range(len(self._y), self._problem.dimension):
            weights = self._problem.movement_weights(new)
            numbers = self.chaser.add_coordinates(weights)
            self._y, self._weights = (
                np.append(self._y, 0 * weights),
                np.append(self._weights, weights),
            )
            if self._numbers is not None:
                self._numbers = np.append(self._numbers, numbers)
        rows, replaced = self._replace_rows(stated)
        before = self._y
        self._y = self.chaser.step(self._numbered(rows), oracle=self._oracle, drop=replaced)
        return self._y.copy(), self._weights * (self._y - before)

    def _replace_rows(self, stated: KeyedRows) -> tuple[list[Row], list[int]]:
        """The new rows for the chaser, and the numbers of its rows that had the same keys."""
        rows, replaced = list[Row](), list[int]()
        for key, new in stated.items():
            if key in self._lasting_rows:
                replaced.append(self._lasting_rows.pop(key))
            if new is not None and len(rows_of([new])[0].index):
                if new.lasts is None:
                    self._lasting_rows[key] = self.chaser.next_row + len(rows)
                rows.append(new)
        return rows, replaced

    def _oracle(self, y: Reals) -> Step | None:
        found = self._body.oracle(y)
        return None if found is None else self._numbered(found)

    def _numbered(self, rows: Step) -> Step:
        if (numbers := self._numbers) is None:
            return rows
        return [replace(row, index=numbers[row.index]) for row in rows_of(rows)]

    def renumber(self, new: Renumbering) -> None:
        self.chaser.release(np.delete(self.chaser.coordinates, new.kept))
        self._numbers = self.chaser.coordinates.astype(np.int32)
        self._y, self._weights = self._y[new.kept], self._weights[new.kept]
