"""The columns that give a fuzzy figure between them, such as `mtbf_low`, `mtbf` and `mtbf_high`."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from rrap_runner.config.parts.columns.keys import PART_KEYS
from rrap_runner.config.parts.columns.titles import Title, read_title
from rrap_runner.config.schema.part import FUZZY_KEYS
from rrap_runner.config.values.limits import MAX_COLUMNS
from rrap_runner.config.values.ranges import ENDS
from rrap_runner.model.fuzzy.figure import WORKING

LOW, LIKELY, HIGH = ENDS
CORE = ("likely_low", "likely_high")

_WORDS = {
    CORE[0]: "likely[ _](?:low|from|min)",
    CORE[1]: "likely[ _](?:high|to|max)",
    LOW: "low(?:er|est)?|lo|min(?:imum)?|lb",
    HIGH: "high(?:er|est)?|hi|max(?:imum)?|upper|ub",
    LIKELY: "(?:most[ _])?likely|mode|modal|typ(?:ical)?|nominal|mean|mid(?:dle)?|best[ _](?:estimate|guess)",
    "worst": "pessimistic|worst",
    "best": "optimistic|best",
}
_PATTERNS = {
    end: re.compile(rf"(?<![^\W_])(?:{words})(?:[ _-](?:bound|limit|estimate|case|value))?\.?(?![^\W_])", re.I)
    for end, words in _WORDS.items()
}
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})")
_EMPTIED_BRACKETS = re.compile(r"[(\[][ ,;.-]*[)\]]|(?<=[(\[])[ ,;]+|[ ,;]+(?=[)\]])")
_LOOSE_JOINTS = re.compile(r"_(?= )|(?<= )_|[-,:](?= +(?:[(\[]|$))")
_BETTER_HIGH = (*WORKING, "mtbf")
_LONGEST = 120


@lru_cache(maxsize=MAX_COLUMNS)
def read_end(header: str) -> Title | None:
    """The title of the figure, with the `end` that this header would be of it.

    >>> [(each.key, each.end, each.unit) for each in map(read_end, ["MTBF (low, h)", "Worst-case FIT"])]
    [('mtbf', 'low', 'h'), ('failure_rate', 'high', 'FIT')]
    """
    text = _HUMP.sub(" ", header) if len(header) <= _LONGEST and not header.startswith("#") else ""
    for end, pattern in _PATTERNS.items():
        for match in pattern.finditer(text):
            rest = _EMPTIED_BRACKETS.sub("", f"{text[: match.start()]} {text[match.end() :]}")
            title = read_title(" ".join(_LOOSE_JOINTS.sub(" ", rest).split()).strip("-,: "))
            if title.key in (*PART_KEYS, "repair_rate", "common_cause"):
                by_worth = HIGH if (end == "best") == (title.key in _BETTER_HIGH) else LOW
                return title._replace(end=by_worth if end in ("worst", "best") else end)
    return None


def ends_among(headers: Mapping[int, str], stated: Mapping[int, Title]) -> dict[int, Title]:
    """By position, beside those that are `stated`. `Max price` alone could be anything, so a figure needs both ends.

    `MTTR (min)` is in minutes, unless it is the only low one.
    """
    found = {at: title for at, header in headers.items() if (title := read_end(header)) and title.key in FUZZY_KEYS}
    doubtful = {at for at, each in found.items() if each.end == LOW and read_title(headers[at]).key == each.key}
    sure = {(each.key, each.end) for at, each in {**found, **stated}.items() if at not in doubtful}
    found = {at: each for at, each in found.items() if at not in doubtful or (each.key, LOW) not in sure}
    present = sure | {(each.key, each.end) for each in found.values()}
    return {at: each for at, each in found.items() if {(each.key, LOW), (each.key, HIGH)} <= present}


def likely_alone(headers: Mapping[int, str]) -> dict[int, Title]:
    """Of those that are no end of a fuzzy figure: `Mean failure rate` is then the figure itself."""
    found = {at: read_end(header) for at, header in headers.items() if not read_title(header).key}
    return {
        at: each._replace(end="")
        for at, each in found.items()
        if each and each.end == LIKELY and each.key in FUZZY_KEYS
    }


def titles_with_ends(headers: Sequence[str]) -> list[Title]:
    ends = likely_alone(dict(enumerate(headers))) | ends_among(dict(enumerate(headers)), {})
    return [ends.get(at) or read_title(header) for at, header in enumerate(headers)]
