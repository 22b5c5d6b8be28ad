"""Takes a system's network from a graph file, and gives its links and nodes their subsystems."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter, ValidationError

from rrap_runner.formats.graph import GRAPH_SUFFIXES
from rrap_runner.readers.capacities import CAPACITY, lacks_capacity, units_in, with_capacity
from rrap_runner.readers.flow import states_flow
from rrap_runner.readers.graph_file import GraphFile
from rrap_runner.readers.location import named_file
from rrap_runner.readers.merging import require_known, with_defaults
from rrap_runner.readers.stated_columns import StatedColumns
from rrap_runner.schema.fields import FIGURE_KEYS, NetworkFileFields
from rrap_runner.schema.settings import validate
from rrap_runner.schema.structure.network import NetworkSchema
from rrap_runner.schema.subsystem import AnyEntry, describes_units
from rrap_runner.schema.system import units_of
from rrap_runner.text import listed, shown
from rrap_runner.values.dotted_keys import Tree, leaves
from rrap_runner.values.messages import Log, explain, refusal, refusing, tidy
from rrap_runner.values.time_units import is_by_length

_NETWORK = "structure.network"
_GENERATOR_KEYS = tuple(NetworkFileFields.model_fields)
_NEVER_FAILS = {"unreliability": 0, "spread": 0, "common_cause": 0}  # whatever the system says of all its units


class NetworkSource:
    """A network that is read from a graph file, or whose subsystems `each_link` and `each_node` generate."""

    def __init__(self, entry: Tree, source: str, file: GraphFile | None) -> None:
        self._entry, self._source, self._file = entry, source, file
        self._overruled = ""  # for a warning: whether the file's figures won or lost against each_link and each_node
        self._links: list[str] = []
        self._capacities: dict[str, str] = {}  # those that the file gives, by subsystem

    @classmethod
    def opened(cls, entry: Tree, data: Tree, folder: Path, source: str, columns: StatedColumns) -> Self | None:
        """Open the graph that the `network` entry names, if any. Return None if the entry is written out already."""
        require_known(entry, (*NetworkSchema.model_fields, *_GENERATOR_KEYS), source, _NETWORK)
        if entry.keys().isdisjoint(_GENERATOR_KEYS):
            return None
        if "file" not in entry:
            if "without" in entry:
                raise refusal(
                    source, f"{_NETWORK}.without", "it selects from a graph file, but none is read. Remove it."
                )
            return cls(entry, source, None)
        if "links" in entry:
            raise refusal(source, _NETWORK, "it has both links and a file. Keep one of them.")
        path = named_file(entry["file"], GRAPH_SUFFIXES, folder, source, f"{_NETWORK}.file")
        without = validate(NetworkFileFields, {"without": entry.get("without")}, source, _NETWORK).without
        return cls(entry, source, GraphFile(path, columns, without))

    def joined(self, subsystems: Tree, data: Tree) -> tuple[Tree, Tree]:
        """Return the written-out `structure`, and the subsystems with one added for each link and node."""
        stated = {key: value for key, value in self._entry.items() if key not in _GENERATOR_KEYS}
        if file := self._file:
            by_length = any(is_by_length(value) for _, value in leaves(self._entry))
            with refusing(self._source, _NETWORK):
                names, has_time_unit = set(map(tidy, subsystems)), bool(units_of(data, self._source).time)
                adds = states_flow(data)
                stated = file.written_out(stated, names, has_time_unit=has_time_unit, by_length=by_length, adds=adds)
        network = validate(NetworkSchema, stated, self._source, _NETWORK)
        each_link, each_node = (self._description(key, data) for key in ("each_link", "each_node"))
        of_subsystems = {name: file.of_links[name] if file else {} for name in network.links}
        defaults = {name: self._with_figures(each_link, own) for name, own in of_subsystems.items()}
        nodes = dict(network.nodes or {})
        for node in dict.fromkeys(end for link in network.build().links for end in link[1:]):
            own = file.of_nodes[node] if file else {}
            usual = {} if node in (network.source, network.sink) else each_node
            if node not in nodes and (usual or describes_units(own) or CAPACITY in own):
                nodes[node] = f"node {node}"[:200] if node in network.links else node
            if node in nodes and (usual or own):
                is_limit = CAPACITY in usual | own and (usual | own).keys() <= {CAPACITY, "price"}
                defaults.setdefault(nodes[node], self._with_figures(usual, own) | (_NEVER_FAILS if is_limit else {}))
                of_subsystems.setdefault(nodes[node], own)
        self._links = list(network.links)
        self._capacities = {name: own[CAPACITY] for name, own in of_subsystems.items() if CAPACITY in own}
        filled = with_defaults(subsystems, defaults)
        self._require_descriptions(filled, defaults, subsystems)
        return {"structure": data["structure"] | {"network": network.model_dump() | {"nodes": nodes or None}}}, filled

    def with_capacities(self, subsystems: Tree, overridden: Collection[str]) -> Tree:
        """Give the file's capacities to the units that state none. `overridden` has the keys that are set later."""
        if not (self._file and self._capacities):
            return subsystems
        names = {tidy(name): name for name in subsystems}
        given = {names[name]: capacity for name, capacity in self._capacities.items()}
        if kept := [shown(name) for name in given if not any(map(lacks_capacity, units_in(subsystems[name])))]:
            self._file.log.warn(f"Its capacity of {listed(kept, 4)} gives way to those that their units state.")
        subsystems = subsystems | {name: with_capacity(subsystems[name], each) for name, each in given.items()}
        lacking = [name for name in self._links if all(map(lacks_capacity, units_in(subsystems[names[name]])))]
        lacking = [shown(name) for name in lacking if f"subsystems.{name}.{CAPACITY}" not in overridden]
        if lacking and not self._capacities.keys().isdisjoint(self._links):
            self._file.log.warn(
                f"The link {listed(lacking, 6)} has no capacity, unlike the others, so it passes everything while it "
                f"works. To give one to each link that lacks it, set system.{_NETWORK}.each_link.capacity."
            )
        return subsystems

    def _description(self, key: str, data: Tree) -> Tree:
        """Return `each_link` or `each_node`, validated here so that an error names it and not one of its copies."""
        entry = self._entry.get(key, {})
        if describes_units(entry) and not (isinstance(entry, dict) and isinstance(entry.get("parts"), str)):
            sample = {"length": "1 km"} | entry if _needs_length(entry) else entry  # the graph gives each link its own
            try:
                TypeAdapter(AnyEntry).validate_python(sample, context=units_of(data, self._source))
            except ValidationError as error:
                raise explain(error, self._source, prefix=f"{_NETWORK}.{key}", data=entry) from None
        return dict(entry)

    def _with_figures(self, usual: Tree, own: Tree) -> Tree:
        """Merge the graph's figures for one link or node over the default, unless the default has parts or an alpha."""
        chosen = not usual.keys().isdisjoint(("parts", "alpha"))
        if CAPACITY in own:  # it is given last, by `with_capacities`, when all parts are known
            own = {key: each for key, each in own.items() if key != CAPACITY}
            usual = usual if chosen else {key: each for key, each in usual.items() if key != CAPACITY}
        if own.keys() - {"length"} and describes_units(usual):
            self._overruled = "gives way to" if chosen else "takes the place of"
        if chosen:
            return usual
        both = {key: each for key, each in usual.items() if key not in FIGURE_KEYS or not describes_units(own)} | own
        return {key: each for key, each in both.items() if key != "length" or _needs_length(both)}

    def _require_descriptions(self, filled: Tree, defaults: Mapping[str, Tree], given: Tree) -> None:
        if bare := [shown(name) for name in defaults if not describes_units(filled.get(name, {"alpha": 1}))]:
            fix = f"Describe each as a subsystem, or all at once, as with system.{_NETWORK}.each_link.reliability=0.99."
            if self._file and self._file.unread:
                own = f"The attribute {listed(self._file.unread, 4)} is not read. If it gives such a figure, name it"
                fix = f"{own} with system.columns.<attribute>=<meaning>. If not: {fix[0].lower()}{fix[1:]}"
            raise refusal(self._source, _NETWORK, f"nothing says how {listed(bare, 4)} can fail. {fix}")
        if "each_link" in self._entry and "each_node" not in self._entry and filled == given:
            raise refusal(self._source, f"{_NETWORK}.each_link", "every link has its own subsystem. Remove it.")

    def logs(self) -> list[Log]:
        if self._file and self._overruled:
            self._file.log.warn(f"What it says of a link or node {self._overruled} each_link and each_node.")
        return [self._file.log] if self._file else []


def _needs_length(entry: object) -> bool:
    return isinstance(entry, dict) and any(is_by_length(each) for _, each in leaves({"": entry.get("failure_rate")}))
