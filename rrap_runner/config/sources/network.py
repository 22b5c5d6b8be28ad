"""A network's links from a GraphML or GML `file`, and a subsystem for `each_link` and `each_node`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter, ValidationError

from rrap_runner.config.files.graph import GRAPH_SUFFIXES
from rrap_runner.config.schema.part import FIGURE_KEYS
from rrap_runner.config.schema.settings import validate
from rrap_runner.config.schema.structure.network import NetworkSchema
from rrap_runner.config.schema.subsystem import AnyEntry, describes_units
from rrap_runner.config.schema.system import units_of
from rrap_runner.config.sources.location import named_file
from rrap_runner.config.sources.network_file import NetworkFile
from rrap_runner.config.sources.structure import StructureSource, require_known, with_defaults
from rrap_runner.config.values.dotted_keys import Tree
from rrap_runner.config.values.log import Log
from rrap_runner.config.values.messages import explain, listed, refusal, refusing, shown
from rrap_runner.config.values.text import tidy

_KEY = "structure.network"
_OWN_KEYS = ("file", "each_link", "each_node")


class NetworkSource(StructureSource):
    def __init__(self, entry: Tree, source: str, file: NetworkFile | None) -> None:
        self._entry, self._source, self._file = entry, source, file

    @classmethod
    def opened(cls, entry: Tree, data: Tree, folder: Path, source: str) -> Self | None:
        require_known(entry, (*NetworkSchema.model_fields, *_OWN_KEYS), source, _KEY)
        if entry.keys().isdisjoint(_OWN_KEYS):
            return None
        if "file" in entry and "links" in entry:
            raise refusal(source, _KEY, "it has both links and a file. Keep one of them.")
        path = named_file(entry["file"], GRAPH_SUFFIXES, folder, source, f"{_KEY}.file") if "file" in entry else None
        return cls(entry, source, NetworkFile(path) if path else None)

    def joined(self, subsystems: Tree, data: Tree) -> tuple[Tree, Tree]:
        stated = {key: value for key, value in self._entry.items() if key not in _OWN_KEYS}
        if file := self._file:
            with refusing(self._source, _KEY):
                stated = file.written_out(stated, set(map(tidy, subsystems)))
        network = validate(NetworkSchema, stated, self._source, _KEY)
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
        """Checked here, so that a message names it and not one of its copies."""
        entry = self._entry.get(key, {})
        if describes_units(entry) and not (isinstance(entry, dict) and isinstance(entry.get("parts"), str)):
            try:
                TypeAdapter(AnyEntry).validate_python(entry, context=units_of(data, self._source))
            except ValidationError as error:
                raise explain(error, self._source, prefix=f"{_KEY}.{key}", data=entry) from None
        return dict(entry)

    def _with_figures(self, usual: Tree, own: Tree) -> Tree:
        """What the file says of one link or node wins over what is said of each, but for a choice of parts."""
        chosen = not usual.keys().isdisjoint(("parts", "alpha"))
        if self._file and own and describes_units(usual):
            self._file.overruled = "gives way to" if chosen else "takes the place of"
        if chosen:
            return usual
        return {key: each for key, each in usual.items() if key not in FIGURE_KEYS or not describes_units(own)} | own

    def _require_descriptions(self, filled: Tree, defaults: Mapping[str, Tree], given: Tree) -> None:
        if bare := [shown(name) for name in defaults if not describes_units(filled.get(name, {"alpha": 1}))]:
            fix = f"Describe each as a subsystem, or all at once, as with system.{_KEY}.each_link.reliability=0.99."
            raise refusal(self._source, _KEY, f"nothing says how {listed(bare, 4)} can fail. {fix}")
        if "each_link" in self._entry and "each_node" not in self._entry and filled == given:
            raise refusal(self._source, f"{_KEY}.each_link", "every link has its own subsystem. Remove it.")

    def logs(self) -> list[Log]:
        if self._file and self._file.overruled:
            self._file.log.warn(f"What it says of a link or node {self._file.overruled} each_link and each_node.")
        return [self._file.log] if self._file else []
