"""The object that describes an application, and how the options of a run reach its parts."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from inspect import signature
from pkgutil import resolve_name
from typing import Any, NamedTuple, SupportsIndex, TypeVar

import numpy as np

from verichase.applications.base.claims import judge_claim, lazy_claims, solutions_are_valid
from verichase.applications.base.follower import Follower
from verichase.applications.base.judging import judge_of
from verichase.applications.base.parts import Body, Choices, Options, Rounding, Settings, Solver
from verichase.applications.base.problem import Problem
from verichase.chasing.reduction import MAX_PROJECTIONS
from verichase.claims.claim import Claim, claim
from verichase.core import validation
from verichase.core.arithmetic import Reals
from verichase.core.errors import InputError, quoted, unknown
from verichase.core.instance import DEFAULT_EPS
from verichase.core.variants import accepted
from verichase.display.animation import Diagram
from verichase.formats.scripts import Adapter, Guess, Reader
from verichase.formats.updates import Positions

T = TypeVar("T")

# Past these the constants of Appendices C and D no longer fit a machine integer.
_LEAST_EPS, _MOST_ALPHA = 1e-4, 1000


class Option(NamedTuple):
    """A keyword of one of the application's parts, which becomes a flag of its command too."""

    name: str
    type: type
    help: str
    metavar: str | None = None
    default: object = None  # None leaves the default to the part


ALPHA = Option("alpha", float, "The paper's α ≥ 1: more makes fallbacks rarer.", "A", 1)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Application:
    """A dynamic problem, its body and rounding, and what is claimed of them.

    The problem, the solver, the body and the rounding are each given those options of a run that
    their constructors name. docs/your-application.md walks through an example.
    """

    name: str  # which its claims give as `about`
    summary: str = ""

    problem: type[Problem]
    updates: Sequence[str] = ("insert", "delete")  # the problem's methods that return a Change
    shorthands: Sequence[str] = ()  # its methods that return a list of Updates to run
    solver: type[Solver[Any]]
    body: type[Body[Any]]
    roundings: Mapping[str, type[Rounding[Any]]]  # the first is the default
    validator: Callable[[Any, Set[int]], str]  # what is wrong with a solution, or ""
    follower: type[Follower[Any]] = Follower
    variant: type[Choices] = Choices
    options: Sequence[Option] = ()
    modes: Mapping[str, "Application"] = field(default_factory=dict)  # run instead, by their flags

    claims: Sequence[Claim] = ()
    cases: Callable[[], Any] | None = None  # gives a strategy of {"updates", "options"}
    feasible: Callable[[Any, Reals], Reals] | None = None  # makes any x ≥ 0 feasible, for cases

    readers: Mapping[str, Reader] = field(default_factory=dict)  # by format
    guess: Guess | None = None  # the format of a text; by default the first
    adapter: Adapter | None = None  # reads a NetworkX graph, a data frame or a matrix
    example: Iterable[tuple[object, ...]] | None = None  # the updates that run with no file

    measure: str = "cost"  # what the value of a solution is called
    maximises: bool = False
    from_scratch: str | None = None  # what the solver's `scratch` is, if it gives one
    scene: Callable[[Any, Positions], Diagram | None] | None = None  # draws a history
    notices: Sequence[str] = ()  # for every run on a file or a list

    def __post_init__(self) -> None:
        for action in (*self.updates, *self.shorthands):
            if not callable(getattr(self.problem, action, None)):
                raise InputError(f"{self.name}: the problem has no method {quoted(action)}")
        if not isinstance(self.roundings, Mapping) or not self.roundings:
            raise InputError(f'{self.name}: roundings must be like {{"name": YourRounding}}')
        for each in self.claims:
            if getattr(each, "about", None) != self.name:
                raise InputError(f"{quoted(each)} needs @claim(id, about={self.name!r})")
        # Add the claims that every application gets. After `dataclasses.replace` they are there.
        added = lazy_claims(self.name, self.maximises)
        if judge_of(self.problem):
            added = (judge_claim(self.name), *added)
        claims = [each for each in self.claims if each.id not in {other.id for other in added}]
        if not any(each.check is solutions_are_valid for each in claims):
            valid = claim(f"{self.name}.valid", "Every solution is valid", about=self.name)
            claims.insert(0, valid(solutions_are_valid))
        object.__setattr__(self, "claims", (*claims, *added))

    @property
    def beta(self) -> float:
        """The default β."""
        return 0.9 if self.maximises else 1.5

    def __repr__(self) -> str:
        return f"Application({self.name!r})"

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """A built-in application is pickled by its name, and so loads as the same object."""
        package = self.problem.__module__.rpartition(".")[0]
        for name, value in getattr(sys.modules.get(package), "__dict__", {}).items():
            if value is self:
                return resolve_name, (f"{package}:{name}",)
        return super().__reduce_ex__(protocol)


def build(part: Callable[..., T], *arguments: object, options: Mapping[str, object]) -> T:
    """Construct a part from the arguments, and from those options that its constructor names."""
    names = list(signature(part).parameters)[len(arguments) :]
    named = {name: options[name] for name in names if options.get(name) is not None}
    try:
        signature(part).bind(*arguments, **named)
    except TypeError as error:
        raise InputError(f"{part.__name__}: {error}") from None
    return part(*arguments, **named)


def checked_settings(application: Application, options: Mapping[str, Any]) -> Settings:
    """Check the options that all applications share, and fill in their defaults."""
    rounding = options.get("rounding", next(iter(application.roundings)))
    if rounding not in application.roundings:
        raise unknown("rounding", rounding, application.roundings)
    _require_known(application, rounding, options)
    eps = float(validation.epsilon(options.get("eps", DEFAULT_EPS)))
    if eps < _LEAST_EPS:
        raise InputError(f"eps is {eps:g}; an application needs at least {_LEAST_EPS:g}")
    alpha = float(validation.number(options.get("alpha", 1), "alpha"))
    if not 1 <= alpha <= _MOST_ALPHA:
        raise InputError(f"alpha is {alpha:g}; it must lie between 1 and {_MOST_ALPHA}")
    variant = accepted(options.get("variant") or application.variant, application.variant)
    return Settings(
        rounding=rounding,
        n=max(validation.whole(options.get("n", 0), "n"), 2),
        eps=eps,
        delta=variant.delta(application.name, rounding, eps),
        beta=_beta(options.get("beta", application.beta), application.maximises),
        alpha=alpha,
        seed=validation.whole(options.get("seed", 0), "the seed"),
        engine=options.get("engine", "newton"),
        max_projections=options.get("max_projections", MAX_PROJECTIONS),
        variant=variant,
        lazy=_flag(options.get("lazy"), "lazy"),
        record=options.get("record") is None or _flag(options["record"], "record"),
    )


def select_mode(application: Application, options: dict[str, Any]) -> Application:
    """The application to run: this one, or the mode that a flag such as `weighted` asks for.

    The flags of the modes are removed from `options`.
    """
    asked = [
        each for name, each in application.modes.items() if _flag(options.pop(name, None), name)
    ]
    return asked[0] if asked else application


def _flag(value: object, name: str) -> bool:
    if value is not None and not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {quoted(value)}; it must be True or False")
    return bool(value)


def _require_known(application: Application, rounding: str, options: Mapping[str, Any]) -> None:
    """Refuse an option that no part of this run takes."""
    known = [*Options.__annotations__, "rounding", *signature(application.problem).parameters]
    for part in (application.solver, application.body, application.roundings[rounding]):
        known += list(signature(part).parameters)[2:]
    for name in options.keys() - known:
        for other, scheme in application.roundings.items():
            if name in signature(scheme).parameters and options[name] is not None:
                raise InputError(f"{name} belongs to the {other} rounding")
        if options[name] is not None:
            raise unknown("option", name, known)


def _beta(value: object, maximises: bool) -> float:
    rule = "lie in (0, 1]" if maximises else "be at least 1"
    if isinstance(value, int | float) and value <= 0:
        raise InputError(f"beta is {value:g}; it must {rule}")
    beta = float(validation.number(value, "beta"))
    if beta > 1 if maximises else beta < 1:
        raise InputError(f"beta is {beta!r}; it must {rule}")
    return beta
