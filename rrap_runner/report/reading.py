"""How the input was read: in brief for the terminal, and whole for the report and for --check."""

from collections.abc import Sequence
from typing import Any

from rrap_runner.model.readout import Readout
from rrap_runner.report.outline import Json
from rrap_runner.report.views import Table, table
from rrap_runner.report.words import listed, printable, with_unit

_IN_BRIEF, _FEW = 16, 6


def plain(readouts: Sequence[Readout]) -> list[dict[str, Any]]:
    """As summary.json has them."""
    return [
        each._asdict() | {key: [row._asdict() for row in getattr(each, key)] for key in ("meanings", "left_out")}
        for each in readouts
    ]


def gist(readout: Json) -> str:
    return printable(f"Read {readout['source']}: {readout['gist']}.")


def in_brief(readout: Json) -> str:
    lines = [gist(readout)]
    if meanings := [f"{_short(each)} as {with_unit(each['read_as'], each['unit'])}" for each in readout["meanings"]]:
        lines.append(f"  {listed([each.removeprefix('column ') for each in meanings], _IN_BRIEF, '; ')}.")
    by_reason: dict[str, list[str]] = {}
    for each in readout["left_out"]:
        by_reason.setdefault(each["why"], []).append(_short(each))
    if left_out := [f"{listed(found, _FEW)} ({why})" for why, found in by_reason.items()]:
        lines.append(f"  Left out: {'; '.join(left_out)}.")
    return "\n".join(map(printable, lines))


def _short(row: Json) -> str:
    found: str = row["found"]
    return found if len(found) <= 60 else f"{found[:57]}..."


def meanings_table(readout: Json) -> Table:
    rows = [
        {"In the file": each["found"], "Read as": each["read_as"], "Unit": each["unit"]} for each in readout["meanings"]
    ]
    return table(rows, ["In the file", "Read as", "Unit"])


def left_out_table(readout: Json) -> Table:
    return table([{"Left out": each["found"], "Why": each["why"]} for each in readout["left_out"]], ["Left out", "Why"])
