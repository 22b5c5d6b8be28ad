"""A form of structure: `cuts: [[a, b], [c]]` fails once every subsystem of some cut has."""

from rrap_runner.model.structure.blocks import Vote
from rrap_runner.schema.structure.form import Form
from rrap_runner.values.scalars import Name


def _build(cuts: list[list[str]]) -> Vote:
    return Vote(len(cuts), tuple(Vote(1, tuple(cut)) for cut in cuts))


CUTS = Form("cuts", list[list[Name]], _build)
