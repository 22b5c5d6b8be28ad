"""The three ways to write a block diagram: paths, blocks and a network."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from rrap_runner.config.schema.structure.connectivity import check_routes
from rrap_runner.config.values.fields import Flag, Name, Section, at_most, by_name, read_name, read_whole
from rrap_runner.config.values.limits import MAX_MENTIONS, MAX_NESTING
from rrap_runner.config.values.messages import listed, refusal, shown, too_many, unknown
from rrap_runner.model.system import Link, Network, Paths, Structure, Vote

_BLOCK_FORMS = "{series: [...]}, {parallel: [...]} or {at_least: 2, of: [...]}"


def _read_block(block: object, depth: int = 1) -> Any:
    """A subsystem's name, or a group of blocks."""
    if isinstance(block, list | tuple):
        raise ValueError(f"the list {shown(block)} does not say how it is connected. Write {_BLOCK_FORMS}.")
    if not isinstance(block, Mapping):
        return read_name(block)
    if depth > MAX_NESTING // 2:
        raise ValueError(f"blocks nest deeper than the limit of {MAX_NESTING // 2} levels. Flatten them.")
    for key in block:
        if key not in (keys := ("series", "parallel", "at_least", "of")):
            raise ValueError(unknown("key", str(key), keys))
    if set(block) not in ({"series"}, {"parallel"}, {"at_least", "of"}):
        raise ValueError(f"{shown(block)} is not one block. Write {_BLOCK_FORMS}.")
    (key,) = set(block) - {"at_least"}
    if not isinstance(block[key], list | tuple) or not block[key]:
        raise ValueError(f"{key} holds {shown(block[key])}. Give it a list of blocks, such as [a, b].")
    members = [_read_block(member, depth + 1) for member in block[key]]
    if key != "of":
        return {key: members}
    try:
        at_least = read_whole(block["at_least"], most=MAX_MENTIONS)
    except ValueError as error:
        raise ValueError(f"at_least: {error}") from None
    if at_least > len(members):
        raise ValueError(f"at_least is {at_least}, but {shown(members)} has only {len(members)}. Lower it.")
    return {"at_least": at_least, "of": members}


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

    def build(self) -> Network:
        links = (
            Link(name, *pair)
            for name, ends in self.links.items()
            for pair in (ends if isinstance(ends[0], list) else [ends])
        )
        return Network(self.source, self.sink, tuple(links), self.directed)


class StructureSchema(Section):
    paths: Annotated[list[list[Name]], at_most(MAX_MENTIONS, "paths")] | None = None
    blocks: Annotated[Any, BeforeValidator(_read_block)] = None
    network: NetworkSchema | None = None

    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, Mapping) and {"series", "parallel", "at_least"} & set(value):
            raise ValueError(f"{shown(next(iter(value)))} belongs one level down. Put it under `blocks:`.")
        if isinstance(value, str | list) and value != "series":
            raise ValueError(f"{shown(value)} is not a structure. Give `paths:`, `blocks:` or `network:`.")
        return None if value == "series" else value

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if len(forms := sorted(self.model_fields_set)) > 1:
            raise ValueError(f"it has both {forms[0]} and {forms[1]}. Keep one of them.")
        if self.paths is not None and not (self.paths and all(self.paths)):
            raise ValueError("paths has an empty list. Name the subsystems of each path, as in [[a, b], [c]].")
        return self


def build_structure(schema: StructureSchema | None, subsystems: Sequence[str], source: str) -> Structure:
    """The structure, once it is known to use all the subsystems and no others."""
    structure: Structure
    if schema and schema.paths:
        structure = Paths(tuple(tuple(dict.fromkeys(path)) for path in schema.paths))
        key, mentions = "structure.paths", [name for path in schema.paths for name in path]
    elif schema and schema.blocks:
        block = _vote(schema.blocks)
        structure = block if isinstance(block, Vote) else Vote(1, (block,))
        key, mentions = "structure.blocks", list(_leaves(structure))
    elif schema and schema.network:
        structure = schema.network.build()
        key, mentions = "structure.network.links", [link.subsystem for link in structure.links]
    else:
        return Vote(len(subsystems), tuple(subsystems))

    if len(mentions) > MAX_MENTIONS:
        problem = too_many(len(mentions), "mentions of subsystems", MAX_MENTIONS)
        raise refusal(source, key, f"{problem} Blocks or a network say the same in fewer.")
    known, used = set(subsystems), set(mentions)
    if strays := [name for name in mentions if name not in known]:
        raise refusal(source, key, unknown("subsystem", strays[0], subsystems))
    if unused := [shown(name) for name in subsystems if name not in used]:
        problem = f"the structure does not use {listed(unused)}. Add each to it, or remove it from subsystems."
        raise refusal(source, key, problem)
    if isinstance(structure, Network):
        check_routes(structure, source)
    return structure


def _vote(block: Any) -> Vote | str:
    if isinstance(block, str):
        return block
    members = tuple(map(_vote, block.get("series") or block.get("parallel") or block["of"]))
    return Vote(len(members) if "series" in block else block.get("at_least", 1), members)


def _leaves(vote: Vote) -> Iterator[str]:
    for member in vote.of:
        yield from _leaves(member) if isinstance(member, Vote) else (member,)
