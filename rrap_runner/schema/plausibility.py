"""Warns of figures that are valid but implausible. It sees only the figures, so every kind of file gets the same."""

from collections.abc import Iterator

from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.system import System
from rrap_runner.text import listed, number, shown
from rrap_runner.values.time_units import HOURS, time_ratio

_NAMED = 4  # subsystems in a warning
_LIKELIER_TO_FAIL = 0.5
_HOPELESS = 0.95  # the chance to fail within the mission
_SHORTEST_MTBF, _LONGEST_MTBF = 200, 1e13  # in hours: a failure in about a week, and 0.0001 FIT
_LARGEST_BETA = 0.5
_SAFETY_RATES = ("lambda_dd", "lambda_s", "lambda_sd", "lambda_su")
_CHECK_UNITS = "Check the unit of each of its times and rates."


def implausible_figures(system: System) -> Iterator[str]:
    """Yield one warning for each kind of doubt, with the subsystems that it concerns and the first one's figure."""
    found: dict[str, dict[str, str]] = {}
    for subsystem in system.subsystems:
        doubts = (doubt for part in subsystem.parts for doubt in _doubts(part, subsystem, system))
        for figure, advice in doubts:
            found.setdefault(advice, {}).setdefault(shown(subsystem.name), figure)
    for advice, figures in found.items():
        first, *others = figures
        alike = f" The figures of {listed(others, _NAMED)} are as doubtful." if others else ""
        yield f"A unit of {first} {figures[first]}.{alike} {advice}"


def _doubts(part: Part, subsystem: Subsystem, system: System) -> Iterator[tuple[str, str]]:
    """Yield what is odd about a part, each with what to check."""
    failure, mttr = part.unreliability, part.service.mttr
    if not part.life and not part.states and failure > _LIKELIER_TO_FAIL:
        advice = "Check that the chance to work and the chance to fail have not changed places."
        yield f"is more likely to fail than to work: it fails with a chance of {number(failure)}", advice
    if part.life and mttr and (part.life.mean < _SHORTEST_MTBF or part.life.mean < mttr):
        figure = f"fails after {number(part.life.mean)} h on average, and takes {number(mttr)} h to repair"
        yield figure, f"{_CHECK_UNITS} Without one, a rate by the year is read as a rate by the hour."
    elif part.life and not mttr and failure > _HOPELESS and subsystem.redundancy.independent:
        yield f"survives the mission with a chance of only {number(1 - failure, 3)}", _CHECK_UNITS
    for key in (key for key in _SAFETY_RATES if part.service.figure(key) * _SHORTEST_MTBF > 1):
        yield f"has a {key} of {number(part.service.figure(key))} an hour", _CHECK_UNITS
    if part.life and _LONGEST_MTBF < (hours := _in_hours(part.life.mean, system)) < float("inf"):
        yield f"fails only once in {number(hours, 3)} h", "Check that its figure has not been scaled twice, as by FIT."
    if not (failure or part.price or part.states or part.owned) and any(each.price for each in subsystem.parts):
        yield "never fails and costs nothing", "Check that its figures are filled in."
    if subsystem.beta > _LARGEST_BETA:
        yield f"owes {subsystem.beta:.0%} of its failures to a common cause", "A beta factor is seldom above 20%."


def _in_hours(time: float, system: System) -> float:
    try:
        return time * float(time_ratio(system.time_unit or HOURS, HOURS))
    except ValueError:  # as for cycles
        return 0.0
