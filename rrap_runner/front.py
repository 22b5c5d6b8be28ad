"""A solver's result, and what a notebook can ask of it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.problem import Problem
from rrap_runner.solvers.options import SolverOptions

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from rrap_runner.analysis.picks import Picks


class Checkpoint(NamedTuple):
    """The state of a search after so many evaluations."""

    evaluations: int
    seconds: float
    hypervolume: float
    front_size: int


@dataclass(frozen=True, eq=False)
class Front:
    """The non-dominated designs that a solver found, cheapest first."""

    problem: Problem
    designs: Evaluation
    options: SolverOptions
    seed: int
    evaluations: int
    solve_seconds: float
    hypervolume: float
    history: tuple[Checkpoint, ...]
    partial: bool = False  # the search was stopped early

    def __len__(self) -> int:
        return len(self.designs)

    def __repr__(self) -> str:
        return f"<Front of {self.problem.system.name!r}: {len(self)} designs, hypervolume {self.hypervolume:.6g}>"

    def to_dataframe(self) -> "pd.DataFrame":
        """A row per design, with the columns of front.csv."""
        import pandas as pd

        return pd.DataFrame(self.designs.columns())

    def picks(self, *, budget: float | None = None, target: float | None = None, pessimistic: bool = False) -> "Picks":
        """The knee, the most reliable design within `budget`, and the cheapest that reaches `target`.

        `pessimistic` holds the budget to the highest cost, and the target to the lowest reliability.
        Raises InputError.
        """
        from rrap_runner.analysis.picks import choose
        from rrap_runner.config.schema import PickSchema, validate

        asked = validate(PickSchema, {"budget": budget, "target": target, "pessimistic": pessimistic})
        return choose(self, **asked.model_dump())

    def plot(self, ax: "Axes | None" = None, *, picks: "Picks | None" = None) -> "Axes":
        """Draw the front as in front.png, with `picks` or else the knee. x is cost, and y is -log10(unreliability)."""
        from rrap_runner.report.plot.notebook import draw
        from rrap_runner.report.result import Result
        from rrap_runner.report.run_charts import front_chart

        return draw(front_chart(Result(self, picks or self.picks())), ax)
