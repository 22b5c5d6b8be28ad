"""How a variant declares what users can set on it. `schema` makes its keys, checks and messages from this.

A variant is a frozen dataclass whose parameters are the fields that `parameter` or `required` made.
"""

from collections.abc import Mapping
from dataclasses import MISSING, field, fields
from typing import Any, NamedTuple, TypeAlias, TypeVar

Default = TypeVar("Default")


class Share(NamedTuple):
    """A number from 0 to 1, or a percentage."""

    with_one: bool = True


class Real(NamedTuple):
    """A number from 0 up."""

    most: float


class Whole(NamedTuple):
    """A whole number."""

    most: int | None = None  # by default, as many as a subsystem may have units
    least: int = 1


class Time(NamedTuple):
    """A time above 0."""

    never: bool = False  # the word `never` is allowed too, and is infinite


class Several(NamedTuple):
    """One value or several to choose from, as a tuple. Whole numbers may be given as a range."""

    each: Whole | Time


Allowed: TypeAlias = Share | Real | Whole | Time | Several


def parameter(default: Default, allowed: Allowed, about: str = "", *, kw_only: bool = False) -> Default:
    """Declare a parameter. `about` is its help in editors and on the reference page."""
    return field(default=default, kw_only=kw_only, metadata={"allowed": allowed, "about": about})


def required(allowed: Allowed, about: str = "") -> Any:
    """Declare a parameter with no default that would be safe to assume."""
    return field(kw_only=True, metadata={"allowed": allowed, "about": about})


def parameters_of(*variants: Any) -> dict[str, Allowed]:
    """Return the parameters of variants or their classes. In one registry, a name has one meaning and one range."""
    return {each.name: each.metadata["allowed"] for variant in variants for each in fields(variant) if each.metadata}


def about_of(name: str, *variants: Any) -> str:
    return max(str(each.metadata["about"]) for variant in variants for each in fields(variant) if each.name == name)


def required_of(variant: Any) -> list[str]:
    return [each.name for each in fields(variant) if each.default is MISSING]


def values_of(variant: Any) -> dict[str, Any]:
    return {name: getattr(variant, name) for name in parameters_of(variant)}


def default_of(variants: Mapping[str, Any]) -> str:
    return next(iter(variants))


def registry(*variants: Any) -> dict[str, Any]:
    """Return the variants by their names. The first is the default."""
    return {variant.name: variant for variant in variants}
