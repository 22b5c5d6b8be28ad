"""Seeded input of a given size."""

import csv
import io
import json
import random
import re
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

Data: TypeAlias = dict[str, Any]
Words: TypeAlias = list[str]

HEADER = ("subsystem", "part", "reliability", "price")


def parts(count: int, seed: int = 0, resources: Iterable[str] = ()) -> list[Data]:
    """A better part tends to cost more, so that few are beaten."""
    rng, names = random.Random(seed), list(resources)
    failures = [round(rng.uniform(0.01, 0.2), 4) for _ in range(count)]
    return [
        {"name": f"p{at}", "reliability": round(1 - q, 4), "price": round(rng.uniform(8.5, 11.5) / q, 2)}
        | ({"uses": {name: rng.randint(1, 30) for name in names}} if names else {})
        for at, q in enumerate(failures)
    ]


def listed(subsystems: int, each: int = 3, resources: Iterable[str] = (), **keys: object) -> Data:
    """Catalogue subsystems."""
    return {f"s{i}": {"parts": parts(each, i, resources), **keys} for i in range(subsystems)}


def searched(subsystems: int, **keys: object) -> Data:
    rng = random.Random(0)
    return {f"s{i}": {"alpha": round(rng.uniform(1e-5, 8e-5), 8), **keys} for i in range(subsystems)}


def part_rows(subsystems: int, each: int) -> list[list[object]]:
    return [[f"s{i}", *part.values()] for i in range(subsystems) for part in parts(each, i)]


def text(folder: Path, name: str, content: str) -> Words:
    (folder / name).write_text(content, encoding="utf-8")
    return [f"system={name}"]


def system(folder: Path, subsystems: Data, **keys: object) -> Words:
    return text(folder, "system.yaml", json.dumps({**keys, "subsystems": subsystems}, ensure_ascii=False))


def table(folder: Path, rows: Iterable[Sequence[object]], key: str = "system") -> Words:
    with (folder / f"{key}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return [f"{key}={key}.csv"]


def workbook(folder: Path, rows: Iterable[Sequence[object]]) -> Words:
    """Its sheet is written as text, as openpyxl would take a minute."""

    def cell(place: str, value: object) -> str:
        if isinstance(value, str):
            return f'<c r="{place}" s="0" t="inlineStr"><is><t>{value}</t></is></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    data = "".join(
        f'<row r="{n}">{"".join(cell(f"{get_column_letter(at)}{n}", each) for at, each in enumerate(row, 1))}</row>'
        for n, row in enumerate(rows, 1)
    )
    Workbook().save(empty := io.BytesIO())
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(folder / "system.xlsx", "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(
                name,
                re.sub(
                    "<sheetData ?/>|<sheetData></sheetData>", f"<sheetData>{data}</sheetData>", old.read(name).decode()
                ),
            )
    return ["system=system.xlsx"]


def event(name: str, chance: float = 0.01) -> str:
    return f'<define-basic-event name="{name}"><float value="{chance}"/></define-basic-event>'


def gate(name: str, kind: str, inputs: Iterable[str]) -> str:
    named = "".join(f'<event name="{each}"/>' for each in inputs)
    return f'<define-gate name="{name}"><{kind}>{named}</{kind}></define-gate>'


def tree(folder: Path, definitions: Iterable[str], name: str = "tree.xml") -> Words:
    return text(folder, name, f"<opsa-mef>{''.join(definitions)}</opsa-mef>")


def network(folder: Path, links: Sequence[tuple[int, int]], keys: int = 0) -> Words:
    """From the first node to the last, with searched links."""
    last = max(map(max, links))
    declared = "".join(f'<key id="k{n}" for="edge" attr.name="note{n}" attr.type="string"/>' for n in range(keys))
    notes = "".join(f'<data key="k{n}">x</data>' for n in range(keys))
    nodes = "".join(f'<node id="{n}"/>' for n in range(last + 1))
    edges = "".join(f'<edge source="{a}" target="{b}">{notes}</edge>' for a, b in links)
    text(folder, "net.graphml", f'<graphml>{declared}<graph edgedefault="undirected">{nodes}{edges}</graph></graphml>')
    form = {"file": "net.graphml", "source": 0, "sink": last, "each_link": {"alpha": 2e-5, "count": {"max": 3}}}
    return text(folder, "system.yaml", json.dumps({"structure": {"network": form}}))


def ladder(links: int) -> list[tuple[int, int]]:
    """Two rails and their rungs."""
    nodes = (2 * links + 4) // 3 // 2 * 2
    return [(n, n + 2) for n in range(nodes - 2)] + [(n, n + 1) for n in range(0, nodes, 2)]
