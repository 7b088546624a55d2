"""A check of a fast engine: cvxpy solves a random sample of the run's projections again."""

from dataclasses import dataclass

import numpy as np

from verichase.chasing.run import Run
from verichase.claims.claim import Status
from verichase.core.record import Record
from verichase.core.rows import Kind
from verichase.display.wording import counted
from verichase.projection import ACCEPTED_RESIDUAL, ConicEngine, Projection

SAMPLE = 10  # of each kind of row

AGREEMENT = 2 * ACCEPTED_RESIDUAL
"""How far an accepted answer can be from the true projection, as Σ coefᵢ |difference|."""


@dataclass(frozen=True)
class Audit:
    """How cvxpy's answers compare with the recorded ones."""

    compared: int
    unsolved: int  # sampled, but no conic solver met the KKT conditions
    error: float  # the largest Σ coefᵢ |difference| between the two points

    @property
    def status(self) -> Status:
        if not self.compared:
            return "inconclusive" if self.unsolved else "not-applicable"
        return "holds" if self.error <= AGREEMENT else "fails"

    @property
    def warning(self) -> str:
        """A sentence to follow the verdicts, if the audit gives cause for one."""
        trouble = {"fails": "FAILED", "inconclusive": "is INCONCLUSIVE"}.get(self.status)
        return f"The audit by cvxpy {trouble}." if trouble else ""

    def __str__(self) -> str:
        words = f"{counted(self.compared, 'projection')} solved again by cvxpy"
        if self.compared:
            words += f", which differs by at most {self.error:.0e} unpolished"
        return f"{words}; it could not solve {self.unsolved} more" if self.unsolved else words

    def to_json(self) -> dict[str, object]:
        return {"status": self.status, **vars(self), "tolerance": AGREEMENT}


def audit(run: Run, seed: int, skip: int = 0) -> Audit:
    """Compare the recorded points with cvxpy's own answers, which no Newton step has refined.

    The sample leaves out the first `skip` projections.
    """
    record, random = run.record, np.random.default_rng(seed)
    errors, unsolved = [], 0
    projections = np.flatnonzero(record.fired & (record.kind != Kind.ZERO))[skip:]
    for kind in (Kind.COVER, Kind.PACK):
        rounds = projections[record.kind[projections] == kind]
        for t in random.choice(rounds, min(SAMPLE, len(rounds)), replace=False):
            part = record.part_with(t)
            entries, answer = part.entries(t - part.first), _solve_again(part, t - part.first)
            if answer is None:
                unsolved += 1
            else:
                errors.append(part.coef[entries] @ np.abs(answer.x - part.after[entries]))
    return Audit(len(errors), unsolved, float(np.max(errors, initial=0)))


def _solve_again(record: Record, t: int) -> Projection | None:
    entries, eps = record.entries(t), record.eps
    x, coef, w = record.before[entries], record.coef[entries], record.weights[record.index[entries]]
    if record.kind[t] == Kind.COVER:
        return ConicEngine().unpolished(Kind.COVER, x, coef, w, eps / (4 * len(coef) * coef), 1)
    return ConicEngine().unpolished(Kind.PACK, x, coef, w, 0 * x, 1 + eps)
