"""What a way of writing a structure has to offer."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from rrap_runner.model.structure.protocol import Structure

Reviewed: TypeAlias = tuple[Structure, list[str]]
"""A structure without what cannot matter, and warnings."""


class Form(NamedTuple):
    name: str  # its key under `structure:`
    entry: Any  # the type, for pydantic, that checks what stands under that key
    build: Callable[[Any], Structure]  # from the checked entry
    review: Callable[[Any, set[str], str], Reviewed] | None = None  # of it, the subsystems and the source
    key_of: Callable[[Any, str | None], str] | None = None  # below its own, that names a subsystem or most of them
    place: str = "it"  # for a subsystem that it lacks
