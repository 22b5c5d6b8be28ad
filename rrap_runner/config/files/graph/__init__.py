"""A graph in a GraphML or GML file, read by networkx."""

import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from rrap_runner.config.files.decoding import decode, read_bytes
from rrap_runner.config.files.graph.gml import mended_gml
from rrap_runner.config.files.graph.graphml import flat_graphml
from rrap_runner.config.files.graph.shared import DIRECTED, PLACE
from rrap_runner.config.files.xml_file import read_xml
from rrap_runner.config.values.messages import refusal, shown
from rrap_runner.config.values.text import tidy

GRAPH_SUFFIXES = (".graphml", ".gml")
_XML = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*<")  # in any encoding


class Edge(NamedTuple):
    start: str
    end: str
    directed: bool
    attributes: dict[str, str]


class Graph(NamedTuple):
    nodes: dict[str, dict[str, str]]  # the attributes of each, by its id
    edges: list[Edge]


def read_graph(path: Path) -> Graph:
    import networkx

    source, content = str(path), read_bytes(path)
    if not _XML.match(content):  # GraphML is often saved as .gml
        text = mended_gml(decode(content, source), source)
        graph = _parsed(partial(networkx.parse_gml, text, label=None), source)
    else:
        text = flat_graphml(read_xml(path), source)
        graph = _parsed(partial(networkx.parse_graphml, text, force_multigraph=True), source)
    nodes = {tidy(str(node)): _texts(data) for node, data in graph.nodes(data=True)}
    if len(nodes) < len(graph):
        raise refusal(source, "", "two nodes have ids that look the same. Change one.")
    edges, usual = [], str(graph.graph.get(DIRECTED, 0))
    for start, end, data in sorted(graph.edges(data=True), key=lambda edge: int(edge[2].get(PLACE, 0))):
        attributes = _texts(data)
        directed = attributes.pop("directed", usual).casefold() in ("1", "true")
        edges.append(Edge(tidy(str(start)), tidy(str(end)), directed, attributes))
    return Graph(nodes, edges)


def _parsed(parse: Callable[[], Any], source: str) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except Exception as error:  # networkx lets through whatever a damaged file causes
        problem = f"this is not a readable graph: {shown(str(error))}. Correct it, or export it again."
        raise refusal(source, "", problem) from None


def _texts(data: dict[str, Any]) -> dict[str, str]:
    """Without what only a drawing needs, which GML nests."""
    texts = {name: tidy(str(value)) for name, value in data.items() if name != PLACE and not isinstance(value, dict)}
    return {name: text for name, text in texts.items() if text}
