"""Loading the user's own classes and claims, which are named as FILE.py:NAME or MODULE:NAME.

A user's file is run once, however its name is spelled, and whether it is named or imported by
another of the user's files. Running it twice would make two classes of each definition, and a
subclass of the one is no subclass of the other. Once any of the files has been edited, all of them
are run again as they are next needed.
"""

import os
import pickle
import site
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from inspect import Parameter, signature
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from verichase.core.errors import InputError, VerichaseError, quoted, unknown

T = TypeVar("T")

_LOCK = threading.RLock()  # guards the collections below
_MODULES: dict[Path, ModuleType] = {}  # the files that were run, by their real paths
_TEXTS: dict[Path, bytes] = {}  # what each of them held when it was run
_NAMES: set[str] = set()  # their keys in sys.modules
_REQUESTED: set[str] = set()  # the modules that the user named, and did not merely import
_FOLDERS: set[Path] = set()  # in which those were found


def resolve(reference: str) -> Any:
    """The object named by MODULE:NAME or FILE.py:NAME. The current folder is searched too."""
    source, _, name = reference.rpartition(":")
    if not source or not name:
        raise InputError(f"{quoted(reference)} must have the form MODULE:NAME or FILE.py:NAME")
    with _LOCK:
        if any(_text_on_disk(file) != text for file, text in _TEXTS.items()):
            forget_files()
        try:
            module = _load(source)
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"{source}: cannot be imported: {cause}") from None
        _REQUESTED.add(module.__name__)
    if not hasattr(module, name):
        raise unknown(f"name in {source}:", name, (k for k in vars(module) if k[0] != "_"))
    return getattr(module, name)


def forget_files() -> None:
    """Have each of the user's files run again when it is next named or imported."""
    with _LOCK:
        for name in _NAMES:
            sys.modules.pop(name, None)
        for collection in (_MODULES, _TEXTS, _NAMES, _REQUESTED):
            collection.clear()


def _load(source: str) -> ModuleType:
    if source.endswith(".py"):
        file = Path(source).resolve()
        folder, name = file.parent, file.stem.replace(".", "_")
    else:
        file = Path(source.replace(".", os.sep) + ".py").resolve()
        folder, name = Path.cwd(), source
    if file in _MODULES:
        return _MODULES[file]

    with _importing_from(folder):
        if not source.endswith(".py") and not file.is_file():
            return import_module(name)
        found = None if name in sys.modules else find_spec(name)
        if found and isinstance(found.loader, _Loader) and found.loader.file == file:
            return import_module(name)

        # The name belongs to another module, such as an installed one, which must keep it.
        name = f"{name}__user_file"
        loader = _Loader(name, str(file))
        spec = spec_from_file_location(name, file, loader=loader)
        assert spec is not None
        module = sys.modules[name] = module_from_spec(spec)
        try:
            loader.exec_module(module)
        finally:
            del sys.modules[name]
        return module


class _UserFileName(str):
    """The type of `__file__` in a module that was loaded here.

    A function that is sent to a worker takes its `__file__` along, so this mark survives the trip.
    """


class _Loader(SourceFileLoader):
    """Runs a file from its text, never from cached bytecode, unless it has been run already."""

    @property
    def file(self) -> Path:
        return Path(self.path).resolve()

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return _MODULES.get(self.file)

    def exec_module(self, module: ModuleType) -> None:
        if (file := self.file) in _MODULES:
            return
        _TEXTS[file], _MODULES[file] = file.read_bytes(), module
        module.__file__ = _UserFileName(file)
        try:
            exec(compile(_TEXTS[file], file, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del _MODULES[file]
            raise


class _Finder:
    """Hands the imports of the user's files to `_Loader`, and leaves all others to Python.

    The user's files are those in `folder`, in the current folder, or beside a file that was loaded
    before, and the modules of packages there. `folder` comes first if several have the same name.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec, package = PathFinder.find_spec(name, path), name.rpartition(".")[0]
        if spec is None or not (package in _NAMES if package else self._is_the_users(spec)):
            return None
        if not package and (own := PathFinder.find_spec(name, [str(self._folder)])) and own.origin:
            spec = own
        if spec.origin is not None:  # a package with no __init__.py has nothing to run
            if not spec.origin.endswith(".py"):
                return None
            spec.loader = _Loader(name, spec.origin)
        _NAMES.add(name)
        return spec

    def _is_the_users(self, spec: ModuleSpec) -> bool:
        place = Path(next(iter(spec.submodule_search_locations or [spec.origin or ""])))
        return place.parent.resolve() in {*_FOLDERS, Path.cwd()} and not is_installed(place)


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Within this, imports find the user's files in `folder`, after the installed modules."""
    _FOLDERS.add(folder)
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    invalidate_caches()
    finder = _Finder(folder)
    sys.meta_path.insert(sys.meta_path.index(PathFinder), finder)
    try:
        with _withdrawn(_NAMES):  # a name may mean another file in this folder than in the last
            yield
    finally:
        sys.meta_path.remove(finder)


@contextmanager
def _withdrawn(names: set[str]) -> Iterator[None]:
    """Take these modules out of sys.modules, and put back those whose names stay free."""
    with _LOCK:
        withdrawn = {name: sys.modules.pop(name) for name in names if name in sys.modules}
        try:
            yield
        finally:
            for name, module in withdrawn.items():
                sys.modules.setdefault(name, module)


def pickled(function: Callable[..., object]) -> bytes:
    """A function and all that it refers to, for a worker that may not have the user's files.

    Code is pickled by value if its module is not in sys.modules. Some objects cannot be, such as a
    lock or a cached function. Then only the named files go by value, and the worker has to
    import the files that they import.
    """
    from joblib import wrap_non_picklable_objects

    wrapped = wrap_non_picklable_objects(function, keep_wrapper=False)
    with suppress(Exception), _withdrawn(_NAMES):
        return pickle.dumps(wrapped)
    with _withdrawn(_NAMES & _REQUESTED):
        return pickle.dumps(wrapped)


def user_files() -> set[Path]:
    """The source file of every module in this process that is not part of an installed library."""
    with _LOCK:
        modules = [each for each in list(sys.modules.values()) if type(each) is ModuleType]
        names = (vars(module).get("__file__") for module in modules)
        files = {Path(name) for name in names if isinstance(name, str) and not is_installed(name)}
        return {file.resolve() for file in files} | set(_MODULES)


def source_text(file: Path) -> bytes | None:
    """The text of a file when it was loaded here, or else its text now. None if it has none."""
    return _TEXTS.get(file) or _text_on_disk(file)


def loaded_texts() -> list[bytes]:
    """The text of each file that was run here, even if it raised an error."""
    return list(_TEXTS.values())


def _text_on_disk(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except OSError:
        return None


@cache
def is_installed(file: str | Path) -> bool:
    """Whether the file belongs to Python, to an installed library or to verichase."""
    return any(map(Path(file).resolve().is_relative_to, _installation_folders()))


@cache
def _installation_folders() -> list[Path]:
    python = map(sysconfig.get_path, ("stdlib", "platstdlib", "scripts"))
    libraries = {*site.getsitepackages(), site.getusersitepackages()} - {sys.prefix}
    verichase = str(Path(__file__).parents[1])
    return [Path(each).resolve() for each in (*python, *libraries, verichase)]


def instance_of(given: Any) -> Any:
    """An instance of `given` if it is a class, and otherwise `given` itself."""
    if not isinstance(given, type):
        return given
    try:
        return given()
    except Exception as error:
        raise InputError(f"{given.__name__}() raised {type(error).__name__}: {error}") from None


def keywords(function: Callable[..., Any]) -> set[str]:
    """The keyword-only parameters of a function. A user's function asks for extras by these."""
    parameters = signature(function).parameters.values()
    return {each.name for each in parameters if each.kind is Parameter.KEYWORD_ONLY}


def returned(function: Any, value: Any, kind: type[T]) -> T:
    """The value that a user's function returned. An InputError says if its type is wrong."""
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
            if isinstance(file := frame.f_globals.get("__file__"), _UserFileName):
                place = f"{Path(file).name}: line {line}"
                raise InputError(f"{place}: {type(error).__name__}: {error}") from None
        raise
