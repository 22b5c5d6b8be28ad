"""pymoo's MOEA/D."""

from rrap_runner.solvers.pymoo import PymooSolver

_solver = PymooSolver("moead")
check, defaults, search = _solver.check, _solver.defaults, _solver.search
