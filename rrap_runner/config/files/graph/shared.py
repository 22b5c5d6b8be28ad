"""What both formats of graph share."""

from rrap_runner.config.values.limits import MAX_SUBSYSTEMS
from rrap_runner.config.values.messages import refusal, too_many

# Attributes of our own. networkx keeps neither the order of links nor, unless all are directed, that of their ends.
PLACE, DIRECTED = "place_in_file", "directed_in_file"


def check_size(nodes: int, links: int, source: str) -> None:
    for found, things in (nodes, "nodes"), (links, "links"):
        if found > MAX_SUBSYSTEMS:
            raise refusal(source, "", f"{too_many(found, things, MAX_SUBSYSTEMS)} Remove or merge some.")
