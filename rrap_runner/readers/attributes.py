"""Reads the attributes of a graph by the words that a table's headers have, and with the same doubts."""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from rrap_runner.readers.capacities import CAPACITY, CapacityReader
from rrap_runner.readers.stated_columns import StatedColumns
from rrap_runner.schema.fields import DOWN_KEYS, FAILURE_KEYS, PART, SERVICE_KEYS, YIELDING_COLUMNS
from rrap_runner.schema.headers import (
    IGNORED,
    LIKELY,
    STANDARD_HEADERS,
    Title,
    ends_among,
    on_no_unit,
    read_title,
    setting,
    setting_name,
)
from rrap_runner.text import listed, shown
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import Log, refusal
from rrap_runner.values.numerals import is_numeral
from rrap_runner.values.relevance import could_matter, is_status, says_out_of_use, speaks_of_failure, states_a_figure
from rrap_runner.values.time_units import is_by_length

_ATTRIBUTE_KEYS = (*FAILURE_KEYS, *DOWN_KEYS, *SERVICE_KEYS, "price", "length")  # the keys that attributes can give
_OWNERS = {"link": "link|edge|line|branch|arc", "node": "node|vertex", "graph": "graph"}
NAME_ATTRIBUTES = ("label", "name", "id")


class Selection:
    """The values of attributes by which the setting `without` leaves links and nodes out."""

    def __init__(self, without: Mapping[str, Sequence[str]]) -> None:
        self.values = {setting_name(name): list(map(_as_setting, texts)) for name, texts in without.items()}

    def matches(self, attributes: Mapping[str, str]) -> list[tuple[str, str]]:
        pairs = ((setting_name(name), text) for name, text in attributes.items() if self.values)
        return [(name, _as_setting(text)) for name, text in pairs if _as_setting(text) in self.values.get(name, ())]

    def override(self, name: str, texts: Iterable[str]) -> str:
        """Return the setting that leaves out these values, and those that are left out already."""
        values = list(dict.fromkeys([*self.values.get(setting_name(name), ()), *map(_as_setting, texts)]))
        value = f"[{','.join(values)}]" if values[1:] else values[0]
        return shlex.quote(f"system.structure.network.without.{setting_name(name)}={value}")


def _as_setting(text: str) -> str:
    try:
        return f"{float(text):.15g}"
    except ValueError:
        return text if text == "<value>" else setting_name(text)


class AttributeReader(NamedTuple):
    log: Log
    columns: StatedColumns
    selection: Selection
    has_time_unit: bool
    by_length: bool  # the system file gives a failure rate by length
    adds_capacities: bool
    unread: list[str]  # collects the attributes that are left out though they could matter

    def figures(self, owner: str, elements: Mapping[str, Mapping[str, str]]) -> dict[str, Tree]:
        """Return the figures of each link or node, from its attributes. `owner` is "link", "node" or "graph"."""
        texts: dict[str, dict[str, str]] = defaultdict(dict)
        for element, attributes in elements.items():
            for name, text in attributes.items():
                if text.casefold() != "nan":  # as igraph writes a missing value
                    texts[name][element] = text
        self._attach_units(owner, texts)
        figures: dict[str, Tree] = {element: {} for element in elements}
        titles = self._titles(owner, texts)
        plain = {name: "" if owner == "graph" else _without_owner(name, owner) for name in texts}
        reader = CapacityReader(self.log, owner, texts, plain)
        selects = {name for name in texts if setting_name(name) in self.selection.values and not titles[name].key}
        candidates = {name: title for name, title in titles.items() if name not in selects}
        for element, text in reader.read(candidates, adds=self.adds_capacities).items():
            figures[element][CAPACITY] = {LIKELY: text}
        for name, title in (each for each in titles.items() if each[0] not in reader.handled):
            found = f"{owner} attribute {shown(name)}"
            if title.key == IGNORED:
                self.log.leave_out(found, "as system.columns says")
            elif not title.key:
                self._leave_out(owner, name, texts[name])
            else:
                self._log_reading(found, name, title, texts[name].values())
                for element, text in texts[name].items():
                    value = PART[title.key].dimension.with_unit(text, title.unit) if is_numeral(text) else text
                    if figures[element].setdefault(title.key, {}).setdefault(title.end or LIKELY, value) != value:
                        problem = f"{shown(element)} has another attribute that gives its {title.key}."
                        raise refusal(self.log.source, found, f"{problem} {_how_to_ignore(name)}")
        return {
            element: {key: ends[LIKELY] if list(ends) == [LIKELY] else ends for key, ends in own.items()}
            for element, own in figures.items()
        }

    def _attach_units(self, owner: str, texts: dict[str, dict[str, str]]) -> None:
        """Join each attribute such as `mttr_unit` to the numbers of the one that it names."""
        for name in list(texts):
            named = re.sub(r"[ _.]?(units?|uom)$", "", name, flags=re.IGNORECASE)
            title = read_title(_without_owner(named, owner))
            if named != name and named in texts and _is_clear(title) and not any(map(is_numeral, texts[name].values())):
                self.log.read(f"{owner} attribute {shown(name)}", f"the units of {shown(named)}")
                for element, unit in texts.pop(name).items():
                    if is_numeral(number := texts[named].get(element, "")):
                        texts[named][element] = PART[title.key or ""].dimension.with_unit(number, unit)

    def _titles(self, owner: str, texts: Mapping[str, Mapping[str, str]]) -> dict[str, Title]:
        """Return what each attribute means. One that gives no figure has no key."""
        names = list(texts)
        stated = self.columns.among(names, (IGNORED,) if owner == "graph" else (IGNORED, CAPACITY, *_ATTRIBUTE_KEYS))
        plain = {
            at: _without_owner(name, owner) for at, name in enumerate(names) if at not in stated and owner != "graph"
        }
        titles = {at: title for at, name in plain.items() if _is_clear(title := read_title(name))}
        titles |= ends_among(plain, stated) | stated
        rates = [at for at, title in titles.items() if title.key == "failure_rate"]
        by_length = any(is_by_length(each) for at in rates for each in (titles[at].unit, *texts[names[at]].values()))
        present = {title.key for title in titles.values()}
        for at, title in list(titles.items()):
            beside = PART[title.key].beside if title.key in SERVICE_KEYS else ""
            has_use = by_length or self.by_length if title.key == "length" else not beside or beside in present
            if at not in stated and not has_use:
                del titles[at]
        return {name: titles.get(at, Title(name)) for at, name in enumerate(names)}

    def _log_reading(self, found: str, name: str, title: Title, texts: Iterable[str]) -> None:
        key = title.key or ""
        self.log.read(found, f"{title.end} {PART[key].in_words}".strip(), title.unit)
        if title.doubt:
            self.log.warn(f"The {found} {title.doubt}. {_how_to_ignore(name)}")
        if key == "length" and not title.unit and any(map(is_numeral, texts)):
            fix = f"Give it one, as with {setting(setting_name(name), 'length (km)')}, or (m)."
            raise refusal(self.log.source, found, f"it has no unit. {fix} {_how_to_ignore(name)}")
        is_timed = key in FAILURE_KEYS and PART[key].dimension.kind != "fraction"
        if is_timed and not (title.unit or self.has_time_unit) and any(map(is_numeral, texts)):
            meaning = f"{key}_{title.end}" if title.end else key
            advice = on_no_unit(setting(setting_name(name), f"{meaning} (<unit>)"))
            self.log.warn(f"The {found} {advice} {_how_to_ignore(name)}")

    def _leave_out(self, owner: str, name: str, texts: Mapping[str, str]) -> None:
        """Log an attribute as left out, and warn if it could matter. `texts` has its value for each element."""
        found, values = f"{owner} attribute {shown(name)}", list(dict.fromkeys(texts.values()))
        selects = setting_name(name) in self.selection.values
        if selects:
            self.log.read(found, f"what tells the {owner}s to leave out")
        elif name not in NAME_ATTRIBUTES:
            self.log.leave_out(found, "gives no figure that is read")
        says, fix = f"It says {listed(map(shown, values), 5)}.", ""
        if owner != "graph" and (out_of_use := list(filter(says_out_of_use, values))):
            names = listed((shown(each) for each, text in texts.items() if text in out_of_use), 6)
            though = f"though its attribute {shown(name)} says {listed(map(shown, out_of_use), 5)}"
            fix = f"If it is not, set {self.selection.override(name, out_of_use[:20])}. {_how_to_ignore(name)}"
            self.log.warn(f"The {owner} {names} counts as in service, {though}. {fix}")
        elif selects and values[1:] and is_status(name):
            self.log.warn(f"Every {owner} that is left counts as in service, whatever its {shown(name)}. {says}")
        elif not (selects or is_status(name)) and read_title(_without_owner(name, owner)).key in YIELDING_COLUMNS:
            fix = "A graph cannot give that. State it in a system file, in each_link, each_node or a subsystem."
            self.log.warn(f"The {found} is left out. {says} {fix} {_how_to_ignore(name)}")
        elif not selects and (could_matter(name) or any(map(states_a_figure, values))):
            self.unread.append(shown(name))
            if owner != "graph" and is_status(name):
                fix = (
                    f" To leave out the {owner}s that have one value, set {self.selection.override(name, ['<value>'])}."
                )
            elif owner != "graph" and speaks_of_failure(name) and all(map(is_numeral, values)):
                fix = f" If it is a figure of one {owner}, name it with {setting(setting_name(name), '<meaning>')}."
            self.log.warn(f"The {found} is left out, though it could matter. {says}{fix} {_how_to_ignore(name)}")


def _without_owner(name: str, owner: str) -> str:
    """Return `reliability` for a link's `link_reliability`."""
    return re.sub(rf"^(?i:{_OWNERS[owner]})(?:[ _.-]+|(?=[A-Z]))", "", name)


def _is_clear(title: Title) -> bool:
    """Tell whether an attribute gives a figure. In graphs, `cost` is often a routing metric and `r` a colour."""
    is_clear = title.word in (*STANDARD_HEADERS, "\u03bb") or (title.key != "price" and len(title.word) > 2)
    return title.key in _ATTRIBUTE_KEYS and is_clear


def _how_to_ignore(attribute: str) -> str:
    return f"To ignore the attribute, set {setting(setting_name(attribute), IGNORED)}."
