"""`falsify` and `hunt`. Hypothesis is slow to import, so they import it only when called."""

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from verichase.chasing.algorithm import chosen_variant
from verichase.claims.claim import Claim
from verichase.claims.domain import Case
from verichase.claims.listing import RUN_CLAIMS
from verichase.core import validation
from verichase.core.errors import InputError, located
from verichase.core.instance import Instance
from verichase.core.progress import Progress, silent
from verichase.core.variants import Overridable
from verichase.formats import json_text
from verichase.formats.files import PathName, read_text
from verichase.generators.games import Adversary
from verichase.generators.restrictions import Restrictions
from verichase.search.result import MAX_SHORT_STEPS, Finding, Search
from verichase.search.target import Target, Trial, as_case, targets
from verichase.search.workers import Workers

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from verichase.applications import Application

# The default number of short cases, and the number in one shard.
FALSIFY_EXAMPLES, FALSIFY_SHARD = 300, 150
HUNT_EXAMPLES, HUNT_SHARD = 4000, 1000
# The most steps that the long cases share by default. One of their shards has this many too.
FALSIFY_STEPS, HUNT_STEPS = 100_000, 300_000


def falsify(
    *claims: "Claim | Application | str",
    application: "Application | None" = None,
    variant: Overridable | type[Overridable] | None = None,
    algorithm: Callable[..., object] | str | None = None,
    only: str | Iterable[str] | None = None,
    d: int | None = None,
    eps: float | None = None,
    adversary: Adversary | Callable[..., object] | str | None = None,
    examples: int = FALSIFY_EXAMPLES,
    steps: int | None = None,
    seed: int = 0,
    strategy: "SearchStrategy[Instance | Case] | None" = None,
    instance: Instance | Case | PathName | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: PathName | None = None,
    progress: Progress = silent,
) -> Search:
    """Search for a counterexample to each claim, and shrink it.

    Parameters
    ----------
    claims
        Ids, your own claims, or an application for all of its claims. With none, every claim
        that should hold.
    application
        Your own application, which the claims are about.
    variant
        A subclass of `Variant`, or an instance of one, to run in place of the paper's choices.
    algorithm
        Your own algorithm, as for `chase`, to run in place of the paper's.
    only, d, eps
        Try only runs in these classes (covering, zero-one, unit-weights, no-zero-rows), with at
        most d entries in a covering row, and with exactly this eps.
    adversary
        Your own adversary, made with `adversary`. Then only its games are tried.
    examples, steps
        How many short cases to draw for each claim, and the steps that the long ones share.
        By default that is 333 for each example, and at most 100,000.
    seed
        The same seed gives the same result anywhere.
    strategy
        Your own Hypothesis strategy of instances. Then no other case is tried or reported.
    instance
        Judge this one case instead of searching: an Instance, or a saved counterexample.
    jobs, scheduler
        Spread the work over this many processes, or over the Dask cluster at this address.
    checkpoint
        A folder that keeps finished shards, so that an interrupted search resumes from them.

    Examples
    --------
    >>> falsify("theorem-1.1-as-printed").claims["theorem-1.1-as-printed"].counterexample["steps"]
    [{'cover': {'0': 1}}]
    """
    from verichase.search.campaign import Campaign
    from verichase.search.shards import Shard

    examples, steps, seed = _validated(examples, steps, seed, FALSIFY_STEPS)
    variant = variant if algorithm is None else chosen_variant(variant, algorithm, seed)
    restrictions = Restrictions.of(only, d, eps)
    if instance is not None:
        if restrictions or adversary is not None:
            raise InputError("an instance is judged as it is, so give no only, d, eps or adversary")
        # One case need not meet every premise of an application, only those of the named claims.
        named = any(isinstance(each, str | Claim) for each in claims)
        aimed = targets(claims if claims or application else RUN_CLAIMS, application, variant, None)
        return Search(_judge_one_case(aimed, instance), seed, named)

    campaign = Campaign(seed, Workers(jobs, scheduler), checkpoint, progress)
    findings: dict[str, Finding] = {}
    for target in targets(claims, application, variant, strategy, restrictions, adversary):
        found = campaign.search(Shard, target, 0 if target.adversary else examples, FALSIFY_SHARD)
        findings |= campaign.with_long_cases(found, target, steps, FALSIFY_STEPS)
    return Search(findings, seed, bool(claims or application), campaign.notices())


def hunt(
    claim: "Claim | Application | str",
    *,
    application: "Application | None" = None,
    variant: Overridable | type[Overridable] | None = None,
    algorithm: Callable[..., object] | str | None = None,
    only: str | Iterable[str] | None = None,
    d: int | None = None,
    eps: float | None = None,
    adversary: Adversary | Callable[..., object] | str | None = None,
    examples: int = HUNT_EXAMPLES,
    steps: int | None = None,
    seed: int = 0,
    strategy: "SearchStrategy[Instance | Case] | None" = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: PathName | None = None,
    progress: Progress = silent,
) -> Search:
    """Search for the case on which a claim is tightest. The arguments are those of `falsify`."""
    from verichase.search.campaign import Campaign
    from verichase.search.shards import HuntingShard

    examples, steps, seed = _validated(examples, steps, seed, HUNT_STEPS)
    variant = variant if algorithm is None else chosen_variant(variant, algorithm, seed)
    restrictions = Restrictions.of(only, d, eps)
    (whole,) = targets([claim], application, variant, strategy, restrictions, adversary)
    campaign = Campaign(seed, Workers(jobs, scheduler), checkpoint, progress)
    findings, count = {}, len(whole.claims)  # the claims of an application share the work
    for each in whole.claims:
        target = replace(whole, claims=(each,))
        short = 0 if target.adversary else -(-examples // count)
        found = campaign.search(HuntingShard, target, short, HUNT_SHARD)
        found = campaign.with_long_cases(found, target, steps // count, HUNT_STEPS)
        findings[each.id] = _with_facts(found[each.id], target)
    return Search(findings, seed, True, campaign.notices())


def _validated(examples: int, steps: int | None, seed: int, most: int) -> tuple[int, int, int]:
    examples = validation.whole(examples, "examples", least=1, most=10**9)
    if steps is None:
        steps = min(FALSIFY_STEPS * examples // FALSIFY_EXAMPLES, most)
    return examples, validation.whole(steps, "steps", most=10**12), validation.whole(seed, "seed")


def _with_facts(best: Finding, target: Target) -> Finding:
    """Add the figures that are shown beside a tightest case, such as its true ratio."""
    if not best.case or best.status == "inconclusive" or not target.domain.facts:
        return best
    trial = Trial(target, best.case)
    best = replace(best, facts=target.domain.facts(trial.subject))
    if best.status == "holds" and best.length > MAX_SHORT_STEPS:
        # A long case was measured against the adversary's plan. Measure it against the optimum.
        return replace(best, verdict=trial.finding(target.claims[0]).verdict)
    return best


def _judge_one_case(aimed: list[Target], source: Instance | Case | PathName) -> dict[str, Finding]:
    with located(os.fspath(source) if isinstance(source, str | os.PathLike) else "the instance"):
        if isinstance(source, str | os.PathLike):
            source = json.loads(json.dumps(json_text.parse(read_text(source, [])), default=float))
        trials = [Trial(target, as_case(source)) for target in aimed]
    return {claim.id: trial.finding(claim) for trial in trials for claim in trial.target.claims}
