from rrap_runner.model.problem import Task
from rrap_runner.solvers.mopso_paper import search as search
from rrap_runner.solvers.options import SolverOptions


def defaults(task: Task) -> SolverOptions:
    return SolverOptions("mopso", evaluations=20000, archive=100, particles=32, inertia=0.4, c1=1.0, c2=1.5)
