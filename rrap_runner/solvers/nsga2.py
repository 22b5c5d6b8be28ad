"""pymoo's NSGA-II."""

from rrap_runner.solvers.pymoo_extra import PymooSolver

_solver = PymooSolver("nsga2")
check, defaults, search = _solver.check, _solver.defaults, _solver.search
