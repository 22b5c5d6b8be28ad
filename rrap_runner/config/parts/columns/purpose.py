"""What a system asks of a parts table, and so which row can be its header."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from rrap_runner.config.files.header import Titles
from rrap_runner.config.parts.columns import synonyms
from rrap_runner.config.parts.columns.ends import read_end, titles_with_ends
from rrap_runner.config.parts.columns.keys import FIGURES, NAME_KEYS
from rrap_runner.config.parts.columns.titles import Title, read_title, typed


class Purpose(NamedTuple):
    resources: Collection[str] = ()  # that the system file names
    limited: Collection[str] = ()  # and those that overrides do
    of_one_subsystem: bool = False
    has_structure: bool = False
    has_figures: bool = False  # as a fault tree has, so that the table needs none


def has_own_form(titles: Sequence[Title], *, of_one_subsystem: bool) -> bool:
    own = {title.key for title in titles if title.is_own or title.is_stand_in}
    return {"part", "price"} <= own and ("subsystem" in own or of_one_subsystem) and not own.isdisjoint(FIGURES)


def titles_for(purpose: Purpose, stated: Collection[str]) -> Titles:
    """`stated` are the headers that settings give a meaning."""

    def is_stated(header: str) -> bool:
        return bool(stated) and bool({typed(header), typed(read_title(header).name)} & set(map(typed, stated)))

    def rank(headers: Sequence[str]) -> int:
        titles = titles_with_ends(headers)
        if has_own_form(titles, of_one_subsystem=purpose.of_one_subsystem):
            return sum(title.is_own for title in titles) + 1
        has_figure = any(title.key in (*FIGURES, *["price"] * purpose.has_figures) for title in titles)
        return len(headers) > 1 and (has_figure or any(map(is_stated, headers)))

    def knows(header: str) -> bool:
        title = read_title(header) if not header[:1].isdigit() else Title("")
        return bool(title.key or title.name in synonyms.LAST_RESORTS or is_stated(header) or read_end(header))

    expected = "part, and reliability, mtbf or failure_rate. Rename them, or set system.columns.<header>=<meaning>"
    return Titles(expected, knows, rank, lambda header: read_title(header).key in NAME_KEYS)
