"""pymoo's NSGA-II."""

from rrap_runner.solvers.pymoo import PymooSolver

_solver = PymooSolver("nsga2")
check, defaults, search = _solver.check, _solver.defaults, _solver.search
