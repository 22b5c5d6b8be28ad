"""`network: {source: s, sink: t, links: {a: [s, x], b: [x, t]}}`"""

from typing import Annotated, Any

from pydantic import BeforeValidator

from rrap_runner.config.schema.structure.connectivity import without_dead_ends
from rrap_runner.config.schema.structure.form import Form
from rrap_runner.config.values.fields import Flag, Name, Section, by_name, read_name
from rrap_runner.config.values.messages import shown
from rrap_runner.model.structure.network import Link, Network


def _read_ends(value: object) -> Any:
    """A pair of nodes, or a list of pairs."""
    several = isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple)
    pairs: Any = value if several else [value]
    for pair in pairs:
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise ValueError(f"{shown(pair)} is not a pair of nodes. Write [a, b], or [[a, b], [b, c]].")
    named = [[read_name(node) for node in pair] for pair in pairs]
    return named if several else named[0]


class NetworkSchema(Section):
    source: Name
    sink: Name
    directed: Flag = False
    links: Annotated[dict[str, Annotated[Any, BeforeValidator(_read_ends)]], BeforeValidator(by_name)]
    nodes: Annotated[dict[str, Name], BeforeValidator(by_name)] | None = None

    def build(self) -> Network:
        links = (
            Link(name, *pair)
            for name, ends in self.links.items()
            for pair in (ends if isinstance(ends[0], list) else [ends])
        )
        return Network(self.source, self.sink, tuple(links), self.directed, tuple((self.nodes or {}).items()))


def _key_of(network: Network, subsystem: str | None) -> str:
    return "nodes" if any(subsystem == each for _, each in network.nodes) else "links"


NETWORK = Form(
    "network", NetworkSchema, NetworkSchema.build, without_dead_ends, _key_of, place="its links or its nodes"
)
