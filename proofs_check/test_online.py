"""A state machine that drives the online object and checks the invariants after each step."""

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from tests.support import examples
from verichase import Chaser, Kind, cover, strategies, verify


class OnlineAlgorithm(RuleBasedStateMachine):
    @initialize(data=st.data(), n=st.integers(1, 4), eps=strategies.epsilons())
    def start(self, data, n, eps):
        self.n, self.eps, self.w = n, eps, data.draw(strategies.weights(n))
        self.chaser, self.last = Chaser(self.w, eps, engine="newton"), None

    @rule(data=st.data(), wide=st.booleans())
    def any_row(self, data, wide):
        row, before = data.draw(strategies.rows(self.n, wide=wide)), self.chaser.x
        self.last, after = row, self.chaser.step(row)
        assert np.array_equal(np.delete(after, row.index), np.delete(before, row.index))
        assert (after >= before if row.kind == Kind.COVER else after <= before).all()

    @precondition(lambda self: self.last)
    @rule()
    def the_same_row_again_moves_nothing(self):
        before = self.chaser.x
        assert np.array_equal(self.chaser.step(self.last), before)

    @precondition(lambda self: ((self.chaser.x == 0) | (self.chaser.x > 1e-20)).all())
    @rule(data=st.data())
    def the_history_does_not_matter(self, data):
        """A twin that reaches the same point by other rows takes the same next step."""
        twin = Chaser(self.w, self.eps, engine="newton")
        for i in np.flatnonzero(self.chaser.x):
            twin.step(cover({i: 1}, rhs=self.chaser.x[i]))
        self.last = row = data.draw(strategies.rows(self.n, wide=False))
        scale = 1 / row.coef.min()
        assert twin.step(row) == pytest.approx(self.chaser.step(row), rel=1e-9, abs=1e-9 * scale)

    @invariant()
    def the_last_row_is_met(self):
        if self.last:
            activity = self.last.coef @ self.chaser.x[self.last.index]
            low, high = {Kind.COVER: (1, np.inf), Kind.PACK: (0, 1 + self.eps)}.get(
                self.last.kind, (0, 0)
            )
            assert low * (1 - 1e-12) <= activity <= high * (1 + 1e-12)

    @invariant()
    def the_proof_holds_on_every_prefix(self):
        assert verify(self.chaser.run(), time_limit=0).ok


TestOnlineAlgorithm = OnlineAlgorithm.TestCase
TestOnlineAlgorithm.settings = settings(max_examples=examples(30), stateful_step_count=12)
