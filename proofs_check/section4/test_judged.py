"""An error in an application's own tables, which its other claims read, is caught by the judge."""

from dataclasses import replace

import pytest

from proofs_check.section4.broken import APPLICATIONS, WEIGHTED
from verichase.applications import Choice, Online, Rounding, run
from verichase.applications.base import running
from verichase.applications.base.loop import UpdateLoop
from verichase.applications.base.problem import Change
from verichase.applications.dynamic_set_cover.problem import Universe

COVER, MATCHING, SCHEDULE, TREE = "set-cover", "matching", "load-balancing", "spanning-tree"

UPDATES = {
    COVER: [
        *[("change_cost", "a", 0.5), ("insert", 1, ["a", "b"]), ("insert", 2, ["b", "c"])],
        *[("insert", 3, ["c", "d"]), ("change_cost", "d", 0.9), ("insert", 4, ["d", "e"])],
    ],
    MATCHING: [("insert", u, u + 1) for u in range(11)],
    WEIGHTED: [
        *[("insert", 1, 2, 30), ("insert", 2, 3, 20), ("change_weight", 2, 3, 21)],
        *[("insert", 3, 4, 1), ("insert", 4, 5, 1)],
    ],
    SCHEDULE: [
        *[("insert", 1, {"p": 2, "q": 2}), ("insert", 2, {"p": 1, "q": 3})],
        *[("change_loads", 1, {"p": 2.5, "q": 2}), ("insert", 3, {"p": 3, "q": 1, "r": 9})],
        ("insert", 4, {"q": 1, "r": 1}),
    ],
    TREE: [
        *[("insert", 1, 2, 10), ("insert", 2, 3, 9), ("change_cost", 2, 3, 8)],
        *[("insert", 1, 3, 7), ("insert", 3, 4, 7)],
    ],
}


def on_the_problem(method):
    """Turn `fault(honest, self, *arguments)` into a patch of this method of the problem."""

    def patch_with(fault):
        def patch(monkeypatch, application):
            name = method or application.updates[-1]
            honest = getattr(application.problem, name)
            monkeypatch.setattr(application.problem, name, lambda *a: fault(honest, *a))

        patch.__name__ = fault.__name__
        return patch

    return patch_with


@on_the_problem("recourse")
def halves_the_recourse(honest, self, toggled):
    return len(toggled) // 2


@on_the_problem("value")
def understates_the_value(honest, self, solution):
    return 0.99 * honest(self, solution)


@on_the_problem("spelled")
def names_the_wrong_items(honest, self, solution):
    spelled = honest(self, solution)
    if isinstance(spelled, dict):
        return {job: "pq"[machine == "p"] for job, machine in spelled.items()}
    return [(item[0], item[1] + 1) if isinstance(item, tuple) else "b" for item in spelled]


@on_the_problem("spelled")
def leaves_out_an_item_at_the_end(honest, self, solution):
    return honest(self, sorted(solution)[len(solution) > 1 :])


@on_the_problem("insert")
def ignores_the_costs(honest, self, *arguments):
    if isinstance(self, Universe):
        self._initial_costs.clear()
        return honest(self, *arguments)
    *name, cost = arguments
    return honest(self, *name, dict.fromkeys(cost, 1) if isinstance(cost, dict) else 1)


@on_the_problem("insert")
def ignores_the_last_choice(honest, self, name, choices):
    return honest(self, name, type(choices)(list(getattr(choices, "items", choices.copy)())[:-1]))


@on_the_problem("insert")
def loses_an_insertion(honest, self, *arguments):
    return Change() if arguments[:2] == (3, 4) else honest(self, *arguments)


def ignores_a_change(monkeypatch, application):
    for name in application.updates:
        if name.startswith("change"):
            monkeypatch.setattr(application.problem, name, lambda *arguments: Change())


def keeps_one_more(monkeypatch, application):
    honest = running._windowed
    monkeypatch.setattr(running, "_windowed", lambda u, window, p: honest(u, window + 1, p))


def drops_the_last_update(monkeypatch, application):
    honest = running._windowed
    monkeypatch.setattr(running, "_windowed", lambda *arguments: list(honest(*arguments))[:-1])


EVERY = halves_the_recourse, understates_the_value, names_the_wrong_items
EVERY += (leaves_out_an_item_at_the_end,)
PLANTED = [
    *((problem, patch, None) for problem in UPDATES for patch in EVERY),
    *(
        (problem, patch, 3)
        for problem in UPDATES
        for patch in (keeps_one_more, drops_the_last_update)
    ),
    *((problem, ignores_the_costs, None) for problem in UPDATES if problem != MATCHING),
    *((problem, ignores_a_change, None) for problem in UPDATES if problem != MATCHING),
    *((problem, ignores_the_last_choice, None) for problem in (COVER, SCHEDULE)),
    *((problem, loses_an_insertion, None) for problem in (MATCHING, WEIGHTED, TREE)),
]


@pytest.fixture(autouse=True)
def no_audit(monkeypatch):
    monkeypatch.setattr("verichase.verification.audit.SAMPLE", 0)


@pytest.mark.parametrize(("problem", "patch", "window"), PLANTED)
def test_a_planted_error_is_exit_1(monkeypatch, problem, patch, window):
    patch(monkeypatch, APPLICATIONS[problem])
    result = run(APPLICATIONS[problem], UPDATES[problem], window=window, time_limit=0, eps=1)
    assert (result.exit_code, result.claims[f"{problem}.judge"].status) == (1, "fails")


@pytest.mark.parametrize("window", [None, 3])
@pytest.mark.parametrize("problem", UPDATES)
def test_without_one_the_judge_agrees(problem, window):
    result = run(APPLICATIONS[problem], UPDATES[problem], window=window, time_limit=0, eps=1)
    assert result.ok and result.claims[f"{problem}.judge"].status == "holds"


@pytest.mark.parametrize(
    ("problem", "updates"),
    [
        (COVER, [("insert", 1, ["a", "b"])]),
        (MATCHING, [("insert", u, u) for u in range(11)]),
        (WEIGHTED, [("insert", u, u, 5) for u in range(11)]),
        (SCHEDULE, [("insert", 1, {"p": 2, "q": 2}), ("change_loads", 1, {"p": 2.5, "q": 2})]),
        (
            TREE,
            [("insert", *map(int, edge)) for edge in ["124", "206", "319", "304", "306", "324"]],
        ),
    ],
)
def test_the_lazy_solution_is_not_returned_with_the_papers_figures(monkeypatch, problem, updates):
    solution = run(APPLICATIONS[problem], updates, time_limit=0, eps=0.25).solution
    lazy = property(lambda loop: loop.problem.spelled(loop._lazy.solution))
    monkeypatch.setattr(UpdateLoop, "solution", lazy)
    result = run(APPLICATIONS[problem], updates, time_limit=0, eps=0.25)
    assert result.solution != solution and result.exit_code == 1


def test_the_figures_are_the_judges(monkeypatch):
    halves_the_recourse(monkeypatch, APPLICATIONS[SCHEDULE])
    understates_the_value(monkeypatch, APPLICATIONS[SCHEDULE])
    schedule = Online(APPLICATIONS[SCHEDULE], n=3)
    for job in "abc":
        schedule.insert(job, {"p": 2})
    result = schedule.verify(time_limit=0)
    assert (schedule.recourse, schedule.value) == (result.recourse.integral, result.value) == (3, 6)
    assert result.recourse.lazy == result.recourse.from_scratch == 3
    assert (
        "the value is 2, but the application counts 1.98" in result.claims[f"{SCHEDULE}.judge"].note
    )


@pytest.mark.parametrize("problem", UPDATES)
def test_a_users_rounding_meets_the_claims_about_any_rounding(problem):
    application = APPLICATIONS[problem]

    class Afresh(Rounding):
        loses = 0

        def step(self, change, x, moved):
            self.solver = vars(self).get("solver") or application.solver(
                self.problem, self.settings
            )
            best = self.solver.solve(change).scratch
            return Choice(best | {0, len(x) - 1} if self.loses < 0 else sorted(best)[self.loses :])

    def judged():
        mine = replace(application, roundings={"mine": Afresh})
        result = run(mine, UPDATES[problem], window=3, time_limit=0, eps=1)
        return result, {
            claim.id: result.claims[claim.id].status
            for claim in mine.claims
            if not claim.as_printed
        }

    result, statuses = judged()
    held = {id.rpartition(".")[2] for id, status in statuses.items() if status == "holds"}
    assert result.ok and held >= {"optimum", "body", "valid", "judge", "recourse", "value"}
    assert "not-applicable" in statuses.values()
    Afresh.loses = -1 if application.maximises else 1
    result, statuses = judged()
    assert result.exit_code == 1
    assert all(
        "valid" in id or "lazy" in id for id, status in statuses.items() if status == "fails"
    )
