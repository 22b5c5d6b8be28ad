"""What a way of writing a structure has to offer."""

from collections.abc import Callable
from typing import Any, NamedTuple

from rrap_runner.model.structure.protocol import Structure


class Form(NamedTuple):
    name: str  # its key under `structure:`
    entry: Any  # the type, for pydantic, that checks what stands under that key
    build: Callable[[Any], Structure]  # from the checked entry
    check: Callable[[Any, str], None] | None = None  # of the structure and its source, once its names are known good
    key_of: Callable[[Any, str | None], str] | None = None  # below its own, that names a subsystem or most of them
    place: str = "it"  # for a subsystem that it lacks
