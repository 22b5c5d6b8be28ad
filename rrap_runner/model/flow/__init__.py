"""Capacities that add: what a system delivers, given what each of its subsystems does.

expression   the structure as sums and minima of the subsystems' outputs
outputs      the outputs that one subsystem can have
joining      compiles both into joins, each of which combines two distributions of output
joins        the arrays of those joins, and the kernels that go through them
shortfall    what each output of the system leaves of the demand
"""
