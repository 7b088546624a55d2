"""The engines that solve programs (I) and (II): by cvxpy, by Newton's method, and at 60 digits."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from verichase.core import conic
from verichase.core.arithmetic import DIGITS, Real, RealOrReals, Reals, precise
from verichase.core.engine import Engine, Projection
from verichase.core.errors import InconclusiveError, InputError, quoted, unknown
from verichase.core.rows import Kind
from verichase.core.usercode import instance_of, resolve
from verichase.display.wording import counted
from verichase.fast.newton import NewtonEngine
from verichase.paper.kkt import covering_solution, packing_solution

if TYPE_CHECKING:
    import cvxpy as cp

__all__ = ["ENGINES", "Engine", "EngineChoice", "NewtonEngine", "Projection", "make_engine"]

SOLVERS = ("ECOS", "CLARABEL", "SCS")
FALLBACK = "fallback"
CLOSED_FORM = Projection._field_defaults["solver"]  # in a step that no conic solver was asked about

ACCEPTED_RESIDUAL = 1e-4
"""The largest KKT residual, in units of the row's right-hand side, that is worth polishing."""

# Compiling a problem with parameters takes time and memory quadratic in the size of the row.
_LARGEST_COMPILED = 300


class ConicEngine(Engine):
    """Solve the cvxpy program, check the KKT conditions, and polish the answer.

    It tries each installed solver in turn, or only `solver`. No solver's status is believed.
    """

    name = "cvxpy"

    def __init__(self, solver: str | None = None) -> None:
        self.solvers = [name for name in SOLVERS if find_spec(name.lower())]
        if solver is not None:
            if solver.upper() not in SOLVERS:
                raise unknown("solver", solver, SOLVERS)
            if solver.upper() not in self.solvers:
                raise InputError(f"solver {solver} is not installed; try {self.solvers[0]}")
            self.solvers = [solver.upper()]

    def cover(self, x: Reals, c: Reals, w: Reals, shift: Reals, level: Real) -> Projection:
        answer = self.unpolished(Kind.COVER, x, c, w, shift, level)
        return _polished(answer, c, lambda y: covering_solution(x, c, w, shift, level, y))

    def pack(self, x: Reals, p: Reals, w: Reals, level: Real) -> Projection:
        answer = self.unpolished(Kind.PACK, x, p, w, 0 * x, level)
        return _polished(answer, p, lambda z: packing_solution(x, p, w, level, z))

    def unpolished(
        self, kind: Kind, x: Reals, coef: Reals, w: Reals, shift: Reals, level: Real
    ) -> Projection | None:
        """The first solver's answer that meets (3.1) and (3.2), or (3.3) and (3.4), if any does."""
        for solver in self.solvers:
            with np.errstate(all="ignore"):  # a wrong answer may overflow; NaN is refused below
                answer = _solve_program(kind, solver, x, coef, w, shift, level)
                if answer is None:
                    continue
                growth = np.exp(int(kind) * coef * max(answer.multiplier, 0) / w)
                stationarity = coef @ np.abs(answer.x + shift - (x + shift) * growth)
                tightness = abs(coef @ answer.x - level)
            if tightness + stationarity <= ACCEPTED_RESIDUAL:
                return answer
        return None


class DefaultEngine(ConicEngine):
    """The engine of a run that names none. `chasing.forms` turns to `newton` if the run is long."""

    name = "cvxpy"


def _solve_program(
    kind: Kind, solver: str, x: Reals, coef: Reals, w: Reals, shift: Reals, level: Real
) -> Projection | None:
    """Whatever the solver makes of (I) or (II), unchecked.

    The divergence is homogeneous, so in the variables wᵢxᵢ every weight is 1. The other data then
    enter as parameters, and cvxpy compiles each program only once for each size of row. Costs are
    measured in a unit that brings the coefficients near 1.
    """
    # The divergence from 0 is infinite, so in (II) a coordinate that is at 0 stays there.
    free = (x > 0) | (kind == Kind.COVER)
    unit = float(np.exp(np.log(w[free] / coef[free]).mean()))
    scale = w[free] / unit
    data = {"previous": x[free] * scale, "shift": (shift + 0 * x)[free] * scale}
    data |= {"coef": coef[free] / scale, "level": np.array(level)}

    with conic.CVXPY_LOCK:
        problem, variable = _program(kind, len(scale), solver)
        for parameter in problem.parameters():
            parameter.save_value(data[parameter.name()])
        if not conic.solve(problem, solver, ignore_dpp=len(scale) > _LARGEST_COMPILED):
            return None
        solution, multiplier = variable.value, problem.constraints[0].dual_value
    if solution is None or multiplier is None:
        return None
    point = np.zeros(len(x))
    point[free] = solution / scale
    return Projection(point, float(multiplier) * unit, solver)


@lru_cache(maxsize=512)
def _program(kind: Kind, d: int, solver: str) -> "tuple[cp.Problem, cp.Variable]":
    """The paper's program for d entries. A problem keeps one solver's compiled form."""
    import cvxpy as cp  # which takes a second

    from verichase.paper.projections import covering_program, packing_program

    previous, coef, shift = (cp.Parameter(d, name=name) for name in ("previous", "coef", "shift"))
    x, w, level = cp.Variable(d), np.ones(d), cp.Parameter(name="level")
    if kind == Kind.COVER:
        return covering_program(x, previous, coef, w, shift, level), x
    return packing_program(x, previous, coef, w, level), x


def _polished(
    answer: Projection | None, coef: Reals, solution: Callable[[Real], Projection]
) -> Projection:
    """The solution of the KKT conditions, and how far the solver's answer was from it."""
    with np.errstate(all="ignore"):  # what is not finite is refused by the caller
        x, multiplier, *_ = solution(max(answer.multiplier, 0.0) if answer else 0.0)
    if answer is None:
        return Projection(x, float(multiplier), FALLBACK)
    point_error = float(coef @ np.abs(x - answer.x))
    scale = max(multiplier, abs(answer.multiplier))
    multiplier_error = abs(multiplier - answer.multiplier) / scale if scale else 0.0
    return Projection(x, float(multiplier), answer.solver, point_error, multiplier_error)


def tally(solvers: Mapping[str, int]) -> str:
    """How many projections each solver made, in words. No fallback goes unmentioned."""
    parts = [f"{count:,} by {name}" for name, count in solvers.items() if name != FALLBACK]
    fallbacks = counted(solvers.get(FALLBACK, 0), "fallback")
    return ", ".join([*parts, f"{fallbacks} to the closed form"])


class PreciseEngine(Engine):
    """The solution of the KKT conditions at 60 digits."""

    name = "precise"
    dtype = object

    def lift(self, values: RealOrReals) -> RealOrReals:
        return precise(values)

    def cover(self, x: Reals, c: Reals, w: Reals, shift: Reals, level: Real) -> Projection:
        return _at_sixty_digits(covering_solution, x, c, w, shift, level)

    def pack(self, x: Reals, p: Reals, w: Reals, level: Real) -> Projection:
        return _at_sixty_digits(packing_solution, x, p, w, level)


def _at_sixty_digits(solution: Callable[..., Projection], *data: Reals | Real) -> Projection:
    try:
        return solution(*map(precise, data))  # type: ignore[arg-type]
    except ZeroDivisionError:
        raise InconclusiveError(f"a projection has no solution at {DIGITS} digits") from None


ENGINES: dict[str, type[Engine]] = {
    engine.name: engine for engine in (ConicEngine, NewtonEngine, PreciseEngine)
}

EngineChoice: TypeAlias = str | Engine | type[Engine]
"""One of ENGINES by name, or the user's own: a class, an instance, or FILE.py:CLASS."""


def make_engine(choice: EngineChoice | None, solver: str | None = None) -> Engine:
    """The chosen engine. `solver` restricts the cvxpy engine to one conic solver."""
    if choice is None:
        return DefaultEngine() if solver is None else ConicEngine(solver)
    if isinstance(choice, str):
        if choice not in ENGINES and ":" not in choice:
            raise unknown("engine", choice, ENGINES)
        choice = ENGINES.get(choice) or resolve(choice)
    engine = instance_of(choice)
    if not isinstance(engine, Engine):
        raise InputError(f"{quoted(choice)} is not an engine; extend verichase.Engine")
    if solver is None:
        return engine
    if type(engine) is not ConicEngine:
        raise InputError(f"a solver can be chosen only for the cvxpy engine, not for {engine.name}")
    return ConicEngine(solver)
