"""Searches for the front of a problem. Each is a `Solver`, and `driver` runs any of them."""

from rrap_runner.model.parameters import registry
from rrap_runner.solvers.exact import Exact
from rrap_runner.solvers.mopso import Mopso
from rrap_runner.solvers.mopso_paper import PaperSwarm
from rrap_runner.solvers.own import OwnSolver
from rrap_runner.solvers.protocol import Solver
from rrap_runner.solvers.pymoo import Moead, Nsga2, SmsEmoa

SOLVERS: dict[str, type[Solver]] = registry(Mopso, PaperSwarm, Exact, Nsga2, SmsEmoa, Moead)


def kind_of(name: str) -> type[Solver]:
    """Return the class of a job's solver. A name that is not one of ours is that of the user's function."""
    return SOLVERS.get(name, OwnSolver)


def is_a_subject(name: str) -> bool:
    """Return whether a solver is run to study the search itself, and not just to choose a design by any means."""
    return not (name == Mopso.name or kind_of(name).proves)
