"""A system as it was read, a checked problem, and one job as it goes to a worker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias

from rrap_runner.analysis.picks import floor_of
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.problem import Problem, compile_problem
from rrap_runner.model.subsystem import Discount
from rrap_runner.model.system import System
from rrap_runner.own_code import OwnFunction
from rrap_runner.readers.designs import DesignsFile
from rrap_runner.readers.system_file import Change, SystemFile, override_system
from rrap_runner.schema.build import build_system
from rrap_runner.schema.checks import check_combination
from rrap_runner.schema.own import OWN_KINDS, OwnChoice
from rrap_runner.schema.settings import ModelSettings, SearchSettings, read_plots, settings_in
from rrap_runner.schema.system import read_schema
from rrap_runner.settings.saved import job_keys, system_key
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import Log


@dataclass(frozen=True)
class ReadSystem:
    """A system with the data that it was built from."""

    data: Tree  # as config.yaml holds it
    system: System
    key: str
    source: str  # for messages
    logs: Sequence[Log]

    @classmethod
    def of(cls, file: SystemFile, changes: Sequence[Change] = ()) -> "ReadSystem":
        schema = read_schema(data := override_system(file.data, changes), file.source)
        return cls(data, build_system(schema, file.source, file.logs), system_key(schema), file.source, file.logs)


@dataclass(frozen=True)
class ProblemSpec:
    """A problem in plain values, checked but not yet compiled."""

    system: System
    cost: CostLaw
    discount: Discount
    shape: Shape
    expectation: str

    @classmethod
    def of(cls, system: System, settings: ModelSettings, source: str) -> "ProblemSpec":
        cost, shape = settings.cost.build(), settings.fuzzy.build()
        check_combination(system, cost, shape, source)
        return cls(system, cost, settings.discount.build(), shape, settings.fuzzy.expectation)

    def compile(self) -> Problem:
        return compile_problem(self.system, self.cost, self.discount, self.shape, self.expectation)


Scalar: TypeAlias = str | int | float | bool | None


@dataclass(frozen=True)
class JobSpec:
    """One job. It goes to workers, and on a cluster through files, so it holds no credentials."""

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
    functions: Mapping[str, OwnFunction] = field(default_factory=dict)  # the user's own, by group

    @classmethod
    def of(
        cls, read: ReadSystem, model: ModelSettings, search: SearchSettings, tracking: Tree, designs: list[Tree] | None
    ) -> "JobSpec":
        """Make a job. `designs` are the rows of those to evaluate."""
        floor_of(read.system, search.pick.target)  # refuses it before any job starts
        config = {**model.plain(), **search.plain(), "tracking": tracking, "designs": designs, "system": read.data}
        keys = job_keys(read.key, model, search, designs, has_life_cycle=bool(read.system.life_cycle))
        chosen = {"solver": search.solver, "cost": model.cost}
        own = {group: each.variant.function for group, each in chosen.items() if isinstance(each, OwnChoice)}
        return cls(config, read.system, read.source, keys.results, keys.problem, logs=read.logs, functions=own)

    @property
    def plots(self) -> str | None:
        """This is the format of its figures, if it has any."""
        return read_plots(self.config["plots"])

    def settings(self) -> SearchSettings:
        return settings_in(self._with_functions(), SearchSettings)

    def problem(self) -> Problem:
        return _compile(ProblemSpec.of(self.system, settings_in(self._with_functions(), ModelSettings), self.source))

    def _with_functions(self) -> Tree:
        own = {group: self.config[group] | {OWN_KINDS[group].key: each} for group, each in self.functions.items()}
        return self.config | own


_compile = lru_cache(maxsize=4)(ProblemSpec.compile)
