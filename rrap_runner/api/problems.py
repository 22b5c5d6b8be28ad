"""Loads a problem, and works out the figures of given designs."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from rrap_runner.errors import InputError
from rrap_runner.model import evaluation
from rrap_runner.model.columns import NAME
from rrap_runner.model.problem import Problem
from rrap_runner.own_code import OwnFunction, imported, names_code
from rrap_runner.readers.designs import DesignsFile, designs_from_rows, read_designs
from rrap_runner.readers.system_file import read_system
from rrap_runner.schema.own import OWN_KINDS
from rrap_runner.schema.settings import ModelSettings
from rrap_runner.schema.shipped import DEFAULTS
from rrap_runner.settings.job import ProblemSpec, ReadSystem
from rrap_runner.settings.layering import layered_settings, option
from rrap_runner.text import shown
from rrap_runner.values.dotted_keys import Tree

if TYPE_CHECKING:
    import pandas as pd

Choice: TypeAlias = str | Mapping[str, Any] | Callable[..., object]
GivenDesigns: TypeAlias = "str | os.PathLike[str] | Mapping[str, Any] | Sequence[Mapping[str, Any]] | pd.DataFrame"


@dataclass(frozen=True, eq=False, repr=False)
class LoadedProblem(Problem):
    """A problem with what it was made from, so that a run of it can be saved and repeated."""

    read: ReadSystem = field(repr=False)
    settings: ModelSettings = field(repr=False)

    @classmethod
    def of(cls, read: ReadSystem, settings: ModelSettings) -> "LoadedProblem":
        problem = ProblemSpec.of(read.system, settings, read.source).compile()
        return cls(**{each.name: getattr(problem, each.name) for each in fields(problem)}, read=read, settings=settings)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of, (self.read, self.settings)  # a user's cost law has to be compiled in each process


def load(
    system: "str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame" = DEFAULTS["system"],
    *,
    cost: Choice | None = None,
    discount: str | Mapping[str, Any] | None = None,
    fuzzy: str | Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Problem:
    """Read and check a system, and return it as a problem to solve.

    Args:
        system: A shipped system's name; the path of a system file, parts table, fault tree or network; the mapping
            that a system file would hold; or a parts table as a DataFrame.
        cost, discount, fuzzy: An option's name or its entries. They win over the file's own. `cost` may also be a
            function `law(r, alpha, beta, mission_time)`, which gives the price of one unit.
        overrides: New values for fields of the system, by their dotted keys.

    Raises InputError, which names the file or key, the value and the fix. What is doubtful gets a UserWarning.

    >>> load("bridge", discount="none", fuzzy={"I": 0}, overrides={"max_cost": 175})
    <Problem 'bridge': 5 subsystems>
    """
    if not isinstance(overrides := overrides or {}, Mapping):
        raise InputError(f"overrides: expected a mapping such as {{'max_cost': 175}}, but found {shown(overrides)}.")
    changes = [(str(key).lstrip("+").removeprefix("system."), x, str(key)[:1] == "+") for key, x in overrides.items()]
    file = read_system(system, changes)
    read = ReadSystem.of(file)
    stated = {"cost": chosen("cost", cost), "discount": discount, "fuzzy": fuzzy}
    problem = LoadedProblem.of(read, layered_settings(file, stated))
    for note in (*problem.system.notes, *(() if problem.cost.assumption else problem.cost.notes)):
        warnings.warn(note, stacklevel=2)
    return problem


def chosen(group: str, choice: object) -> Tree:
    """Return the settings of a solver or a cost law, which may be the user's function."""
    key = OWN_KINDS[group].key
    if names_code(choice):
        choice = imported(group, choice).function
    section = {key: choice} if callable(choice) else option(group, choice)
    return section | {key: OwnFunction.of(section[key])} if callable(section.get(key)) else section


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"problem: expected what rrap_runner.load returns, but found {shown(problem)}. Load it first.")


def evaluate(problem: Problem, designs: GivenDesigns) -> "pd.DataFrame":
    """Work out the figures of given designs.

    Args:
        problem: What `load` returned.
        designs: A file, a DataFrame, rows or one row, with the design columns of front.csv.

    Returns the columns of designs.csv up to `reason`. A design that breaks a limit is no error: it has `feasible`
    false. Raises InputError for designs that cannot be read.
    """
    import pandas as pd

    require_problem(problem)
    given = read_given(problem, designs)
    figures = evaluation.evaluate(problem, given.designs)
    verdicts = {"feasible": [not reason for reason in figures.reasons], "reason": figures.reasons}
    return pd.DataFrame({NAME: given.names, **figures.columns(), **verdicts, **figures.last_columns()})


def read_given(problem: Problem, designs: Any) -> DesignsFile:
    if isinstance(designs, str | os.PathLike):
        return read_designs(Path(designs), problem.system)
    rows = designs.to_dict("records") if hasattr(designs, "columns") else designs
    return designs_from_rows([rows] if isinstance(rows, Mapping) else rows, problem.system)
