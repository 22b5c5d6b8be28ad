"""Decides what each column of a parts table means.

A standard header always has its meaning, and a synonym has it unless another column does. But in a table of the
standard form, any further column of numbers is a resource, so that tables written for earlier releases read the same.
"""

import re
from collections.abc import Mapping, Sequence

from rrap_runner.formats.cells import Cell, is_blank, mostly, starts_with_number
from rrap_runner.formats.table import InputTable
from rrap_runner.readers.parts.evidence import COUNTING_KEYS, Evidence
from rrap_runner.readers.parts.layout import (
    FIGURES,
    NAME_KEYS,
    ROW_LABELS,
    TEXT_KEYS,
    Column,
    Layout,
    Purpose,
    is_standard_form,
)
from rrap_runner.readers.parts.other_columns import holds_times, place_others
from rrap_runner.readers.parts.tags import add_stated_tag
from rrap_runner.readers.parts.votes import is_vote
from rrap_runner.schema.fields import COLUMNS, DOWN_KEYS, FAILURE_KEYS, SERVICE_KEYS, YIELDING_COLUMNS
from rrap_runner.schema.headers import (
    IGNORED,
    RESOURCE,
    STAND_INS,
    STANDARD_HEADERS,
    SYNONYMS,
    TAG,
    Title,
    ends_among,
    likely_alone,
    read_title,
    unit_in,
)
from rrap_runner.text import folded, listed, shown
from rrap_runner.values.choices import PERIODS, is_never
from rrap_runner.values.messages import refusal
from rrap_runner.values.numerals import is_numeral
from rrap_runner.values.time_units import is_by_length

_UNAMBIGUOUS_KEYS = (*(key for key in SERVICE_KEYS if not COLUMNS[key].beside), "common_cause")
_PLANT_KEYS = {*_UNAMBIGUOUS_KEYS, "shape", *(key for key, row in COLUMNS.items() if row.beside)}
"""These columns may be resources, as `scale` or `crews` are in a table that has no lives and no repair."""
_MAY_BE_DECLARED = _PLANT_KEYS - {
    "mttr",
    "running_cost",
    "lead_time",
    "common_cause",
    "diverse",
}  # as resources instead
_GIVE_WAY = set(YIELDING_COLUMNS) - {"lead_time"}  # to a resource of their name. A lead time is both.
_CONTEXT_KEYS = {"m": ("needed", "n"), "total": ("quantity", "needed")}
_CONTEXT_KEYS |= {"duty": ("needed", "standby"), "standby": ("spares", "duty")}
"""For each of these headers: its meaning, and the word or meaning that another column must have for that to apply."""

_RANKS = {word: rank for rank, word in enumerate(SYNONYMS)}
_MALFORMED = re.compile(r"\d|^#")  # a number gone wrong, as in "about 8" and "#REF!"
_SOME_TIME = "|".join([r"\[\d", "never", *PERIODS])
_SHAPE_IN_WORDS = re.compile(r"[^\d#]{4,}")  # as in "round"


def _numeric_keys(columns: Mapping[str, Sequence[Cell]]) -> set[str]:
    """Return the keys whose columns hold numbers, even malformed ones, which must be refused and not skipped."""
    keys = set()
    for key, cells in columns.items():
        has_number = any(map(is_numeral if key in (*DOWN_KEYS, "duty_cycle") else starts_with_number, cells))
        has_number |= key == "trains" and any(re.search(r"(?<![\w-])\d", str(cell)) for cell in cells)  # as in 1-2
        if COLUMNS[key].dimension.each:
            has_number |= any(is_never(cell) or re.match(_SOME_TIME, str(cell), re.IGNORECASE) for cell in cells)
        if has_number or (key in _UNAMBIGUOUS_KEYS and any(_MALFORMED.search(str(cell)) for cell in cells)):
            keys.add(key)
    in_words = any(_SHAPE_IN_WORDS.fullmatch(str(cell)) and not is_blank(cell) for cell in columns.get("shape", ()))
    return keys | ({"shape"} if "shape" in columns and keys & {"scale", "rate"} and not in_words else set())


def _inapplicable(filled: set[str]) -> set[str]:
    """Return the keys that do not apply in a table with numbers under the keys `filled`."""
    present = filled | ({"mttr"} if filled.isdisjoint((*FAILURE_KEYS, "shape", "failures")) else set())
    present |= {"running_cost"} if "mttr" in present else set()
    absent = {key for key in _PLANT_KEYS if (COLUMNS[key].beside or key) not in present}
    return absent | {key for key in _PLANT_KEYS if COLUMNS[key].beside in absent & set(YIELDING_COLUMNS)}


def _titles_of(header: Sequence[str], purpose: Purpose) -> list[Title]:
    """Parse the header row, which may be written as a comment, as in `# Format: name,mtbf`."""
    titles, first = list(map(read_title, header)), read_title(re.sub(r"^# ?(\w+: )?", "", header[0]))
    is_needed = first.key in NAME_KEYS and first.key not in (each.key for each in titles)
    if is_needed and not is_standard_form(titles, of_one_subsystem=purpose.of_one_subsystem):
        titles[0] = first
    # Some headers have a meaning only beside another column: M beside N, and Total beside Required.
    present = {title.key for title in titles} | {title.word or title.name for title in titles}
    implied = {name: key for name, (key, other) in _CONTEXT_KEYS.items() if other in present and key not in present}
    return [title._replace(key=title.key or implied.get(title.name)) for title in titles]


class ColumnMatcher:
    """Matches a table's columns to meanings. `stated` has those that `system.columns` gives, by position."""

    def __init__(self, table: InputTable, purpose: Purpose, stated: dict[int, Title]) -> None:
        self.table, self.purpose, self.stated = table, purpose, stated
        self.titles = dict(enumerate(_titles_of(table.header, purpose))) | stated
        by_folded = {folded(name): name for name in purpose.resources}
        self.declared = {
            at: header if header in purpose.resources else by_folded.get(folded(header)) or by_folded.get(title.name)
            for (at, title), header in zip(self.titles.items(), table.header, strict=True)
        }
        limited = set(map(folded, purpose.limited))
        free = [at for at, title in self.titles.items() if not (self.declared[at] or title.name in limited)]
        for at in self.titles.keys() - {*free, *stated}:  # what the user names as a resource stays one
            if self.titles[at].key in _GIVE_WAY:
                self.titles[at] = self.titles[at]._replace(key=None)
        headers = {at: table.header[at] for at in free if at not in stated}
        self.titles |= ends_among(headers, stated)
        self.found = Layout(table)
        own = [title for at, title in self.titles.items() if at not in stated]
        self.found.is_standard = is_standard_form(own, of_one_subsystem=purpose.of_one_subsystem)
        if not self.found.is_standard:
            self.titles |= likely_alone({at: header for at, header in headers.items() if not self.titles[at].end})
        self.evidence = Evidence(self.found, self.titles)
        self.titles |= {at: self.evidence.corrected(at) for at in self.titles if at not in stated}
        for at in self.titles.keys() - {*free, *stated}:  # whatever the other columns suggest
            if self.titles[at].key in _GIVE_WAY or self.titles[at].name != read_title(table.header[at]).name:
                self.titles[at] = read_title(table.header[at])._replace(key=None)
        self.left = dict(self.titles)  # the columns that have no meaning yet

    def layout(self) -> Layout:
        """Run the matching steps in order of priority. Each takes its columns from those that are left."""
        self.place_stated()
        for at in [at for at, title in self.left.items() if title.end]:
            self.claim(self.titles[at].key or "", at)
        inapplicable = self.place_figures()
        self.found.join_ends()
        self.place_names()
        self.place_votes()
        for at in [at for at in self.left if self.declared[at]]:
            self.claim(RESOURCE, at)
        absent = set(STANDARD_HEADERS.values()) - {*self.found.known, *inapplicable, *YIELDING_COLUMNS}
        absent |= set(self.purpose.resources) - set(self.found.resources)
        place_others(self.found, self.left, sorted(absent), self.purpose.limited)
        self.require_columns()
        return self.found

    def place_figures(self) -> set[str]:
        """Claim the columns of figures and settings. Return the repair and lifetime keys that do not apply here."""
        chosen = self.by_standard_headers() | self.by_synonyms()
        filled = _numeric_keys({key: [row.cells[at] for row in self.table.rows] for at, key in chosen.items()})
        filled |= {*self.found.known, *self.found.ends}
        if "repair_rate" in (*chosen.values(), *self.found.known):
            filled.add("mttr")
        inapplicable = _inapplicable(filled)
        for at, key in chosen.items():
            in_words = key in (*DOWN_KEYS, *YIELDING_COLUMNS) and key not in filled  # as in "ex stock"
            if key not in inapplicable and not in_words and not (self.declared[at] and key in _MAY_BE_DECLARED):
                self.claim(key, at)
                is_also_summed = key == "running_cost" and "mttr" in inapplicable
                is_also_summed |= key == "lead_time" and all(is_numeral(row.cells[at]) for row in self.table.rows)
                if is_also_summed or (key in ("running_cost", "lead_time", "length") and self.declared[at]):
                    self.found.resources[self.declared[at] or self.titles[at].name] = self.found.known[key]
        return inapplicable if "mttr" in filled else _PLANT_KEYS

    def claim(self, key: str, at: int) -> None:
        title, columns = self.left.pop(at), self.found.resources if key == RESOURCE else self.found.known
        key = self.declared[at] or title.name if key == RESOURCE else key
        if title.end:
            columns = self.found.ends.setdefault(key, {})
        if other := columns.get(title.end or key):
            raise self.found.given_twice(f"the {title.end} {key}" if title.end else key, other.position, at)
        columns[title.end or key] = Column(at, title.unit, title.word, end=title.end)
        if columns is not self.found.resources and title.doubt:
            self.found.warn_of(at, f"{title.doubt}.")
        has_counts = self.evidence.keys & {"quantity", "count", "max_count", "voting"}
        is_bare = title.word in ("min", "max") or (title.word == "k" and not has_counts)
        if is_bare and not self.found.is_standard and columns is not self.found.resources:
            self.found.warn_of(at, f"is read as the {COLUMNS[key].in_words}.")
        if at in self.stated and is_by_length(unit_in(self.table.header[at], title)) and not is_by_length(title.unit):
            self.found.warn_of(at, "is by length, but is read as the figure of a whole unit, as system.columns says.")

    def place_stated(self) -> None:
        for at, title in list(self.left.items()):
            if at in self.stated and title.key == TAG:
                del self.left[at]
                add_stated_tag(self.found, at)
            elif at in self.stated and title.key != IGNORED:
                self.claim(title.key or "", at)
            elif at in self.stated or (title.name.startswith("#") and not self.declared[at]):
                del self.left[at]
                why = "as system.columns says" if at in self.stated else "its header starts with #"
                self.table.log.leave_out(self.table.column(at), why)
                if at not in self.stated and re.match("#_?(of_|units)", title.name):
                    fix = self.found.setting(at, "quantity")
                    self.found.warn_of(at, f"is left out. If it counts units, set {fix}.")

    def by_standard_headers(self) -> dict[int, str]:
        standard = {at: title.key for at, title in self.left.items() if title.is_standard and title.key}
        return {at: key for at, key in standard.items() if key not in self.found.known}

    def by_synonyms(self) -> dict[int, str]:
        """Return the keys that synonyms give to columns of figures and settings, by position."""
        taken = {*self.found.known, *self.by_standard_headers().values()}
        chosen: dict[int, str] = {}
        for at, title in self.left.items():
            key, cells = title.key, self.table.filled(at)
            if title.is_standard and key == "rate" and {*taken, *self.found.ends}.isdisjoint(FIGURES):
                key = "failure_rate"
            elif title.is_standard or not key or key in (*NAME_KEYS, "voting"):
                continue
            if (self.declared[at] and key != "length" and not title.is_standard) or self.evidence.speaks_against(
                at, title
            ):
                continue
            numeric = title.is_stand_in or mostly(starts_with_number, cells)
            numeric |= bool(cells) and self.evidence.is_only_figure(at)  # so that its cells are refused by name
            # A column `Installed` may be a resource, such as installed power.
            may_be_resource = key == "quantity" and ("count" in taken or title.word in ("installed", ""))
            counts = key in COUNTING_KEYS and not may_be_resource
            free = not self.found.is_standard or title.is_stand_in or counts
            free = free or key in (*self.found.ends, "length", "owned") or self.evidence.completes_standard_figures(at)
            if key not in taken and (free and numeric if key not in TEXT_KEYS else cells):
                chosen[at] = key
        if stand_ins := [at for at, key in chosen.items() if key == "price" and self.titles[at].word in STAND_INS]:
            chosen = {at: key for at, key in chosen.items() if key != "price" or at == stand_ins[0]}
        return chosen

    def place_names(self) -> None:
        for key in NAME_KEYS:
            unwanted = key == "subsystem" and self.purpose.of_one_subsystem
            if key not in self.found.known and not unwanted and (found := self.names_for(key)):
                self.claim(key, found[0])
        if self.found.known.keys().isdisjoint(("device", "part")):
            fallbacks = [at for name in ROW_LABELS for at, title in self.left.items() if title.name == name]
            if "subsystem" not in self.found.known:
                fallbacks += [at for at in list(self.left)[:1] if at == 0 and self.is_text(at)]
            if found := [at for at in fallbacks if self.table.filled(at)]:
                self.claim("part", next((at for at in found if self.is_distinct(at)), found[0]))

    def names_for(self, key: str) -> list[int]:
        """Return the columns that could hold these names, best first. Numbers name rows only if nothing else does."""
        stand_ins = [at for at, title in self.left.items() if title.is_stand_in]
        if self.found.is_standard and key == "part":
            return [at for at in stand_ins if self.titles[at].key == key]
        found = [at for at, title in self.left.items() if title.key == key and self.table.filled(at)]
        others = any(self.titles[at].key in NAME_KEYS and self.is_text(at) for at in self.titles)
        found = [at for at in found if self.is_text(at) or not (others and key != "subsystem")]
        found = [at for at in found if not self.holds_units(at) and not (self.found.is_standard and self.declared[at])]
        vague = {at: key != "subsystem" and not self.is_distinct(at) for at in found}
        return sorted(found, key=lambda at: (vague[at], _RANKS.get(self.titles[at].word, -1)))

    def is_text(self, at: int) -> bool:
        return bool(cells := self.table.filled(at)) and not mostly(is_numeral, cells)

    def is_distinct(self, at: int) -> bool:
        return len(set(cells := self.table.filled(at))) == len(cells)

    def holds_units(self, at: int) -> bool:
        """Return whether a column `Unit` holds units of measure: it follows a figure, or has units of time."""
        figures = (column.position for key, column in self.found.known.items() if key not in TEXT_KEYS)
        first = min(figures, default=at)
        return self.titles[at].word == "unit" and (at > first or holds_times(self.table, at))

    def place_votes(self) -> None:
        """Claim the column of votes, which is recognized by its cells, whatever its header."""
        for at, title in list(self.left.items()):
            cells = self.table.filled(at)
            named = title.key == "voting" and (title.word.startswith("vot") or "oo" in title.word) and self.is_text(at)
            sure = any(is_vote(cell, surely=True) for cell in cells)
            shows = ((sure or title.key == "voting") and all(map(is_vote, cells))) or (sure and title.key == "voting")
            if cells and (named or shows) and not self.declared[at]:
                self.claim("voting", at)

    def require_columns(self) -> None:
        known, headers = self.found.known, listed(shown(header) for header in self.table.header if header)
        if known.keys().isdisjoint(FIGURES) and not self.purpose.has_figures:
            what, example = "reliability, unreliability, failure_rate or mtbf", "<meaning>"
        elif known.keys().isdisjoint(NAME_KEYS):
            what, example = "subsystem or part", "subsystem"
        else:
            return
        fix = f"Add it, or say which one it is, as in system.columns.<header>={example}."
        raise refusal(self.table.source, "", f"there is no column {what} among {headers}. {fix}")
