"""One job, as it goes to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias

from rrap_runner.config.schema.settings import ModelSettings, SearchSettings, validate
from rrap_runner.config.settings.layering import MODEL_GROUPS
from rrap_runner.config.settings.statement import Statement
from rrap_runner.config.system.build import parse_system
from rrap_runner.config.values.dotted_keys import Tree
from rrap_runner.model.system import System

if TYPE_CHECKING:
    from rrap_runner.config.system.designs import DesignsFile
    from rrap_runner.model.problem import Problem

Scalar: TypeAlias = str | int | float | bool | None


@dataclass(frozen=True)
class JobSpec:
    """It goes to workers, and on a cluster through files, so it holds no credentials."""

    config: Tree  # what config.yaml holds
    source: str  # of the system, for messages
    key: str  # equal for jobs that give the same results
    problem_key: str
    number: int = 0
    name: str = ""
    folder: str = "."  # within that of the command
    swept: Mapping[str, Scalar] = field(default_factory=dict)
    stated: Mapping[str, Scalar] = field(default_factory=dict)

    def settings(self) -> SearchSettings:
        return validate(SearchSettings, {key: self.config[key] for key in SearchSettings.model_fields})

    def problem(self) -> "Problem":
        model = validate(ModelSettings, {group: self.config[group] for group in MODEL_GROUPS})
        return _compile(Statement.of(parse_system(self.config["system"], self.source), model, self.source))

    def designs(self, system: System) -> "DesignsFile | None":
        from rrap_runner.config.system.designs import designs_from_rows

        return designs_from_rows(self.config["designs"], system) if self.config["designs"] else None


@lru_cache(maxsize=4)
def _compile(statement: Statement) -> "Problem":
    return statement.compile()
