"""Finds the columns and attributes to which `system.columns` gives a meaning."""

from collections.abc import Mapping, Sequence

from rrap_runner.schema.headers import Title, read_meaning, read_title, setting_name, unit_in
from rrap_runner.text import folded
from rrap_runner.values.messages import refusal, refusing, unknown


class StatedColumns:
    def __init__(self, stated: Mapping[str, str], source: str) -> None:
        self._source, self.meanings = source, dict[str, Title]()
        self._headers: list[str] = []
        for name, meaning in stated.items():
            with refusing(source, f"columns.{name}"):
                self.meanings[name] = read_meaning(meaning)
        self._unused = dict(self.meanings)

    def among(self, headers: Sequence[str]) -> dict[int, Title]:
        """Return the stated meanings of these headers, by position. One that states no unit keeps its header's."""
        self._headers += filter(None, headers)
        titles, stated = list(map(read_title, headers)), {}
        names = (  # from the most exact match to the loosest
            list(map(folded, headers)),
            list(map(setting_name, headers)),
            [setting_name(title.name) for title in titles],
            [title.key for title in titles],
        )
        for name, meaning in self.meanings.items():
            spellings = folded(name), setting_name(name)
            matches = ([at for at, own in enumerate(each) if own in spellings] for each in names)
            for at in next(filter(None, matches), []):
                stated[at] = meaning._replace(name=titles[at].name, unit=meaning.unit or unit_in(headers[at], meaning))
                self._unused.pop(name, None)
        return stated

    def require_effect(self) -> None:
        """Raise InputError for a name that no file has."""
        for name in self._unused:
            raise refusal(self._source, "columns", unknown("column", name, self._headers))
