"""pymoo's SMS-EMOA."""

from rrap_runner.solvers.pymoo import PymooSolver

_solver = PymooSolver("smsemoa")
check, defaults, search = _solver.check, _solver.defaults, _solver.search
