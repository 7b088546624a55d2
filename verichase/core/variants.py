"""Checking a user's variant: a subclass that overrides some of the paper's choices."""

import copy
import inspect
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from functools import wraps
from types import CodeType
from typing import Any, TypeVar, get_origin

import numpy as np

from verichase.core.arithmetic import Array
from verichase.core.errors import InputError, quoted
from verichase.core.usercode import instance_of

V = TypeVar("V")


class Overridable:
    """A class of choices. An override that returns the wrong kind of value raises an error."""

    def __init_subclass__(cls) -> None:
        for name, method in list(vars(cls).items()):
            ours = (vars(each).get(name) for each in cls.__mro__ if _is_ours(each))
            original = next(filter(None, ours), None)
            if not _is_ours(cls) and name[0] != "_" and original and inspect.isfunction(method):
                setattr(cls, name, _checking(method, original.__annotations__["return"]))


def _is_ours(cls: type) -> bool:
    return cls is object or cls.__module__.startswith("verichase.")


def _checking(method: Callable[..., Any], kind: Any) -> Callable[..., Any]:
    @wraps(method)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        value = method(*arguments, **keywords)
        if fields := getattr(kind, "_fields", None):
            fits, wanted = isinstance(value, kind), f"{kind.__name__}({fields[0]}, {fields[1]})"
        elif get_origin(kind) is get_origin(Array):
            fits, wanted = isinstance(value, np.ndarray | list) or _is_number(value), "an array"
        elif kind in (float, int):
            fits, wanted = _is_number(value), "a number"
        else:
            fits, wanted = value is not None, "what the method that it overrides does"
        if not fits:
            name = method.__qualname__.rpartition("<locals>.")[2]
            raise InputError(f"{name} returned {quoted(value)}; it must return {wanted}")
        return value

    return checked


def _is_number(value: object) -> bool:
    return hasattr(value, "__float__") and getattr(value, "size", 1) == 1


def accepted(given: object, base: type[V]) -> V:
    """The user's variant of `base`, a class or an instance, as an instance that no one else has."""
    variant = instance_of(given)
    if not isinstance(variant, base):
        raise InputError(f"{quoted(given)} is not a variant that this depends on")
    if type(variant) is not base or vars(variant):
        _require_known_names(variant, base)
    return fresh(variant)


def overridden(instance: object, written: Mapping[str, Any], *names: str) -> bool:
    """Whether a subclass, an attribute or a patch has replaced one of these `written` methods."""
    methods = ((getattr(instance, name), written[name]) for name in names)
    return any(getattr(bound, "__func__", None) is not own for bound, own in methods)


def fresh(variant: V) -> V:
    """A copy with the same state, so that a counter or a seeded generator starts again."""
    try:
        return copy.deepcopy(variant)
    except Exception:  # it holds a file or a lock, which the copy shares
        return copy.copy(variant)


def _require_known_names(variant: Any, base: type) -> None:
    """A misspelt override would leave the paper's algorithm to be tested in its place."""
    known, own = set[str](), dict[str, Any]()
    for cls in reversed(type(variant).__mro__):
        if _is_ours(cls) or cls in base.__mro__:
            known |= {name for name in vars(cls) if name[0] != "_"}
        else:
            own |= vars(cls)
    own |= vars(variant)
    used = {name for value in own.values() for name in _names_in(value)}
    for name, value in own.items():
        place = f"{type(variant).__name__}.{name}"
        is_method = callable(value) or isinstance(value, classmethod)
        if name in known and not is_method:
            raise InputError(f"{place} is {quoted(value)}; it must be a method")
        if name in known or name in used or name[0] == "_":
            continue
        # A method that nothing calls may be the user's own, unless it is all that there is.
        alone = is_method and known.isdisjoint(own)
        for nearest in get_close_matches(name.lower(), known, n=1, cutoff=0 if alone else 0.75):
            if alone or nearest not in own:
                raise InputError(
                    f"{place} overrides nothing; did you mean {nearest}? "
                    "If it is a helper, begin its name with _"
                )


def _names_in(value: Any) -> Iterator[str]:
    """The attributes and globals that a method mentions."""
    value = getattr(value, "fget", value)
    code = (
        value if isinstance(value, CodeType) else getattr(inspect.unwrap(value), "__code__", None)
    )
    if code is not None:
        yield from code.co_names
        for constant in code.co_consts:
            yield from _names_in(constant)
