"""GraphML for networkx, which by itself merges links that share a key, and passes over nested graphs."""

from xml.etree.ElementTree import Element, SubElement, tostring

from rrap_runner.config.files.graph.shared import PLACE, check_size
from rrap_runner.config.values.limits import MAX_GRAPH_KEYS
from rrap_runner.config.values.messages import refusal, shown, too_many, unknown


def flat_graphml(root: Element, source: str) -> str:
    graphs = root.findall("graph")
    if root.tag != "graphml" or len(graphs) != 1:
        problem = f"it has {len(graphs)} graphs" if root.tag == "graphml" else f"it starts with {shown(root.tag)}"
        raise refusal(source, "", f"{problem}. Save one graph as GraphML.")
    for tag in "hyperedge", "locator":
        if (found := next(root.iter(tag), None)) is not None:
            raise refusal(source, _line(found), f"a {tag} is not read. Give each link in this file, with its two ends.")
    nodes, edges = list(root.iter("node")), list(root.iter("edge"))
    check_size(len(nodes), len(edges), source)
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
    for place, element in enumerate([*nodes, *edges]):
        data = _data_of(element, declared)
        if element.tag == "edge":
            way = element.get("directed", str(ways.get(element, False)))
            data |= {PLACE: str(place), "directed": way, "id": data.get("id") or element.get("id", "")}
            data.pop("key", None)
        own = ("source", "target") if element.tag == "edge" else ("id",)
        copy = SubElement(graph, element.tag, {name: element.attrib[name] for name in own})
        for name, text in data.items():
            SubElement(copy, "data", key=keys.setdefault(name, str(len(keys)))).text = text
    flat.extend([*(Element("key", {"attr.name": name, "id": key}) for name, key in keys.items()), graph])
    return tostring(flat, encoding="unicode")


def _data_of(element: Element, declared: list[Element]) -> dict[str, str]:
    keys = [key for key in declared if key.get("for", "all") in (element.tag, "all")]
    names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}
    data = {names[key.get("id")]: default[:400] for key in keys if (default := key.findtext("default"))}
    for each in element.findall("data"):
        if len(each):  # yEd's drawing, which holds the label
            labels = (label.text.strip() for label in each.iter(f"{element.tag.title()}Label") if label.text)
            data.setdefault("label", next(filter(None, labels), ""))
        else:
            data[names.get(each.get("key")) or each.get("key", "")] = each.text or ""
    return data


def _line(element: Element) -> str:
    return f"line {getattr(element, 'line', 0)}"
