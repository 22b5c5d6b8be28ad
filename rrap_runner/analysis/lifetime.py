"""A design's reliability over time, and its mean time to failure (MTTF), with every unit as it is stated."""

import math
from dataclasses import replace
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.demand import covering
from rrap_runner.model.designs import Allocation
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.evaluator import failures_of_system
from rrap_runner.model.menu import MenuBuilder
from rrap_runner.model.one_unit import likeliest_unit
from rrap_runner.model.structure.diagram import members
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.subsystem_model import FigureOf, Member, UnitFigures

_POINTS = 101  # of the curve, beside the mission's end
_DECADES = 40  # of time, on either side of the mission's, that are searched for the curve's fall
_SURE, _GONE, _DRAWN = 1e-12, 1e-14, 0.02  # unreliability and reliability at the integral's ends, and at the curve's
_FIRST_STEP, _HALVINGS, _SETTLED = 0.25, 6, 1e-8


class Lifetime(NamedTuple):
    mttf: float  # infinite if the system may last for ever
    time: tuple[float, ...]
    reliability: tuple[float, ...]


def lifetime(design: Evaluation) -> Lifetime | None:
    """Return a design's curve and MTTF, if the measure has one and a part has a life.

    A system with states or draws has none.
    """
    system = design.problem.system
    parts = [part for subsystem in system.subsystems for part in subsystem.parts]
    aged = next((part for part in parts if part.life), None)
    if not (aged and system.measure.unit_by(aged, np.ones(1), system.mission_time)):
        return None
    if design.problem.builder.scenarios.draws.size or any(part.states for part in parts):
        return None
    mission, coarse = system.mission_time, system.mission_time * np.logspace(-_DECADES, _DECADES, 4 * _DECADES + 1)
    failure = _failure_by(design, coarse)
    if failure[0] > 1 - _GONE:
        return Lifetime(0.0, (0.0, mission), (0.0, 0.0))
    sound = coarse[max(0, int((failure <= failure[0] + _SURE).sum()) - 1)]
    gone = coarse[min(len(coarse) - 1, int((failure < failure[-1] - _GONE).sum()))]
    mttf = math.inf if failure[-1] < 1 - _SETTLED else _integral(design, sound, gone)

    fine = np.geomspace(sound, max(sound, gone), 4 * _POINTS)
    last = fine[(_failure_by(design, fine) < failure[-1] - _DRAWN * (failure[-1] - failure[0])).sum() - 1]
    end = max(1.25 * mission, last if gone > sound else 0.0)
    time = np.union1d(np.linspace(0, float(f"{end:.2g}"), _POINTS), [mission])
    return Lifetime(mttf, tuple(time.tolist()), tuple((1 - _failure_by(design, time)).clip(0, 1).tolist()))


def _integral(design: Evaluation, start: float, end: float) -> float:
    """Return the MTTF as a trapezoid sum in ln(time), where the integrand is smooth and dies out at both ends."""
    start, step, total = start * _SURE, _FIRST_STEP, math.nan
    for _ in range(_HALVINGS):
        time = np.exp(np.arange(math.log(start), math.log(end) + step, step))
        reliability = 1 - _failure_by(design, time)
        before, total, step = total, step * float((time * reliability)[reliability > _GONE].sum()), step / 2
        if abs(total - before) <= _SETTLED * total:
            break
    return total


def _failure_by(design: Evaluation, time: Floats) -> Floats:
    builder = covering(design.problem.builder, design.designs)
    builder = replace(builder, scenarios=builder.scenarios.at_mode())
    own = [_member(builder, *pair, time) for pair in zip(builder.system.subsystems, design.designs, strict=True)]
    grouped, grouping = builder.grouped, builder.system.measure.grouping()
    failures = [
        np.zeros((len(time), len(builder.scenarios))) if i in grouped else each.figure(methodcaller("failure"))
        for i, each in enumerate(own)
    ]
    for group in builder.groups:
        assert grouping
        by_time = {i: _times_as_scenarios(own[i]) for i in members(group)}
        failures[members(group)[0]] = grouping.failure(group, by_time, builder.system.mission_time).T
    return failures_of_system(builder, design.problem.tables.diagram, failures, builder.scenarios.shares)


def _times_as_scenarios(member: Member) -> Member:
    return member._replace(figure=lambda of: member.figure(of).T)


def _member(builder: MenuBuilder, subsystem: Subsystem, option: Allocation, time: Floats) -> Member:
    """Return a subsystem whose figures are [time, scenario]."""
    if component := subsystem.component:
        failure = likeliest_unit(builder.system, component, option.r[0]).chance
        part = Part("", float(failure[0]), 0.0, capacity=component.capacity)
        subsystem = replace(subsystem, component=None, parts=(part,))

    def unit_of(part: Part) -> UnitFigures:
        unit = builder.system.measure.unit_by(part, time, builder.system.mission_time)
        assert unit
        return unit.share(subsystem.own_share, builder.system.measure.chance)

    ((_, model),) = builder.models(subsystem, option, np.ones(1, dtype=bool), unit_of)

    def figure(of: FigureOf) -> Floats:
        found = of(model)[0][:, builder.scenarios.level]
        return builder.after_decisions(subsystem, option, found.reshape(1, -1)).reshape(found.shape)

    return Member(subsystem, option, figure)
