"""`verify`: chase an instance, rebuild the proof on that run, and judge every claim."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from verichase.chasing import forms
from verichase.chasing.feasibility import require_feasible
from verichase.chasing.online import chase
from verichase.chasing.reduction import MAX_PROJECTIONS
from verichase.chasing.run import Run
from verichase.claims import remarks
from verichase.claims.claim import Claim, Verdict
from verichase.claims.listing import RUN_CLAIMS
from verichase.core import validation
from verichase.core.errors import InputError, quoted
from verichase.core.instance import Instance
from verichase.core.progress import Progress, silent
from verichase.duality.analysis import Analysis
from verichase.duality.optimum import TIME_LIMIT, checked_time_limit
from verichase.formats.files import PathName
from verichase.formats.instances import load
from verichase.paper.choices import PAPER, Variant
from verichase.projection import EngineChoice
from verichase.verification.audit import audit
from verichase.verification.result import Verification


def verify(
    source: Instance | Run | PathName,
    *,
    eps: float | None = None,
    engine: EngineChoice | None = None,
    solver: str | None = None,
    variant: Variant | type[Variant] | None = None,
    algorithm: Any = None,
    seed: int = 0,
    time_limit: float = TIME_LIMIT,
    max_projections: int | None = MAX_PROJECTIONS,
    exact_packing: bool = False,
    claims: Iterable[Claim] = (),
    progress: Progress = silent,
) -> Verification:
    """Check every claim about a run.

    Parameters
    ----------
    source
        An instance or a file to chase, or the finished run of an online object.
    eps
        Overrides the instance's.
    engine, solver, variant, algorithm, seed, max_projections, exact_packing
        As for `chase`. If a run with no engine named goes on with `newton`, then cvxpy audits a
        sample of the later projections, which `seed` chooses.
    time_limit
        Seconds for the offline optimum. With 0 the run's own dual gives the lower bound.
    claims
        Your own claims, judged after the paper's.

    Examples
    --------
    >>> from verichase import cover, pack
    >>> verify(Instance([cover([1]), pack([4]), cover([1])])).optimum
    Optimum(lower=1.75, upper=1.75)
    """
    checked_time_limit(time_limit)
    if isinstance(source, str | os.PathLike):
        source = load(source)
    if isinstance(source, Instance):
        run = chase(
            source.replace(eps=eps),
            engine=engine,
            solver=solver,
            variant=variant or PAPER,
            algorithm=algorithm,
            seed=seed,
            max_projections=max_projections,
            exact_packing=exact_packing,
            progress=progress,
        )
    elif isinstance(source, Run):
        if any(option is not None for option in (eps, engine, solver, variant, algorithm)):
            raise InputError("a finished run has its own eps, engine, solver and variant")
        if exact_packing and not source.exact_packing:
            raise InputError(
                "this run's points were not scaled down; give exact_packing=True to its chaser"
            )
        run = source
        require_feasible(run.instance)
    else:
        raise InputError(f"cannot verify {quoted(source)}; give an Instance, a Run or a path")
    result = examine(run, time_limit, claims, progress)
    if run.engine != forms.HANDED_OVER:
        return result
    progress("auditing with cvxpy", 0, 1)
    seed = validation.whole(seed, "the seed")
    return replace(result, audit=audit(run, seed, skip=forms.CONIC_PROJECTIONS))


def examine(
    run: Run, time_limit: float, claims: Iterable[Claim] = (), progress: Progress = silent
) -> Verification:
    """Judge the claims on a run whose bodies are known to be non-empty."""
    analysis, chosen = Analysis(run, time_limit), (*RUN_CLAIMS, *claims)
    # The verdicts are about the points that the user was given, and not about others.
    asked = [each for each in chosen if run.exact_packing or each is not remarks.exact_packing]
    verdicts = {each.id: Verdict(each.id, "not-applicable") for each in chosen}
    return Verification(analysis, verdicts | judge_all(asked, analysis, progress, {}), chosen)


def judge_all(
    claims: Sequence[Claim], subject: Any, progress: Progress, earlier: Mapping[str, Verdict]
) -> dict[str, Verdict]:
    """The `earlier` verdicts, and then those of these claims, by id."""
    verdicts = dict(earlier)
    for done, each in enumerate(claims):
        if each.id in verdicts:
            raise InputError(f"two claims have the id {quoted(each.id)}")
        progress(f"checking {each.id}", done, len(claims))
        verdicts[each.id] = each.judge(subject)
    return verdicts
