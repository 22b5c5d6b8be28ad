"""One job, as it goes to a worker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias

from rrap_runner.config.schema.settings import ModelSettings, SearchSettings, settings_in
from rrap_runner.config.settings.statement import Statement
from rrap_runner.config.system.designs import DesignsFile
from rrap_runner.config.values.dotted_keys import Tree
from rrap_runner.config.values.log import Log
from rrap_runner.model.problem import Problem
from rrap_runner.model.system import System

Scalar: TypeAlias = str | int | float | bool | None


@dataclass(frozen=True)
class JobSpec:
    """It goes to workers, and on a cluster through files, so it holds no credentials."""

    config: Tree  # what config.yaml holds
    system: System  # as read from that
    source: str  # of the system, for messages
    key: str  # equal for jobs that give the same results
    problem_key: str
    number: int = 0
    name: str = ""
    folder: str = "."  # within that of the command
    swept: Mapping[str, Scalar] = field(default_factory=dict)
    stated: Mapping[str, Scalar] = field(default_factory=dict)
    given: DesignsFile | None = None  # the designs to evaluate
    logs: Sequence[Log] = ()  # of the files that it was read from

    def settings(self) -> SearchSettings:
        return settings_in(self.config, SearchSettings)

    def problem(self) -> Problem:
        return _compile(Statement.of(self.system, settings_in(self.config, ModelSettings), self.source))


@lru_cache(maxsize=4)
def _compile(statement: Statement) -> Problem:
    return statement.compile()
