"""Compiles a user's function of scalars, with the functions of theirs that it calls.

Numba fixes the values of globals when it compiles. So nothing here is kept on disk, and within a process, compiled code
is used again only while all that it has fixed is unchanged.
"""

import dis
import inspect
import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

import numba
import numpy as np
from numba.extending import is_jitted

from rrap_runner.jit import COMPILES, IS_KNOWN
from rrap_runner.own_code import is_library

Function: TypeAlias = Callable[..., Any]

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "forceinline": True}

uncached: Callable[[Function], Function] = numba.njit(**_OPTIONS, nogil=True, boundscheck=False)
"""Compile a function of ours that calls a user's."""

_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_PLACE = re.compile(r'File "(.+)", line (\d+)')
_NO_CAUSE = ("Failed in", "During", "File ", "Pass ")


class NotCompilable(ValueError):
    """Numba cannot compile a function. The message gives its cause."""


@dataclass(frozen=True)
class _Snapshot:
    """A copy of a function. Two are equal if Numba would make the same code of them."""

    state: Hashable
    function: Function = field(compare=False)


def compiled(function: Function, keywords: Mapping[str, object], arguments: int, *, fast: bool = False) -> Function:
    """Compile a function of so many floats, whose further parameters take `keywords`. Raises NotCompilable.

    If it is to be `fast`, its last digits may differ, so compare it with the other before you use it.
    """
    if not COMPILES:
        return partial(function, **keywords)
    if isinstance(function, partial) and not function.args:
        keywords = {**function.keywords, **keywords}
        function = function.func
    plain = _plain(function)
    if not (isinstance(plain, FunctionType) and keywords.keys() <= _parameters(plain).keys()):
        raise NotCompilable("it is not a plain function")
    copier = _Copier(_vectorising() if fast else {})
    copy = copier.of_function(plain, keywords)
    return _compile(_Snapshot((fast, *copier.state), copy), arguments)


def _vectorising() -> dict[str, Any]:
    if not IS_KNOWN:
        raise NotCompilable("this version of Numba was not tested")
    from rrap_runner.jit.vectorising import Vectorising

    return {"pipeline_class": Vectorising}


@cache
def _compile(snapshot: _Snapshot, arguments: int) -> Function:
    function = snapshot.function
    try:
        uncached(lambda values: float(function(*values))).compile((numba.types.UniTuple(numba.float64, arguments),))  # type: ignore[attr-defined]
    except Exception as error:  # Numba's are of many kinds
        raise NotCompilable(_cause_of(error)) from None
    return function


def _cause_of(error: Exception) -> str:
    """Cut Numba's message down to its cause and the user's line."""
    text = _COLOURS.sub("", str(error))
    lines = [each.strip(" >.") for each in text.splitlines() if each.strip() and not each.startswith(_NO_CAUSE)]
    cause = " ".join(lines[:2] if lines and lines[0].endswith(":") else lines[:1])
    cause = re.sub(r"<(?:built-in )?(?:function|ufunc|class) '?([\w.]+)[^>]*>", r"\1", cause)[:300]
    places = [f"{file}, line {line}" for file, line in _PLACE.findall(text) if not is_library(file)]
    return f"{cause or type(error).__name__} ({places[0]})" if places else cause or type(error).__name__


def _plain(function: Any) -> Any:
    """Undo the user's own `njit`, as its code may be stale."""
    return function.py_func if is_jitted(function) else function


def _parameters(function: FunctionType) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(function, follow_wrapped=False).parameters


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


class _Copier:
    """Copies a function with all that it refers to, and makes each function of the user's a compiled one."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self._options = options
        self.state: list[object] = []
        self._copies: dict[FunctionType, Function] = {}

    def of_function(self, function: FunctionType, keywords: Mapping[str, object]) -> Function:
        code, scope = function.__code__, {"__name__": function.__module__, "__builtins__": __builtins__}
        self.state.append(code)
        # Numba gives no default to a parameter that is by keyword alone.
        by_position = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
        cells = tuple(CellType() for _ in code.co_freevars)
        copy = FunctionType(by_position, scope, function.__name__, closure=cells)
        names = dict.fromkeys(each.argval for each in _instructions(code) if each.opcode in dis.hasname)
        defaults = (keywords.get(name, each.default) for name, each in _parameters(function).items())
        copy.__defaults__ = tuple(self._of(each, names) for each in defaults if each is not inspect.Parameter.empty)
        self._copies[function] = numba.njit(copy, **_OPTIONS, **self._options, boundscheck=True)
        scope |= {name: self._of(function.__globals__[name], names) for name in names if name in function.__globals__}
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self._of(original.cell_contents, names)
        return self._copies[function]

    def _of(self, value: Any, names: Mapping[str, None]) -> Any:
        """Copy a value. Of a module, only the attributes with one of these names can matter."""
        plain = _plain(value)
        if isinstance(plain, FunctionType) and not is_library(plain.__code__.co_filename):
            if plain in self._copies:
                self.state.append(list(self._copies).index(plain))
            return self._copies.get(plain) or self.of_function(plain, {})
        if isinstance(value, ModuleType) and not is_library(getattr(value, "__file__", None) or numba.__file__):
            module, further = ModuleType(value.__name__), {name: None for name in names if name != value.__name__}
            vars(module).update({name: self._of(vars(value)[name], further) for name in names if name in vars(value)})
            return module
        if isinstance(value, list | tuple):  # Numba takes no list from outside a function
            self.state.append((type(value), len(value)))
            items = [self._of(each, names) for each in value]
            if isinstance(value, list):
                return np.array(items) if {type(each) for each in items} <= {int, float} else tuple(items)
            return getattr(value, "_make", tuple)(items)
        if isinstance(value, np.ndarray):
            self.state.append((value.dtype.str, value.shape, value.tobytes()))
            return value.copy()
        self.state.append((type(value), value if isinstance(value, Hashable) else object()))
        return value
