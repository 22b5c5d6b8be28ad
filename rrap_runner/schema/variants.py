"""Keys for the variants of a registry, made from the parameters that they declare."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar

from pydantic import BeforeValidator, create_model

from rrap_runner.formats.yaml_file import read_yaml
from rrap_runner.model.parameters import Allowed, Real, Share, Whole, parameters_of, required_of
from rrap_runner.schema.shipped import shipped_files
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.limits import MAX_UNITS
from rrap_runner.values.scalars import Section, read_amount, read_fraction, read_whole

Registry: TypeAlias = Mapping[str, Any]
SomeSection = TypeVar("SomeSection", bound=Section)


def with_keys(types: Mapping[str, Any]) -> Callable[[type[SomeSection]], type[SomeSection]]:
    """Give a section more keys. An unstated one is None."""
    keys: dict[str, Any] = {name: (annotation, None) for name, annotation in types.items()}
    return lambda section: create_model(section.__name__, __base__=section, __module__=section.__module__, **keys)


def with_parameters(variants: Registry) -> Callable[[type[SomeSection]], type[SomeSection]]:
    """Give a section a key for each parameter of any of the variants."""
    declared = parameters_of(*variants.values())
    readers = {name: BeforeValidator(partial(read_allowed, allowed)) for name, allowed in declared.items()}
    return with_keys({name: Annotated[Any, reader] for name, reader in readers.items()})


def read_allowed(allowed: Allowed, value: object) -> float:
    match allowed:
        case Share(with_one):
            return float(read_fraction(value, one=with_one))
        case Real(most):
            return read_amount(value, most=most)
        case Whole(most, least):
            return read_whole(value, least=least, most=most or MAX_UNITS)


def stated_in(section: Section, *variants: Any) -> dict[str, Any]:
    """Return the parameters of these variants that the section gives a value."""
    return {name: value for name in parameters_of(*variants) if (value := getattr(section, name)) is not None}


class Misfit(NamedTuple):
    """A parameter that is stated for a variant which does not have it."""

    key: str
    value: float
    owners: list[str]  # the variants that do


def misfit(section: Section, variants: Registry, *chosen: str) -> Misfit | None:
    for key, value in stated_in(section, *variants.values()).items():
        if key not in parameters_of(*(variants[name] for name in chosen)):
            return Misfit(key, value, [name for name, variant in variants.items() if key in parameters_of(variant)])
    return None


def built(section: Section, variants: Registry, chosen: str) -> Any:
    """Build the chosen variant. Raises ValueError for parameters that are missing or do not go together."""
    stated = stated_in(section, variants[chosen])
    if missing := [name for name in required_of(variants[chosen]) if name not in stated]:
        raise ValueError(f"{chosen} needs {missing[0]}, which has no default. Give it a value.")
    return variants[chosen](**stated)


@cache
def shipped_options(group: str) -> dict[str, Tree]:
    """Return the settings of each option in conf/<group>, by name. The result is cached: do not change it."""
    return {name: read_yaml(path) for name, path in shipped_files(group).items()}
