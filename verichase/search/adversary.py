"""The long cases of a search, which adversaries make by playing against the algorithm.

A shard draws adversaries, and judges the claims on their games. For each claim it then tunes the
adversaries that came closest to refuting it, in rounds of ever longer games. A failure is shrunk.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from hypothesis import strategies as st

from verichase.chasing.algorithm import UserAlgorithm
from verichase.claims.claim import Claim
from verichase.core.instance import Instance
from verichase.core.usercode import user_errors
from verichase.duality.analysis import Analysis
from verichase.formats.instance_json import to_document
from verichase.generators.game import PlayedGame, RowAdversary, play
from verichase.search import tuning
from verichase.search.domains import analysed
from verichase.search.result import Finding
from verichase.search.seeded import StopDrawing, explore
from verichase.search.shards import Shard
from verichase.search.shrinking import BudgetExhausted, EditableInstance, shrink
from verichase.search.target import Target, Trial
from verichase.strategies import row_adversaries

_DRAWING_SHARE = 0.25  # of the shard's budget; the rest goes to the rounds of tuning
# For each round, by the steps of its games: how many adversaries are tuned, and its share.
_ROUNDS = {300: (4, 0.17), 1000: (2, 0.13), 3000: (2, 0.15), 10_000: (1, 0.3)}
_PREMISE_NOT_MET = -1e9  # a score; any other is the claim's tightness on the game
_SHRINKING_STEPS = 25_000  # the budget for shrinking an adversary; its rows then get half


class AdversaryShard(Shard):
    """Its `examples` is a budget of steps, which the claims share."""

    def __call__(self) -> list[Finding]:
        search = _AdversarySearch(self.target)
        search.draw(self.seed, self.examples * _DRAWING_SHARE)
        claims = search.claims_to_tune_for()
        for claim in claims:
            for steps, (count, share) in _ROUNDS.items():
                # Judging one claim costs about a third of judging them all.
                budget = self.examples * share / max(len(claims) / 3, 1)
                search.tune(claim, min(steps, int(budget)), count, budget)
        search.play_longest(min(max(_ROUNDS), self.examples // 10))
        return [search.result(claim) for claim in self.target.claims]

    def shrunk(self, claim: Claim, failure: Finding) -> Finding:
        return failure  # it was shrunk within the shard, where its adversary was still known


class _AdversarySearch:
    """The games of one shard so far, and the budget that is left for the present stage."""

    def __init__(self, target: Target) -> None:
        self._target, self._budget = target, 0.0
        self._found = {claim: Finding(claim.id) for claim in target.claims}
        self._best: dict[Claim, tuple[RowAdversary, Instance]] = {}  # behind each finding
        self._scores: dict[Claim, dict[RowAdversary, float]] = {each: {} for each in target.claims}
        self._lengths: dict[RowAdversary, int] = {}  # a game may end before its steps are used

    def draw(self, seed: int, budget: float) -> None:
        """Judge the claims on short games of random adversaries."""

        def visit(adversary: RowAdversary) -> None:
            if self._budget <= 0 or not self._unrefuted():
                raise StopDrawing
            self._judge(adversary, self._unrefuted())

        self._budget, bodies = budget, not isinstance(self._target.variant, UserAlgorithm)
        drawn = row_adversaries(st.sampled_from([100, 300]), bodies=bodies)
        explore(drawn, visit, examples=int(budget) // 20 + 1, seed=seed)

    def claims_to_tune_for(self) -> list[Claim]:
        """The inequalities that hold so far. Among several, only those that are not yet tight."""
        claims = [c for c in self._unrefuted() if self._found[c].rank()[0] == 2]
        loose = [c for c in claims if (self._found[c].tightness or 0) < 0.995]
        return claims if len(claims) == 1 else loose

    def tune(self, claim: Claim, steps: int, count: int, budget: float) -> None:
        """Let the `count` best adversaries for a claim play this many steps, and improve them."""
        scores, self._budget = self._scores[claim], budget
        reserved = budget * 0.6  # the part of the budget that `score` must leave for later

        def score(adversary: RowAdversary) -> float:
            adversary = tuning.with_steps(adversary, steps)
            if adversary not in scores:
                if self._budget <= reserved or self._found[claim].status == "fails":
                    raise BudgetExhausted
                self._judge(adversary, [claim])
            return scores[adversary]

        with suppress(BudgetExhausted):
            for adversary in self._worth_one_game(claim, steps):
                score(tuning.narrowed(adversary, steps))
        chosen = [*self._extendable(claim, steps)[: max(1, count - 1)], *self._leaders(claim)]
        chosen = list(dict.fromkeys(chosen))[:count]
        for k, adversary in enumerate(chosen):
            reserved = self._budget * (1 - 1 / (len(chosen) - k))
            with suppress(BudgetExhausted):
                best = max(self._adapted_to(adversary, steps), key=score)
                for change in tuning.LARGE_CHANGES:
                    while score(change(best)) > score(best) * 1.005:
                        best = change(best)
                tuning.optimise(best, score)

    def play_longest(self, steps: int) -> None:
        """Try to judge each claim on a game of this length, as some faults need nothing else."""
        self._budget = 1.5 * steps
        for claim in self._unrefuted():
            setting = min(
                self._leaders(claim), key=lambda a: (a.bodies, abs(a.d - 2)), default=None
            )
            for adversary in tuning.basic_adversaries(setting) if setting else ():
                longest = {c: self._found[c].largest.get("steps", 0) for c in self._unrefuted()}
                waiting = [c for c in longest if longest[c] < steps]
                if claim in waiting and self._budget > 0:
                    self._judge(tuning.with_steps(adversary, steps), waiting)

    def result(self, claim: Claim) -> Finding:
        """The claim's finding with its case, which is shrunk if it is a counterexample."""
        found = self._found[claim]
        if claim not in self._best:
            return found
        adversary, instance = self._best[claim]
        if found.status == "fails":
            for small in self._shrunk(claim, adversary, instance):
                # The shrinking is done in floats and with the hidden plan, so it is judged afresh.
                again = Trial(self._target, to_document(small)).finding(claim)
                if again.counterexample:
                    return replace(found, case=again.case, verdict=again.verdict)
        return replace(found, case=to_document(instance))

    # Playing and judging

    def _unrefuted(self) -> list[Claim]:
        return [claim for claim, found in self._found.items() if found.status != "fails"]

    def _play(self, adversary: RowAdversary) -> PlayedGame:
        with user_errors():
            return play(adversary, self._target.variant)

    def _trial(self, game: PlayedGame) -> Trial:
        plan = game.hidden_plan()
        return Trial(self._target, lambda variant: analysed(game.instance, variant, plan))

    def _judge(self, adversary: RowAdversary, claims: list[Claim]) -> None:
        game = self._play(adversary)
        trial = self._trial(game)
        self._lengths[adversary] = len(game.instance)
        for claim in claims:
            finding, before = trial.finding(claim).as_long(), self._found[claim]
            self._found[claim] = before.merged(finding)
            if finding.rank() < before.rank():
                self._best[claim] = adversary, game.instance
            holds = finding.verdict and finding.verdict.status == "holds"
            self._scores[claim][adversary] = (finding.tightness or 0) if holds else _PREMISE_NOT_MET
        self._budget -= _work(game, trial.subject)

    # Choosing the adversaries to tune

    def _leaders(self, claim: Claim) -> list[RowAdversary]:
        """For each set of kinds of move, the best adversary that meets the premise. Best first."""
        scores, best = self._scores[claim], dict[frozenset[str], RowAdversary]()
        for adversary in sorted(scores, key=lambda a: (-round(scores[a], 3), len(a.moves))):
            if scores[adversary] > _PREMISE_NOT_MET:
                best.setdefault(adversary.kinds, adversary)
        return list(best.values())

    def _extendable(self, claim: Claim, steps: int) -> list[RowAdversary]:
        """The leaders that used most of their steps and may have this many, the best first."""
        leaders = (a for a in self._leaders(claim) if self._lengths[a] >= a.steps / 2)
        longer = ((a, tuning.with_steps(tuning.narrowed(a, steps), steps)) for a in leaders)
        able = (adversary for adversary, extended in longer if extended.steps == steps)
        return sorted(able, key=lambda adversary: -self._expected_score(claim, adversary))

    def _expected_score(self, claim: Claim, adversary: RowAdversary) -> float:
        """Its score, times the factor by which that beats shorter games of the same moves."""
        scores, kinds = self._scores[claim], adversary.kinds
        shorter = (scores[a] for a in scores if a.kinds == kinds and a.steps < adversary.steps)
        before = max(shorter, default=0)
        return scores[adversary] * (min(scores[adversary] / before, 3) if before > 0 else 1)

    def _worth_one_game(self, claim: Claim, steps: int) -> Iterable[RowAdversary]:
        """The adversaries that play once at a round's length, before the best are chosen.

        In the first round these are the basic ones. Later they are the simple leaders whose games
        were cut off by the limit on steps.
        """
        if steps <= min(_ROUNDS):
            return tuning.basic_adversaries(self._leaders(claim)[0])
        leaders = self._extendable(claim, steps)
        return (a for a in leaders if self._lengths[a] >= a.steps - 1 and len(a.moves) <= 2)

    def _adapted_to(self, adversary: RowAdversary, steps: int) -> list[RowAdversary]:
        """Two ways to use more steps: smaller misses, and a smaller eps or simply a longer game."""
        length, narrow = self._lengths[adversary], tuning.narrowed(adversary, steps)
        factor = max(steps / length, 1)
        if length < adversary.steps - 1:  # the game ended by itself
            factor = min(0.9 * factor, 10)
            return [tuning.finer(narrow, factor), tuning.with_eps_scaled(narrow, 1 / factor)]
        return [tuning.finer(narrow, factor**0.5), narrow]

    # Shrinking

    def _shrunk(self, claim: Claim, adversary: RowAdversary, instance: Instance) -> list[Instance]:
        """Shrink the adversary, and then the rows of its game. Return both, the smaller first."""

        def fails(game: PlayedGame) -> bool:
            if self._budget <= 0:
                raise BudgetExhausted
            trial = self._trial(game)
            status = trial.evaluate(claim).status
            self._budget -= _work(game, trial.subject)
            return status == "fails"

        def try_adversary(form: RowAdversary) -> RowAdversary | None:
            nonlocal instance
            if not fails(game := self._play(form)):
                return None
            instance = game.instance
            return replace(form, steps=min(form.steps, len(instance)))

        def try_rows(form: EditableInstance) -> EditableInstance | None:
            return form if fails(PlayedGame(form.instance(), None)) else None

        self._budget = _SHRINKING_STEPS
        shrink(replace(adversary, steps=len(instance)), tuning.simpler, try_adversary)
        if instance.has_box:
            return [instance]
        self._budget = _SHRINKING_STEPS / 2
        rows = shrink(EditableInstance.of(instance), EditableInstance.simpler, try_rows)
        return [rows.instance(), instance]


def _work(game: PlayedGame, subject: object) -> float:
    """What it has cost to play and judge a game, in units of one step with a short row."""
    solved_lp = (
        isinstance(subject, Analysis)
        and "optimum" in vars(subject)  # a claim has asked for it
        and not (game.plan and subject.known.closed)
    )
    entries = len(game.instance.rows.index) / (5 if solved_lp else 40)
    return (20 + len(game.instance)) * (3 if game.instance.has_box else 1) + entries
