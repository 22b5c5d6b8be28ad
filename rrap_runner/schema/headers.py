"""Says which field a header names, and in what unit. A graph's attribute and an unknown key are read the same way."""

import re
import shlex
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

from rrap_runner.model.fuzzy.figure import WORKING
from rrap_runner.schema.fields import COLUMNS, FUZZY_KEYS, PART
from rrap_runner.text import folded
from rrap_runner.values.limits import MAX_COLUMNS, MAX_NAME_LENGTH
from rrap_runner.values.messages import unknown_key
from rrap_runner.values.quantities import ENDS
from rrap_runner.values.time_units import is_by_length, time_unit
from rrap_runner.values.units import currency, is_known

RESOURCE, TAG, IGNORED = "resource", "tag", "ignore"

_MAX_HEADER_LENGTH, _MAX_SYNONYM_WORDS = 120, 6  # characters in a header, and words in a synonym
_UNIT_IN_TITLE = re.compile(r"(.+?) ?(?:[(\[](.*)[)\]]|([%$\xa3\u20ac])|[ _](usd|eur|gbp|h|hours))", re.IGNORECASE)
_AMOUNT_AT_END = re.compile(r"[\s_,/]+(k?g|lbs?|k?w|kva|kwh|[cm]?m[23\xb2\xb3]?|l)$", re.IGNORECASE)
_POWER = re.compile(r"([kmg]?)(wh?|va)", re.IGNORECASE)
_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]")
_PER_PIECE = re.compile(r" ?(?:/ ?|\bper |\b(?=each))(?:unit|piece|pc|item|each|ea)\b\.?", re.IGNORECASE)

_ONLY_SYNONYMS = ("device", "quantity", "voting", "spares", "repair_rate", "length")  # these may well name resources
STANDARD_HEADERS = {key.replace("_", ""): key for key in COLUMNS if key not in _ONLY_SYNONYMS}
STANDARD_HEADERS |= {word: key for key, row in COLUMNS.items() for word in row.headers.split()}
"""The standard headers, which always have their meaning. They are compared in lower case and without spaces."""

SYNONYMS = {word: key for key, row in COLUMNS.items() for word in row.other_words}
STAND_INS = ("cost", "unitcost", "name", "partnumber", "model")
"""With these in place of `price` and `part`, a table still has the standard form."""

_NEED_A_UNIT = ("faults", "outages")
_QUALIFIERS = frozenset(  # these words add nothing to a header's meaning
    "unit component part item device equipment name each predicted estimated est assumed nominal "  # noqa: SIM905
    "average avg constant value datasheet quoted the".split()
)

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
        return STANDARD_HEADERS.get(self.name.replace("_", "")) == self.key is not None

    @property
    def is_stand_in(self) -> bool:
        return self.name.replace("_", "") in STAND_INS

    @property
    def doubt(self) -> str:
        """What a warning says of how its word is read, if that could mean something else."""
        return (COLUMNS[self.key].doubts or {}).get(self.word, "") if self.key in COLUMNS else ""


@lru_cache(maxsize=MAX_COLUMNS)
def read_title(header: str) -> Title:
    """Parse a header into its name, its unit and, if it is a standard header or a synonym, its key.

    >>> read_title("Floor space (m2)")[:2], read_title("FailureRatePerYear")[1:3], read_title("\u03bb, FIT")[1:3]
    (('floor_space', 'm2'), ('Per Year', 'failure_rate'), ('FIT', 'failure_rate'))
    """
    text = _in_narrow_letters(header)
    match = _UNIT_IN_TITLE.fullmatch(text)
    name, unit = (match[1], match[2] or match[3] or match[4] or "") if match else (text, "")
    name = folded(name.rstrip(":*"))
    groups = [_without_per_piece(group[1:-1]) for group in _BRACKETS.findall(text)] or [unit]
    if key := STANDARD_HEADERS.get(word := name.replace("_", "")):
        return Title(name, _unit_among(groups, key), key, word)
    if _may_have_meaning(text) and (found := _by_synonym(_BRACKETS.sub(" ", text))):
        key, word, stated = found
        if word == "r" and (span := time_unit(groups[0])) and span.factor == 1:  # as in power systems
            return Title(name, groups[0], "mttr")
        bracketed, implied = _unit_among(groups, key), (COLUMNS[key].implied_units or {}).get(word, "")
        whole = f"{stated} {bracketed}"  # as in "Failure rate per km (/year)"
        stated = whole.strip() if is_by_length(whole) else stated or bracketed
        return Title(name, f"%{implied}" if stated == "%" and implied.startswith("/") else stated or implied, key, word)
    at_end = None if match else _AMOUNT_AT_END.search(text)
    return Title(name, at_end[1] if at_end else next(filter(None, reversed(groups)), ""))


def _in_narrow_letters(header: str) -> str:
    text = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), header[:300])
    return text.translate(str.maketrans("\u3010\u3011", "[]"))


def _may_have_meaning(header: str) -> bool:
    return len(header) <= _MAX_HEADER_LENGTH and not header.startswith("#")


def setting_name(name: str) -> str:
    """Return a header as `system.columns` names it, with no character that a command line would split on."""
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_") or name


def setting(name: str, meaning: str) -> str:
    """Return the shell-quoted override that gives the column or attribute of this `setting_name` a meaning."""
    return shlex.quote(f"system.columns.{name[:MAX_NAME_LENGTH]}={meaning}")


def on_no_unit(override: str) -> str:
    """Word the warning on a column or an attribute of times or rates that names no unit."""
    return (
        "has no unit. It is read in that of the other times, which is hours unless they say otherwise. "
        f"To give it one, set {override}."
    )


def is_unit_of(key: str, text: str) -> bool:
    if key == "capacity":
        return bool(re.fullmatch(r"[kM]?(W|VA)|m[3\xb3][/ ]h", text, re.IGNORECASE))
    return COLUMNS[key].dimension.takes(text)


def output_unit(text: str, *, in_name: bool = False) -> str:
    """Return the unit of a capacity or a load that the text is, or else "". With `in_name`, it may follow a name.

    >>> [output_unit(each, in_name=True) for each in ("load_mw", "Flow [t/h] - A", "flow_m3_per_h", "Load (net)")]
    ['MW', 't/h', 'm3/h', '']
    """
    if in_name:
        text = _in_narrow_letters(text)
        name = re.sub("[ _]per[ _]", "/", _CAMEL_CASE_GAP.sub(" ", text[:_MAX_HEADER_LENGTH]))
        last = re.split("[ _,]", re.sub("(?<=m3)_?(?=[hsd]$)", "/", name))[-1]
        # A last word such as the A of `Zone A` is a unit only by chance.
        is_plain = "/" in last or _POWER.fullmatch(last) or last.casefold().endswith("bps")
        pieces = [*(_without_per_piece(group[1:-1]) for group in _BRACKETS.findall(text)), last if is_plain else ""]
        return next(filter(None, map(output_unit, pieces)), "")
    if power := _POWER.fullmatch(text):  # in a name in lower case, mw is no milliwatt
        prefix = "m" if text.startswith("mW") else power[1].upper().replace("K", "k")
        return prefix + power[2].upper().replace("H", "h")
    counted, _, period = text.partition("/")
    is_rate = counted.isalpha() and time_unit(period)  # as in requests/s
    return text if text and not (time_unit(text) or currency(text)) and (is_rate or is_known(text)) else ""


def _without_per_piece(unit: str) -> str:
    unit = _PER_PIECE.sub("", unit).strip(" ,")
    return "" if unit in ("-", "\u2013") else re.sub("^in ", "", unit)


def _unit_among(groups: list[str], key: str) -> str:
    """Pick the unit from a header's brackets, which may also hold a remark or a symbol, as in `Rate (lambda)`."""
    pieces = [piece.strip() for group in groups for piece in (group, *re.split("[,;:] ", group))]
    units = (piece for piece in pieces if piece and is_unit_of(key, piece))
    others = (group for group in groups if group and group != "t" and _meaning(group)[0] != key)
    signs = (
        word for group in groups for word in group.split() if COLUMNS[key].dimension.kind == "money" and currency(word)
    )
    return next(units, "") or next(others, "") or next(signs, "")


def _by_synonym(text: str) -> tuple[str, str, str] | None:
    """Return the key, word and unit of the longest prefix that has a meaning and is followed by at most a unit."""
    text = _CAMEL_CASE_GAP.sub(" ", text).strip(" :*")
    gaps = [gap.start() for gap in re.finditer(r"[\s_,/%]+|(?=[$\u20ac\xa3])", text)][:_MAX_SYNONYM_WORDS]
    for cut in (len(text), *reversed(gaps)):
        key, word = _meaning(text[:cut])
        rest = _without_per_piece(text[cut:].replace("_", " ").strip(" ,"))
        key = "failure_rate" if key == "failures" and rest else key  # as in "Failures per year"
        if key and rest.startswith("/") and not is_unit_of(key, rest):
            rest = rest[1:].strip()  # as in MTBF / h
        if key and (is_unit_of(key, rest) if rest else word not in _NEED_A_UNIT):
            return key, word, rest
    return None


def _meaning(text: str) -> tuple[str | None, str]:
    plain = unicodedata.normalize("NFKD", _PER_PIECE.sub("", text.replace("_", " ")).casefold())
    words = re.findall(r"[^\W_]+|#", "".join(letter for letter in plain if not unicodedata.combining(letter)))
    whole, core = "".join(words), "".join(word for word in words if word not in _QUALIFIERS)
    singular = core.removesuffix("s") if len(core) > 3 else core  # in a short symbol, s may mean safe
    without_symbol = core.removesuffix("\u03bb").removesuffix("lambda")
    for word in whole, whole.removesuffix("name"), core, singular, without_symbol:
        if key := STANDARD_HEADERS.get(word) or SYNONYMS.get(word):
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
            if title.key in (*PART, "shape", "scale", "rate", "repair_rate", "common_cause") and title.key != "length":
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


def read_meaning(text: str) -> Title:
    """Read a value of `system.columns`. It is parsed like a header, so that it can have a unit."""
    title, end = read_title(text), read_end(text)
    if end and end.key in FUZZY_KEYS and not title.key:
        return end._replace(word="")
    meanings = (RESOURCE, TAG, IGNORED, *COLUMNS)
    if title.name == TAG or (title.name in meanings and not title.key):  # as a header, Tag names a device
        return title._replace(key=title.name, word="")
    if not title.key:
        raise ValueError(unknown_key(text, meanings, kind="meaning"))
    return title._replace(word="")


def unit_in(header: str, meaning: Title) -> str:
    """Return the unit that a header names for a stated meaning, even if its other words are not known."""
    unit, per = read_title(header).unit, re.search(r"(?<![^\W_])per[ _].*", header[:300], re.IGNORECASE)
    whole = re.sub(r"[_()\[\]]", " ", per[0]).strip() if per else ""
    return whole if meaning.key in COLUMNS and whole and is_unit_of(meaning.key, whole) else unit


_ON_COUNTS = "Give the units that are installed as `count`, and those that have to work as `needed`."
_ON_LIVES = "Write weibull: {shape: 1.5, scale: 9000}, or gamma: {shape: 2, rate: 0.001}."
_IN_SYSTEM_FILES = {  # how they write what tables have columns for
    **dict.fromkeys(("quantity", "voting"), _ON_COUNTS),
    **dict.fromkeys(("min_count", "max_count"), "The range of the units is written count: {min: 1, max: 4}."),
    **dict.fromkeys(("shape", "scale"), _ON_LIVES),
    **dict.fromkeys(("min_trains", "max_trains"), "The range of the trains is written trains: {min: 1, max: 2}."),
    "max_per_part": "The most units of one part are that part's `max_count`.",
    "repair_rate": "Give its inverse, the `mttr`.",
    "beta_detected": "It is written common_cause: {beta: 0.1, detected: 0.05}.",
}


def advice_on(key: str, known: Collection[str]) -> str:
    """Say how to write what an unknown key of a part or a subsystem stands for, or return "" if that is not clear."""
    title, end = read_title(key), read_end(key)
    if end and end.key in FUZZY_KEYS and not title.key:
        return f"A fuzzy figure is written {end.key}: {{low: ..., likely: ..., high: ...}}."
    if not title.key or title.key not in known:
        return _IN_SYSTEM_FILES.get(title.key or "", "")
    row = COLUMNS[title.key]
    entry = f"{title.key}: {row.dimension.with_unit('5', title.unit)}" if title.unit else title.key
    return f"If it is the {row.in_words}, write `{entry}`." + (f" That {title.doubt}." if title.doubt else "")
