"""`generate`, which makes teaching examples, random instances and adversaries' instances."""

import inspect
from collections.abc import Callable

from verichase.core import limits, validation
from verichase.core.errors import InputError, unknown
from verichase.core.instance import Instance
from verichase.generators import adversaries, examples

KINDS: dict[str, Callable[..., Instance]] = {
    "worked-example": examples.worked_example,
    "plane": examples.plane,
    "ski-rental": examples.ski_rental,
    "set-cover": examples.set_cover,
    "paging": examples.paging,
    "decoys": examples.decoys,
    "random": examples.random_halfspaces,
    "random-bodies": examples.random_bodies,
    "restricting": examples.restricting,
    "halving": adversaries.halving,
    "aspect-ratio": adversaries.aspect_ratio,
    "relay": adversaries.relay,
    "seesaw": adversaries.seesaw,
    "hoarder": adversaries.hoarder,
    "hadamard": adversaries.hadamard,
}


def generate(
    kind: str,
    *,
    n: int | None = None,
    steps: int | None = None,
    d: int | None = None,
    seed: int = 0,
    eps: float | None = None,
) -> Instance:
    """An instance of one of the kinds that `verichase generate --help` lists.

    >>> generate("ski-rental", n=3, steps=5)
    Instance(n=6, steps=5, rows=5, eps=0.5)
    """
    if kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    accepted = inspect.signature(KINDS[kind]).parameters
    arguments: dict[str, float] = {}
    if "seed" in accepted:
        arguments["seed"] = validation.whole(seed, "seed")
    if "eps" in accepted and eps is not None:  # an adversary's rows depend on it
        arguments["eps"] = validation.epsilon(eps)
    for name, value in {"n": n, "steps": steps, "d": d}.items():
        if value is not None:
            if name not in accepted:
                raise InputError(f"{kind} takes no {name}")
            arguments[name] = validation.whole(value, name, least=1, most=limits.COORDINATES)
    return KINDS[kind](**arguments).replace(eps=eps)
