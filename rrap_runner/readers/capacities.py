"""Reads the capacities of a graph's links and nodes from their attributes, and gives them to their subsystems."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from rrap_runner.schema.fields import PART
from rrap_runner.schema.headers import IGNORED, Title, output_unit, setting, setting_name
from rrap_runner.text import listed, shown
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import Log, refusal, refusing
from rrap_runner.values.numerals import is_numeral
from rrap_runner.values.quantities import PERCENT, Units, read_output
from rrap_runner.values.relevance import in_words
from rrap_runner.values.scalars import is_stated

Texts: TypeAlias = Mapping[str, Mapping[str, str]]
"""By attribute, the text that each link or node has."""

CAPACITY = "capacity"
_SURE = (CAPACITY, *PART[CAPACITY].other_words, "bandwidth")
_WITH_A_UNIT = ("rating", "speed")  # with none, these may be a grade and the speed on a road
_WORDS = (*_SURE, *_WITH_A_UNIT, "speedraw")  # of two attributes, the earlier one wins
_SIMILAR = re.compile(
    rf"{'|'.join(_SURE)}|\b(cap|bw|rating|rated|[sp] nom|rate ?a|ampacity|max flow|(link )?speed(?! limit)|bit ?rate)\b"
)
_LINE_SPEED = re.compile(r"\b(oc|stm)-?\d|^(t|e|ds-?)[13]$|\d ?[kmgt](bps|bit|b/s)", re.IGNORECASE)
_NO_LIMIT = re.compile(r"\+?(inf(inity)?|unlimited|none|n/?a|-|)", re.IGNORECASE)
_UNITS = re.compile(r"[ _.]?(units?|uom)", re.IGNORECASE)


class _Attribute(NamedTuple):
    name: str
    word: str
    unit: str
    units: str | None  # the attribute that has each element's unit


class CapacityReader:
    """Reads the capacities of one kind of element. `plain` has each attribute's name without `link` or `node`."""

    def __init__(self, log: Log, owner: str, texts: Texts, plain: Mapping[str, str]) -> None:
        self._log, self._owner, self._texts, self._plain = log, owner, texts, plain
        self.handled: set[str] = set()  # the attributes that have their line in the log

    def read(self, titles: Mapping[str, Title], *, adds: bool) -> dict[str, str]:
        """Return each element's capacity. Unless capacities add, only one that `system.columns` names is read."""
        free = [name for name, title in titles.items() if not title.key]
        known = list(filter(None, map(self._known, free)))
        stated = [self._stated(name, title) for name, title in titles.items() if title.key == CAPACITY]
        if stated[1:]:
            problem = f"the {self._found(stated[0].name)} gives the capacity already. Name only one of them."
            raise refusal(self._log.source, self._found(stated[1].name), problem)
        # The Topology Zoo states a speed twice. The one in bit/s is read only if more links have it.
        ranked = sorted(known, key=lambda x: (min(_WORDS.index(x.word), len(_SURE)), -len(self._texts[x.name])))
        chosen = next(iter(stated or ranked * adds), None)
        capacities = self._values(chosen) if chosen else {}
        for each in (each for each in known if each is not chosen and each.name not in self.handled):
            if not (adds or chosen):
                self._leave_out(each.name, "a capacity, which is read only under flow: add")
            elif chosen and {each.word, chosen.word} == {"speed", "speedraw"}:
                self._leave_out(each.name, f"repeats {shown(chosen.name)}")
                self.handled |= {each.units or each.name}
        for name in (name for name in free if adds and name not in self.handled):
            self._warn_if_similar(name, has_capacities=bool(capacities))
        return capacities

    def _found(self, name: str) -> str:
        return f"{self._owner} attribute {shown(name)}"

    def _leave_out(self, name: str, why: str) -> None:
        self.handled.add(name)
        self._log.leave_out(self._found(name), why)

    def _units_of(self, name: str) -> str | None:
        return next((x for x in self._texts if x.startswith(name) and _UNITS.fullmatch(x[len(name) :])), None)

    def _stated(self, name: str, title: Title) -> _Attribute:
        known = self._known(name)
        unit = title.unit or (known.unit if known else output_unit(name, in_name=True))
        return _Attribute(name, known.word if known else CAPACITY, unit, None if title.unit else self._units_of(name))

    def _known(self, name: str) -> _Attribute | None:
        """Return the attribute if its name is a word for a capacity, followed by at most a unit."""
        plain = self._plain[name]
        unit = PERCENT if PERCENT in plain else output_unit(plain, in_name=True)
        words = in_words(re.sub(r"[(\[].*", "", plain)).split()
        endings = {"", re.sub(r"\W", "", unit.casefold()), unit.casefold(), unit.casefold().replace("/", "per")}
        word = next((x for x in _WORDS for ending in endings if "".join(words) == x + ending), None)
        if word is None or (not unit and re.search(r"[(\[]", plain)):
            return None
        found = _Attribute(name, word, "bit/s" if word == "speedraw" else unit, self._units_of(name))
        if word in _WITH_A_UNIT:
            own = self._texts[found.units].values() if found.units else self._texts[name].values()
            fits = r"bps|bit|b/s|^[kmgt]$|\d ?[kmgt]$" if word == "speed" else r"(\b|\d)[kmg]?(w|va)$"
            return found if any(re.search(fits, each, re.IGNORECASE) for each in (unit, *own)) else None
        return found

    def _values(self, attribute: _Attribute) -> dict[str, str]:
        name, word, usual, of_units = attribute
        units, capacities = self._texts[of_units] if of_units else {}, {}
        for element, text in self._texts[name].items():
            if not _NO_LIMIT.fullmatch(text):
                unit = units.get(element, usual)
                value = f"{text} {output_unit(unit) or unit}".strip() if is_numeral(text) else text
                if word in ("bandwidth", "speed"):  # a line of 10G carries 10 Gbit/s
                    value = re.sub(r"(?<=\d) ?([kKMGT])$", lambda x: f" {x[1].replace('K', 'k')}bit/s", value)
                with refusing(self._log.source, f"{self._found(name)} of {shown(element)}"):
                    read_output(value, Units())
                capacities[element] = value
        self.handled |= {name, of_units or name}
        self._log.read(self._found(name), PART[CAPACITY].in_words, usual)
        if of_units:
            self._log.read(self._found(of_units), f"the units of {shown(name)}")
        return capacities

    def _warn_if_similar(self, name: str, *, has_capacities: bool) -> None:
        values = list(dict.fromkeys(self._texts[name].values()))
        names_speeds = self._owner == "link" and not has_capacities and any(map(_LINE_SPEED.search, values))
        if not (names_speeds or _SIMILAR.search(in_words(name))):
            return
        self._leave_out(name, "is not read as the capacity")
        key = setting_name(name)
        fix = f"If it is the capacity, set {setting(key, CAPACITY)}, or {setting(key, 'capacity (<unit>)')}."
        if self._owner == "graph" or not all(each[:1].isdigit() for each in values):
            fix = "A capacity is a number of each link or node, such as 10 or 10 Gbit/s, in an attribute `capacity`."
        self._log.warn(
            f"The {self._found(name)} is left out, though it could give a capacity. It says "
            f"{listed(map(shown, values), 5)}. {fix} To ignore the attribute, set {setting(key, IGNORED)}."
        )


def units_in(entry: Any) -> list[Any]:
    """Return the parts of a subsystem's data, or the subsystem itself if it is a block or a searched component."""
    parts = entry.get("parts") if isinstance(entry, dict) else None
    return parts if isinstance(parts, list) else [entry]


def lacks_capacity(unit: Any) -> bool:
    return isinstance(unit, dict) and not (is_stated(unit.get(CAPACITY)) or is_stated(unit.get("states")))


def with_capacity(entry: Tree, capacity: str) -> Tree:
    """Give the capacity to each of a subsystem's units that states none."""
    units = [each | {CAPACITY: capacity} if lacks_capacity(each) else each for each in units_in(entry)]
    return entry | {"parts": units} if isinstance(entry, dict) and isinstance(entry.get("parts"), list) else units[0]
