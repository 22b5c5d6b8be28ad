"""Finds a user's own function by its name, hashes its source, and tells its exceptions from ours.

Only `imported` imports anything. Settings hold an `OwnFunction`, which no text from a file can stand in for.
"""

import ast
import hashlib
import inspect
import os
import re
import site
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib import import_module, invalidate_caches
from importlib.util import cache_from_source, find_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias, TypeGuard

from rrap_runner.errors import InputError
from rrap_runner.text import listed, shown

Setting: TypeAlias = bool | int | float | str | None

_NAME = re.compile(r"([^\W\d]\w*(?:\.[^\W\d]\w*)*):([^\W\d]\w*(?:\.[^\W\d]\w*)*)")
_PACKAGE = Path(__file__).parent


def names_code(value: object) -> TypeGuard[str]:
    """Tell whether a value is text that is meant as `module:function`."""
    return isinstance(value, str) and ":" in value


@dataclass(frozen=True)
class OwnFunction:
    """A function of the user's. One that was imported goes to other processes by its name, and is imported again."""

    name: str
    source_hash: str = ""  # empty if it was passed, as a function in memory need not be what its file says
    folder: str = ""  # from which it was imported
    passed: Callable[..., Any] | None = field(default=None, repr=False)
    keywords: tuple[tuple[str, Setting], ...] = ()  # for each call

    def __str__(self) -> str:
        return self.name

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "OwnFunction":
        named: Any = function.func if isinstance(function, partial) else function
        named = named if hasattr(named, "__qualname__") else type(named)
        return cls(f"{named.__module__}:{named.__qualname__}", passed=function)

    @property
    def function(self) -> Callable[..., Any]:
        if self.passed:
            return self.passed
        function, source_hash = _import(self.name, self.folder)
        if source_hash != self.source_hash:
            raise InputError(f"The source of {self} was edited after the command had started. Run the command again.")
        return function

    def settings(self, *arguments: str) -> dict[str, Setting]:
        """Return the parameters after these arguments that have a number, text, a flag or None for a default.

        Raises ValueError if the function cannot be called with just these arguments.
        """
        usual = f"({', '.join(arguments)})"
        try:
            signature = inspect.signature(self.function)
        except ValueError:  # as for some that are written in C
            return {}
        try:
            taken = signature.bind(*arguments).arguments
        except TypeError:
            is_short = len(signature.parameters) < len(arguments)
            fix = "Give it all of these." if is_short else "Give any further parameter a default."
            raise ValueError(f"{self} takes {signature}, but it is called with {usual}. {fix}") from None
        if any(name in arguments and name != meant for name, meant in taken.items()):
            raise ValueError(f"{self} takes {signature}, but it is called with {usual}. Put them in that order.")
        further = (each for each in signature.parameters.values() if each.kind is not each.POSITIONAL_ONLY)
        defaults = {each.name: _plain(each.default) for each in further if each.name not in taken}
        return {name: each for name, each in defaults.items() if each is None or type(each) in (bool, int, float, str)}

    def with_keywords(self, keywords: Mapping[str, Setting]) -> "OwnFunction":
        return replace(self, keywords=tuple(keywords.items()))

    def __call__(self, *arguments: object) -> Any:
        return _call(self.function, *arguments, **dict(self.keywords))


def _plain(value: Any) -> Any:
    return value.item() if type(value).__module__ == "numpy" and not getattr(value, "ndim", 1) else value


def _call(function: Callable[..., Any], /, *arguments: object, **keywords: object) -> Any:
    """Call the user's code. `own_traceback` knows their exceptions by this function's frame."""
    try:
        return function(*arguments, **keywords)
    except SystemExit as request:  # which would end the other jobs too
        fault = RuntimeError(f"It called exit({request.code!r}). Return instead.")
        raise fault.with_traceback(request.__traceback__) from None


def own_traceback(fault: BaseException) -> str:
    """Return the traceback from where the user's code begins, or "" if the exception did not come from there."""
    report = traceback.TracebackException.from_exception(fault)
    calls = [at for at, each in enumerate(report.stack) if (each.filename, each.name) == (__file__, _call.__name__)]
    if not calls:
        return ""
    report.stack[:] = [each for each in report.stack[calls[-1] + 1 :] if "importlib" not in each.filename]
    return "".join(report.format()).rstrip()


def own_line(fault: BaseException) -> str:
    """Name the last line of the user's code that an exception has passed, or return "" if there is none."""
    frames = [each for each in traceback.extract_tb(fault.__traceback__) if not is_library(each.filename)]
    return f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}" if frames else ""


def imported(key: str, name: str) -> OwnFunction:
    """Import the function that the setting `key` names, from the current folder or from Python's path.

    Raises InputError. Never call this with text from a data file.
    """
    if not (match := _NAME.fullmatch(name)) or match[1].endswith(".py"):
        path, _, function = name.rpartition(":")
        meant = f"{'.'.join(Path(path.removesuffix('.py')).parts)}:{function}"
        example = meant if _NAME.fullmatch(meant) else "my_module:my_function"
        raise InputError(f"{key}: {shown(name)} is not a module and a function. Write {key}={example}.")
    try:
        return OwnFunction(name, _import(name, folder := str(Path.cwd()))[1], folder)
    except InputError as error:
        raise InputError(f"{key}={name}: {error}") from None


def _import(name: str, folder: str) -> tuple[Callable[..., Any], str]:
    """Return the function, and the hash of its source as it was imported."""
    module_name, _, path = name.partition(":")
    module, source_hash = _import_module(module_name, folder)
    function: Any = module
    for attribute in path.split("."):
        function = getattr(function, attribute, None)
    if not callable(function):
        own = [key for key, each in vars(module).items() if getattr(each, "__module__", "") == module_name]
        raise InputError(f"{module_name} has no function {path}. It defines {listed(own) or 'none'}.")
    return function, source_hash


@cache
def _import_module(module_name: str, folder: str) -> tuple[ModuleType, str]:
    if folder not in sys.path:
        sys.path.insert(0, folder)
    invalidate_caches()
    sources = _sources(module_name)
    local = Path(folder, f"{module_name}.py")
    if local.is_file() and not (module_name in sources and local.samefile(sources[module_name])):
        raise InputError(f"Python has another module named {module_name}. Rename {local.name}.")
    for source in sources.values():  # Python would miss an edit that keeps a file's size, and its time to the second
        with suppress(OSError):
            Path(cache_from_source(str(source))).unlink()
    try:
        module = _call(import_module, module_name)
    except Exception as fault:
        if isinstance(fault, ModuleNotFoundError) and f"{module_name}.".startswith(f"{fault.name}."):
            file = f"{module_name.replace('.', '/')}.py"
            fix = f"Run the command in the folder that has {file}, or install it."
            raise InputError(f"there is no module {module_name} in {folder} or on Python's path. {fix}") from None
        raise InputError(f"the module could not be imported.\n{own_traceback(fault)}") from None
    return module, _hash(_sources(module_name))  # found anew, as the module may have added to Python's path


def is_library(file: str) -> bool:
    """Tell whether a file belongs to Python, to an installed package or to us."""
    return file.startswith("<frozen") or any(map(Path(os.path.realpath(file)).is_relative_to, _library_folders()))


@cache
def _library_folders() -> set[Path]:
    folders = [sysconfig.get_path("stdlib"), sysconfig.get_path("platstdlib"), *site.getsitepackages()]
    return {Path(each).resolve() for each in [*folders, site.getusersitepackages(), str(_PACKAGE)]}


def _sources(module: str) -> dict[str, Path]:
    """Return the module's file, and those that it imports from its own package or from outside any library."""
    package, found, pending = module.partition(".")[0], dict[str, Path](), [module]
    seen = {""}
    while pending:
        if (name := pending.pop()) not in seen:
            seen.add(name)
            pending.append(name.rpartition(".")[0])
            if (file := _file_of(name)) and (name.partition(".")[0] == package or not is_library(str(file))):
                found[name] = file
                pending += _imports_in(file, name if file.stem == "__init__" else name.rpartition(".")[0])
    return found


def _file_of(module: str) -> Path | None:
    """Find a module's file, and import nothing."""
    top, *below = module.split(".")
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):  # a script or a notebook has no spec
        return None
    files = [Path(spec.origin)] if spec and spec.origin and not below else []
    for folder in spec.submodule_search_locations or () if spec and below else ():
        files += [Path(folder, *below, "__init__.py"), Path(folder, *below).with_suffix(".py")]
    return next((each for each in files if each.is_file()), None)


def _imports_in(file: Path, package: str) -> Iterator[str]:
    with suppress(SyntaxError, ValueError, ImportError, OSError):  # importing it reports these
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{each.name}" for each in node.names)


def _hash(sources: Mapping[str, Path]) -> str:
    digest = hashlib.sha256()
    for name, file in sorted(sources.items()):
        with suppress(OSError):
            digest.update(name.encode() + hashlib.sha256(file.read_bytes()).digest())
    return f"sha256-{digest.hexdigest()[:32]}" if sources else ""
