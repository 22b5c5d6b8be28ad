"""GML for networkx, which by itself refuses parallel links and reads `1e-5` as 1."""

import re
from itertools import count

from rrap_runner.config.files.graph.shared import DIRECTED, PLACE, check_size
from rrap_runner.config.values.limits import MAX_NESTING
from rrap_runner.config.values.messages import refusal

_TOKEN = re.compile(r'"[^"]*"|#.*|\b(?:graph|edge|node)\s*\[|[][]|\bmultigraph\s+\d+|[-+.\w]+')


def mended_gml(text: str, source: str) -> str:
    nodes, links, depth = count(1), count(1), 0

    def mended(match: re.Match[str]) -> str:
        nonlocal depth
        token = match[0]
        if token[0] == '"':
            return " ".join(token.split()) + "\n" * token.count("\n")
        if token[0] == "#" or re.match(r"multigraph\s", token):
            return ""
        depth += token.endswith("[") - (token == "]")
        if depth > MAX_NESTING:
            raise refusal(source, "", f"nesting is deeper than the limit of {MAX_NESTING} levels. Flatten it.")
        if token.endswith("[") and token.startswith("edge") and depth == 2:
            check_size(0, place := next(links), source)
            return f"{token} {PLACE} {place} "
        if token.endswith("[") and token.startswith("node") and depth == 2:
            check_size(next(nodes), 0, source)
        if token.endswith("[") and token.startswith("graph") and depth == 1:
            return f"{token} multigraph 1 directed 1 "
        if token == "directed" and depth == 1:
            return DIRECTED
        return "key_" if token == "key" else re.sub(r"^([-+]?[0-9]+)(?=[eE][-+]?[0-9]+$)", r"\1.0", token)

    return _TOKEN.sub(mended, text)
