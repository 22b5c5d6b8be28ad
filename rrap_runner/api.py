"""Gives notebooks and scripts the command line's defaults and checks, with no Hydra run and no MLflow."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from rrap_runner.analysis.picks import Picks, choose
from rrap_runner.model import evaluation
from rrap_runner.model.columns import NAME
from rrap_runner.model.parameters import parameters_of, values_of
from rrap_runner.model.problem import Problem
from rrap_runner.proof.question import Progress, Stop
from rrap_runner.readers.designs import DesignsFile, designs_from_rows, read_designs
from rrap_runner.readers.system_file import read_system
from rrap_runner.results.run import RunResult, explain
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
    """Holds the non-dominated designs that a solver found, cheapest first."""

    def __repr__(self) -> str:
        return f"<Front of {self.problem.system.name!r}: {len(self)} designs, hypervolume {self.hypervolume:.6g}>"

    @property
    def options(self) -> SimpleNamespace:
        """This has the solver's `name`, and the settings that it ran with. One that it does not have is None."""
        unused = dict.fromkeys(parameters_of(*SOLVERS.values()))
        return SimpleNamespace(name=self.solver.name, **(unused | values_of(self.solver)))

    def to_dataframe(self) -> "pd.DataFrame":
        """Return a row per design, with the columns of front.csv."""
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
        """Pick designs: the knee, and that of least life-cycle cost if the system has a `life_cycle`.

        Args:
            budget: Also pick the most reliable design that costs at most this.
            target: Also pick the cheapest design that reaches this reliability.
            credibility: How surely the budget and the target have to hold, from 0.5 to 1. `pessimistic` means 1.
            from_front: Take only rows of this front. That is the default unless the solver is mopso or exact.

        Returns the picks, each a design or None. Raises InputError for a value out of range.
        """
        stated = {"budget": budget, "target": target, "pessimistic": pessimistic, "credibility": credibility}
        asked = validate(PickSchema, stated | {"from_front": from_front}, units=Units.of(self.problem.system))
        return choose(self, **asked.model_dump())

    def plot(self, ax: "Axes | None" = None, *, picks: Picks | None = None) -> "Axes":
        """Draw the front as in front.png, with `picks` or else the knee. x is cost, and y is -log10(unreliability)."""
        from rrap_runner.report.plot.png import draw
        from rrap_runner.report.run_charts import front_chart

        return draw(front_chart(explain(self, picks or self.picks())), ax)


def load(
    system: str | os.PathLike[str] = DEFAULTS["system"],
    *,
    cost: str | Mapping[str, Any] | None = None,
    discount: str | Mapping[str, Any] | None = None,
    fuzzy: str | Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Problem:
    """Read and check a system, and return it as a problem to solve.

    Args:
        system: A shipped system's name, or the path of a system file, parts table, fault tree or network.
        cost, discount, fuzzy: An option's name or its entries. They win over the file's own.
        overrides: New values for fields of the system, by their dotted keys.

    Raises InputError, which names the file or key, the value and the fix.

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
    problem: Problem, designs: "str | os.PathLike[str] | Mapping[str, Any] | Sequence[Mapping[str, Any]] | pd.DataFrame"
) -> "pd.DataFrame":
    """Work out the figures of given designs.

    Args:
        problem: What `load` returned.
        designs: A file, a DataFrame, rows or one row, with the design columns of front.csv.

    Returns the columns of designs.csv up to `reason`. A design that breaks a limit is no error: it has `feasible`
    false. Raises InputError for designs that cannot be read.
    """
    import pandas as pd

    given = _given(problem, designs)
    figures = evaluation.evaluate(problem, given.designs)
    verdicts = {"feasible": [not reason for reason in figures.reasons], "reason": figures.reasons}
    return pd.DataFrame({NAME: given.names, **figures.columns(), **verdicts})


def _given(problem: Problem, designs: Any) -> DesignsFile:
    if isinstance(designs, DesignsFile):
        return designs
    if isinstance(designs, str | os.PathLike):
        return read_designs(Path(designs), problem.system)
    rows = designs.to_dict("records") if hasattr(designs, "columns") else designs
    return designs_from_rows([rows] if isinstance(rows, Mapping) else rows, problem.system)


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
    """Find the front. The same problem, settings and seed give the same one as the command line.

    Args:
        problem: What `load` returned.
        solver: A solver's name. Its settings are the other arguments, and one left as None takes its default.
        proof: "quick", "full" or "none", or entries such as {"kind": "full", "gap": 0.01, "improve": False}.

    Raises InputError for a bad setting, and InfeasibleError if no design was found within the limits.
    """
    counts = {"evaluations": evaluations, "archive": archive, "particles": particles}
    options = option("solver", solver)
    for key, value in (counts | {"inertia": inertia, "c1": c1, "c2": c2} | others).items():
        if value is not None:
            require_solver_key(options, key)
            options[key] = value
    settings = validate(SearchSettings, {"solver": options, "seed": seed, "proof": option("proof", proof)})
    return Front(**vars(driver.solve(problem, settings.solver.build(), settings.seed, settings.effort())))


def run(
    problem: Problem,
    solver: str | Mapping[str, Any] = DEFAULTS["solver"],
    *,
    seed: int = DEFAULT_SEED,
    proof: str | Mapping[str, Any] = DEFAULTS["proof"],
    pick: Mapping[str, Any] | None = None,
    designs: object = None,
    progress: Progress = lambda *_: None,
    stop: Stop = lambda: False,
    on_front: Callable[[Front], object] | None = None,
) -> RunResult:
    """Solve, prove, pick and explain. Every job of the command line goes this way.

    Args:
        solver, seed, proof, pick: The settings of these names, as in config.yaml.
        designs: Designs to compare with the front, as `evaluate` takes them.
        progress: Is told (done, total, of what), or (0, 0, the step's name).
        stop: Is asked between short chunks of work. If it says so, the result has what was found by then.
        on_front: Gets the front as soon as it is proved, so that it can be saved.

    Raises InputError for a bad setting, and InfeasibleError if no design was found within the limits.
    """
    stated = {"solver": option("solver", solver), "seed": seed, "proof": option("proof", proof), "pick": pick or {}}
    settings = validate(SearchSettings, stated, units=Units.of(problem.system))
    given = None if designs is None else _given(problem, designs)
    search, effort = settings.solver.build(), settings.effort()
    front = Front(**vars(driver.solve(problem, search, settings.seed, effort, progress=progress, stop=stop)))
    if on_front:
        progress(0, 0, "Writing the front")
        on_front(front)
    progress(0, 0, "Picking designs")
    picks = None if front.partial else choose(front, **settings.pick.model_dump(), stop=stop, progress=progress)
    if picks and stop():  # they may have been cut short, which only a bound can tell
        picks = replace(picks, out_of_reach={}) if front.proof else None
    progress(0, 0, "Evaluating the given designs" if given else "Writing the summary")
    if not given:
        return explain(front, picks)
    return explain(front, picks, evaluation.evaluate(problem, given.designs), given.names, stop)
