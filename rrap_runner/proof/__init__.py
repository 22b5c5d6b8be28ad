"""Prove how much cheaper, or how much more reliable, any design could be. docs/proof.md has the method.

front, picks, whole_front   the proofs of a search's rows, of single designs, and of solver=exact
scheduler                   shares out the work among the questions that those ask
relaxed/                    the problem as lists of points, with its modules merged
flow/                       the same for a system whose capacities add
branching/                  branch and bound over those points

Whatever takes long is a generator of the work that it does, in units of about a nanosecond. Work is counted and never
timed, so that results repeat, and whoever drives the generator can stop between any two steps.
"""
