"""`blocks: {series: [a, {parallel: [b, c]}]}`"""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from rrap_runner.config.schema.structure.form import Form
from rrap_runner.config.values.fields import read_name, read_whole
from rrap_runner.config.values.limits import MAX_MENTIONS, MAX_NESTING
from rrap_runner.config.values.messages import shown, unknown
from rrap_runner.model.structure.blocks import Vote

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


def _vote(block: Any) -> Vote | str:
    if isinstance(block, str):
        return block
    members = tuple(map(_vote, block.get("series") or block.get("parallel") or block["of"]))
    return Vote(len(members) if "series" in block else block.get("at_least", 1), members)


def _build(entry: Any) -> Vote:
    block = _vote(entry)
    return block if isinstance(block, Vote) else Vote(1, (block,))


BLOCKS = Form("blocks", Annotated[Any, BeforeValidator(_read_block)], _build)
