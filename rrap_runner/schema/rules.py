"""The rules of a system file: how each kind is written, and what its names stand for."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from rrap_runner.model.rules import kinds
from rrap_runner.model.rules.kinds import Condition, Uses
from rrap_runner.model.rules.limits import MAX_PURCHASE, Limit, Rule
from rrap_runner.model.structure.struck import Struck
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.system import System
from rrap_runner.schema.dimensions import Dimension
from rrap_runner.text import counted, folded, listed, shown
from rrap_runner.values.limits import MAX_RULE_LIMITS, MAX_RULES, MAX_SUBSYSTEMS, MAX_TOLERATED
from rrap_runner.values.messages import refusing, too_many, unknown, unknown_key
from rrap_runner.values.scalars import is_stated, read_name, read_whole

_Entry: TypeAlias = Mapping[str, Any]
_Built: TypeAlias = tuple[str, Iterable[Limit]]  # what it says, and its limits
_NAMED = 6  # subsystems or parts, in what a rule says


def _names(value: object, least: int = 1) -> list[str]:
    names = list(map(read_name, value if isinstance(value, list | tuple) else [value]))
    if len(set(names)) < max(least, len(names)):
        raise ValueError(f"{shown(value)} has to list {'two or more names' if least > 1 else 'names'}, each once.")
    return names


def _condition(value: object) -> Any:
    """Read a subsystem's name, or by subsystem its parts: as names, or as the values of tags."""
    if not isinstance(value, Mapping):
        return read_name(value)
    if not value:
        raise ValueError("a condition is empty. Write a subsystem, or {subsystem: part}.")
    return {
        read_name(name): {read_name(tag): _names(x) for tag, x in own.items()}
        if isinstance(own, Mapping)
        else _names(own)
        for name, own in value.items()
    }


def _conditions(value: object) -> list[Any]:
    if not isinstance(value, list | tuple) or len(value) < 2:
        raise ValueError(f"{shown(value)} is no list of two or more. Write [{{pump: P-200}}, {{valve: V-10}}].")
    return list(map(_condition, value))


_READERS: dict[str, Callable[[object], Any]] = {
    "if": _condition,
    "then": _condition,
    "not_together": _conditions,
    "same": read_name,
    "different": read_name,
    "exactly_one_of": lambda value: _names(value, 2),
    "tolerates": lambda value: read_whole(value, least=0, most=MAX_TOLERATED),
    "of": _names,
    "name": read_name,
}


def _compared(value: str) -> str:
    """Return a tag's value without what depends on how it was typed: case, width, a last period, a number's form."""
    text = " ".join(unicodedata.normalize("NFKC", value).casefold().split())
    text = text.removesuffix(".") or text
    return text.rstrip("0").removesuffix(".") if re.fullmatch(r"-?\d+\.\d+", text) else text


class _Names:
    """Finds what a rule's names stand for. Its methods raise ValueError."""

    def __init__(self, system: System) -> None:
        self.system, self.subsystems = system, {each.name: each for each in system.subsystems if not each.is_cause}

    def subsystem(self, name: str) -> Subsystem:
        if name not in self.subsystems:
            raise ValueError(unknown("subsystem", name, self.subsystems))
        return self.subsystems[name]

    def condition(self, stated: Any) -> tuple[str, Condition]:
        if isinstance(stated, str):
            return f"{self.subsystem(stated).name} is there", [(stated, Uses())]
        chosen = {name: self.parts(self.subsystem(name), wanted) for name, wanted in stated.items()}
        words = " and ".join(f"{name} uses {listed(parts, _NAMED, ' or ')}" for name, parts in chosen.items())
        return words, [(name, Uses(frozenset(parts))) for name, parts in chosen.items()]

    def parts(self, subsystem: Subsystem, wanted: Any) -> list[str]:
        names = [part.name for part in subsystem.parts if part.name]
        if not names:
            raise ValueError(f"{subsystem.name} lists no parts. To ask whether it is there, write its name alone.")
        if not isinstance(wanted, Mapping):
            for name in (each for each in wanted if each not in names):
                raise ValueError(f"in {subsystem.name}, {unknown('part', name, names)}")
            return list(wanted)
        for tag, allowed in wanted.items():
            values = self.values(subsystem, tag)
            for value in (each for each in allowed if _compared(each) not in values.values()):
                raise ValueError(f"in {subsystem.name}, {unknown(tag, value, dict.fromkeys(values.values()))}")
            names = [name for name in names if values[name] in set(map(_compared, allowed))]
        if not names:
            raise ValueError(f"no part of {subsystem.name} has all of {shown(wanted)}. Correct the tags.")
        return names

    def values(self, subsystem: Subsystem, tag: str) -> dict[str, str]:
        """Return each part's value of a tag, in the form in which values are compared."""

        def value(part: Part) -> str:
            tags = {folded(name): text for name, text in (("part", part.name), *part.tags) if text}
            if folded(tag) not in tags:
                which = f"the part {shown(part.name)} of {subsystem.name}" if part.name else subsystem.name
                raise ValueError(
                    f"{which} has no {shown(tag)}. It has {listed(tags) or 'no tags'}. Add it to its tags."
                )
            return _compared(tags[folded(tag)])

        if not subsystem.parts:
            raise ValueError(
                f"{subsystem.name} is searched, so it has no {shown(tag)}. Only its count can be compared."
            )
        return {part.name: value(part) for part in subsystem.parts}


def _implication(entry: _Entry, names: _Names) -> _Built:
    (when, condition), (then, consequence) = names.condition(entry["if"]), names.condition(entry["then"])
    return f"if {when}, then {then}", kinds.implication(condition, consequence)


def _not_together(entry: _Entry, names: _Names) -> _Built:
    words, conditions = zip(*map(names.condition, entry["not_together"]), strict=True)
    opening = "not both" if len(words) == 2 else "no two of these"
    return f"{opening}: {listed(words, _NAMED, ', and ' if len(words) == 2 else ', ')}", kinds.not_together(conditions)


def _comparison(entry: _Entry, names: _Names) -> _Built:
    is_same, members = "same" in entry, list(map(names.subsystem, _names(entry["of"], 2)))
    tag = entry["same" if is_same else "different"]
    says = (
        f"{'one' if is_same else 'a different'} {tag} for {'' if is_same else 'each of '}{listed(entry['of'], _NAMED)}"
    )
    if folded(tag) == "count":
        return says, (kinds.same_count if is_same else kinds.different_counts)(members)
    values = {each.name: names.values(each, tag) for each in members}
    return says, kinds.same_value(members, values) if is_same else kinds.different_values(values)


def _exactly_one(entry: _Entry, names: _Names) -> _Built:
    members = entry["exactly_one_of"]
    if fixed := [name for name in members if not names.subsystem(name).optional]:
        raise ValueError(f"{listed(fixed, _NAMED)} cannot be left out. Give each count: {{min: 0, max: ...}}.")
    return f"exactly one of {listed(members, _NAMED)}", kinds.exactly_one(members)


def _tolerance(entry: _Entry, names: _Names) -> _Built:
    system, failures = names.system, entry["tolerates"]
    among = {names.subsystem(name).name for name in entry.get("of", names.subsystems)}
    where = f" in {listed(entry['of'], _NAMED)}" if "of" in entry else ""
    holds = "meets its peak demand" if system.adds_capacities else "works"
    says = f"the system {holds} with any {counted(failures, 'unit')} failed{where}"
    structure = system.structure.plain if isinstance(system.structure, Struck) else system.structure
    stated = system.equipment, structure, [system.peak_demand] if system.demand else []
    return says, kinds.tolerance(failures, among, *stated, adds_capacities=system.adds_capacities)


class _Kind(NamedTuple):
    build: Callable[[_Entry, _Names], _Built]
    example: str
    needs: tuple[str, ...] = ()  # beside its own key
    takes: tuple[str, ...] = ()


_KINDS = {
    "if": _Kind(_implication, "{if: {computer: hardened}, then: {power: [B, C]}}", ("then",)),
    "not_together": _Kind(_not_together, "{not_together: [{pump: P-200}, {valve: V-10}]}"),
    "same": _Kind(_comparison, "{same: vendor, of: [computer, radio]}", ("of",)),
    "different": _Kind(_comparison, "{different: vendor, of: [pump_a, pump_b]}", ("of",)),
    "exactly_one_of": _Kind(_exactly_one, "{exactly_one_of: [diesel, battery]}"),
    "tolerates": _Kind(_tolerance, "{tolerates: 1}", takes=("of",)),
}


def _read_rule(value: object) -> dict[str, Any]:
    entry = {str(key): x for key, x in value.items() if is_stated(x)} if isinstance(value, Mapping) else {}
    for key in (each for each in entry if each not in _READERS):
        raise ValueError(unknown_key(key, _READERS))
    if len(stated := [name for name in _KINDS if name in entry]) != 1:
        raise ValueError(f"{shown(value)} is not one rule. Each has one of {listed(_KINDS)}, and a dash of its own.")
    kind = _KINDS[stated[0]]
    if entry.keys() - {"name", *kind.takes} != {*stated, *kind.needs}:
        raise ValueError(f"{shown(value)} is not whole, or has a key too many. Write it like {kind.example}.")
    return {key: _READERS[key](each) for key, each in entry.items()}


def _read_rules(value: object, _: object) -> list[dict[str, Any] | None] | None:
    entries = value if isinstance(value, list | tuple) else [value]
    if len(entries) > MAX_RULES:
        raise ValueError(f"{too_many(len(entries), 'rules', MAX_RULES)} Remove or merge some.")
    rules, keys = list[dict[str, Any] | None](), set[str]()
    for number, entry in enumerate(entries):
        try:
            rules.append(rule := _read_rule(entry) if is_stated(entry) else None)  # the others keep their numbers
            if (key := str((rule or {}).get("name", number))) in keys:
                raise ValueError(f"an earlier rule goes by {shown(key)} too. Give each a name of its own.")
            keys.add(key)
        except ValueError as error:
            raise ValueError(f"rule {number}, counted from 0: {error}") from None
    return rules or None


RULES = Dimension(
    "",
    f"A list, such as {', '.join(f'`{each.example}`' for each in _KINDS.values())}",
    {"type": ["array"], "items": {"properties": {key: {} for key in _READERS}, "additionalProperties": False}},
    _read_rules,
)


def build_rules(entries: Sequence[_Entry | None], system: System, source: str) -> Iterator[Rule]:
    """Yield the system's rules, with `max_purchase` as the last. Raise InputError for a name that is not known."""
    names, room = _Names(system), MAX_RULE_LIMITS
    for number, entry in enumerate(entries):
        if entry is None:
            continue
        with refusing(source, key := f"rules.{entry.get('name', number)}"):
            says, found = next(kind for name, kind in _KINDS.items() if name in entry).build(entry, names)
            limits = tuple(islice(found, room + MAX_SUBSYSTEMS + 1))
            if (room := room - sum(len(each.terms) > 1 for each in limits)) < 0:
                raise ValueError(
                    f"with it, the rules tie subsystems together in more than the limit of {MAX_RULE_LIMITS:,} ways. "
                    "Name fewer subsystems under `of`, or tolerate fewer failures."
                )
        yield Rule(f"system.{key}", says, limits)
    if system.max_purchase is not None and system.cost_ceiling is None:
        limit = Limit(tuple((name, kinds.Purchase()) for name in names.subsystems), system.max_purchase)
        yield Rule(MAX_PURCHASE, f"the purchase is at most {system.max_purchase:,.10g}", (limit,))
