"""Reads a GraphML or GML file with networkx, after rewriting whatever networkx would refuse or merge."""

import re
import warnings
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn
from xml.etree.ElementTree import Element, SubElement, tostring

from rrap_runner.formats.decoding import decode, read_bytes
from rrap_runner.formats.xml_file import read_xml
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_GRAPH_KEYS, MAX_NESTING, MAX_SUBSYSTEMS
from rrap_runner.values.messages import refusal, tidy, too_many, unknown

# We add these attributes, as networkx loses the order of links and, in an undirected graph, the order of their ends.
_POSITION, _DIRECTED, _ARROWS = "place_in_file", "directed_in_file", "arrows_in_file"
_HEADS = {
    (False, False): "none",
    (False, True): "last",
    (True, False): "first",
    (True, True): "both",
}  # as GML has them
_DRAWING = re.compile("graphics|labelgraphics|.*anchor", re.IGNORECASE)

_TOKEN = re.compile(r'"[^"]*"?|#.*|[][]|[^][\s"]+')
_GML_KEYWORDS = ("graph", "node", "edge", "id", "label", "source", "target", "directed", "multigraph")
_GRAPHML_ATTRIBUTES = ("id", "source", "target", "directed", "sourceport", "targetport", "edgedefault")

GRAPH_SUFFIXES = (".graphml", ".gml")
_XML = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*<")  # in any encoding


def _check_size(nodes: int, links: int, source: str) -> None:
    for found, things in (nodes, "nodes"), (links, "links"):
        if found > MAX_SUBSYSTEMS:
            raise refusal(source, "", f"{too_many(found, things, MAX_SUBSYSTEMS)} Remove or merge some.")


class _GmlNormalizer:
    """Rewrites GML token by token, so that every value is quoted text and the graph is a directed multigraph."""

    def __init__(self, source: str) -> None:
        self.source, self.key = source, ""  # the key whose value comes next
        self.lists: list[str] = []  # the keys of the lists that are open
        self.nodes = self.links = 0

    def rewrite(self, match: re.Match[str]) -> str:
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
        if is_link := self.lists == ["graph", "edge"]:
            self.links += 1
        elif self.lists == ["graph", "node"]:
            self.nodes += 1
        _check_size(self.nodes, self.links, self.source)
        if self.lists == ["graph"]:
            return "[ multigraph 1 directed 1 "
        return f"[ {_POSITION} {self.links} " if is_link else "["

    def key_or_end(self, match: re.Match[str]) -> str:
        token = match[0]
        if token == "]":
            del self.lists[-1:]
            return token
        if not re.match("[A-Za-z]", token):
            self.refuse(match, f"expected a key, but found {shown(token)}. Put quotes around a value with spaces.")
        self.key = key = token.lower() if token.lower() in _GML_KEYWORDS else re.sub(r"\W", "_", token, flags=re.ASCII)
        if key == "target" and self.lists != ["graph", "edge"] and len(self.lists) <= 2:
            self.refuse(match, "a target stands outside the graph's edges. Write each link as edge [ ... ].")
        if self.lists == ["graph"] and key in ("directed", "multigraph"):
            return _DIRECTED if key == "directed" else f"{key}_"
        return f"{key}_" if key in ("key", _POSITION, _DIRECTED, _ARROWS) else key

    def refuse(self, match: re.Match[str], problem: str) -> NoReturn:
        line = match.string.count("\n", 0, match.start()) + 1
        raise refusal(self.source, f"line {line}", problem)


def _flat_graphml(root: Element, source: str) -> str:
    """Check GraphML, and rewrite it as one directed graph with no nested graphs and only text attributes."""
    graphs = root.findall("graph")
    if root.tag != "graphml" or len(graphs) != 1:
        problem = f"it has {len(graphs)} graphs" if root.tag == "graphml" else f"it starts with {shown(root.tag)}"
        raise refusal(source, "", f"{problem}. Save one graph as GraphML.")
    for tag in "hyperedge", "locator":
        if (found := next(root.iter(tag), None)) is not None:
            raise refusal(source, _line(found), f"a {tag} is not read. Give each link in this file, with its two ends.")
    nodes, edges = list(root.iter("node")), list(root.iter("edge"))
    _check_size(len(nodes), len(edges), source)
    if len(declared := root.findall("key")) > MAX_GRAPH_KEYS:
        raise refusal(source, "", f"{too_many(len(declared), 'keys', MAX_GRAPH_KEYS)} Remove some.")
    ids: dict[str, None] = {}
    for node in nodes:
        if (name := node.get("id", "")) in ids or not name:
            raise refusal(source, _line(node), f"the node's id {shown(name)} is empty or taken. Give each its own.")
        ids[name] = None
    for edge in edges:
        for end in edge.get("source", ""), edge.get("target", ""):
            if end not in ids:
                raise refusal(source, _line(edge), unknown("node", end, ids))

    flat = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph, keys = Element("graph", edgedefault="directed"), dict[str, str]()
    ways = {edge: each.get("edgedefault") == "directed" for each in root.iter("graph") for edge in each.findall("edge")}
    for place, element in enumerate([*nodes, *edges, graphs[0]]):
        data = _data_of(element, declared)
        if element.tag == "edge":
            way = element.get("directed") or data.pop("isDirect", None) or str(ways.get(element, False))
            data |= {_POSITION: str(place), "directed": way, "id": data.get("id") or element.get("id", "")}
            data.pop("key", None)
        own = ("source", "target") if element.tag == "edge" else ("id",)
        is_whole = element is graphs[0]
        copy = graph if is_whole else SubElement(graph, element.tag, {name: element.attrib[name] for name in own})
        for name, text in data.items():
            SubElement(copy, "data", key=keys.setdefault(name, str(len(keys)))).text = text
    flat.extend([*(Element("key", {"attr.name": name, "id": key}) for name, key in keys.items()), graph])
    return tostring(flat, encoding="unicode")


def _data_of(element: Element, declared: list[Element]) -> dict[str, str]:
    keys = [key for key in declared if key.get("for", "all") in (element.tag, "all")]
    names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}
    data = {names[key.get("id")]: default[:400] for key in keys if (default := key.findtext("default"))}
    data |= {name: text for name, text in element.items() if name not in _GRAPHML_ATTRIBUTES and "." not in name}
    data |= {"desc": element.findtext("desc", "")}
    for each in element.findall("data"):
        for arrows in each.iter("Arrows"):
            data[_ARROWS] = _HEADS[arrows.get("source", "none") != "none", arrows.get("target", "none") != "none"]
        if len(each):  # yEd's drawing, which holds the label
            labels = (label.text.strip() for label in each.iter(f"{element.tag.title()}Label") if label.text)
            first, *others = [*filter(None, labels)] or [""]
            data = {"label": first, "further labels": "; ".join(others)} | data
        else:
            data[names.get(each.get("key")) or each.get("key", "")] = each.text or ""
    return data


def _line(element: Element) -> str:
    return f"line {getattr(element, 'line', 0)}"


class Edge(NamedTuple):
    start: str
    end: str
    directed: bool
    attributes: dict[str, str]


class Graph(NamedTuple):
    nodes: dict[str, dict[str, str]]  # the attributes of each, by its id
    edges: list[Edge]
    attributes: dict[str, str]  # of the graph as a whole
    redrawn: int  # the links whose arrowheads say something else than the file declares


def read_graph(path: Path) -> Graph:
    """Return the file's nodes, and its edges in file order. Raise InputError if it is invalid or too large."""
    import networkx

    source, content, is_from_yed = str(path), read_bytes(path), False
    if _XML.match(content):  # whatever the suffix, as GraphML is often saved as .gml
        parse = partial(networkx.parse_graphml, _flat_graphml(read_xml(path), source), force_multigraph=True)
    else:
        text = _TOKEN.sub(_GmlNormalizer(source).rewrite, decode(content, source))
        is_from_yed = bool(re.search(r'Creator\s+"yFiles', text[:400]))
        parse = partial(networkx.parse_gml, text, label=None)
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = parse()
    except Exception as error:  # on a damaged file, networkx raises exceptions of many types
        problem = f"this is not a readable graph: {shown(str(error))}. Correct it, or export it again."
        raise refusal(source, "", problem) from None
    nodes = {tidy(str(node)): _texts(data) for node, data in graph.nodes(data=True)}
    if len(nodes) < len(graph):
        raise refusal(source, "", "two nodes have ids that look the same. Change one.")
    edges, redrawn, whole = [], 0, _texts(graph.graph)
    usual = whole.pop(_DIRECTED, "0")
    for start, end, data in sorted(graph.edges(data=True), key=lambda edge: int(edge[2].get(_POSITION, 0))):
        attributes = _texts(data)
        is_directed = attributes.pop("directed", usual).casefold() in ("1", "true")
        kind = attributes.get("Type", attributes.get("type", ""))  # as in Gephi's table of edges
        declared = "last" if is_directed and kind.casefold() != "undirected" else "none"
        heads = attributes.pop(_ARROWS, "") or _drawn_heads(data.get("graphics"), is_from_yed=is_from_yed) or declared
        redrawn += heads.replace("both", "none") != declared
        ends = (end, start) if heads == "first" else (start, end)
        edges.append(Edge(tidy(str(ends[0])), tidy(str(ends[1])), heads in ("first", "last"), attributes))
    return Graph(nodes, edges, whole, redrawn)


def _drawn_heads(graphics: object, *, is_from_yed: bool) -> str:
    """Return the arrowheads of a link in GML, or "" if they are not drawn. yEd names only those that there are."""
    if not isinstance(graphics, dict):
        return ""
    if graphics.get("arrow") in _HEADS.values():
        return str(graphics["arrow"])
    heads = [graphics.get(f"{end}Arrow") for end in ("source", "target")]
    return _HEADS[heads[0] not in (None, "none"), heads[1] not in (None, "none")] if is_from_yed or any(heads) else ""


def _texts(data: dict[str, Any], above: str = "") -> dict[str, str]:
    """Return the attributes as text, with nested ones as `outer.inner`. Empty ones and GML's drawing are left out."""
    texts: dict[str, str] = {}
    for name, value in data.items():
        if _DRAWING.fullmatch(name) or name == _POSITION:
            continue
        if isinstance(value, dict):
            texts |= _texts(value, f"{above}{name}.")
        elif text := tidy(str(value)):
            texts[above + name] = text
    return texts
