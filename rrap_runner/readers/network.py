"""Takes a system's network from a graph file, and gives its links and nodes their subsystems."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter, ValidationError

from rrap_runner.formats.graph import GRAPH_SUFFIXES, Edge, read_graph
from rrap_runner.readers.location import named_file
from rrap_runner.readers.merging import require_known, with_defaults
from rrap_runner.readers.parts.layout import read_title
from rrap_runner.schema.part import DOWN_KEYS, FAILURE_KEYS, FIGURE_KEYS
from rrap_runner.schema.settings import validate
from rrap_runner.schema.structure.network import NetworkSchema
from rrap_runner.schema.subsystem import AnyEntry, describes_units
from rrap_runner.schema.system import units_of
from rrap_runner.text import counted, listed, shown
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import Log, explain, refusal, refusing, tidy, unknown
from rrap_runner.values.numerals import is_numeral
from rrap_runner.values.scalars import read_flag
from rrap_runner.values.time_units import time_unit

_ATTRIBUTE_KEYS = (*FAILURE_KEYS, *DOWN_KEYS, "mttr", "price")  # the keys that attributes can give
_NAME_ATTRIBUTES = ("label", "name", "id")
_MAX_LABEL_LENGTH = 80  # characters of a node's name
_SHORT_NAME_LENGTH = 20  # with longer node names, links are named after the ids of their ends


class _NetworkFile:
    def __init__(self, path: Path) -> None:
        self.log, self._graph = Log(str(path)), read_graph(path)
        if not self._graph.edges:
            raise refusal(str(path), "", "the graph has no links. Add at least one.")
        self._labels = {node: _label(attributes) for node, attributes in self._graph.nodes.items()}
        times = Counter(self._labels.values())
        names = (
            node if not label else label if times[label] == 1 else f"{label} ({node})"
            for node, label in self._labels.items()
        )
        self._names = dict(zip(self._labels, _distinct(names), strict=True))
        self.of_nodes = {self._names[node]: _figures(attributes) for node, attributes in self._graph.nodes.items()}
        self._has_short_names = all(len(name) <= _SHORT_NAME_LENGTH for name in self._names.values())
        self.of_links: dict[str, Tree] = {}
        self.overruled = ""  # for a warning: whether its figures won or lost against each_link and each_node

    def written_out(self, stated: Tree, subsystems: Collection[str]) -> Tree:
        """Return the network as a system file writes it, naming links to match `subsystems`, or raise ValueError."""
        edges, names = self._graph.edges, self._names
        if missing := [role for role in ("source", "sink") if stated.get(role) is None]:
            raise ValueError(
                f"a graph does not say where it starts and ends. Set system.structure.network.{missing[0]} to one of "
                f"{listed(f'{node} ({label})' if label else node for node, label in self._labels.items())}."
            )
        ways = [read_flag(stated["directed"]) if "directed" in stated else edge.directed for edge in edges]
        links = {}
        for name, edge, one_way in zip(self._link_names(subsystems), edges, ways, strict=True):
            ends = [names[edge.start], names[edge.end]]
            links[name] = [ends, ends[::-1]] if any(ways) and not one_way else ends
            self.of_links[name] = _figures(edge.attributes)
        self._describe(ways)
        terminals = {role: self._node(stated[role], role) for role in ("source", "sink")}
        if isinstance(nodes := stated.get("nodes"), dict):
            nodes = {self._node(node, "nodes"): each for node, each in nodes.items()}
        return {**terminals, "directed": any(ways), "links": links, "nodes": nodes}

    def _node(self, typed: object, role: str) -> str:
        """Return the name of the node that has this id, or else this label."""
        text = tidy(str(typed))
        labelled = [node for node, label in self._labels.items() if text in (label, self._names[node])]
        if text in self._names:
            if labelled and text not in labelled:
                self.log.warn(
                    f"The {role} {shown(text)} is read as an id. It is also the label of {shown(labelled[0])}."
                )
            return self._names[text]
        if len(labelled) > 1:
            raise ValueError(
                f"{role}: {shown(text)} is the label of the nodes {listed(labelled)}. Give one of these ids."
            )
        if not labelled:
            raise ValueError(f"{role}: {unknown('node', text, dict.fromkeys([*self._names.values(), *self._names]))}")
        return self._names[labelled[0]]

    def _link_names(self, subsystems: Collection[str]) -> list[str]:
        """Name each link after its ends, unless one of the subsystems has another of its possible names."""
        aliases = [self._aliases(edge) for edge in self._graph.edges]
        times = Counter(alias for each in aliases for alias in set(each))
        return _distinct(
            next((name for name in each if name in subsystems and times[name] == 1), each[0]) for each in aliases
        )

    def _aliases(self, edge: Edge) -> list[str]:
        ends = [(self._names[edge.start], self._names[edge.end]), (edge.start, edge.end)]
        ends = ends if self._has_short_names else ends[::-1]
        ends += [] if edge.directed else [pair[::-1] for pair in ends]
        return [*("-".join(pair) for pair in ends), *filter(None, map(edge.attributes.get, _NAME_ATTRIBUTES))]

    def _describe(self, ways: list[bool]) -> None:
        self.log.gist = f"{counted(len(self._names), 'node')} and {counted(len(ways), 'link')}"
        if any(ways):
            self.log.gist += f", of which {sum(ways):,} lead one way only"
        linked = {end for edge in self._graph.edges for end in edge[:2]}
        if alone := [shown(name) for node, name in self._names.items() if node not in linked]:
            self.log.leave_out(f"nodes {listed(alone, len(alone))}", "have no link")
        of_links = [edge.attributes for edge in self._graph.edges]
        for owner, each in ("node", self._graph.nodes.values()), ("link", of_links):
            names = (name for attributes in each for name in attributes if name not in _NAME_ATTRIBUTES)
            for name in dict.fromkeys(names):
                if key := _key_of(name):
                    self.log.read(f"{owner} attribute {shown(name)}", key.replace("_", " "), read_title(name).unit)
                else:
                    self.log.leave_out(f"{owner} attribute {shown(name)}", "says nothing of failure, repair or price")


def _label(attributes: Mapping[str, str]) -> str:
    label = attributes.get("label") or attributes.get("name") or attributes.get("Label", "")
    return label[:_MAX_LABEL_LENGTH].strip()


def _distinct(names: Iterable[str]) -> list[str]:
    """Make the names distinct by numbering repeats: `name`, `name #2`."""
    taken: dict[str, None] = {}
    times: Counter[str] = Counter()
    for name in names:
        numbered = name = name[:190].strip()
        while numbered in taken:
            times[name] += 1
            numbered = f"{name} #{times[name] + 1}"
        taken[numbered] = None
    return list(taken)


def _key_of(attribute: str) -> str | None:
    """Return the key that an attribute gives, or None. In graphs, `cost` is often a routing metric and `r` a colour."""
    title = read_title(attribute)
    is_clear = title.is_standard or (title.key != "price" and len(title.word) > 2)
    return title.key if title.key in _ATTRIBUTE_KEYS and is_clear else None


def _figures(attributes: Mapping[str, str]) -> Tree:
    figures = {}
    for name, text in attributes.items():
        if key := _key_of(name):
            unit = read_title(name).unit
            by = "/" if key == "failure_rate" and time_unit(unit) else ""
            figures[key] = f"{text} {by}{unit}".strip() if is_numeral(text) else text
    return figures


_NETWORK = "structure.network"
_GENERATOR_KEYS = ("file", "each_link", "each_node")


class NetworkSource:
    """A network that is read from a graph file, or whose subsystems `each_link` and `each_node` generate."""

    def __init__(self, entry: Tree, source: str, file: _NetworkFile | None) -> None:
        self._entry, self._source, self._file = entry, source, file

    @classmethod
    def opened(cls, entry: Tree, data: Tree, folder: Path, source: str) -> Self | None:
        """Open the graph that the `network` entry names, if any. Return None if the entry is written out already."""
        require_known(entry, (*NetworkSchema.model_fields, *_GENERATOR_KEYS), source, _NETWORK)
        if entry.keys().isdisjoint(_GENERATOR_KEYS):
            return None
        if "file" not in entry:
            return cls(entry, source, None)
        if "links" in entry:
            raise refusal(source, _NETWORK, "it has both links and a file. Keep one of them.")
        path = named_file(entry["file"], GRAPH_SUFFIXES, folder, source, f"{_NETWORK}.file")
        return cls(entry, source, _NetworkFile(path))

    def joined(self, subsystems: Tree, data: Tree) -> tuple[Tree, Tree]:
        """Return the written-out `structure`, and the subsystems with one added for each link and node."""
        stated = {key: value for key, value in self._entry.items() if key not in _GENERATOR_KEYS}
        if file := self._file:
            with refusing(self._source, _NETWORK):
                stated = file.written_out(stated, set(map(tidy, subsystems)))
        network = validate(NetworkSchema, stated, self._source, _NETWORK)
        each_link, each_node = (self._description(key, data) for key in ("each_link", "each_node"))
        defaults = {name: self._with_figures(each_link, file.of_links[name] if file else {}) for name in network.links}
        nodes = dict(network.nodes or {})
        for node in dict.fromkeys(end for link in network.build().links for end in link[1:]):
            own = file.of_nodes[node] if file else {}
            usual = {} if node in (network.source, network.sink) else each_node
            if node not in nodes and (usual or describes_units(own)):
                nodes[node] = f"node {node}"[:200] if node in network.links else node
            if node in nodes and (usual or own):
                defaults.setdefault(nodes[node], self._with_figures(usual, own))
        filled = with_defaults(subsystems, defaults)
        self._require_descriptions(filled, defaults, subsystems)
        return {"structure": data["structure"] | {"network": network.model_dump() | {"nodes": nodes or None}}}, filled

    def _description(self, key: str, data: Tree) -> Tree:
        """Return `each_link` or `each_node`, validated here so that an error names it and not one of its copies."""
        entry = self._entry.get(key, {})
        if describes_units(entry) and not (isinstance(entry, dict) and isinstance(entry.get("parts"), str)):
            try:
                TypeAdapter(AnyEntry).validate_python(entry, context=units_of(data, self._source))
            except ValidationError as error:
                raise explain(error, self._source, prefix=f"{_NETWORK}.{key}", data=entry) from None
        return dict(entry)

    def _with_figures(self, usual: Tree, own: Tree) -> Tree:
        """Merge the graph's figures for one link or node over the default, unless the default has parts or an alpha."""
        chosen = not usual.keys().isdisjoint(("parts", "alpha"))
        if self._file and own and describes_units(usual):
            self._file.overruled = "gives way to" if chosen else "takes the place of"
        if chosen:
            return usual
        return {key: each for key, each in usual.items() if key not in FIGURE_KEYS or not describes_units(own)} | own

    def _require_descriptions(self, filled: Tree, defaults: Mapping[str, Tree], given: Tree) -> None:
        if bare := [shown(name) for name in defaults if not describes_units(filled.get(name, {"alpha": 1}))]:
            fix = f"Describe each as a subsystem, or all at once, as with system.{_NETWORK}.each_link.reliability=0.99."
            raise refusal(self._source, _NETWORK, f"nothing says how {listed(bare, 4)} can fail. {fix}")
        if "each_link" in self._entry and "each_node" not in self._entry and filled == given:
            raise refusal(self._source, f"{_NETWORK}.each_link", "every link has its own subsystem. Remove it.")

    def logs(self) -> list[Log]:
        if self._file and self._file.overruled:
            self._file.log.warn(f"What it says of a link or node {self._file.overruled} each_link and each_node.")
        return [self._file.log] if self._file else []
