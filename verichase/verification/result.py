"""What `verify` returns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.console import Group, RenderableType

from verichase.certificate import vipr
from verichase.certificate.build import Certificate
from verichase.chasing.forms import HANDED_OVER
from verichase.chasing.run import Run
from verichase.claims import listing
from verichase.claims.claim import Claim, Verdict, exit_code, for_pickling
from verichase.claims.constants import proved_ratio, rho_star
from verichase.core.arithmetic import Array, Reals
from verichase.core.errors import InputError
from verichase.core.rows import Kind
from verichase.display.terminal import STATUS, Result, table, text
from verichase.display.wording import counted, number
from verichase.duality.analysis import Analysis
from verichase.duality.optimum import Optimum
from verichase.formats import trace
from verichase.formats.files import PathName, write_atomically, write_csv
from verichase.projection import CLOSED_FORM, FALLBACK, tally
from verichase.verification import explain
from verichase.verification.audit import Audit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_EXACT_PACKING = (
    "x and its movement are divided by 1 + eps, as theorem-1.1.exact-packing judges them; "
    "the proof, a certificate and a trace are about the points before that"
)


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Result):
    """A run, the proof that was built on it, and a verdict for each claim by id."""

    analysis: Analysis
    claims: dict[str, Verdict]
    judged: tuple[Claim, ...]  # the claims themselves, for their statements
    audit: Audit | None = None  # of the projections that followed cvxpy's, if no engine was named

    @property
    def exit_code(self) -> int:
        """0 if every claim holds, 1 if one fails, and otherwise 3 if one is inconclusive.

        An audit counts as a claim.
        """
        statuses = [verdict.status for verdict in self.claims.values()]
        return exit_code([*statuses, self.audit.status] if self.audit else statuses)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"judged": tuple(map(for_pickling, self.judged))}

    def __copy__(self) -> "Verification":
        """By default a shallow copy would keep the stand-ins for the claims."""
        return replace(self)

    @property
    def run(self) -> Run:
        return self.analysis.run

    @property
    def x(self) -> Reals:
        """The last point."""
        return self.run.x

    @property
    def upward(self) -> float:
        """The upward movement."""
        return self.run.upward

    @property
    def optimum(self) -> Optimum:
        """The lower and the upper bound on the offline optimum."""
        return self.analysis.optimum

    @property
    def certified_ratio(self) -> float | None:
        """The upward movement over the exact lower bound, or None if that bound is 0."""
        return self.upward / self.optimum.lower if self.optimum.lower else None

    @property
    def theorem_ratio(self) -> float:
        """The competitive ratio that the paper proves: ρ, or Q for a run through Appendix A."""
        return proved_ratio(self.run)

    @property
    def sharper_ratio(self) -> float:
        """The same ratio with our sharper bound ρ* in the place of ρ. See docs/proof.md."""
        return proved_ratio(self.run, rho_star)

    @property
    def notices(self) -> tuple[str, ...]:
        """What had to be guessed in reading the instance, or was left open about its optimum."""
        return (*self.run.instance.notices, *filter(None, [self.optimum.notice]))

    @cached_property
    def certificate(self) -> Certificate:
        """An exact proof of the movement and the lower bound, with `check()` and `save()`.

        With exact packing, it is about the points before they are scaled down.
        """
        return Certificate(self.run.unscaled, self.optimum.dual)

    @property
    def steps(self) -> dict[str, Array]:
        """One number for each step, as columns that `pandas.DataFrame` takes.

        They are the `rows` that arrived, the `projections` made, the `upward` and the `total`
        movement at that step, and how many coordinates `moved`.
        """
        run, record, count = self.run, self.run.record, len(self.run.instance)
        x, total, moved = np.zeros(run.instance.n), np.zeros(count), np.zeros(count, dtype=int)
        for t, (index, value) in enumerate(run.path):
            change = np.abs(value - x[index])
            total[t], moved[t] = run.instance.weights[index] @ change, np.count_nonzero(change)
            x[index] = value
        projected = record.step[record.fired & (record.kind != Kind.ZERO)]
        return {
            "step": np.arange(count),
            "rows": np.bincount(run.instance.rows.first, minlength=count),
            "projections": np.bincount(projected, minlength=count),
            "moved": moved,
            "upward": run.rise,
            "total": total,
        }

    def save_csv(self, path: PathName) -> None:
        """Write `steps` as a CSV file."""
        write_csv(self.steps, path)

    def save_trace(self, path: PathName) -> None:
        """Write each row that was fed, and what it changed, as JSON Lines."""
        if self.run.record.own_moves:
            raise InputError("a trace holds the paper's steps, and not those of a user's algorithm")
        write_atomically(path, trace.lines(self.run.record))

    def save_vipr(self, path: PathName) -> None:
        """Write the lower bound in the VIPR format, for a checker that is not ours."""
        vipr.save(self.run.instance, self.optimum.dual, path)

    def save_report(self, path: PathName, title: str = "A run") -> None:
        """Write one HTML page that works offline."""
        from verichase.verification import page

        page.save(
            path,
            self.analysis,
            title=title,
            status=STATUS[self.exit_code],
            conclusion=f"{listing.conclusion(self.claims.values())} {self._audit_warning}".strip(),
            facts=self._facts(),
            verdicts=self.claims,
            claims=self.judged,
        )

    def explain(self) -> str:
        """The first steps and the proof, with this run's numbers put into each formula."""
        self.run.record.require_multipliers()
        return "\n".join(explain.lines(self.analysis))

    def plot(self, ax: "Axes | None" = None, *, kind: str = "movement", step: int = 0) -> "Axes":
        """Draw on `ax`, or on new axes, and return them.

        `kind` is "movement", "path", "multipliers", "ceiling" or, for two coordinates,
        "geometry", which draws the row that was fed as number `step`.
        """
        from verichase.display.axes import Panel, draw
        from verichase.verification import plots

        one_step = Panel[Analysis](lambda analysis, ax: plots.geometry(step, analysis.run, ax))
        return draw(plots.PANELS | {"geometry": one_step}, kind, self.analysis, ax)

    def _facts(self) -> list[tuple[str, str]]:
        run, instance, ratio = self.run, self.run.instance, self.certified_ratio
        size = f"{counted(instance.n, 'coordinate')}, {counted(len(instance), 'step')}"
        route = "Appendix A" if run.reduced else "Section 3"
        letter = "Q" if run.reduced else "ρ"
        bounds = f"{letter}* = {self.sharper_ratio:.4g}, {letter} = {self.theorem_ratio:.4g}"
        certified = "none" if ratio is None else f"{ratio:.4g}"
        return [
            ("instance", f"{size}, d = {instance.d}, eps = {instance.eps:g}, by {route}"),
            *([("exact packing", _EXACT_PACKING)] if run.exact_packing else []),
            ("projections", projections(run)),
            *([("audit", str(self.audit))] if self.audit else []),
            ("movement", f"{number(run.upward)} upward, {number(run.total)} in all"),
            ("offline optimum", self.optimum.in_words),
            ("ratio", f"{certified} certified; proved: {bounds}"),
            *(("notice", notice) for notice in self.notices),
        ]

    @property
    def _audit_warning(self) -> str:
        return self.audit.warning if self.audit else ""

    def __rich__(self) -> RenderableType:
        warning = [text(self._audit_warning, "bold")] if self._audit_warning else []
        return Group(table((), self._facts()), "", listing.verdicts(self.claims.values()), *warning)

    def __repr__(self) -> str:
        return (
            f"Verification(ok={self.ok}, upward={self.upward:.6g}, "
            f"optimum≥{self.optimum.lower:.6g}, claims={len(self.claims)})"
        )

    def to_json(self) -> dict[str, Any]:
        analysis, run, record = self.analysis, self.run, self.run.record
        duals: dict[str, float | None] = dict.fromkeys(("warmup", "refined", "tight"))
        if not record.own_moves:
            duals = {name: float(getattr(analysis, name).objective) for name in duals}
        return {
            "ok": self.ok,
            "n": run.instance.n,
            "steps": len(run.instance),
            "eps": float(run.instance.eps),
            "reduced": run.reduced,
            "exact_packing": run.exact_packing,
            "x": self.x.tolist(),
            "projections": record.projections,
            "engine": {
                "name": run.engine,
                "solvers": record.solvers,
                "fallbacks": record.solvers.get(FALLBACK, 0),
                "point_error": float(record.point_error.max(initial=0)),
                "multiplier_error": float(record.multiplier_error.max(initial=0)),
            },
            "audit": self.audit and self.audit.to_json(),
            "movement": {"upward": run.upward, "total": run.total},
            "optimum": {"lower": self.optimum.lower, "upper": self.optimum.upper},
            "duals": duals,
            "ratio": {
                "certified": self.certified_ratio,
                "theorem": self.theorem_ratio,
                "sharper": self.sharper_ratio,
            },
            "claims": [verdict.to_json() for verdict in self.claims.values()],
            "notices": list(self.notices),
        }


def projections(run: Run) -> str:
    """How many projections there were, and who solved them."""
    record = run.record
    if run.engine not in ("cvxpy", HANDED_OVER) or not record.projections:
        return f"{record.projections:,} by {run.engine}"
    solvers = record.solvers
    later = solvers.pop(CLOSED_FORM, 0) if run.engine == HANDED_OVER else 0
    words = f"{tally(solvers)}; polished by at most {record.point_error.max():.0e}"
    if later:
        words += f"; then {later:,} by newton, to save time (--engine cvxpy solves them all)"
    return words
