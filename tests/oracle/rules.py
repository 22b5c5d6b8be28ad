"""Whether a design keeps a rule, as a system file states it. A design maps each subsystem's name to its `Built`."""

import itertools

from tests.oracle.structures import works


def keeps(rule, design, structure, peak):
    """`peak` is the highest demand, or None."""
    if "if" in rule:
        return not _holds(rule["if"], design) or _holds(rule["then"], design)
    if "not_together" in rule:
        return sum(_holds(each, design) for each in rule["not_together"]) <= 1
    if "exactly_one_of" in rule:
        return sum(_holds(name, design) for name in rule["exactly_one_of"]) == 1
    if "tolerates" in rule:
        return _tolerates(rule["tolerates"], rule.get("of", design), design, structure, peak)
    values = [_values(design[name], rule.get("same") or rule["different"]) for name in rule["of"]]
    if "same" in rule:
        return len(set().union(*values)) <= 1
    return all(one.isdisjoint(other) for one, other in itertools.combinations(values, 2))


def _value(unit, tag):
    return (unit.name if tag == "part" else dict(unit.tags)[tag]).lower()


def _values(built, tag):
    return {built.count} if tag == "count" else {_value(unit, tag) for unit, _ in built.kinds}


def _holds(condition, design):
    def matches(unit, wanted):
        tags = wanted if isinstance(wanted, dict) else {"part": wanted}
        return all(
            _value(unit, tag) in [each.lower() for each in ([values] if isinstance(values, str) else values)]
            for tag, values in tags.items()
        )

    if isinstance(condition, str):
        return design[condition].count > 0
    return all(any(matches(unit, wanted) for unit, _ in design[name].kinds) for name, wanted in condition.items())


def _tolerates(failures, among, design, structure, peak):
    """Try every set of so many units, or all of them if there are fewer."""

    def size(unit):
        return max((capacity for capacity, _ in unit.states), default=unit.capacity) if peak else 1

    units = [
        (name, train, size(unit))
        for name, built in design.items()
        for train in range(built.trains)
        for unit, n in built.kinds
        for _ in range(n)
    ]

    def survives(failed):
        delivered = dict.fromkeys(((name, train) for name, train, _ in units), 0)
        for at, (name, train, capacity) in enumerate(units):
            delivered[name, train] += 0 if at in failed else capacity
        up = {name for (name, _), total in delivered.items() if total >= (peak or design[name].group.needed)}
        return works(structure, up)

    may_fail = [at for at, (name, *_) in enumerate(units) if name in among]
    return all(map(survives, itertools.combinations(may_fail, min(failures, len(may_fail)))))
