"""Draws a system's diagram with its labels, ready for a page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.structure.blocks import FaultTree, Paths, Vote
from rrap_runner.model.structure.diagram import Structure
from rrap_runner.model.structure.network import Network
from rrap_runner.report.diagram.blocks import as_bridge, draw_blocks, draw_bridge
from rrap_runner.report.diagram.drawing import FONT, WIDTH, Block, Drawing, Size
from rrap_runner.report.diagram.fault_tree import draw_tree
from rrap_runner.report.diagram.network import draw_links, draw_network
from rrap_runner.results.outline import Outline, SubsystemOutline
from rrap_runner.text import printable, shortened, text_width

LINE = 15
_PADDING = 6
_NARROWEST, _WIDEST = 64, 136  # of a block's text
_BOLD = 1.12
_MAX_BLOCKS = 2_500


class Label(NamedTuple):
    index: int  # type: ignore[assignment]  # hides tuple.index
    name: list[str]  # a line each
    rule: str  # how its units stand in for each other, and in a dense network its nodes


@dataclass(frozen=True)
class LabelledDiagram:
    drawing: Drawing
    block: Size
    labels: dict[str, Label]
    heading: str
    caption: str

    def fits(self, choice: str) -> bool:
        return text_width(choice, FONT) <= self.block.width - 2 * _PADDING


def diagram(system: Outline, choices: Sequence[str]) -> LabelledDiagram:
    """Lay out a system. Its blocks are as wide as the names and `choices` need, up to a limit."""
    ends = _ends(system.structure) if isinstance(system.structure, Network) else {}
    labels = {
        each.name: Label(index, _lines(each.name), _rule(each, ends.get(each.name, [])))
        for index, each in enumerate(system.subsystems)
    }
    widths = [text_width(line, FONT * _BOLD) for label in labels.values() for line in label.name]
    widths += [text_width(label.rule, FONT - 1) for label in labels.values()]
    widths += [min(_WIDEST, text_width(choice, FONT)) for choice in choices]
    lines = max(len(label.name) + (2 if label.rule else 1) for label in labels.values())
    size = Size(2 * round(max(_NARROWEST, *widths) / 2 + 0.5 + _PADDING), lines * LINE + 10)
    drawing, caption = _drawn(system.structure, list(labels), size, system.adds_capacities)
    if system.adds_capacities:
        caption += " In brackets is a block's capacity with every unit working, if it has one."
    if system.shared_causes:
        caption += " Common causes across subsystems are not drawn."
    heading = "Fault tree" if isinstance(system.structure, FaultTree) else "Block diagram"
    return LabelledDiagram(drawing, size, labels, heading, printable(caption))


def what_links_do(network: Network, adds: bool) -> str:
    """Say what a network means, as a sentence without its full stop. `adds` tells whether capacities add."""
    claim = "delivers the most that its links can carry" if adds else "works while working links lead"
    return f"The system {claim} from {network.source} to {network.sink}"


def _drawn(structure: Structure, names: Sequence[str], size: Size, adds: bool) -> tuple[Drawing, str]:
    if isinstance(structure, FaultTree):
        return _tree(structure, names, size)
    if isinstance(structure, Network):
        way = ", each in the direction of its arrow" if structure.directed else ""
        caption = f"{what_links_do(structure, adds)}{way}."
        caption += " A block marked as a node has to work for any route through it." if structure.nodes else ""
        if drawing := draw_network(structure, size):
            return drawing, f"{caption} Wires join only at nodes."
        dense = "The network is too dense to draw whole, so each link stands alone."
        return draw_links(structure, size), f"{caption} {dense}"
    caption = "The system works while working blocks lead from in to out."
    if adds:
        caption = "Blocks in parallel add their outputs, and a series passes what its weakest block does."
    if isinstance(structure, Paths):
        if bridge := as_bridge(structure.paths):
            return draw_bridge(bridge, size), f"{caption} The middle block works in both directions."
        caption += " Each branch is one of its paths."
        structure = Vote(1, tuple(Vote(len(path), path) for path in structure.paths))
    assert isinstance(structure, Vote)
    if (blocks := _count(structure)) > _MAX_BLOCKS:
        caption = f"The structure has {blocks:,} blocks, too many to draw. These are its subsystems."
        return _unwired(names, size), caption
    caption += " Blocks with the same name are one subsystem." if blocks > len(names) else ""
    return draw_blocks(structure, size), caption


def _tree(tree: FaultTree, names: Sequence[str], size: Size) -> tuple[Drawing, str]:
    drawing, caption = draw_tree(tree, size)
    drawn = {block.subsystem for block in drawing.blocks}
    if others := [name for name in names if name not in drawn]:
        drawing.paste(_unwired(others, size), 0, drawing.height + size.height / 2)
    return drawing, f"{caption} The other subsystems stand below it." if others else caption


def _count(block: Vote | str) -> int:
    return 1 if isinstance(block, str) else sum(map(_count, block.of))


def _unwired(names: Sequence[str], size: Size) -> Drawing:
    across, down = size.width + 10, size.height + 10
    columns = int(WIDTH // across)
    blocks = [Block((i % columns + 0.5) * across, (i // columns + 0.5) * down, name) for i, name in enumerate(names)]
    return Drawing(columns * across, blocks[-1].y + down / 2, blocks)


def _ends(network: Network) -> dict[str, list[str]]:
    """Return the nodes that each block names: a node that can fail, and both ends of a link where many wires meet."""
    links, ends = network.links, dict[str, list[str]]()
    for node, subsystem in network.nodes:
        ends.setdefault(subsystem, []).append(f"node {node}")
    if len(links) > 2 * len({node for link in links for node in link[1:]}):
        for subsystem, start, end in links:
            ends.setdefault(subsystem, []).append(f"{start} to {end}")
    return ends


def _rule(subsystem: SubsystemOutline, ends: list[str]) -> str:
    needed = [f"{subsystem.needed} needed"] if (subsystem.needed or 1) > 1 else []
    label = model.label if (model := MODELS.get(subsystem.redundancy)) else ""  # a choice differs by design
    words = [*needed, label.partition(" ")[0] if needed or ends else label, *ends]  # both words only if there is room
    return shortened(", ".join(filter(None, words)), _WIDEST, FONT - 1)


def _lines(name: str) -> list[str]:
    """Return a name in at most three lines, broken after a space or punctuation where that is possible."""
    size, rest, lines = FONT * _BOLD, printable(name), list[str]()
    while len(lines) < 2 and text_width(rest, size) > _WIDEST:
        cut = max(end for end in range(min(len(rest), 40)) if text_width(rest[:end], size) <= _WIDEST)
        cut = max((gap.end() for gap in re.finditer(r"[ _\-/.]", rest[:cut]) if gap.start() > 2), default=cut)
        lines.append(rest[:cut].strip())
        rest = rest[cut:]
    return [*lines, shortened(rest, _WIDEST, size)]
