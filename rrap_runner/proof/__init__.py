"""Bounds: how much cheaper, or how much more reliable, any design could be. docs/proof.md has the method.

front, pick, whole_front    what is asked of a search's rows, of one budget or target, and by solver=exact
inquiry                     shares out the work among such questions
relaxed/                    the problem as lists of points, with its modules merged
branching/                  branch and bound over those points

Whatever takes long is a generator of the work that it does, in units of about a nanosecond. Work is counted and never
timed, so that results repeat, and whoever drives the generator can stop between any two steps.
"""
