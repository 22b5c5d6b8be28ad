"""GML for networkx, which by itself refuses parallel links and Gephi's bare words, and reads `1e-5` as 1."""

import re
from typing import NoReturn

from rrap_runner.config.files.graph.shared import DIRECTED, PLACE, check_size
from rrap_runner.config.values.limits import MAX_NESTING
from rrap_runner.config.values.messages import refusal, shown

_TOKEN = re.compile(r'"[^"]*"?|#.*|[][]|[^][\s"]+')
_OF_THE_FORMAT = ("graph", "node", "edge", "id", "label", "source", "target", "directed", "multigraph")


def mended_gml(text: str, source: str) -> str:
    """Every value becomes text, and every graph a directed multigraph."""
    return _TOKEN.sub(_Mender(source).mended, text)


class _Mender:
    def __init__(self, source: str) -> None:
        self.source, self.key = source, ""  # that waits for its value
        self.lists: list[str] = []  # the keys of those that are open
        self.nodes = self.links = 0

    def mended(self, match: re.Match[str]) -> str:
        token, key = match[0], self.key
        if token[0] == "#":
            return ""
        if not key:
            return self.key_or_end(match)
        self.key = ""
        if token == "]" or token.count('"') == 1:
            self.refuse(match, f"{shown(key)} has no value, or its quote is not closed. Correct it.")
        if token != "[":
            return '"' + " ".join(token.strip('"').split()) + '"' + "\n" * token.count("\n")
        self.lists.append(key)
        if len(self.lists) > MAX_NESTING:
            self.refuse(match, f"nesting is deeper than the limit of {MAX_NESTING} levels. Flatten it.")
        self.nodes += self.lists == ["graph", "node"]
        self.links += (is_link := self.lists == ["graph", "edge"])
        check_size(self.nodes, self.links, self.source)
        if self.lists == ["graph"]:
            return "[ multigraph 1 directed 1 "
        return f"[ {PLACE} {self.links} " if is_link else "["

    def key_or_end(self, match: re.Match[str]) -> str:
        token = match[0]
        if token == "]":
            del self.lists[-1:]
            return token
        if not re.match("[A-Za-z]", token):
            self.refuse(match, f"expected a key, but found {shown(token)}. Put quotes around a value with spaces.")
        self.key = key = token.lower() if token.lower() in _OF_THE_FORMAT else re.sub(r"\W", "_", token, flags=re.ASCII)
        if key == "target" and self.lists != ["graph", "edge"] and len(self.lists) <= 2:
            self.refuse(match, "a target stands outside the graph's edges. Write each link as edge [ ... ].")
        if self.lists == ["graph"] and key in ("directed", "multigraph"):
            return DIRECTED if key == "directed" else f"{key}_"
        return f"{key}_" if key in ("key", PLACE, DIRECTED) else key

    def refuse(self, match: re.Match[str], problem: str) -> NoReturn:
        line = match.string.count("\n", 0, match.start()) + 1
        raise refusal(self.source, f"line {line}", problem)
