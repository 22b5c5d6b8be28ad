"""Keys for the variants of a registry, made from the parameters that they declare."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from rrap_runner.formats.yaml_file import read_yaml
from rrap_runner.model.parameters import about_of, parameters_of, required_of
from rrap_runner.schema.dimensions import of_parameter
from rrap_runner.schema.section import Section, SomeSection, field, with_keys
from rrap_runner.schema.shipped import shipped_files
from rrap_runner.values.dotted_keys import Tree

Registry: TypeAlias = Mapping[str, Any]


def with_parameters(variants: Registry, remark: str = "") -> Callable[[type[SomeSection]], type[SomeSection]]:
    """Give a section a key for each parameter of any of the variants. An unstated one is None.

    `remark` ends the help of each.
    """
    keys = {}
    for name, allowed in parameters_of(*variants.values()).items():
        owners = {key: variant for key, variant in variants.items() if name in parameters_of(variant)}
        about = about_of(name, *owners.values()) or f"The {name.replace('_', ' ')}."
        goes_with = "" if name in owners else f"It goes with `{'`, `'.join(owners)}`."
        keys[name] = Any, field(of_parameter(allowed), " ".join(filter(None, [about, goes_with, remark])))
    return with_keys(keys)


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
    return built_of(stated_in(section, variants[chosen]), variants, chosen)


def built_of(stated: Mapping[str, Any], variants: Registry, chosen: str) -> Any:
    if missing := [name for name in required_of(variants[chosen]) if name not in stated]:
        owner = next(iter(stated)) if missing[0] == chosen else chosen
        raise ValueError(f"{owner} needs {missing[0]}, which has no default. Give it a value.")
    return variants[chosen](**stated)


@cache
def shipped_options(group: str) -> dict[str, Tree]:
    """Return the settings of each option in conf/<group>, by name. The result is cached: do not change it."""
    return {name: read_yaml(path) for name, path in shipped_files(group).items()}
