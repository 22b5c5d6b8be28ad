"""Writes the common-cause groups of a fault tree as `common_causes`, and says what these do not follow.

The names of the causes, such as `pumps[a+b]`, are all that a saved system keeps of the groups.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

from rrap_runner.formats.open_psa.ccf_groups import ALPHA, Group
from rrap_runner.text import counted, listed, shown
from rrap_runner.values.dotted_keys import Tree, leaves
from rrap_runner.values.limits import MAX_CAUSES, MAX_NAME_LENGTH
from rrap_runner.values.messages import Log, refusal, tidy, too_many
from rrap_runner.values.scalars import is_stated

_KEY = "common_causes"
_TIMED = "(t)"  # after the name of a group that depends on the mission time
_NAME = re.compile(rf"(?P<group>.+?)(?P<timed>{re.escape(_TIMED)})?\[(all|.+\+.+)\]")
# The keys of a subsystem that have no bearing on how often it fails.
_NEUTRAL = ("price", "discount", "uses", "tags", "capacity", "running_cost", "repair_cost")
_NAMED = 6


def causes_of(groups: Iterable[Group], events: Collection[str], log: Log) -> Tree:
    """Return a cause for each shared event that fails any of the tree's `events`, and log how the groups are read."""
    causes: Tree = {}
    for group in groups:
        own = dict(_causes(group, events))
        log.read(f"common-cause group {shown(group.name)}", _meaning(group, len(own)))
        for name in own.keys() & causes.keys():
            raise refusal(log.source, "", f"two common-cause groups have an event {shown(name)}. Rename one of them.")
        causes |= own
        if len(causes) > MAX_CAUSES:
            problem = f"{too_many(len(causes), 'shared events', MAX_CAUSES)} They are counted up to this group."
            fix = "Split the tree, or use the beta-factor model for the largest groups."
            raise refusal(log.source, f"common-cause group {shown(group.name)}", f"{problem} {fix}")
    return causes


def _causes(group: Group, events: Collection[str]) -> Iterator[tuple[str, Tree]]:
    stem, size = group.name + _TIMED * group.own.is_timed, len(group.members)
    longest = sorted(group.members, key=len, reverse=True)[: max((k for k in group.shared if k < size), default=0)]
    by_name = len(f"{stem}[{'+'.join(longest)}]") <= MAX_NAME_LENGTH and "+" not in "".join(group.members)
    labels = {member: member if by_name else str(place) for place, member in enumerate(group.members, 1)}
    for level, chance in group.shared.items():
        for subset in combinations(group.members, level):
            if struck := [member for member in subset if member in events]:
                label = "all" if level == size else "+".join(labels[member] for member in subset)
                yield f"{stem}[{label}]", {"of": struck, "unreliability": chance}


def _meaning(group: Group, causes: int) -> str:
    size, model = len(group.members), f"{group.model}{' (not staggered)' * (group.model == ALPHA)}"
    levels = [f"{group.own.number:.6g} for each alone"]
    levels += [f"{q:.6g} for {'all' if k == size else f'each set of {k}'}" for k, q in group.shared.items()]
    members = listed(map(shown, group.members), 8)
    return f"{counted(causes, 'common cause')} of {members}; {model} of {group.total.number:.6g}: {', '.join(levels)}"


def require_no_lives(groups: Iterable[Group], source: str) -> None:
    """Under repair, a constant stands for a share of the time, which the chance to fail within a mission is not."""
    for group in (each for each in groups if each.shared and each.total.life):
        problem = "its distribution is a life without repair, so its events have no availability."
        fix = (
            "Give it a <GLM> distribution with a repair rate, or state a beta under common_causes in its place. "
            "For a mission without repair, set system.measure=reliability."
        )
        raise refusal(source, f"common-cause group {shown(group.name)}", f"{problem} {fix}")


def with_stated(causes: Tree, stated: object, source: str) -> object:
    """Return the groups' causes, followed by those that the system file states."""
    if not is_stated(stated):
        return causes
    if not isinstance(stated, dict):
        return stated  # the schema refuses it
    for name in (each for each in stated if tidy(str(each)) in causes):
        problem = "an event of a common-cause group in the fault tree has this name too. Rename this cause."
        raise refusal(source, f"{_KEY}.{name}", problem)
    return causes | stated


def timed_groups(causes: object) -> list[str]:
    """Return the groups whose causes hold only for the mission time at which the tree was read."""
    return list(dict.fromkeys(match["group"] for match, _ in _from_groups(causes) if match["timed"]))


def _from_groups(causes: object) -> Iterator[tuple[re.Match[str], list[str]]]:
    for name, cause in causes.items() if isinstance(causes, dict) else ():
        if (match := _NAME.fullmatch(str(name))) and (members := _members(cause)):
            yield match, members


def _members(cause: object) -> list[str]:
    members = cause.get("of") if isinstance(cause, dict) else None
    return [tidy(str(each)) for each in members] if isinstance(members, list) else []


def warn_of_changes(causes: Tree, subsystems: Tree, overridden: Sequence[str], log: Log) -> None:
    """Warn where the `subsystems`, or the `overridden` keys, change only one side of what a group has divided."""
    events = list(_from_groups(causes))
    members = {member: None for _, struck in events for member in struck}
    entries = {tidy(name): each for name, each in subsystems.items() if tidy(name) in members}
    keys = [*(key for key, value in leaves({"subsystems": entries}) if is_stated(value)), *map(tidy, overridden)]
    changed = {name for key in keys for name, setting in _owners(key, "subsystems", members) if setting not in _NEUTRAL}
    if names := listed((shown(each) for each in members if each in changed), _NAMED):
        log.warn(
            f"The events of a common-cause group do not follow the figures, parts or units that are given to {names}. "
            "A figure given there counts only a unit's independent failures. The group's events come on top with the "
            "tree's probabilities, and fail all of a member's units at once. For a share that follows the parts, "
            "take the group out of the tree, and state a beta under common_causes."
        )
    groups = {match.string: match["group"] for match, _ in events}
    changed = set(groups) if _KEY in overridden else {name for key in keys for name, _ in _owners(key, _KEY, groups)}
    if names := listed(dict.fromkeys(shown(group) for name, group in groups.items() if name in changed), _NAMED):
        log.warn(
            f"An override changes the events of the common-cause group {names}, but the members keep only their "
            "independent share of its probability. To change both, edit the group in the tree."
        )


def warn_of_betas(causes: Tree, stated: object, log: Log) -> None:
    """Warn of each `stated` cause whose beta is a share of what a group has left to its members."""
    members = {member for _, struck in _from_groups(causes) for member in struck}
    for name, cause in stated.items() if isinstance(stated, dict) else ():
        if (both := [shown(each) for each in _members(cause) if each in members]) and is_stated(cause.get("beta")):
            log.warn(
                f"The beta of {shown(name)} is a share of only the independent failures of {listed(both, _NAMED)}, "
                "and their common-cause group comes on top. If both stand for the same cause, remove one."
            )


def _owners(key: str, section: str, names: Collection[str]) -> Iterator[tuple[str, str]]:
    """Yield the name in the section that a dotted key leads through, with the key after it. Names may hold dots."""
    head, *steps = key.split(".")
    for end in range(len(steps), 0, -1) if head == section else ():
        if (name := ".".join(steps[:end])) in names:
            yield name, "".join(steps[end : end + 1])
            return
