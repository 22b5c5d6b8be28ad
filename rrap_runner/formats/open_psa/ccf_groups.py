"""Works out a common-cause group as SCRAM does: one independent event for each subset of its members.

An event's **level** is the number of members that it fails. All events of one level have the same probability.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rrap_runner.formats.open_psa.definitions import Definition, Definitions, children
from rrap_runner.formats.open_psa.expressions import Expressions
from rrap_runner.formats.open_psa.quantity import Quantity
from rrap_runner.formats.xml_file import XmlElement
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_SUBSYSTEMS
from rrap_runner.values.messages import too_many, unknown_key
from rrap_runner.values.scalars import read_whole

BETA, MGL, ALPHA, PHI = MODELS = "beta-factor", "MGL", "alpha-factor", "phi-factor"
FULL_GROUP = 10  # members, with an event for every subset. The decision diagram of more grows too large.
MAX_SHARED_EVENTS = 2**FULL_GROUP - FULL_GROUP - 1  # of one group
_PARTS = ("members", "distribution", "factors", "factor")
_ROUNDING = 1e-4  # of a sum of factors, as in SCRAM
_COARSE_ROUNDING = 0.01  # of alpha factors, which are often published with two or three digits

_SCALED = "The alpha factors of {} do not add up to 1. They are scaled so that they do."
_CUT_SHORT = "The factors of {} end early, so no event fails more members than that. If one can, add its factor."
_CONSTANT = (
    "The common-cause group {{}} depends on the mission time. "
    "Its members and its events are read as constants, with their values after {:,.10g} h."
)


class Group(NamedTuple):
    name: str
    model: str
    members: Sequence[str]
    total: Quantity  # the value of its distribution
    own: Quantity  # the probability that a member fails on its own
    shared: Mapping[int, float]  # that of each event, by its level from 2 up, where it is above 0


def read_group(group: Definition, definitions: Definitions, expressions: Expressions) -> Group:
    """Raise InputError for a group that is incomplete, inconsistent or too large."""
    members, model = definitions.members[group.name], _model(group)
    for node in (each for each in children(group.node) if each.tag not in _PARTS):
        raise group.refusal(node, unknown_key(node.tag, _PARTS, kind="element"))
    if len(found := [each for each in children(group.node) if each.tag == "distribution"]) != 1:
        problem = f"it has {len(found)} <distribution> elements. Give it one, with a member's total probability."
        raise group.refusal(group.node, problem)
    total = expressions.chance(_expression(found[0], group), group)
    factors = {
        level: expressions.chance(_expression(node, group), group)
        for level, node in _factors(group, model, len(members)).items()
    }
    numbers = [each.number for each in factors.values()]
    _check_sum(group, model, math.fsum(numbers), definitions)
    if max(factors) < len(members):
        definitions.doubt(_CUT_SHORT, f"{shown(group.name)} (at level {max(factors)} of {len(members)})")
    chances = _chances(group, model, numbers, len(members), total.number)
    own, shared = chances.pop(1, 0.0), {level: chance for level, chance in chances.items() if chance}
    if 1 in shared.values():
        raise group.refusal(found[0], "its members are sure to fail together. Check its distribution and factors.")
    has_timed_factor = any(each.is_timed for each in factors.values())
    is_timed = total.is_timed or has_timed_factor
    # A share of a life's probability is that of no other life, so only a group that shares nothing keeps its life.
    life = None if shared or has_timed_factor else total.life
    if is_timed and not life:
        definitions.doubt(_CONSTANT.format(expressions.mission), shown(group.name))
    return Group(group.name, model, members, total, Quantity(own, own, is_timed=is_timed, life=life), shared)


def _model(group: Definition) -> str:
    stated = group.node.get("model", "").strip()
    for model in (each for each in MODELS if each.casefold() == stated.casefold()):
        return model
    raise group.refusal(group.node, unknown_key(stated, MODELS, kind="model"))


def _expression(holder: XmlElement, group: Definition) -> XmlElement:
    if len(found := children(holder)) != 1:
        fix = 'Give it one, such as <float value="0.1"/>.'
        raise group.refusal(holder, f"<{holder.tag}> has {len(found)} expressions. {fix}")
    return found[0]


def _factors(group: Definition, model: str, size: int) -> dict[int, XmlElement]:
    """Return the factors in the order of their levels. One that states no level follows the one before it."""
    holders = [each for each in children(group.node) if each.tag in ("factor", "factors")]
    nodes = [node for each in holders for node in (children(each) if each.tag == "factors" else [each])]
    for node in (each for each in nodes if each.tag != "factor"):
        raise group.refusal(node, f"{shown(node.tag)} stands directly in <factors>. Put each value in a <factor>.")
    if not nodes:
        raise group.refusal(group.node, "it has no factor. Give it a <factor>, or several in <factors>.")
    if model == BETA and nodes[1:]:
        raise group.refusal(nodes[1], f"a {BETA} group has one factor, not {len(nodes)}. Keep one, or use {MGL}.")
    first = {BETA: size, MGL: 2}.get(model, 1)
    found, level = dict[int, XmlElement](), first - 1
    for node in nodes:
        try:
            level = read_whole(node.get("level", level + 1), least=1, most=MAX_SUBSYSTEMS)
        except ValueError as error:
            raise group.refusal(node, f"level: {error}") from None
        level = size if model == BETA and level == 2 else level  # beta is the factor of level 2 in MGL
        if not first <= level <= size:
            levels = f"levels {first} to {size}" if first < size else f"level {size}"
            problem = f"a factor has level {level}, but the {model} model of {size} members has only {levels}."
            raise group.refusal(node, f"{problem} Correct the factors or the members.")
        if found.setdefault(level, node) is not node:
            raise group.refusal(node, f"level {level} has a factor on line {found[level].line} too. Keep one of them.")
    for level in (each for each in range(first, max(found)) if each not in found):
        raise group.refusal(group.node, f"level {level} has no factor. Give it one, even if that is 0.")
    return dict(sorted(found.items()))


def _check_sum(group: Definition, model: str, total: float, definitions: Definitions) -> None:
    if model not in (ALPHA, PHI) or (off := round(abs(total - 1), 12)) <= _ROUNDING:
        return
    if model == PHI or off > _COARSE_ROUNDING:
        fix = "Correct them. The first is that of level 1, for a member that fails on its own."
        raise group.refusal(group.node, f"its factors add up to {total:.10g}, not to 1. {fix}")
    definitions.doubt(_SCALED, f"{shown(group.name)} ({total:.10g})")


def _chances(group: Definition, model: str, factors: Sequence[float], size: int, total: float) -> dict[int, float]:
    """Return the probability of one event of each level."""
    shares = {level: share for level, share in _shares(model, factors, size).items() if share}
    events = 0
    for level in (each for each in shares if each > 1):
        if (events := events + math.comb(size, level)) > MAX_SHARED_EVENTS:
            problem = too_many(events, f"events that its {size} members share up to level {level}", MAX_SHARED_EVENTS)
            fix = f"That is enough for any group of {FULL_GROUP}. Split the group, or use the {BETA} model."
            raise group.refusal(group.node, f"{problem} {fix}")
    # The events of a level that fail one member divide its share among them, but a phi factor is that of each event.
    return {k: total * share / (1 if model == PHI else math.comb(size - 1, k - 1)) for k, share in shares.items()}


def _shares(model: str, factors: Sequence[float], size: int) -> dict[int, float]:
    """Return each level's share of a member's total probability."""
    if model == BETA:
        return {1: 1 - factors[0], size: factors[0]}
    if model == MGL:
        shares, reached = {}, 1.0
        for level, further in enumerate((*factors, 0.0), 1):
            shares[level], reached = reached * (1 - further), reached * further
        return shares
    if model == ALPHA:  # for tests that are not staggered
        mean_level = math.fsum(level * alpha for level, alpha in enumerate(factors, 1))
        return {level: level * alpha / mean_level for level, alpha in enumerate(factors, 1)}
    return dict(enumerate(factors, 1))
