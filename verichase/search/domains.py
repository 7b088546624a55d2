"""The domains of the claims outside Section 4: how their cases are drawn, run and changed.

A claim is about a whole run, about one step from arbitrary points, or about Appendix E.
"""

import copy
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np
from hypothesis import strategies as st

from verichase.chasing.feasibility import require_feasible
from verichase.chasing.online import chase
from verichase.claims.constants import proved_ratio
from verichase.claims.domain import Case, Domain
from verichase.claims.lower_bound import Parameters, Play
from verichase.claims.potential import Step
from verichase.core import limits, validation
from verichase.core.arithmetic import Reals
from verichase.core.errors import EmptyBodyError, InconclusiveError, InputError
from verichase.core.instance import Instance
from verichase.core.rows import Kind, Row
from verichase.core.solutions import Plan
from verichase.duality.analysis import Analysis
from verichase.formats import instance_json, json_text
from verichase.generators.adversaries import Hadamard
from verichase.generators.games import SETTING
from verichase.generators.restrictions import Restrictions
from verichase.paper.choices import PAPER, Variant
from verichase.search.result import MAX_SHORT_STEPS
from verichase.search.shrinking import EditableInstance, rounder
from verichase.strategies import coefficients, epsilons, instances, weights

# Whole runs. A case is an instance in the JSON format.

_MAX_PROJECTIONS = 5000  # for one body; a case that needs more is skipped, and counted
_MAX_NEIGHBOUR_ROUNDS = 100


def analysed(instance: Instance, variant: Variant, hidden: Plan | None = None) -> Analysis:
    """Chase an instance as searches do. `hidden` is a feasible plan that an adversary kept."""
    run = chase(instance, engine="newton", variant=variant, max_projections=_MAX_PROJECTIONS)
    return Analysis(run, _hidden=hidden)


def _run_facts(analysis: Analysis) -> dict[str, float | None]:
    lower = analysis.optimum.lower
    ratio = analysis.run.upward / lower if lower else None
    return {"movement / optimum": ratio, "proved ratio": proved_ratio(analysis.run)}


def _run_neighbour(case: Case, random: Random) -> Case:
    """A random change to the case, or the case itself if the change needs many projections.

    Without that limit, hill climbing would drift towards ever slower runs.
    """
    changed = _mutated(case, random)
    instance = instance_json.from_document(changed)
    if not instance.needs_reduction:
        return changed
    try:
        run = chase(instance, engine="newton", max_projections=_MAX_NEIGHBOUR_ROUNDS)
    except InconclusiveError:
        return case
    return changed if len(run.record) <= _MAX_NEIGHBOUR_ROUNDS else case


def _mutated(case: Case, random: Random) -> Case:
    """Rescale one number, or copy, drop or swap a step."""
    case = copy.deepcopy(case)
    steps = case["steps"]
    t = random.randrange(len(steps))

    def rescaled(value: float, low: float = limits.SMALLEST, high: float = limits.LARGEST) -> float:
        factor = 10 ** random.gauss(0, random.choice([0.02, 0.2, 1.5]))
        return min(max(float(f"{value * factor:.3g}"), low), high)

    moves = ["coefficient", "row", "copy", "drop", "swap", "weight", "eps", "term"]
    (move,) = random.choices(moves, weights=[4, 3, 3, 2, 1, 2, 2, 1])
    if move == "eps":
        round_eps = SETTING["eps"].draw(random)  # a premise's edge is usually a round number
        case["eps"] = random.choice([round_eps, rescaled(case["eps"], 1e-6, 1)])
    elif move == "weight":
        i = random.randrange(case["n"])
        case["weights"][i] = rescaled(case["weights"][i], 1e-3, 1e3)
    elif move == "drop" and len(steps) > 1:
        del steps[t]
    elif move == "swap":
        steps[t - 1], steps[t] = steps[t], steps[t - 1]
    else:
        if move == "copy" and len(steps) < MAX_SHORT_STEPS:
            steps.insert(t, copy.deepcopy(random.choice([steps[t], random.choice(steps)])))
        row = random.choice(_rows([steps[t]]) or [{}])
        terms = row.get("cover") or row.get("pack") or {}
        key, factor = str(random.randrange(case["n"])), rescaled(1)
        if move == "term" and terms.pop(key, None) is None:
            terms[key], factor = 1, random.choice([1, factor])
        for i in terms.keys() & {key} if move in ("coefficient", "term") else terms:
            terms[i] = min(max(float(f"{terms[i] * factor:.3g}"), 1e-9), 1e9)
    return case


def _rows(steps: list[Any]) -> list[dict[str, Any]]:
    return [row for step in steps for row in (step if isinstance(step, list) else [step])]


def _simpler_runs(case: Case) -> Iterator[Case]:
    """The case with fewer steps, rows, coordinates or bounds, or with rounder numbers."""
    steps, instance = case["steps"], instance_json.from_document(case)
    if not instance.has_box and all([row.lasts for row in rows] == [1] for rows in instance):
        forms = EditableInstance.of(instance).simpler()
        yield from (instance_json.to_document(form.instance()) for form in forms if form.rows)
        return
    for t in reversed(range(len(steps))):
        rows = steps[t] if isinstance(steps[t], list) else []
        for rest in ([], *([rows[:k] + rows[k + 1 :]] for k in range(len(rows)))):
            # Dropping a step could bring two lasting rows together and empty a body.
            if rest or all(row.get("lasts", 1) == 1 for row in _rows(steps[:t])):
                yield case | {"steps": [*steps[:t], *rest, *steps[t + 1 :]]}
    if "box" in case:
        yield {key: value for key, value in case.items() if key != "box"}
    if set(case["weights"]) != {1}:
        yield case | {"weights": [1] * case["n"]}
    for i in reversed(range(instance.n if instance.n > 1 else 0)):
        yield _without_coordinate(instance, i)
    for k in range(len(_numbers(case))):
        holder, key = _numbers(case)[k]
        for value in [None] * (holder is case.get("box")) + [*rounder(holder[key])]:
            holder, key = _numbers(changed := copy.deepcopy(case))[k]
            holder[key] = value
            yield changed


def _without_coordinate(instance: Instance, i: int) -> Case:
    def shortened(row: Row) -> Row:
        index = row.index[row.index != i]
        return Row(row.kind, index - (index > i), row.coef[row.index != i], row.rhs, row.lasts)

    steps = ([row for row in map(shortened, rows) if len(row.index)] for rows in instance)
    weights, box = np.delete(instance.weights, i), np.delete(instance.box, i)
    return instance_json.to_document(Instance(steps, weights=weights, eps=instance.eps, box=box))


def _numbers(case: Case) -> list[tuple[Any, Any]]:
    """Where the case's positive numbers are, each as a list or dict and a key of it."""
    places: list[tuple[Any, Any]] = [(case, "eps")]
    places += [
        (case[name], i) for name in ("box", "weights") if name in case for i in range(case["n"])
    ]
    for row in _rows(case["steps"]):
        terms = row.get("cover") or row.get("pack") or {}
        places += [(terms, i) for i in terms] + [(row, "rhs")] * ("rhs" in row)
    return [(holder, key) for holder, key in places if holder[key]]


def restricted(domain: Domain, restrictions: Restrictions) -> Domain:
    """A domain of runs, in which every case that is drawn or derived meets the restrictions."""

    def imposed(case: Case) -> Case | None:
        instance = restrictions.imposed(instance_json.from_document(case))
        with suppress(EmptyBodyError):
            if instance.needs_reduction:
                require_feasible(instance)
            return instance_json.to_document(instance) if len(instance) else None
        return None

    def admits(case: Case) -> bool:
        with suppress(InputError):
            return restrictions.admits(instance_json.from_document(case))
        return False

    return replace(
        domain,
        cases=lambda: domain.cases().map(imposed).filter(bool),  # type: ignore[arg-type, return-value]
        neighbour=lambda case, random: imposed(_run_neighbour(case, random)) or case,
        simpler=lambda case: filter(admits, _simpler_runs(case)),
    )


# One step. A case has the algorithm's point x, a row, and the plan's point u before and after.

_STEP_FORMAT = "verichase-step/1"
_STEP_KEYS = ("format", "weights", "eps", "d", "x", "u", "row", "u_after")


@st.composite
def _step_cases(draw: st.DrawFn) -> Case:
    """The row is scaled to be missed by a chosen amount, and the plan to meet it only just."""
    n, eps = draw(st.sampled_from([1, 2, 2, 3, 5])), draw(epsilons())
    heights = st.just(0) | coefficients(wide=False) | coefficients()
    x, u = (draw(st.lists(heights, min_size=n, max_size=n)) for _ in range(2))
    moved = [draw(st.just(value) | heights) for value in u]
    kind = draw(st.sampled_from([Kind.COVER, Kind.PACK] * 3 + [Kind.ZERO]))
    subsets = st.lists(st.integers(0, n - 1), min_size=1, unique=True).map(sorted)
    index = draw(subsets | st.just(range(n)))
    coef = {i: draw(coefficients(wide=draw(st.booleans()))) for i in index}

    miss = draw(st.sampled_from([0.5, 0.1, 1e-3, 0.99]))
    activity = (1 - miss) if kind == Kind.COVER else PAPER.pack_level(eps) / (1 - miss)
    if held := sum(c * x[i] for i, c in coef.items()):
        coef = {i: float(f"{c * activity / held:.6g}") for i, c in coef.items()}
    if kind == Kind.COVER and not any(moved[i] for i in index):
        moved[index[0]] = 1
    if (level := sum(c * moved[i] for i, c in coef.items())) and draw(st.booleans()):
        moved = [float(f"{v / level:.6g}") if i in coef else v for i, v in enumerate(moved)]
    row = {kind.word: list(index) if kind == Kind.ZERO else {str(i): c for i, c in coef.items()}}
    d = len(index) * draw(st.sampled_from([1, 1, 2, 100]))
    values = _STEP_FORMAT, draw(weights(n)), eps, d, x, u, row, moved
    return dict(zip(_STEP_KEYS, values, strict=True))


def _step(case: Case, variant: Variant) -> Step:
    """Run the step. An algorithm cannot be put at x, so covering rows first lead it there."""
    json_text.require_format(case, _STEP_FORMAT)
    json_text.fields(case, _STEP_KEYS, _STEP_KEYS)
    n = len(validation.sequence(case["weights"], "weights"))
    x, u, moved = (_point(case, name, n) for name in ("x", "u", "u_after"))
    leading = [{"cover": {str(i): 1}, "rhs": value} for i, value in enumerate(x.tolist()) if value]
    header = {key: case[key] for key in ("weights", "eps")} | {"format": instance_json.FORMAT}
    row = json_text.fields(case["row"], ("cover", "pack", "zero"))
    instance = instance_json.from_document(header | {"n": n, "steps": [*leading, row]})
    last = instance.rows[len(leading)]
    if last.kind == Kind.COVER and not moved[last.index].any():
        raise InputError("u_after is 0 on the whole of the covering row")
    d = validation.whole(case["d"], "d", least=instance.d)
    return Step(analysed(instance, variant), (u, moved), d)


def _point(case: Case, name: str, n: int) -> Reals:
    values = validation.sequence(case[name], name)
    if len(values) != n:
        raise InputError(f"{name} has {len(values)} entries, but there are {n} weights")
    return np.asarray(validation.vector(values, lambda i: f"{name}[{i}]", zero=True)[0])


def _step_neighbour(case: Case, random: Random) -> Case:
    """Rescale one number."""
    case = copy.deepcopy(case)
    (terms,) = case["row"].values()
    holders = [case[name] for name in ("weights", "x", "u", "u_after")]
    holder = random.choice([*holders, terms] if isinstance(terms, dict) else holders)
    key = random.choice(list(holder) if holder is terms else range(len(holder)))
    holder[key] = float(f"{holder[key] * 10 ** random.gauss(0, random.choice([0.02, 0.3])):.6g}")
    return case


# Appendix E. A case has the Hadamard adversary's signs, or the parameters of an inequality.

_HADAMARD_FORMAT, _PARAMETERS_FORMAT = "verichase-hadamard/1", "verichase-parameters/1"
_SMALL_EPS = [1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 0.01, 0.1, 0.5]


@st.composite
def _hadamard_cases(draw: st.DrawFn) -> Case:
    n = draw(st.sampled_from([2, 4, 8, 16]))
    signs = st.lists(st.sampled_from([1, -1]), min_size=n, max_size=n)
    # Random signs nearly always fall in the event ℰ of Lemma E.1. A row of H is furthest from it.
    rows_of_H = st.sampled_from(Hadamard(n).H.astype(int).tolist())
    phases = draw(st.lists(signs | rows_of_H, min_size=1, max_size=2))
    return {
        "format": _HADAMARD_FORMAT,
        "n": n,
        "eps": draw(st.sampled_from(_SMALL_EPS)),
        "signs": phases,
    }


def _n_and_eps(case: Case, format: str, last_key: str) -> tuple[int, float]:
    json_text.require_format(case, format)
    keys = ("format", "n", "eps", last_key)
    json_text.fields(case, keys, keys)
    return validation.whole(case["n"], "n", least=2), validation.epsilon(case["eps"])


def _play(case: Case, variant: Variant) -> Play:
    n, eps = _n_and_eps(case, _HADAMARD_FORMAT, "signs")
    phases = [
        validation.sequence(b, "a phase") for b in validation.sequence(case["signs"], "signs")
    ]
    if any(len(signs) != n or any(b not in (1, -1) for b in signs) for signs in phases):
        raise InputError(f"each phase needs {n} signs, each 1 or -1")
    return Play(Hadamard(n), eps, np.array(phases, dtype=int), variant)


def _parameter_cases() -> st.SearchStrategy[Case]:
    return st.fixed_dictionaries(
        {
            "format": st.just(_PARAMETERS_FORMAT),
            "n": st.integers(2, 300) | st.integers(1, 40).map(lambda k: 2**k),
            "eps": st.sampled_from([1, *_SMALL_EPS])
            | st.integers(1, 15).map(lambda k: 1 - 10.0**-k),
            "a": st.sampled_from([1, 2, 4]) | st.integers(1, 800).map(lambda k: k / 100),
        }
    )


def _parameters(case: Case, variant: object) -> Parameters:
    return Parameters(*_n_and_eps(case, _PARAMETERS_FORMAT, "a"), validation.number(case["a"], "a"))


class _NoChoices:
    """These claims involve no algorithm, so no variant applies to them."""


DOMAINS = {
    "run": Domain(
        cases=lambda: instances().map(instance_json.to_document),
        subject=lambda case, variant: analysed(instance_json.from_document(case), variant),
        variant=Variant,
        facts=_run_facts,
        neighbour=_run_neighbour,
        simpler=_simpler_runs,
    ),
    "step": Domain(_step_cases, _step, Variant, neighbour=_step_neighbour),
    "hadamard": Domain(_hadamard_cases, _play, Variant),
    "parameters": Domain(_parameter_cases, _parameters, _NoChoices),
}

# Appendix A ends only for an algorithm that is competitive, so a user's own is sent no bodies.
RUNS_OF_SINGLE_ROWS = replace(
    DOMAINS["run"], cases=lambda: instances(bodies_too=False).map(instance_json.to_document)
)
