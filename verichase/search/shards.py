"""A shard is one seeded batch of a search. Calling it gives a finding for each claim.

Its result depends only on its own fields, so shards can run anywhere and in any order.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from random import Random

import hypothesis

from verichase.claims.claim import Claim
from verichase.claims.domain import Case
from verichase.core.errors import InputError
from verichase.search.result import Finding
from verichase.search.seeded import StopDrawing, explore, smallest
from verichase.search.shrinking import BudgetExhausted, shrink
from verichase.search.target import Target, Trial

_SIMPLIFYING_STEPS = 30_000  # the budget for all the simpler forms that are tried for one case


@dataclass(frozen=True, eq=False)
class Shard:
    """Draws cases at random, and judges all of the target's claims on each.

    If few of the first half meet a claim's premise, its second half are small changes to those.
    """

    target: Target
    seed: int
    examples: int

    def __call__(self) -> list[Finding]:
        claims = self.target.claims
        found = {claim.id: Finding(claim.id) for claim in claims}
        met: dict[Claim, list[Case]] = {claim: [] for claim in claims}  # its premise
        # A neighbour of a case that the user's strategy drew need not be one that it can draw.
        neighbour = self.target.domain.neighbour if self.target.strategy is None else None

        def judge(case: Case, claims: list[Claim]) -> None:
            trial = Trial(self.target, case)
            for claim in claims:
                found[claim.id] = found[claim.id].merged(finding := trial.finding(claim))
                met[claim] += [case] * finding.premise_met

        def seldom_met(claim: Claim) -> bool:
            tried = found[claim.id].tried
            halfway = 2 * tried >= self.examples
            return neighbour is not None and halfway and 0 < len(met[claim]) < tried / 8

        def visit(case: Case) -> None:
            open_claims = [c for c in claims if found[c.id].status != "fails" and not seldom_met(c)]
            if not open_claims:
                raise StopDrawing
            judge(case, open_claims)

        explore(self.target.cases(), visit, examples=self.examples, seed=self.seed)
        random = Random(self.seed)
        for claim in filter(seldom_met, claims):
            for _ in range(4 * self.examples):
                so_far = found[claim.id]
                if so_far.status == "fails" or so_far.tried + so_far.skipped >= self.examples:
                    break
                assert neighbour and so_far.case
                with suppress(InputError):  # the change emptied a row or a body
                    near = random.choice([so_far.case, random.choice(met[claim])])
                    judge(neighbour(near, random), [claim])
        return list(found.values())

    def shrunk(self, claim: Claim, failure: Finding) -> Finding:
        """A smaller form of this shard's failure. Hypothesis draws it again, and shrinks it."""

        def in_floats(case: Case) -> bool:
            return Trial(self.target, case).evaluate(claim).status == "fails"

        def after_recheck(case: Case) -> bool:
            return self._judge(claim, case).status == "fails"

        small = failure
        for fails in (in_floats, after_recheck):  # floats are quicker, and nearly always enough
            case = smallest(self.target.cases(), fails, examples=self.examples, seed=self.seed)
            if case and (found := self._judge(claim, case)).counterexample:
                small = found
                break
        small = self._simplified(claim, small)
        return replace(failure, case=small.case, verdict=small.verdict)

    def _judge(self, claim: Claim, case: Case) -> Finding:
        return Trial(self.target, case).finding(claim)

    def _simplified(self, claim: Claim, here: Finding) -> Finding:
        """Remove every part that the case does not need, unless a user's strategy drew it."""
        simpler, best, work = self.target.domain.simpler, here, 0
        if not simpler or self.target.strategy is not None:
            return here

        def attempt(case: Case) -> Finding | None:
            nonlocal best, work
            # A case that holds is only being tidied, so it gets at most 100 attempts.
            work += max(best.length, 1 if best.counterexample else _SIMPLIFYING_STEPS // 100)
            if work > _SIMPLIFYING_STEPS:
                raise BudgetExhausted
            with suppress(InputError):  # the change left an update with nothing to act on
                if _is_as_interesting(found := self._judge(claim, case), best):
                    return (best := found)
            return None

        return shrink(here, lambda finding: simpler(finding.case or {}), attempt)


class HuntingShard(Shard):
    """Looks for one claim's tightest case: Hypothesis draws some, and hill climbing goes on."""

    def __call__(self) -> list[Finding]:
        (claim,) = self.target.claims
        seen: list[Finding] = []

        def aim(case: Case) -> None:
            seen.append(self._judge(claim, case))
            if seen[-1].counterexample:
                raise StopDrawing
            hypothesis.target(-2.0 if seen[-1].tightness is None else seen[-1].tightness)

        # A neighbour of a case that the user's strategy drew need not be one that it can draw.
        climbs = self.target.domain.neighbour and self.target.strategy is None
        drawn = max(1, self.examples // 5) if climbs else self.examples
        explore(self.target.cases(), aim, examples=drawn, seed=self.seed)

        # The best case is often a small one with no room to grow, so start at several sizes.
        by_size = sorted((f for f in seen if f.case), key=lambda finding: finding.rank()[2])
        groups = [by_size[len(by_size) * k // 3 : len(by_size) * (k + 1) // 3] for k in range(3)]
        starts = [min(group, key=Finding.rank) for group in groups if group]
        moves = (self.examples - len(seen)) // max(len(starts), 1) if climbs else 0
        random = Random(self.seed)
        climbed = (self._climb(start, moves, random, seen) for start in starts)
        peaks = [self._simplified(claim, each) for each in climbed]

        # Rounding error can make a case look tighter than it is, so compare them at 60 digits.
        counts = reduce(Finding.merged, seen, Finding(claim.id))
        best = min(map(self._rechecked, peaks), key=Finding.rank, default=counts)
        return [replace(counts, case=best.case, verdict=best.verdict)]

    def _climb(self, here: Finding, moves: int, random: Random, seen: list[Finding]) -> Finding:
        """Try this many random changes, and keep each that is no looser. All go into `seen`."""
        (claim,), neighbour = self.target.claims, self.target.domain.neighbour
        for _ in range(moves):
            if not neighbour or not here.case or here.status != "holds":
                break
            with suppress(InputError):  # the change emptied a row or a body
                seen.append(self._judge(claim, neighbour(here.case, random)))
                # A step sideways is allowed, since a gain often takes two changes.
                here = seen[-1] if _is_as_interesting(seen[-1], here) else here
        return here

    def _rechecked(self, peak: Finding) -> Finding:
        if not peak.case or not peak.verdict or peak.status != "holds":
            return peak
        verdict = Trial(self.target, peak.case).recheck(self.target.claims[0], peak.verdict)
        return replace(peak, verdict=verdict) if verdict.checked else peak

    def shrunk(self, claim: Claim, failure: Finding) -> Finding:
        if self.target.strategy is None:
            return failure  # it is simplified already, and Hypothesis cannot repeat a climb
        return super().shrunk(claim, failure)


class LongShard(Shard):
    """Draws from the long cases of an application. Its `examples` is a budget of updates."""

    def __call__(self) -> list[Finding]:
        assert self.target.domain.long
        longest = max(self.examples // 40, 20)
        long = replace(self.target, strategy=self.target.domain.long(self.target.variant, longest))
        findings = Shard(long, self.seed, max(1, self.examples // longest))()
        return [each.as_long() for each in findings]

    def shrunk(self, claim: Claim, failure: Finding) -> Finding:
        small = self._simplified(claim, failure)
        return replace(failure, case=small.case, verdict=small.verdict)


def _is_as_interesting(new: Finding, old: Finding) -> bool:
    """Whether the new case still fails, or else is at least as tight as the old one."""
    return new.status == old.status == "fails" or new.rank()[:2] <= old.rank()[:2]
