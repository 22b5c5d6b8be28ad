"""What a header says, and so which row is the header and which column of a parts table holds what."""

import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Cell, Row, Titles, folded, is_blank
from rrap_runner.formats.table import InputTable
from rrap_runner.model.fuzzy.figure import WORKING
from rrap_runner.readers.parts import keys
from rrap_runner.readers.parts.keys import IGNORED, NAME_KEYS
from rrap_runner.schema.part import FUZZY_KEYS
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_COLUMNS, MAX_NAME_LENGTH
from rrap_runner.values.messages import refusal
from rrap_runner.values.quantities import ENDS, money_unit
from rrap_runner.values.scalars import read_name
from rrap_runner.values.time_units import rate_unit, time_unit
from rrap_runner.values.units import currency

_MAX_HEADER_LENGTH, _MAX_SYNONYM_WORDS = 120, 6  # characters in a header, and words in a synonym
_UNIT_IN_TITLE = re.compile(r"(.+?) ?(?:[(\[](.*)[)\]]|([%$\xa3\u20ac])|[ _](usd|eur|gbp|h|hours))", re.IGNORECASE)
_AMOUNT_AT_END = re.compile(r"[\s_,/]+(k?g|lbs?|k?w|kva|kwh|[cm]?m[23\xb2\xb3]?|l)$", re.IGNORECASE)
_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]")
_PER_PIECE = re.compile(r" ?(?:/ ?|\bper |\b(?=each))(?:unit|piece|pc|item|each|ea)\b\.?", re.IGNORECASE)
PIECES = re.compile(r"x|\xd7|(pcs?|pieces?|units?|ea|each|off|nos?|st(k|\xfcck)?|nr)\.?", re.IGNORECASE)
SHARES = {"%": -2, "percent": -2, "pct": -2, "\u2030": -3, "ppm": -6, "ppb": -9}
"""The units of a fraction, each with its power of ten."""

_STANDARD_HEADERS = {key.replace("_", ""): key for key in ("subsystem", "part", *keys.PART_KEYS, *keys.SUBSYSTEM_KEYS)}
_STANDARD_HEADERS |= {"subsystemname": "subsystem", "partname": "part", "mttf": "mtbf", "unitprice": "price"}
_STANDARD_HEADERS |= {word: f"{end}_count" for end in ("min", "max") for word in (end, f"count{end}", f"{end}units")}
_STANDARD_HEADERS |= keys.PLANT_HEADERS
"""The standard headers, which always have their meaning. They are compared in lower case and without spaces."""

LOW, LIKELY, HIGH = ENDS
CORE = ("likely_low", "likely_high")

_END_WORDS = {
    CORE[0]: "likely[ _](?:low|from|min)",
    CORE[1]: "likely[ _](?:high|to|max)",
    LOW: "low(?:er|est)?|lo|min(?:imum)?|lb",
    HIGH: "high(?:er|est)?|hi|max(?:imum)?|upper|ub",
    LIKELY: "(?:most[ _])?likely|mode|modal|typ(?:ical)?|nominal|mean|mid(?:dle)?|best[ _](?:estimate|guess)",
    "worst": "pessimistic|worst",
    "best": "optimistic|best",
}
_END_PATTERNS = {
    end: re.compile(rf"(?<![^\W_])(?:{words})(?:[ _-](?:bound|limit|estimate|case|value))?\.?(?![^\W_])", re.I)
    for end, words in _END_WORDS.items()
}
_CAMEL_CASE_GAP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})")
_EMPTIED_BRACKETS = re.compile(r"[(\[][ ,;.-]*[)\]]|(?<=[(\[])[ ,;]+|[ ,;]+(?=[)\]])")
_STRAY_SEPARATORS = re.compile(r"_(?= )|(?<= )_|[-,:](?= +(?:[(\[]|$))")
_BETTER_HIGH = (*WORKING, "mtbf")


class Title(NamedTuple):
    name: str  # normalized, without the unit; a resource gets this name
    unit: str = ""
    key: str | None = None
    word: str = ""  # the standard header or synonym that gave the key
    end: str = ""  # which of a fuzzy figure's numbers it is

    @property
    def is_standard(self) -> bool:
        return _STANDARD_HEADERS.get(self.name.replace("_", "")) == self.key is not None

    @property
    def is_stand_in(self) -> bool:
        return self.name.replace("_", "") in keys.STAND_INS


@lru_cache(maxsize=MAX_COLUMNS)
def read_title(header: str) -> Title:
    """Parse a header into its name, its unit and, if it is a standard header or a synonym, its key.

    >>> read_title("Floor space (m2)")[:2], read_title("FailureRatePerYear")[1:3], read_title("\u03bb, FIT")[1:3]
    (('floor_space', 'm2'), ('Per Year', 'failure_rate'), ('FIT', 'failure_rate'))
    """
    text = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), header[:300])
    text = text.translate(str.maketrans("\u3010\u3011", "[]"))
    match = _UNIT_IN_TITLE.fullmatch(text)
    name, unit = (match[1], match[2] or match[3] or match[4] or "") if match else (text, "")
    name = folded(name.rstrip(":*"))
    groups = [_without_per_piece(group[1:-1]) for group in _BRACKETS.findall(text)] or [unit]
    if key := _STANDARD_HEADERS.get(word := name.replace("_", "")):
        return Title(name, _unit_among(groups, key), key, word)
    if _may_have_meaning(text) and (found := _by_synonym(_BRACKETS.sub(" ", text))):
        key, word, stated = found
        if word == "r" and (span := time_unit(groups[0])) and span.factor == 1:  # as in power systems
            return Title(name, groups[0], "mttr")
        stated, implied = stated or _unit_among(groups, key), keys.IMPLIED_UNITS.get(word, "")
        return Title(name, f"%{implied}" if stated == "%" and implied.startswith("/") else stated or implied, key, word)
    at_end = None if match else _AMOUNT_AT_END.search(text)
    return Title(name, at_end[1] if at_end else next(filter(None, reversed(groups)), ""))


def _may_have_meaning(header: str) -> bool:
    return len(header) <= _MAX_HEADER_LENGTH and not header.startswith("#")


def setting_name(name: str) -> str:
    """Return a header as `system.columns` names it, with no character that a command line would split on."""
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_") or name


def is_unit_of(key: str, text: str) -> bool:
    if key in keys.TIME_KEYS:
        return bool(time_unit(text))
    if key in keys.RATE_KEYS:
        return bool(rate_unit(text))
    if key in keys.MONEY_KEYS:
        return bool(money_unit(text, "years" if key == "running_cost" else ""))
    if key in keys.FRACTION_KEYS:
        return text.casefold() in SHARES
    return key == "capacity" and bool(re.fullmatch(r"[kM]?(W|VA)|m[3\xb3][/ ]h", text, re.IGNORECASE))


def _without_per_piece(unit: str) -> str:
    unit = _PER_PIECE.sub("", unit).strip(" ,")
    return "" if unit in ("-", "\u2013") else re.sub("^in ", "", unit)


def _unit_among(groups: list[str], key: str) -> str:
    """Pick the unit from a header's brackets, which may also hold a remark or a symbol, as in `Rate (lambda)`."""
    pieces = [piece.strip() for group in groups for piece in (group, *re.split("[,;:] ", group))]
    units = (piece for piece in pieces if piece and is_unit_of(key, piece))
    others = (group for group in groups if group and group != "t" and _meaning(group)[0] != key)
    signs = (word for group in groups for word in group.split() if key in keys.MONEY_KEYS and currency(word))
    return next(units, "") or next(others, "") or next(signs, "")


def _by_synonym(text: str) -> tuple[str, str, str] | None:
    """Return the key, word and unit of the longest prefix that has a meaning and is followed by at most a unit."""
    text = _CAMEL_CASE_GAP.sub(" ", text).strip(" :*")
    gaps = [gap.start() for gap in re.finditer(r"[\s_,/%]+|(?=[$\u20ac\xa3])", text)][:_MAX_SYNONYM_WORDS]
    for cut in (len(text), *reversed(gaps)):
        key, word = _meaning(text[:cut])
        rest = _without_per_piece(text[cut:].replace("_", " ").strip(" ,"))
        if key and rest.startswith("/") and key not in (*keys.RATE_KEYS, "running_cost"):
            rest = rest[1:].strip()  # as in MTBF / h
        if key and (is_unit_of(key, rest) if rest else word not in keys.NEED_A_UNIT):
            return key, word, rest
    return None


def _meaning(text: str) -> tuple[str | None, str]:
    plain = unicodedata.normalize("NFKD", _PER_PIECE.sub("", text.replace("_", " ")).casefold())
    words = re.findall(r"[^\W_]+|#", "".join(letter for letter in plain if not unicodedata.combining(letter)))
    whole, core = "".join(words), "".join(word for word in words if word not in keys.QUALIFIERS)
    singular = core.removesuffix("s") if len(core) > 3 else core  # in a short symbol, s may mean safe
    without_symbol = core.removesuffix("\u03bb").removesuffix("lambda")
    for word in whole, whole.removesuffix("name"), core, singular, without_symbol:
        if key := _STANDARD_HEADERS.get(word) or keys.KEYS.get(word):
            return key, word
    return None, ""


@lru_cache(maxsize=MAX_COLUMNS)
def read_end(header: str) -> Title | None:
    """Parse a header as one end of a fuzzy figure, or return None if it cannot be one.

    >>> [(each.key, each.end, each.unit) for each in map(read_end, ["MTBF (low, h)", "Worst-case FIT"])]
    [('mtbf', 'low', 'h'), ('failure_rate', 'high', 'FIT')]
    """
    text = _CAMEL_CASE_GAP.sub(" ", header) if _may_have_meaning(header) else ""
    for end, pattern in _END_PATTERNS.items():
        for match in pattern.finditer(text):
            rest = _EMPTIED_BRACKETS.sub("", f"{text[: match.start()]} {text[match.end() :]}")
            title = read_title(" ".join(_STRAY_SEPARATORS.sub(" ", rest).split()).strip("-,: "))
            if title.key in (*keys.PART_KEYS, "repair_rate", "common_cause"):
                low_or_high = HIGH if (end == "best") == (title.key in _BETTER_HIGH) else LOW
                return title._replace(end=low_or_high if end in ("worst", "best") else end)
    return None


def ends_among(headers: Mapping[int, str], stated: Mapping[int, Title]) -> dict[int, Title]:
    """Return the columns that are ends of fuzzy figures, by position, taking the `stated` meanings into account.

    A figure needs both ends, as `Max price` alone could be anything. `MTTR (min)` is in minutes, unless it is the only
    candidate for the low end.
    """
    found = {at: title for at, header in headers.items() if (title := read_end(header)) and title.key in FUZZY_KEYS}
    doubtful = {at for at, each in found.items() if each.end == LOW and read_title(headers[at]).key == each.key}
    sure = {(each.key, each.end) for at, each in {**found, **stated}.items() if at not in doubtful}
    found = {at: each for at, each in found.items() if at not in doubtful or (each.key, LOW) not in sure}
    present = sure | {(each.key, each.end) for each in found.values()}
    return {at: each for at, each in found.items() if {(each.key, LOW), (each.key, HIGH)} <= present}


def likely_alone(headers: Mapping[int, str]) -> dict[int, Title]:
    """Read a likely value that has no low and high ends, such as `Mean failure rate`, as the crisp figure."""
    found = {at: read_end(header) for at, header in headers.items() if not read_title(header).key}
    likely = {at: each for at, each in found.items() if each and each.end == LIKELY}
    return {at: each._replace(end="") for at, each in likely.items() if each.key in FUZZY_KEYS}


class Purpose(NamedTuple):
    resources: Collection[str] = ()  # the resources that the system file names
    limited: Collection[str] = ()  # the resources that overrides name
    of_one_subsystem: bool = False
    has_structure: bool = False
    has_figures: bool = False  # a fault tree gives failure figures, so the table needs none


def is_standard_form(titles: Sequence[Title], *, of_one_subsystem: bool) -> bool:
    """Return whether the titles make the standard form: subsystem, part, price and a failure figure."""
    own = {title.key for title in titles if title.is_standard or title.is_stand_in}
    return {"part", "price"} <= own and ("subsystem" in own or of_one_subsystem) and not own.isdisjoint(keys.FIGURES)


def titles_for(purpose: Purpose, stated: Collection[str]) -> Titles:
    """Return the rules that find a parts table's header. `stated` has the headers that `system.columns` names."""
    stated_names = set(map(setting_name, stated))

    def is_stated(header: str) -> bool:
        return bool(stated) and not stated_names.isdisjoint(map(setting_name, (header, read_title(header).name)))

    def rank(headers: Sequence[str]) -> int:
        by_position = dict(enumerate(headers))
        ends = likely_alone(by_position) | ends_among(by_position, {})
        titles = [ends.get(at) or read_title(header) for at, header in by_position.items()]
        if is_standard_form(titles, of_one_subsystem=purpose.of_one_subsystem):
            return sum(title.is_standard for title in titles) + 1
        has_figure = any(
            title.key in keys.FIGURES or (title.key == "price" and purpose.has_figures) for title in titles
        )
        return len(headers) > 1 and (has_figure or any(map(is_stated, headers)))

    def knows(header: str) -> bool:
        title = read_title(header) if not header[:1].isdigit() else Title("")
        return bool(title.key or title.name in keys.ROW_LABELS or is_stated(header) or read_end(header))

    expected = "part, and reliability, mtbf or failure_rate. Rename them, or set system.columns.<header>=<meaning>"
    return Titles(expected, knows, rank, lambda header: read_title(header).key in keys.NAME_KEYS)


class Column(NamedTuple):
    position: int
    unit: str  # as in "Reliability (%)"
    word: str = ""  # the word that the header was recognized by, in lower case and without spaces
    units_at: int | None = None  # the column that gives each row's unit
    end: str = ""  # which of a fuzzy figure's numbers it has


@dataclass
class Layout:
    table: InputTable
    known: dict[str, Column] = field(default_factory=dict)
    resources: dict[str, Column] = field(default_factory=dict)
    ends: dict[str, dict[str, Column]] = field(default_factory=dict)
    """The columns of each fuzzy figure. `known` has its likely column too, or else its low one."""
    is_standard: bool = False
    """Whether the table has the standard form: subsystem, part, failure figure and price, under standard headers."""

    def cell(self, row: Row, key: str) -> Cell:
        return row.cells[self.known[key].position] if key in self.known else ""

    def fills(self, row: Row, keys: Iterable[str]) -> bool:
        """Return whether the row has a value in any of these columns. A name may be any text, even NA."""
        cells = ((key, row.cells[column.position]) for key in keys for column in self.columns(key))
        return any(cell != "" if key in NAME_KEYS else not is_blank(cell) for key, cell in cells)

    def columns(self, key: str) -> Iterable[Column]:
        return self.ends[key].values() if key in self.ends else (self.known[key],) if key in self.known else ()

    def name(self, row: Row, key: str) -> str:
        try:
            return read_name(self.cell(row, key)) if self.fills(row, (key,)) else ""
        except ValueError as error:
            raise self.refusal(row, key, str(error)) from None

    def title(self, key: str) -> str:
        return shown(self.table.header[self.known[key].position])

    def refusal(self, row: Row, key: str, text: str) -> InputError:
        return self.table.refusal(row, self.known[key].position if key in self.known else None, text)

    def refusal_of(self, position: int, text: str) -> InputError:
        return refusal(self.table.source, self.table.column(position), text)

    def setting(self, position: int, meaning: str) -> str:
        """Return the shell-quoted override that gives a column this meaning."""
        return shlex.quote(f"system.columns.{self._setting_names[position][:MAX_NAME_LENGTH]}={meaning}")

    @cached_property
    def _setting_names(self) -> list[str]:
        """The columns' names in `system.columns`. They include the unit only where it tells two columns apart."""
        names = [setting_name(read_title(header).name) for header in self.table.header]
        times = Counter(names)
        return [name if times[name] == 1 else setting_name(self.table.header[at]) for at, name in enumerate(names)]

    def join_ends(self) -> None:
        """Check that each fuzzy figure has all its columns. One with the figure's plain name is the likely value."""
        for key, ends in self.ends.items():
            if plain := self.known.get(key):
                if LIKELY in ends:
                    raise self.given_twice(f"the likely {key}", plain.position, ends[LIKELY].position)
                ends[LIKELY] = plain._replace(end=LIKELY)
            core = [ends[end] for end in CORE if end in ends]
            if core and LIKELY in ends:
                raise self.given_twice(f"the likely {key}", ends[LIKELY].position, core[0].position)
            required = (LOW, HIGH, *CORE) if core else (LOW, HIGH)
            if missing := [end for end in required if end not in ends]:
                fix = f"Add the column {key}_{missing[0]}, or name it with system.columns.<header>={key}_{missing[0]}."
                raise self.refusal_of(next(iter(ends.values())).position, f"a fuzzy {key} needs both its ends. {fix}")
            if len(units := {each.unit for each in ends.values()} - {""}) == 1:
                ends |= {end: each._replace(unit=min(units)) for end, each in ends.items()}
            self.known[key] = ends.get(LIKELY, ends[LOW])

    def given_twice(self, key: str, first: int, second: int) -> InputError:
        one, other = self.table.header[first], self.table.header[second]
        fix = f"Leave one out, with {self.setting(first, IGNORED)} or {self.setting(second, IGNORED)}."
        if one == other:
            fix = "Rename or remove one."
        return refusal(self.table.source, "", f"the columns {shown(one)} and {shown(other)} both give {key}. {fix}")
