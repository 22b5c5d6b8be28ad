"""A structure written as nested blocks: `blocks: {series: [a, {parallel: [b, c]}]}`."""

from collections.abc import Hashable
from typing import Annotated, Any

from pydantic import BeforeValidator

from rrap_runner.model.structure.blocks import Vote
from rrap_runner.schema.section import Field
from rrap_runner.schema.structure.form import Form, GroupSyntax, Reviewed, read_group, repeat_warnings, repeated

_SYNTAX = GroupSyntax("block", all="series", any="parallel")


def _vote(block: Any) -> Vote | str:
    if isinstance(block, str):
        return block
    at_least, members = _SYNTAX.vote(block)
    return Vote(at_least, tuple(map(_vote, members)))


def _build(entry: Any) -> Vote:
    block = _vote(entry)
    return block if isinstance(block, Vote) else Vote(1, (block,))


def _review(whole: Vote, *_: object) -> Reviewed:
    twice: list[str] = []

    def in_any_order(block: Vote | str) -> Hashable:
        if isinstance(block, str):
            return block
        members = list(map(in_any_order, block.of))
        for member in map(dict(zip(members, block.of, strict=True)).get, repeated(members)):
            twice.extend(member.mentions() if isinstance(member, Vote) else [str(member)])
        return members[0] if len(members) == 1 else (block.at_least, frozenset(members))

    in_any_order(whole)
    return whole, repeat_warnings(twice)


_Entry = Annotated[Any, BeforeValidator(lambda block: read_group(block, _SYNTAX))]
BLOCKS = Form("blocks", _Entry, _build, _review, row=Field(_SYNTAX.dimension("blocks"), "The block diagram."))
