"""A graph from a file, with names for its nodes and links."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from rrap_runner.config.files.graph import Edge, read_graph
from rrap_runner.config.parts.columns.titles import read_title
from rrap_runner.config.schema.part import DOWN_KEYS, FAILURE_KEYS
from rrap_runner.config.values.dotted_keys import Tree
from rrap_runner.config.values.fields import read_flag
from rrap_runner.config.values.log import Log
from rrap_runner.config.values.messages import counted, listed, refusal, shown, unknown
from rrap_runner.config.values.numerals import is_numeral
from rrap_runner.config.values.text import tidy
from rrap_runner.config.values.units.time import time_unit

_READ = (*FAILURE_KEYS, *DOWN_KEYS, "mttr", "price")  # of the attributes
_NAMING = ("label", "name", "id")
_LONGEST = 80  # of a node's name
_SHORT = 20  # a link is named after the ids of its ends, where two names would be hard to read


class NetworkFile:
    def __init__(self, path: Path) -> None:
        self.log, self._graph = Log(str(path)), read_graph(path)
        if not self._graph.edges:
            raise refusal(str(path), "", "the graph has no links. Add at least one.")
        self._labels = {node: _label(attributes) for node, attributes in self._graph.nodes.items()}
        times = Counter(self._labels.values())
        wanted = {node: label if times[label] == 1 else f"{label} ({node})" for node, label in self._labels.items()}
        self._names = dict(
            zip(wanted, _distinct(name if self._labels[node] else node for node, name in wanted.items()), strict=True)
        )
        self.of_nodes = {self._names[node]: _figures(attributes) for node, attributes in self._graph.nodes.items()}
        self._has_short_names = all(len(name) <= _SHORT for name in self._names.values())
        self.of_links: dict[str, Tree] = {}
        self.overruled = ""  # how its figures have fared against those of the system file

    def written_out(self, stated: Tree, subsystems: Collection[str]) -> Tree:
        """As a system file has it. A link takes the name by which `subsystems` know it. Raises ValueError."""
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
            links[name], self.of_links[name] = (
                [ends, ends[::-1]] if any(ways) and not one_way else ends,
                _figures(edge.attributes),
            )
        self._describe(ways)
        nodes = stated.get("nodes")
        return {
            **{role: self._node(stated[role], role) for role in ("source", "sink")},
            "directed": any(ways),
            "links": links,
            "nodes": {self._node(node, "nodes"): each for node, each in nodes.items()}
            if isinstance(nodes, dict)
            else nodes,
        }

    def _node(self, typed: object, role: str) -> str:
        """By its id, or else by its label."""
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
        """Unless the system knows it by another, a link is named after its ends."""
        aliases = [self._aliases(edge) for edge in self._graph.edges]
        times = Counter(alias for each in aliases for alias in set(each))
        return _distinct(
            next((name for name in each if name in subsystems and times[name] == 1), each[0]) for each in aliases
        )

    def _aliases(self, edge: Edge) -> list[str]:
        ends = [(self._names[edge.start], self._names[edge.end]), (edge.start, edge.end)]
        ends = ends if self._has_short_names else ends[::-1]
        ends += [] if edge.directed else [pair[::-1] for pair in ends]
        return [*("-".join(pair) for pair in ends), *filter(None, map(edge.attributes.get, _NAMING))]

    def _describe(self, ways: list[bool]) -> None:
        self.log.gist = f"{counted(len(self._names), 'node')} and {counted(len(ways), 'link')}"
        self.log.gist += f", of which {sum(ways):,} lead one way only" * any(ways)
        linked = {end for edge in self._graph.edges for end in edge[:2]}
        if alone := [shown(name) for node, name in self._names.items() if node not in linked]:
            self.log.leave_out(f"nodes {listed(alone, len(alone))}", "have no link")
        for owner, each in (
            ("node", self._graph.nodes.values()),
            ("link", [edge.attributes for edge in self._graph.edges]),
        ):
            for name in dict.fromkeys(name for attributes in each for name in attributes if name not in _NAMING):
                if key := _key_of(name):
                    self.log.read(f"{owner} attribute {shown(name)}", key.replace("_", " "), read_title(name).unit)
                else:
                    self.log.leave_out(f"{owner} attribute {shown(name)}", "says nothing of failure, repair or price")


def _label(attributes: Mapping[str, str]) -> str:
    return (attributes.get("label") or attributes.get("name") or attributes.get("Label", ""))[:_LONGEST].strip()


def _distinct(names: Iterable[str]) -> list[str]:
    """The second of a name is `name #2`."""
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
    """In a graph, a cost is mostly a routing metric, and r a colour."""
    title = read_title(attribute)
    return (
        title.key if title.key in _READ and (title.is_own or (title.key != "price" and len(title.word) > 2)) else None
    )


def _figures(attributes: Mapping[str, str]) -> Tree:
    figures = {}
    for name, text in attributes.items():
        if key := _key_of(name):
            unit = read_title(name).unit
            by = "/" if key == "failure_rate" and time_unit(unit) else ""
            figures[key] = f"{text} {by}{unit}".strip() if is_numeral(text) else text
    return figures
