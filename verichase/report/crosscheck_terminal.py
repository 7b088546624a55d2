"""A crosscheck in the terminal. What the candidate printed is shown as plain text."""

from rich.console import Group, RenderableType

from verichase.crosschecking.result import Crosscheck, Failure
from verichase.projection.conic import FALLBACK
from verichase.report.terminal import STYLES, table, text
from verichase.report.wording import counted, number

_STDERR_LINES = 12


def crosscheck(result: Crosscheck) -> RenderableType:
    notices = [("notice", notice) for notice in result.notices]
    if result.failure:
        return _failure(result.failure, notices)
    what = "violation" if result.any_algorithm else "error"
    facts = [
        ("checked", f"{counted(result.instances, 'instance')}, {counted(result.steps, 'step')}"),
        (f"largest {what}", f"{result.error:.1e}, with a tolerance of {result.tolerance:g}"),
        *(_ratios(result) if result.any_algorithm else [("reference", _solvers(result))]),
    ]
    if not result.ok:
        conclusion = f"INCONCLUSIVE: {counted(result._undecided, 'step')} could not be judged"
    elif result.any_algorithm:
        conclusion = "The candidate was feasible at every step."
    else:
        conclusion = "The candidate agrees with the reference at every step."
    return Group(table((), facts + notices), "", text(conclusion, "bold"))


def _solvers(result: Crosscheck) -> str:
    solvers = dict(result._solvers)
    fallbacks = solvers.pop(FALLBACK, 0)
    parts = [f"{count:,} by {name}" for name, count in solvers.items()]
    return ", ".join([*parts, f"{counted(fallbacks, 'fallback')} to the closed form"])


def _ratios(result: Crosscheck) -> list[tuple[str, str]]:
    def both(candidate: float | None, reference: float | None, spec: str) -> str:
        if candidate is None or reference is None:
            return "none"
        return f"{candidate:{spec}} for the candidate, {reference:{spec}} for the reference"

    total, several = result._total, result.instances > 1
    overall, worst = (" in all", " at worst") if several else ("", "")
    return [
        (f"upward movement{overall}", both(total.candidate, total.reference, ".9g")),
        (f"offline optimum{overall}", f"at least {number(total.lower)}"),
        (f"certified ratio{worst}", both(result.certified_ratio, result.reference_ratio, ".4g")),
    ]


def _failure(failure: Failure, notices: list[tuple[str, str]]) -> RenderableType:
    facts = [*failure._facts(), *(("saved", str(path)) for path in failure.saved), *notices]
    parts: list[RenderableType] = [text(f"FAILED: {failure.message}", STYLES["fails"])]
    parts += ["", table((), facts)]
    if failure.stderr:
        parts += ["", text("The end of its standard error:", "bold")]
        parts += [text(f"  {line}") for line in failure.stderr.splitlines()[-_STDERR_LINES:]]
    if failure.repeat:
        parts += ["", text("To repeat it:", "bold"), text(f"  {failure.repeat}")]
    return Group(*parts)
