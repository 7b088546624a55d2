"""Finding the user's own class or claim from a name on the command line."""

import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.machinery import SourceFileLoader
from inspect import Parameter, signature
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from verichase.core.errors import InputError, VerichaseError, quoted, unknown

T = TypeVar("T")

_PREFIX = "_verichase_user_"


def resolve(reference: str) -> Any:
    """The object named by MODULE:NAME or FILE.py:NAME. The current folder is searched too."""
    source, _, name = reference.rpartition(":")
    if not source or not name:
        raise InputError(f"{quoted(reference)} must have the form MODULE:NAME or FILE.py:NAME")
    try:
        module = _load(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"{source}: cannot be imported: {type(error).__name__}: {error}") from None
    if not hasattr(module, name):
        raise unknown(f"name in {source}:", name, (k for k in vars(module) if k[0] != "_"))
    return getattr(module, name)


def _load(source: str) -> ModuleType:
    path = Path(source if source.endswith(".py") else source.replace(".", os.sep) + ".py")
    folder = str(path.resolve().parent if source.endswith(".py") else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    if not source.endswith(".py") and not path.is_file():
        return import_module(source)

    # A module that cannot be imported by name is pickled by value, so workers need no copy of it.
    module = ModuleType(_PREFIX + path.stem)
    module.__file__ = str(path.resolve())
    module.__package__ = "" if source.endswith(".py") else source.rpartition(".")[0]
    sys.modules[module.__name__] = module
    try:
        SourceFileLoader(module.__name__, module.__file__).exec_module(module)
    finally:
        del sys.modules[module.__name__]
    return module


def instance_of(given: Any) -> Any:
    """A class is accepted wherever an instance is."""
    if not isinstance(given, type):
        return given
    try:
        return given()
    except Exception as error:
        raise InputError(f"{given.__name__}() raised {type(error).__name__}: {error}") from None


def keywords(function: Callable[..., Any]) -> set[str]:
    """Its keyword-only parameters, by which a user's function asks for more than it must take."""
    parameters = signature(function).parameters.values()
    return {each.name for each in parameters if each.kind is Parameter.KEYWORD_ONLY}


def returned(function: Any, value: Any, kind: type[T]) -> T:
    """What a user's function gave, if that is of the kind that it must give."""
    if not isinstance(value, kind):
        name = getattr(function, "__qualname__", function)
        raise InputError(f"{name} returned {quoted(value)}; it must return a {kind.__name__}")
    return value


@contextmanager
def user_errors() -> Iterator[None]:
    """Report an exception that passed through a file loaded here as a fault in that file."""
    try:
        yield
    except VerichaseError:
        raise
    except Exception as error:
        for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
            if frame.f_globals.get("__name__", "").startswith(_PREFIX):
                place = f"{Path(frame.f_code.co_filename).name}: line {line}"
                raise InputError(f"{place}: {type(error).__name__}: {error}") from None
        raise
