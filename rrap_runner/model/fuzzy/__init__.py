"""Fuzzy numbers: a part's own `figure`, and the shapes that a spread can have."""

from rrap_runner.model.fuzzy.priced import Priced
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.parameters import registry

SHAPES: dict[str, type[Shape]] = registry(Triangular, Priced)
