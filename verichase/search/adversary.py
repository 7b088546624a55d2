"""The long cases of a search, which adversaries make by playing against the algorithm.

A shard judges all its claims on the short games of random adversaries. For each claim it then tunes
the adversaries towards refuting it. A failure is shrunk.
"""

from dataclasses import replace
from functools import cached_property, partial

from verichase.claims.claim import Claim, Verdict
from verichase.core.arithmetic import exact
from verichase.duality.analysis import Analysis
from verichase.duality.exact import NO_DUAL
from verichase.duality.optimum import Optimum
from verichase.formats.instance_json import to_document
from verichase.generators.constructions import BUILT_IN
from verichase.generators.games import MAX_ENTRIES, SETTING, Played, play
from verichase.paper.choices import Variant
from verichase.search.domains import analysed
from verichase.search.result import Finding
from verichase.search.shards import Shard
from verichase.search.shrinking import BudgetExhausted, EditableInstance, shrink
from verichase.search.target import Target, Trial
from verichase.search.tuner import REFUTED, UNMET, Point, Tuner, round_lengths

# Limits on a game's non-zeros, for what may need its offline LP.
_SMALL = 600  # a larger game is scored by its plan
_LARGEST_EDITED = 4000  # an edit to the rows loses the plan
_LARGEST_JUDGED = 35_000  # the best game of a round is cut to this, unless the claim seems to fail
_SHRINKING_STEPS = 30_000  # the budget for shrinking an adversary; its rows then get half


class AdversaryShard(Shard):
    """Its `examples` is a budget of steps, which the claims share."""

    def __call__(self) -> list[Finding]:
        search, claims = _Search(self.target, self.seed), self.target.claims
        if len(claims) > 1:
            search.share(self.examples * 0.4, _longest(self.examples))
            claims = tuple(filter(search.is_loose, claims))
        for claim in claims:
            search.tune(claim, self.examples / len(claims))
        return [search.result(claim) for claim in self.target.claims]

    def shrunk(self, claim: Claim, failure: Finding) -> Finding:
        """It was shrunk within the shard, where its adversary was still known, but for a box."""
        small = self._simplified(claim, failure) if "box" in (failure.case or ()) else failure
        return replace(failure, case=small.case, verdict=small.verdict)


class _PlanAsOptimum(Analysis):
    """An analysis that takes the adversary's plan to be optimal. It gives scores, not verdicts."""

    @cached_property
    def known(self) -> Optimum:
        assert self._hidden
        return Optimum(replace(NO_DUAL, value=exact(self._hidden.cost)), self._hidden)

    @cached_property
    def optimum(self) -> Optimum:
        return self.known


class _Search:
    """What the games of one shard have shown about each claim."""

    def __init__(self, target: Target, seed: int) -> None:
        self._target, self._seed = target, seed
        self._adversaries = (target.adversary,) if target.adversary else BUILT_IN
        self._spaces = [each.space(target.restrictions) for each in self._adversaries]
        self._found = {claim: Finding(claim.id) for claim in target.claims}
        self._best: dict[Claim, tuple[Point, int, Played]] = {}  # behind each finding

    def share(self, budget: float, longest: int) -> None:
        """Judge all the claims on random games: many short ones, and a few of each length."""
        lengths, left = round_lengths(longest), 0.0
        for length in lengths:
            left += budget / len(lengths)
            tuner = Tuner(self._spaces, lambda *_: (0, 0), self._seed + length)
            for point in tuner.draws():
                claims = [c for c, found in self._found.items() if found.status != "fails"]
                game = self._play(point, length, _LARGEST_JUDGED)
                self._judge(claims, point, length, self._trial(game), game)
                if (left := left - game.work) <= 0 or not claims:
                    break

    def is_loose(self, claim: Claim) -> bool:
        """Whether tuning may help: no case has met its premise, or it is far from tight."""
        found = self._found[claim]
        return found.rank()[0] == 4 or (found.rank()[0] == 2 and (found.tightness or 0) < 0.995)

    def tune(self, claim: Claim, budget: float) -> None:
        tuner = Tuner(self._spaces, partial(self._measure, claim), self._seed, SETTING)
        for point, length in tuner.rounds(_longest(budget), budget):
            game = self._play(point, length, _LARGEST_JUDGED)
            if _is_scored_by_plan(game) and self._found[claim].status != "fails":
                self._judge([claim], point, length, self._trial(game), game)
            if self._found[claim].status == "fails":
                return

    def result(self, claim: Claim) -> Finding:
        """The claim's finding with its case, which is shrunk if it is a counterexample."""
        found = self._found[claim]
        if claim not in self._best:
            return found
        point, length, original = self._best[claim]
        for game in self._shrunk(claim, point, length, original) if found.status == "fails" else ():
            # The shrinking is done in floats, so its result is judged afresh.
            if (again := self._trial(game).finding(claim)).status == "fails":
                return replace(found, case=to_document(game.instance), verdict=again.verdict)
        return replace(found, case=to_document(original.instance))

    def _play(self, point: Point, length: int, entries: int = MAX_ENTRIES) -> Played:
        adversary, target = self._adversaries[point.space], self._target
        return play(adversary, point.values, length, target.variant, target.restrictions, entries)

    def _trial(self, game: Played, *, quick: bool = False) -> Trial:
        def subject(variant: Variant) -> Analysis:
            analysis = analysed(game.instance, variant, game.plan)
            return _PlanAsOptimum(analysis.run, _hidden=game.plan) if quick else analysis

        return Trial(self._target, subject)

    def _judge(
        self, claims: list[Claim], point: Point, length: int, trial: Trial, game: Played
    ) -> Finding:
        """Count the game toward each claim, and return the last one's finding on it."""
        finding = Finding("")
        for claim in claims if len(game.instance) else ():
            finding, before = trial.finding(claim).as_long(), self._found[claim]
            self._found[claim] = before.merged(finding)
            if finding.rank() < before.rank():
                self._best[claim] = point, length, game
        return finding

    def _measure(self, claim: Claim, point: Point, length: int) -> tuple[float, float]:
        game = self._play(point, length)
        if _is_scored_by_plan(game):
            trial = self._trial(game, quick=True)
            if (verdict := trial.evaluate(claim)).status in ("holds", "not-applicable"):
                return _score(verdict, trial, game), game.work
        trial = self._trial(game)
        finding = self._judge([claim], point, length, trial, game)
        return _score(finding.verdict, trial, game), game.work * (1.5 if game.plan else 3)

    def _shrunk(self, claim: Claim, point: Point, length: int, game: Played) -> list[Played]:
        """Shrink the adversary, and then the rows of its game. Return both, the smaller first."""
        budget = _SHRINKING_STEPS / 2

        def measure(point: Point, length: int) -> tuple[float, float]:
            game = self._play(point, length)
            trial = self._trial(game, quick=_is_scored_by_plan(game))
            verdict = trial.evaluate(claim) if len(game.instance) else None
            return _score(verdict, trial, game), game.work

        def attempt(form: EditableInstance) -> EditableInstance | None:
            nonlocal budget
            if budget <= 0:
                raise BudgetExhausted
            game = Played(form.instance(), None)
            budget -= game.work
            allowed = form.rows and self._target.restrictions.admits(game.instance)
            return form if allowed and self._trial(game).evaluate(claim).status == "fails" else None

        tuner = Tuner(self._spaces, measure, self._seed)
        if (small := tuner.shrunk(point, length, "d", _SHRINKING_STEPS)) != (point, length):
            game = self._play(*small)
        if game.instance.has_box or len(game.instance.rows.index) > _LARGEST_EDITED:
            return [game]
        rows = shrink(EditableInstance.of(game.instance), EditableInstance.simpler, attempt)
        return [Played(rows.instance(), None), game]


def _is_scored_by_plan(game: Played) -> bool:
    return game.plan is not None and len(game.instance.rows.index) > _SMALL


def _longest(budget: float) -> int:
    """The steps of the longest game that this budget allows."""
    return max(min(10_000, int(budget) // 10), 1)


def _score(verdict: Verdict | None, trial: Trial, game: Played) -> float:
    """The claim's tightness. One that has no sides is pressed by the competitive ratio instead."""
    if verdict is None or verdict.status != "holds":
        return REFUTED if verdict and verdict.status == "fails" else UNMET
    if verdict.structural and game.plan and game.plan.cost and isinstance(trial.subject, Analysis):
        return 1e-9 * trial.subject.run.upward / game.plan.cost
    return verdict.tightness or 0
