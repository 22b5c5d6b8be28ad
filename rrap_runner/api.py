"""For notebooks and scripts: the command line's defaults and checks, with no Hydra run and no MLflow."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from rrap_runner.analysis.picks import Picks, choose
from rrap_runner.model import evaluation
from rrap_runner.model.columns import NAME
from rrap_runner.model.parameters import parameters_of, values_of
from rrap_runner.model.problem import Problem
from rrap_runner.readers.designs import designs_from_rows, read_designs
from rrap_runner.readers.system_file import read_system
from rrap_runner.schema.build import parse_system
from rrap_runner.schema.settings import DEFAULT_SEED, PickSchema, SearchSettings, validate
from rrap_runner.schema.shipped import DEFAULTS
from rrap_runner.settings.job import ProblemSpec
from rrap_runner.settings.layering import layered_settings, option, require_solver_key
from rrap_runner.solvers import SOLVERS, driver
from rrap_runner.solvers.front import SolvedFront
from rrap_runner.values.quantities import Units

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

__all__ = ["Front", "Problem", "evaluate", "load", "solve"]


class Front(SolvedFront):
    """The non-dominated designs that a solver found, cheapest first."""

    def __repr__(self) -> str:
        return f"<Front of {self.problem.system.name!r}: {len(self)} designs, hypervolume {self.hypervolume:.6g}>"

    @property
    def options(self) -> SimpleNamespace:
        """The solver's `name`, and the settings that it ran with. One that it does not have is None."""
        unused = dict.fromkeys(parameters_of(*SOLVERS.values()))
        return SimpleNamespace(name=self.solver.name, **(unused | values_of(self.solver)))

    def to_dataframe(self) -> "pd.DataFrame":
        """A row per design, with the columns of front.csv."""
        import pandas as pd

        return pd.DataFrame(self.columns())

    def picks(
        self,
        *,
        budget: float | None = None,
        target: float | None = None,
        pessimistic: bool = False,
        credibility: float | None = None,
        from_front: bool | None = None,
    ) -> Picks:
        """The knee, the most reliable design within `budget`, and the cheapest that reaches `target`.

        A system with a `life_cycle` also gets the design of least life-cycle cost.
        With a `credibility`, from 0.5 to 1, the budget and the target have to hold that surely. `pessimistic` is 1.
        With `from_front`, each is a row of this front. That is the default unless the solver is mopso or exact.
        Raises InputError.
        """
        stated = {"budget": budget, "target": target, "pessimistic": pessimistic, "credibility": credibility}
        asked = validate(PickSchema, stated | {"from_front": from_front}, units=Units.of(self.problem.system))
        return choose(self, **asked.model_dump())

    def plot(self, ax: "Axes | None" = None, *, picks: Picks | None = None) -> "Axes":
        """Draw the front as in front.png, with `picks` or else the knee. x is cost, and y is -log10(unreliability)."""
        from rrap_runner.report.plot.png import draw
        from rrap_runner.report.run.charts import front_chart
        from rrap_runner.report.run.result import RunResult

        return draw(front_chart(RunResult(self, picks or self.picks())), ax)


def load(
    system: str | os.PathLike[str] = DEFAULTS["system"],
    *,
    cost: str | Mapping[str, Any] | None = None,
    discount: str | Mapping[str, Any] | None = None,
    fuzzy: str | Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Problem:
    """Read a shipped system by its name, or a system file, parts table, fault tree or network by its path.

    `cost`, `discount` and `fuzzy` each take an option's name or its entries, and win over the file's own.
    `overrides` changes fields of the system, by their dotted keys. Raises InputError.

    >>> load("bridge", discount="none", fuzzy={"I": 0}, overrides={"max_cost": 175})
    <Problem 'bridge': 5 subsystems>
    """
    changes = [
        (key.lstrip("+").removeprefix("system."), value, key.startswith("+"))
        for key, value in (overrides or {}).items()
    ]
    file = read_system(system if isinstance(system, str) else Path(system), changes)
    parsed = parse_system(file.data, file.source, file.logs)
    settings = layered_settings(file, {"cost": cost, "discount": discount, "fuzzy": fuzzy})
    return ProblemSpec.of(parsed, settings, file.source).compile()


def evaluate(
    problem: Problem,
    designs: "str | os.PathLike[str] | Mapping[str, Any] | Sequence[Mapping[str, Any]] | pd.DataFrame",
) -> "pd.DataFrame":
    """The figures of designs, given as a file, a DataFrame, rows or one row with the columns of front.csv.

    The result has the columns of designs.csv up to `reason`. A design that breaks a limit is no error: it has
    `feasible` false. Raises InputError.
    """
    import pandas as pd

    if isinstance(designs, str | os.PathLike):
        given = read_designs(Path(designs), problem.system)
    elif isinstance(designs, pd.DataFrame):
        given = designs_from_rows(designs.to_dict("records"), problem.system)
    else:
        given = designs_from_rows([designs] if isinstance(designs, Mapping) else designs, problem.system)
    figures = evaluation.evaluate(problem, given.designs)
    verdicts = {"feasible": [not reason for reason in figures.reasons], "reason": figures.reasons}
    return pd.DataFrame({NAME: given.names, **problem.system.measure.keyed(figures.columns()), **verdicts})


def solve(
    problem: Problem,
    solver: str = DEFAULTS["solver"],
    *,
    seed: int = DEFAULT_SEED,
    evaluations: int | None = None,
    archive: int | None = None,
    particles: int | None = None,
    inertia: float | None = None,
    c1: float | None = None,
    c2: float | None = None,
    proof: str | Mapping[str, Any] = DEFAULTS["proof"],
    **others: float | None,
) -> Front:
    """Find the front. A setting left as None takes the solver's default. Raises InputError or InfeasibleError.

    `proof` takes "quick", "full" or "none", or entries such as {"kind": "full", "gap": 0.01, "improve": False}.
    The same problem, settings and seed give the same front as the command line.
    """
    counts = {"evaluations": evaluations, "archive": archive, "particles": particles}
    options = option("solver", solver)
    for key, value in (counts | {"inertia": inertia, "c1": c1, "c2": c2} | others).items():
        if value is not None:
            require_solver_key(options, key)
            options[key] = value
    settings = validate(SearchSettings, {"solver": options, "seed": seed, "proof": option("proof", proof)})
    return Front(**vars(driver.solve(problem, settings.solver.build(), settings.seed, settings.effort())))
