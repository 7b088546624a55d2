"""The inputs on which `falsify` and `hunt` try an application's claims.

A case is a JSON document with the "updates" to run and the run's "options". If it also has
"masses", those prescribe the fractional points, and nothing is solved or chased. Short cases come
from the application's Hypothesis strategy, and long ones from an adversary that starts from those.
"""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import cycle, takewhile
from typing import get_args

from hypothesis import strategies as st

from verichase.applications.base import adversary
from verichase.applications.base.application import Application
from verichase.applications.base.history import History
from verichase.applications.base.parts import Choices
from verichase.applications.base.problem import Problem
from verichase.applications.base.running import prepare
from verichase.claims.domain import Case, Domain
from verichase.core import validation
from verichase.core.arithmetic import Reals
from verichase.core.errors import InputError, located
from verichase.core.sparse import chunks
from verichase.formats import json_text
from verichase.formats.updates import Script

_MAX_PROJECTIONS = 5000
_KEYS = ("format", "updates", "masses", "options")


def domain(application: Application) -> Domain:
    """All that a search needs to know about the application. Its claims read a History."""
    cases, subject = partial(_cases, application), partial(history, application)
    return Domain(
        cases,
        subject,
        application.variant,
        _facts,
        simpler=_simpler,
        long=partial(long_cases, application),
    )


def format_of(name: str) -> str:
    """The "format" of this application's cases."""
    return f"verichase-{name}/1"


def history(application: Application, case: Case, variant: Choices | None) -> History[Problem]:
    """Run a case, and return the record that the claims read."""
    json_text.require_format(case, format_of(application.name))
    json_text.fields(case, _KEYS, ("updates",))
    options, fixed = case.get("options", {}), _fixed(variant)
    barred = [*fixed, *application.modes]
    if not isinstance(options, dict) or options.keys() & barred:
        raise InputError(f"options must be a JSON object without {', '.join(barred)}")

    script = Script(validation.sequence(case["updates"], "the updates"))
    loop, updates = prepare(application, script, options | fixed)
    if "masses" in case:
        loop.prescribe_points(cycle(_masses(case["masses"])))
    for action, arguments, place in updates:
        with located(place):
            loop.update(action, *arguments)
    return loop.history()


def _fixed(variant: Choices | None) -> dict[str, object]:
    """The options that a case cannot set."""
    return {"engine": "newton", "variant": variant, "max_projections": _MAX_PROJECTIONS}


def _masses(lists: object) -> list[Reals]:
    rows = (validation.sequence(row, "masses") for row in validation.sequence(lists, "masses"))
    masses = [validation.vector(row, lambda k: f"mass {k}", zero=True)[0] for row in rows]
    if not masses or not all(map(len, masses)):
        raise InputError("masses must be a list of lists of numbers, and none may be empty")
    return masses


def _simpler(case: Case) -> Iterator[Case]:
    """The case with some consecutive updates left out, in many ways. Not all of these are valid."""
    updates = case["updates"]
    in_step = len(case.get("masses", ())) == len(updates)  # as in a long case
    for low, high in chunks(len(updates)):
        shorter = case | {"updates": updates[:low] + updates[high:]}
        if in_step:
            yield shorter | {"masses": case["masses"][:low] + case["masses"][high:]}
        yield shorter


def _facts(history: History[Problem]) -> Mapping[str, float | None]:
    return {
        "updates": len(history),
        "recourse": float(history.recourse().sum()),
        "movement": float(history.movement.sum()),
    }


def _cases(application: Application) -> st.SearchStrategy[Case]:
    """The short cases. Each passes through JSON, so that what is judged is what would be saved."""
    if application.cases is None:
        raise InputError(f"{application.name} has no cases to search; give it cases=")
    head = {"format": format_of(application.name)}
    drawn: st.SearchStrategy[Case] = application.cases()
    return drawn.map(lambda case: head | json.loads(json.dumps(json_text.fields(case, _KEYS))))


def long_cases(
    application: Application, variant: Choices | None, updates: int
) -> st.SearchStrategy[Case]:
    """Cases of at most so many updates, which adapt to the variant.

    Drawing one runs the application on it, without the claims.
    """
    most, short = validation.whole(updates, "updates", least=1), _cases(application)
    tactic = st.builds(
        adversary.Tactic,
        kind=st.sampled_from(get_args(adversary.TacticKind)),
        picks=st.lists(st.integers(0, 40), min_size=1, max_size=4).map(tuple),
        repeats=st.sampled_from([10, 1, 3, 30, 100]),
    )
    plans = st.builds(
        adversary.AdversaryPlan,
        first=short,
        others=st.lists(short, max_size=2),
        copies=st.sampled_from([1, 2, 4, 12, 40]),
        # A bound on a total is tested hardest by one good tactic, with nothing else mixed in.
        tactics=st.tuples(tactic) | st.lists(tactic, min_size=2, max_size=5),
        length=st.sampled_from([most, most, max(most // 4, 1)]),
    )
    return plans.map(partial(adversary.play, application, fixed=_fixed(variant)))


# What the built-in applications make their short cases from

Updates = list[list[object]]

COSTS = st.sampled_from([1, 2, 3, 0, 5, 10, 0.1, 100])
VERTICES = st.integers(1, 5)
BETAS = [1, 1.1, 3]
_MASSES = st.sampled_from([1, 0, 0.5, 0.25, 1 / 3, 0.2, 0.05, 0.9, 1e-3, 1e-6, 1e-7])

_Arguments = tuple[object, ...]


def sequences(
    names: st.SearchStrategy[_Arguments], data: st.SearchStrategy[_Arguments], most: int
) -> st.SearchStrategy[Updates]:
    """Up to `most` updates. Each draws a name, and inserts it with its data or else deletes it."""
    item = st.tuples(names, data)
    # Hypothesis favours short lists, and most faults need a few updates.
    long = st.lists(item, min_size=most // 2, max_size=most)
    return st.one_of(st.lists(item, min_size=1, max_size=most), long).map(_toggled)


def with_changes(
    updates: st.SearchStrategy[Updates], action: str, costs: st.SearchStrategy[object]
) -> st.SearchStrategy[Updates]:
    """The updates, among which a few edges or jobs get new costs while they are present."""
    changes = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 5), costs), max_size=3)
    return st.builds(partial(_changed, action), updates, changes)


def _changed(action: str, updates: Updates, changes: list[tuple[int, int, object]]) -> Updates:
    """Each change names an insertion, how many updates later it comes, and the new costs."""
    updates = list(updates)
    for number, delay, costs in changes:
        insertions = [t for t, update in enumerate(updates) if update[0] == "insert"]
        t = insertions[number % len(insertions)]
        name = updates[t][1:-1]
        later = takewhile(partial(_keeps, name), updates[t + 1 : t + 1 + delay])
        updates.insert(t + 1 + len(list(later)), [action, *name, costs])
    return updates


def _keeps(name: list[object], update: list[object]) -> bool:
    return update != ["delete", *name]


def _toggled(items: list[tuple[_Arguments, _Arguments]]) -> Updates:
    updates, present = Updates(), set[_Arguments]()
    for name, data in items:
        updates.append(["delete", *name] if name in present else ["insert", *name, *data])
        present ^= {name}
    return updates


@st.composite
def short_cases(
    draw: st.DrawFn,
    /,
    updates: Callable[[int], st.SearchStrategy[Updates]],
    **options: Sequence[object],
) -> Case:
    """A case with some of these options, each at one of its values. Half the cases have masses.

    `updates(most)` is a strategy of about `most` updates or fewer.
    """
    chased = draw(st.booleans())
    case: Case = {"updates": draw(updates(6 if chased else 14))}
    if not chased:
        masses = st.lists(_MASSES, min_size=1, max_size=5)
        case["masses"] = draw(st.lists(masses, min_size=1, max_size=6))
    options["seed"] = list(range(1, 20))
    optional = {name: st.sampled_from(values) for name, values in options.items()}
    required = {"eps": st.sampled_from([1, 0.5, 0.8])}
    return case | {"options": draw(st.fixed_dictionaries(required, optional=optional))}
