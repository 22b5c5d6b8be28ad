"""Reads the attributes of a graph by the words that a table's headers have, and with the same doubts."""

import re
import shlex
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from rrap_runner.readers.stated_columns import StatedColumns
from rrap_runner.schema.fields import DOWN_KEYS, FAILURE_KEYS, PART, SERVICE_KEYS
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
from rrap_runner.values.relevance import could_matter, is_status, says_out_of_use, states_a_figure
from rrap_runner.values.time_units import is_by_length

_ATTRIBUTE_KEYS = (*FAILURE_KEYS, *DOWN_KEYS, *SERVICE_KEYS, "price", "length")  # the keys that attributes can give
_OWNER = re.compile(r"^(?i:link|edge|line|branch|arc|node|vertex)(?:[ _.-]+|(?=[A-Z]))")  # as in link_reliability
NAME_ATTRIBUTES = ("label", "name", "id")


class AttributeReader(NamedTuple):
    log: Log
    columns: StatedColumns
    selecting: Collection[str]  # the attributes that `without` names
    has_time_unit: bool
    by_length: bool  # the system file gives a failure rate by length

    def figures(self, owner: str, elements: Sequence[tuple[str, Mapping[str, str]]]) -> list[Tree]:
        """Return the figures of each element, which is given as its name and its attributes."""
        texts: dict[str, dict[int, str]] = defaultdict(dict)
        for at, (_, attributes) in enumerate(elements):
            for name, text in attributes.items():
                texts[name][at] = text
        figures: list[Tree] = [{} for _ in elements]
        for name, title in self._titles(owner, texts).items():
            found = f"{owner} attribute {shown(name)}"
            if title.key == IGNORED:
                self.log.leave_out(found, "as system.columns says")
            elif not title.key:
                self._leave_out(owner, name, {at: (elements[at][0], text) for at, text in texts[name].items()})
            else:
                self._log_reading(found, name, title, texts[name].values())
                for at, text in texts[name].items():
                    value = PART[title.key].dimension.with_unit(text, title.unit) if is_numeral(text) else text
                    if figures[at].setdefault(title.key, {}).setdefault(title.end or LIKELY, value) != value:
                        problem = f"{shown(elements[at][0])} has another attribute that gives its {title.key}."
                        raise refusal(self.log.source, found, f"{problem} {_how_to_ignore(name)}")
        return [
            {key: ends[LIKELY] if list(ends) == [LIKELY] else ends for key, ends in each.items()} for each in figures
        ]

    def _titles(self, owner: str, texts: Mapping[str, Mapping[int, str]]) -> dict[str, Title]:
        """Return what each attribute means. One that gives no figure has no key."""
        names = list(texts)
        stated = self.columns.among(names)
        plain = {at: _OWNER.sub("", name) for at, name in enumerate(names) if at not in stated and owner != "graph"}
        titles = {at: title for at, name in plain.items() if _is_clear(title := read_title(name))}
        titles |= ends_among(plain, stated) | stated
        rates = [at for at, title in titles.items() if title.key == "failure_rate"]
        by_length = any(is_by_length(each) for at in rates for each in (titles[at].unit, *texts[names[at]].values()))
        present = {title.key for title in titles.values()}
        for at, title in list(titles.items()):
            beside = PART[title.key].beside if title.key in SERVICE_KEYS else ""
            is_idle = (beside and beside not in present) or (
                title.key == "length" and not (by_length or self.by_length)
            )
            if at in stated and title.key != IGNORED and (title.key not in _ATTRIBUTE_KEYS or owner == "graph"):
                problem = f"only those of links and nodes are read, as one of {listed(_ATTRIBUTE_KEYS)}."
                raise refusal(self.log.source, f"{owner} attribute {shown(names[at])}", f"{problem} Choose one.")
            if at not in stated and is_idle:
                del titles[at]
        return {name: titles.get(at, Title(name)) for at, name in enumerate(names)}

    def _log_reading(self, found: str, name: str, title: Title, texts: Iterable[str]) -> None:
        key = title.key or ""
        self.log.read(found, f"{title.end} {PART[key].in_words}".strip(), title.unit)
        if title.doubt:
            self.log.warn(f"The {found} {title.doubt}. {_how_to_ignore(name)}")
        is_timed = key in FAILURE_KEYS and PART[key].dimension.kind != "fraction"
        if is_timed and not (title.unit or self.has_time_unit) and any(map(is_numeral, texts)):
            meaning = f"{key}_{title.end}" if title.end else key
            advice = on_no_unit(setting(setting_name(name), f"{meaning} (<unit>)"))
            self.log.warn(f"The {found} {advice} {_how_to_ignore(name)}")

    def _leave_out(self, owner: str, name: str, texts: Mapping[int, tuple[str, str]]) -> None:
        """Log an attribute as left out, and warn if it could matter. `texts` has each element's name and value."""
        found, values = f"{owner} attribute {shown(name)}", list(dict.fromkeys(text for _, text in texts.values()))
        if setting_name(name) in self.selecting:
            self.log.read(found, f"what tells the {owner}s to leave out")
            values = list(filter(says_out_of_use, values))
        elif name not in NAME_ATTRIBUTES:
            self.log.leave_out(found, "gives no figure that is read")
        key = f"system.structure.network.without.{setting_name(name)}"
        if owner != "graph" and (text := next(filter(says_out_of_use, values), None)):
            names = listed((shown(each) for each, own in texts.values() if own == text), 6)
            self.log.warn(
                f"The {owner} {names} counts as in service, though its attribute {shown(name)} says {shown(text)}. "
                f"To leave such {owner}s out, set {shlex.quote(f'{key}={setting_name(text)}')}. {_how_to_ignore(name)}"
            )
        elif setting_name(name) not in self.selecting and (could_matter(name) or any(map(states_a_figure, values))):
            fix = f" To leave out the {owner}s that have one value, set {key}=<value>." if is_status(name) else ""
            if not fix and owner != "graph" and all(map(is_numeral, values)):
                fix = f" If it is a figure of one {owner}, name it with {setting(setting_name(name), '<meaning>')}."
            says = f"It says {listed(map(shown, values), 3)}."
            self.log.warn(f"The {found} is left out, though it could matter. {says}{fix} {_how_to_ignore(name)}")


def _is_clear(title: Title) -> bool:
    """Tell whether an attribute gives a figure. In graphs, `cost` is often a routing metric and `r` a colour."""
    is_clear = title.word in (*STANDARD_HEADERS, "\u03bb") or (title.key != "price" and len(title.word) > 2)
    return title.key in _ATTRIBUTE_KEYS and is_clear


def _how_to_ignore(attribute: str) -> str:
    return f"To ignore the attribute, set {setting(setting_name(attribute), IGNORED)}."
