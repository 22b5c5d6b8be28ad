"""Finds the columns and attributes to which `system.columns` gives a meaning."""

from collections.abc import Collection, Mapping, Sequence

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
        self._unused, self._of_tables = dict(self.meanings), set[str]()

    def among(self, headers: Sequence[str], of_graph: Collection[str] = ()) -> dict[int, Title]:
        """Return the stated meanings of these headers, by position. One that states no unit keeps its header's.

        `of_graph` has the meanings that a graph's attributes can have. A name that a table has is not theirs too.
        """
        self._headers += filter(None, headers)
        titles, stated = list(map(read_title, headers)), {}
        names = (  # from the most exact match to the loosest
            list(map(folded, headers)),
            list(map(setting_name, headers)),
            [setting_name(title.name) for title in titles],
            [title.key for title in titles],
        )
        for name, meaning in self.meanings.items():
            if of_graph and (name in self._of_tables or meaning.key not in of_graph):
                continue
            spellings = folded(name), setting_name(name)
            matches = ([at for at, own in enumerate(each) if own in spellings] for each in names)
            for at in next(filter(None, matches), []):
                stated[at] = meaning._replace(name=titles[at].name, unit=meaning.unit or unit_in(headers[at], meaning))
                self._unused.pop(name, None)
                self._of_tables |= set() if of_graph else {name}
        return stated

    def require_effect(self) -> None:
        """Raise InputError for a name that no file has."""
        for name, meaning in self._unused.items():
            if setting_name(name) in map(setting_name, self._headers):
                fix = "One of a link or a node can give failure data, repair data, a price, a length or a capacity."
                raise refusal(self._source, f"columns.{name}", f"this attribute cannot be read as {meaning.key}. {fix}")
            raise refusal(self._source, "columns", unknown("column", name, self._headers))
