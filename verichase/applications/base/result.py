"""What every application returns, and how it is shown as a table, as JSON and as a report."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from decimal import ROUND_FLOOR
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from rich.console import Group, RenderableType

from verichase.applications.base.application import Application
from verichase.applications.base.copying import Picklable
from verichase.applications.base.history import History, SolutionSeries
from verichase.applications.base.judging import by_item
from verichase.applications.base.problem import Problem
from verichase.applications.base.series import Recourse, Series
from verichase.applications.base.summary import Summary, Totals
from verichase.claims.claim import Verdict, exit_code
from verichase.claims.listing import conclusion, verdicts
from verichase.core.arithmetic import nine_digits
from verichase.core.errors import InputError
from verichase.display.terminal import STATUS, STYLES, Result, table, text
from verichase.display.wording import counted, number
from verichase.formats.files import PathName, write_csv
from verichase.projection import CLOSED_FORM, FALLBACK, tally
from verichase.verification.audit import Audit
from verichase.verification.result import Verification, projections

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TIME_LIMIT = 10.0
"""The default number of seconds for the bound on the offline recourse."""


class Recorded(NamedTuple):
    history: History[Problem]
    verification: Verification


@dataclass(frozen=True, eq=False, repr=False)
class ApplicationResult(Picklable, Result):
    """A finished run. `claims` has Section 3's verdicts, by id, and then the application's.

    With `record=False` it has only the claims of validity, and no offline bound. Whatever needs the
    record, such as `series` or a report, then raises InputError.
    """

    application: Application
    summary: Summary
    recorded: Recorded | None
    claims: dict[str, Verdict]
    audit: Audit | None  # None if the engine is cvxpy or precise
    solution: Any
    notices: tuple[str, ...]

    @property
    def exit_code(self) -> int:
        statuses = [verdict.status for verdict in self.claims.values()]
        return exit_code([*statuses, self.audit.status] if self.audit else statuses)

    @property
    def problem(self) -> str:
        """The name of the command."""
        return self.application.name

    @property
    def history(self) -> History[Problem]:
        """What the claims read."""
        return self._record.history

    @property
    def verification(self) -> Verification:
        """That of the rows that were fed, with the certificate and the trace."""
        return self._record.verification

    @property
    def _record(self) -> Recorded:
        if self.recorded is None:
            raise InputError("this needs the run's record, but it was made with record=False")
        return self.recorded

    @property
    def updates(self) -> int:
        return self.summary.tally.updates

    @property
    def value(self) -> float:
        """The last solution's cost, size or makespan."""
        return self._reported.value

    @property
    def optimum(self) -> float:
        """The OPTᵗ of the last body."""
        return float(self.summary.tally.optimum)

    @property
    def fractional(self) -> dict[Any, float]:
        """The last fractional point, by the items that a solution could hold."""
        return by_item(self.summary.problem, self.summary.x)

    @property
    def worst_ratio(self) -> float | None:
        """The worst value / OPTᵗ over the updates with OPTᵗ > 0, if there are any."""
        return self._reported.worst_ratio

    @property
    def fallbacks(self) -> int:
        """At how many updates the rounding had to go beyond its random sample."""
        return self.summary.tally.fallbacks

    @property
    def _totals(self) -> dict[str, Totals]:
        """The solutions that are compared, by the names under which they are shown."""
        totals = self.summary.tally
        scratch = {"from scratch": totals.scratch} if self.application.from_scratch else {}
        return {"paper": totals.paper, "lazy": totals.lazy} | scratch

    @property
    def _reported(self) -> Totals:
        return self._totals["lazy" if self.summary.settings.lazy else "paper"]

    @cached_property
    def series(self) -> Series:
        paper, lazy = self._solutions["paper"], self._solutions["lazy"]
        reported = lazy if self.history.settings.lazy else paper
        scratch, missing = self._solutions.get("from scratch"), np.full(self.updates, np.nan)
        return Series(
            step=np.arange(self.updates),
            value=reported.value,
            optimum=self.history.series("optimum"),
            paper_value=paper.value,
            lazy_value=lazy.value,
            scratch_value=scratch.value if scratch else missing,
            integral=reported.recourse.cumsum(),
            fractional=self.verification.steps["total"].cumsum(),
            paper=paper.recourse.cumsum(),
            lazy=lazy.recourse.cumsum(),
            from_scratch=scratch.recourse.cumsum() if scratch else missing,
        )

    @property
    def recourse(self) -> Recourse:
        totals = self.summary.tally
        moved = self.series.fractional[-1] if self.recorded and self.updates else totals.total
        return Recourse(
            integral=self._reported.recourse,
            fractional=float(moved),
            from_scratch=totals.scratch.recourse if self.application.from_scratch else None,
            lower_bound=self.verification.optimum.lower if self.recorded else None,
            paper=totals.paper.recourse,
            lazy=totals.lazy.recourse,
        )

    def save_csv(self, path: PathName) -> None:
        """Write `series`."""
        write_csv(self.series, path)

    def save_report(self, path: PathName, title: str | None = None) -> None:
        """Write one HTML page that works offline."""
        from verichase.applications.base.pictures import PANELS, Curves, slider_frames
        from verichase.verification import page

        own = (claim for claim in self.application.claims if claim.id in self.claims)
        curves = Curves(self.series, self.recourse, self.history.settings.lazy)
        page.save(
            path,
            self.verification.analysis,
            title=title or self.problem,
            status=STATUS[self.exit_code],
            conclusion=f"{conclusion(self.claims.values())} {self._audit_warning()}".strip(),
            facts=self._facts(),
            verdicts=self.claims,
            claims=(*self.verification.judged, *own),
            pictures=[panel.picture(curves) for panel in PANELS.values()],
            solution=_names(self.solution),
            animation=slider_frames(self.application, self.history, self._solutions),
        )

    def plot(self, ax: "Axes | None" = None, *, kind: str = "recourse") -> "Axes":
        """Draw the "recourse" or the "quality" on `ax`, or on new axes, and return them."""
        from verichase.applications.base.pictures import PANELS, Curves
        from verichase.display.axes import draw

        curves = Curves(self.series, self.recourse, self.history.settings.lazy)
        return draw(PANELS, kind, curves, ax)

    def _facts(self) -> list[tuple[str, str]]:
        """The lines at the top of the table and of the report, each as a label and its text."""
        settings, recourse, measure = self.summary.settings, self.recourse, self.application.measure
        given = {"beta": settings.beta, "eps": settings.eps, "delta": settings.delta}
        if self.summary.problem.counted:
            given["n"] = settings.n
        given |= self.summary.constants
        worst = "" if self.worst_ratio is None else f"; at worst {self.worst_ratio:.3g} × OPT"
        scheme = f"{settings.rounding} rounding{', followed lazily' if settings.lazy else ''}"
        facts = [
            (self.problem, f"{counted(self.updates, 'update')}, {scheme}"),
            ("parameters", ", ".join(f"{name} = {value:g}" for name, value in given.items())),
            (
                "solution",
                f"{measure} {number(self.value)}, with OPT = {number(self.optimum)}{worst}",
            ),
            (
                "recourse",
                f"{recourse.integral:,.10g} integral, {recourse.fractional:,.1f} fractional",
            ),
        ]
        if self.recorded:
            bound = nine_digits(self.verification.optimum.dual.value, ROUND_FLOOR)
            facts.append(("offline", f"recourse at least {bound}, certified"))
        if self.recorded and (ratio := self.verification.certified_ratio) is not None:
            upward = f"the fractional point moves up by {self.verification.upward:,.1f}"
            facts.append(("ratio", f"{ratio:.3g} certified: {upward}"))
        for name, each in self._totals.items():
            words = f"recourse {each.recourse:,.10g} and {measure} {number(each.value)}"
            if name == "from scratch":
                words += f", by {self.application.from_scratch} after each update"
            facts.append((name, words))
        facts.append(("projections", self._projections()))
        if self.audit:
            facts.append(("audit", str(self.audit)))
        if self.fallbacks:
            facts.append(("fallbacks", f"at {counted(self.fallbacks, 'update')}"))
        return facts + [("notice", notice) for notice in self.notices]

    def _projections(self) -> str:
        if self.recorded:
            return projections(self.verification.run)
        solvers = self.summary.solvers
        return f"{sum(solvers.values()):,}" if solvers.keys() <= {CLOSED_FORM} else tally(solvers)

    @cached_property
    def _solutions(self) -> dict[str, SolutionSeries]:
        """The same solutions as in `_totals`, at each update."""
        found = {"paper": self.history.solution("paper"), "lazy": self.history.solution("lazy")}
        if self.application.from_scratch:
            found["from scratch"] = self.history.solution("scratch")
        return found

    def _audit_warning(self) -> str:
        trouble = {"fails": "FAILED", "inconclusive": "is INCONCLUSIVE"}
        if self.audit is None or self.audit.status not in trouble:
            return ""
        return f"The audit by cvxpy {trouble[self.audit.status]}."

    def _over_time(self) -> RenderableType:
        """The running totals after each quarter of the updates."""
        series = self.series
        counts = np.unique([self.updates * quarter // 4 for quarter in range(5)])[1:]
        cells = {"recourse after update": [f"{count:,}" for count in counts]}
        for name, each in self._solutions.items():
            cells[name] = [f"{total:,.10g}" for total in each.recourse.cumsum()[counts - 1]]
        cells["fractional"] = [f"{total:,.1f}" for total in series.fractional[counts - 1]]
        return table(cells, zip(*cells.values(), strict=True))

    def __rich__(self) -> RenderableType:
        parts: list[RenderableType] = [table((), self._facts()), ""]
        if self.recorded:
            parts += [self._over_time(), ""]
        parts.append(verdicts(self.claims.values()))
        if not self.recorded:
            parts.append(text("Only validity was checked: the other claims need the record."))
        if trouble := self._audit_warning():
            parts.append(text(trouble, STYLES["fails"]))
        return Group(*parts)

    def __repr__(self) -> str:
        return (
            f"ApplicationResult({self.problem}, ok={self.ok}, updates={self.updates}, "
            f"value={self.value:g}, optimum={self.optimum:g}, recourse={self.recourse.integral})"
        )

    def _chase_as_json(self) -> dict[str, Any]:
        if self.recorded:
            return self.verification.to_json()
        solvers, moved = dict(self.summary.solvers), self.summary.tally
        return {
            "projections": sum(solvers.values()),
            "engine": {"solvers": solvers, "fallbacks": solvers.get(FALLBACK, 0)},
            "movement": {"upward": moved.upward, "total": moved.total},
            "ratio": dict.fromkeys(("certified", "theorem", "sharper")),
        }

    def to_json(self) -> dict[str, Any]:
        settings, chase = self.summary.settings, self._chase_as_json()
        names = ("rounding", "n", "eps", "delta", "beta", "alpha", "seed", "lazy", "record")
        parameters = {name: getattr(settings, name) for name in names}
        solution, method = as_json(self.solution), self.application.from_scratch
        compared = {
            name: {"value": each.value, "worst_ratio": each.worst_ratio}
            for name, each in self._totals.items()
        }
        return {
            "ok": self.ok,
            "problem": self.problem,
            "updates": self.updates,
            "parameters": parameters | dict(self.summary.constants),
            "final": {"value": self.value, "optimum": self.optimum, "solution": solution},
            "worst_ratio": self.worst_ratio,
            "recourse": asdict(self.recourse),
            "paper": compared["paper"],
            "lazy": compared["lazy"],
            "from_scratch": method and {"method": method, **compared["from scratch"]},
            "fallbacks": self.fallbacks,
            **{key: chase[key] for key in ("projections", "engine", "movement", "ratio")},
            "audit": self.audit and self.audit.to_json(),
            "claims": [verdict.to_json() for verdict in self.claims.values()],
            "notices": list(self.notices),
        }


def as_json(value: object) -> object:
    """An id that JSON has no form for becomes its text."""
    if isinstance(value, Mapping):
        spell = str if len(set(map(str, value))) == len(value) else repr  # 1 is not "1"
        return {spell(key): as_json(item) for key, item in value.items()}
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(as_json, value))
    return value if isinstance(value, str | int | float | None) else str(value)


def _names(solution: Any) -> list[str]:
    """The items of a solution, as the report lists them."""
    if isinstance(solution, Mapping):
        return [f"{job} → {machine}" for job, machine in solution.items()]
    return [" – ".join(map(str, s)) if isinstance(s, list | tuple) else str(s) for s in solution]
