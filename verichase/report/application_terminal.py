"""An application's result, for the terminal."""

from rich.console import Group, RenderableType

from verichase.applications import ApplicationResult
from verichase.applications.audit import Audit
from verichase.applications.result import FROM_SCRATCH
from verichase.report.terminal import STYLES, projections, table, text, verdicts
from verichase.report.wording import counted, number

MEASURES = {
    "set-cover": "cost",
    "matching": "size",
    "load-balancing": "makespan",
    "spanning-tree": "cost",
}


def application(result: ApplicationResult) -> RenderableType:
    history, recourse, measure = result.history, result.recourse, MEASURES[result.problem]
    settings = history.settings
    given = {"beta": settings.beta, "eps": settings.eps, "delta": settings.delta, "n": settings.n}
    worst = "" if result.worst_ratio is None else f"; at worst {result.worst_ratio:.3g} × OPT"
    afresh = result.series.scratch_value[-1] if result.updates else 0
    facts = [
        (result.problem, f"{counted(result.updates, 'update')}, {settings.rounding} rounding"),
        (
            "parameters",
            ", ".join(f"{k} = {v:g}" for k, v in (given | dict(history.constants)).items()),
        ),
        (
            "solution",
            f"{measure} {number(result.value)}, with OPT = {number(result.optimum)}{worst}",
        ),
        ("recourse", f"{recourse.integral:,} integral, {recourse.fractional:,.1f} fractional"),
        ("offline", f"recourse at least {recourse.lower_bound:.6g}, certified"),
        (
            "from scratch",
            f"recourse {recourse.from_scratch:,} and {measure} {number(afresh)}, "
            f"by {FROM_SCRATCH[result.problem]} after each update",
        ),
        ("projections", projections(result.verification.run)),
        *([("audit", audited(result.audit))] if result.audit else []),
        *([("fallbacks", f"at {counted(result.fallbacks, 'update')}")] if result.fallbacks else []),
        *(("notice", notice) for notice in result.notices),
    ]
    parts: list[RenderableType] = [
        table((), facts),
        "",
        _over_time(result),
        "",
        verdicts(result.claims.values()),
    ]
    if result.audit and result.audit.status in ("fails", "inconclusive"):
        status = result.audit.status
        parts.append(text(f"But the audit by cvxpy {_TROUBLE[status]}.", STYLES[status]))
    return Group(*parts)


_TROUBLE = {"fails": "FAILED", "inconclusive": "is INCONCLUSIVE"}


def audited(audit: Audit) -> str:
    parts = [f"{counted(audit.compared, 'projection')} solved again by cvxpy"]
    if audit.compared:
        parts[0] += f", which differs by at most {audit.error:.0e} unpolished"
    if audit.unsolved:
        parts.append(f"it could not solve {audit.unsolved} more")
    return "; ".join(parts)


def _over_time(result: ApplicationResult) -> RenderableType:
    """The running totals after each quarter of the updates."""
    series = result.series
    counts = sorted({result.updates * quarter // 4 for quarter in range(1, 5)} - {0})
    rows = (
        (
            f"{count:,}",
            f"{series.integral[count - 1]:,}",
            f"{series.fractional[count - 1]:,.1f}",
            f"{series.from_scratch[count - 1]:,}",
        )
        for count in counts
    )
    return table(("recourse after update", "integral", "fractional", "from scratch"), rows)
