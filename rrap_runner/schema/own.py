"""The settings of a solver or a cost law that is the user's own function. Its keyword parameters are its keys."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from pydantic import WrapValidator

from rrap_runner.model.cost import own as own_law
from rrap_runner.model.parameters import parameters_of
from rrap_runner.own_code import OwnFunction, Setting, names_code
from rrap_runner.schema.dimensions import read_allowed
from rrap_runner.solvers import own as own_solver
from rrap_runner.text import listed, shown

SOURCE_HASH = "source_hash"


@dataclass(frozen=True)
class OwnKind:
    """A group of settings in which a function can stand for an option."""

    group: str
    key: str  # that names the option
    arguments: tuple[str, ...]
    variant: Callable[..., Any]

    def defaults(self, function: OwnFunction) -> dict[str, Setting]:
        """Return the settings that the function takes. Raises ValueError if it is no function of this kind."""
        own = function.settings(*self.arguments)
        if taken := own.keys() & {self.key, SOURCE_HASH}:
            raise ValueError(f"{function} has the parameter {taken.pop()}, which is a key of ours. Rename it.")
        return dict.fromkeys(parameters_of(self.variant)) | own

    def never_imported(self, name: str) -> str:
        return (
            f"{shown(name)} names code, and a file never makes us import code. "
            f"If you trust it, add {self.group}={name} to the command."
        )

    def validator(self) -> WrapValidator:
        """Return what reads this group: as an `OwnChoice` if it holds a function, and as usual otherwise."""

        def read(section: Any, usual: Callable[[Any], Any]) -> Any:
            chosen = section.get(self.key) if isinstance(section, Mapping) else None
            if names_code(chosen):
                raise ValueError(self.never_imported(chosen))
            return self._choice(chosen, section) if isinstance(chosen, OwnFunction) else usual(section)

        return WrapValidator(read)

    def _choice(self, function: OwnFunction, section: Mapping[str, Any]) -> "OwnChoice":
        values, ours = self.defaults(function), parameters_of(self.variant)
        for key, value in section.items():
            if key in values and value is not None:
                values[key] = value if key in ours else _like(values[key], value, key)
            elif key not in (self.key, SOURCE_HASH) and value is not None:
                fix = f"It takes {listed(values)}." if values else "Remove it."
                raise ValueError(f"{key} does not apply to {function}. {fix}")
        for key in (key for key in ours if values[key] is not None):
            try:
                values[key] = read_allowed(ours[key], values[key])
            except ValueError as error:
                raise ValueError(f"{key}: {error}") from None
        called = function.with_keywords({key: values[key] for key in function.settings(*self.arguments)})
        plain = {self.key: function.name, SOURCE_HASH: function.source_hash, **values}
        return OwnChoice(self.variant(called, **{key: values[key] for key in ours}), plain)


def _like(default: Setting, value: Any, key: str) -> Setting:
    """Return a setting's value, if it is of the same kind as its default."""
    plain = value.item() if isinstance(value, np.generic) else value
    kinds = {"true or false": bool, "a number": Real, "text": str}
    found, meant = (next((name for name in kinds if isinstance(x, kinds[name])), "") for x in (plain, default))
    if not found or meant not in ("", found):
        fix = "" if found else " Bind any other value with functools.partial."
        raise ValueError(f"{key} is {shown(value)}, but has to be {meant or 'a number, text, true or false'}.{fix}")
    if found != "a number":
        return plain if isinstance(plain, bool) else str(plain)
    is_whole = isinstance(plain, Integral) or (isinstance(default, int) and float(plain).is_integer())
    return int(plain) if is_whole and not isinstance(default, float) else float(plain)


@dataclass(frozen=True)
class OwnChoice:
    """This stands in the settings where the section of one of our own options would."""

    variant: Any
    written: dict[str, Any]

    @property
    def name(self) -> str:
        return str(self.variant.name)

    def build(self) -> Any:
        return self.variant

    def plain(self) -> dict[str, Any]:
        return dict(self.written)


OWN_KINDS = {
    "solver": OwnKind("solver", "name", own_solver.ARGUMENTS, own_solver.OwnSolver),
    "cost": OwnKind("cost", "kind", own_law.ARGUMENTS, own_law.OwnLaw),
}


def function_in(group: str, section: object) -> OwnFunction | None:
    chosen = section.get(OWN_KINDS[group].key) if isinstance(section, Mapping) else None
    return chosen if isinstance(chosen, OwnFunction) else None
