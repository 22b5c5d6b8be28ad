"""Finds a problem's front."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from rrap_runner.analysis.picks import Picks, choose
from rrap_runner.api.problems import Choice, chosen, require_problem
from rrap_runner.model.parameters import parameters_of
from rrap_runner.model.problem import Problem
from rrap_runner.results.run import explain
from rrap_runner.schema.settings import DEFAULT_SEED, PickSchema, SearchSettings, validate
from rrap_runner.schema.shipped import DEFAULTS
from rrap_runner.settings.layering import option, require_solver_key
from rrap_runner.solvers import SOLVERS, driver
from rrap_runner.solvers.front import SolvedFront
from rrap_runner.values.quantities import Units

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Front(SolvedFront):
    """Holds the non-dominated designs that a solver found, cheapest first."""

    def __repr__(self) -> str:
        return f"<Front of {self.problem.system.name!r}: {len(self)} designs, hypervolume {self.hypervolume:.6g}>"

    @property
    def options(self) -> SimpleNamespace:
        """This has the solver's `name`, and the settings that it ran with. One that it does not have is None."""
        unused = dict.fromkeys(parameters_of(*SOLVERS.values()))
        return SimpleNamespace(name=self.solver.name, **(unused | self.solver.settings()))

    def to_dataframe(self) -> "pd.DataFrame":
        """Return a row per design, with the columns of front.csv."""
        import pandas as pd

        return pd.DataFrame(self.columns())

    def picks(
        self,
        *,
        budget: float | None = None,
        target: float | str | None = None,
        pessimistic: bool = False,
        credibility: float | None = None,
        from_front: bool | None = None,
    ) -> Picks:
        """Pick designs: the knee, and that of least life-cycle cost if the system has a `life_cycle`.

        Args:
            budget: Also pick the most reliable design that costs at most this.
            target: Also pick the cheapest design that reaches this reliability. Under the measure pfd, it is the
                largest PFDavg, or a band such as "SIL2".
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


def solve(
    problem: Problem,
    solver: Choice = DEFAULTS["solver"],
    *,
    seed: int = DEFAULT_SEED,
    evaluations: int | None = None,
    archive: int | None = None,
    particles: int | None = None,
    inertia: float | None = None,
    c1: float | None = None,
    c2: float | None = None,
    proof: str | Mapping[str, Any] = DEFAULTS["proof"],
    **others: object,
) -> Front:
    """Find the front. The same problem, settings and seed give the same one as the command line.

    Args:
        problem: What `load` returned.
        solver: A solver's name, or a function `search(evaluator, seed)`. Its settings are the other arguments, and one
            left as None takes its default.
        proof: "quick", "full" or "none", or entries such as {"kind": "full", "gap": 0.01, "improve": False}.

    Raises InputError for a bad setting, and InfeasibleError if no design was found within the limits.
    """
    own = {
        "evaluations": evaluations,
        "archive": archive,
        "particles": particles,
        "inertia": inertia,
        "c1": c1,
        "c2": c2,
    }
    settings = search_settings(problem, solver, own | others, seed=seed, proof=option("proof", proof))
    return Front(**vars(driver.solve(problem, settings.solver.build(), settings.seed, settings.effort())))


def search_settings(problem: Problem, solver: Choice, own: Mapping[str, object], **others: object) -> SearchSettings:
    """Check a run's settings. `own` are the solver's."""
    require_problem(problem)
    section = chosen("solver", solver)
    for key, value in own.items():
        if value is not None:
            require_solver_key(section, key)
            section[key] = value
    return validate(SearchSettings, {"solver": section, **others}, units=Units.of(problem.system))
