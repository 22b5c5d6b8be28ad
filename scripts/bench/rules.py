"""What rules cost in time. Every ratio is to the same system with no rule, in the same run."""

import random
import time
from collections.abc import Iterator
from typing import Any

from rrap_runner import load, run
from scripts.bench.page import Effort, Verdict, duration, paragraph, table

_SUBSYSTEMS, _RULES, _PARTS, _SEEDS = 100, 30, "ABCD", 5
KINDS = ("series", "weight limit", "parallel pairs")


def plant(kind: str, seed: int, size: int = _SUBSYSTEMS) -> dict[str, Any]:
    """A system of catalogue subsystems, each with up to four units of one of four parts."""
    draw, names = random.Random(seed), [f"s{i}" for i in range(size)]

    def parts() -> Iterator[dict[str, Any]]:
        price, failure = draw.uniform(20, 200), draw.uniform(0.01, 0.08)
        for grade, (name, vendor) in enumerate(zip(_PARTS, draw.sample("XYZX", 4), strict=True)):
            yield {
                "name": name,
                "unreliability": round(failure * 0.6**grade * draw.uniform(0.8, 1.2), 4),
                "price": round(price * 1.3**grade * draw.uniform(0.9, 1.1)),
                "uses": {"kg": draw.randint(2, 9)},
                "tags": {"vendor": vendor},
            }

    pairs = [{"parallel": names[at : at + 2]} for at in range(0, size // 2, 2)]
    return {
        "common_cause": 0,
        "resources": {"kg": 14 * size if kind == "weight limit" else None},
        "structure": {"blocks": {"series": [*pairs, *names[2 * len(pairs) :]]}} if kind == "parallel pairs" else None,
        "subsystems": {name: {"count": {"max": 4}, "parts": list(parts())} for name in names},
    }


def drawn_rules(seed: int, size: int = _SUBSYSTEMS, count: int = _RULES) -> list[dict[str, Any]]:
    """Rules of four kinds among any of the subsystems, and `tolerates: 1`."""
    draw, rules = random.Random(seed), list[dict[str, Any]]()
    for number in range(count):
        (a, b, c), (x, y, z) = draw.sample([f"s{i}" for i in range(size)], 3), draw.sample(_PARTS, 3)
        kinds: list[dict[str, Any]] = [
            {"if": {a: x}, "then": {b: [y, z]}},
            {"not_together": [{a: x}, {b: y}]},
            {"same": "vendor", "of": [a, b, c]},
            {"different": "vendor", "of": [a, b]},
        ]
        rules.append(kinds[number % len(kinds)])
    return [*rules, {"tolerates": 1}]


def rules(effort: Effort, verdict: Verdict) -> None:
    """Rules"""
    paragraph(
        f"{_SUBSYSTEMS} catalogue subsystems, with no rule, and with {_RULES} rules and `tolerates: 1`, under default "
        "settings. A whole run goes on from the proved front to the knee, and to what each rule costs it. "
        "Targets: a gap within 0.1%, and a whole run in at most three times the time."
    )
    run(load(plant("series", 0, 6) | {"rules": drawn_rules(0, 6, 2)}), progress=False)  # loads all that is needed
    header = "system", "seed", "gap with rules", "search and proof", "with rules", "times"
    rows = (_compared(kind, seed, verdict) for kind in KINDS for seed in range(min(_SEEDS, effort.seeds)))
    table((*header, "whole run", "with rules", "times", "target"), rows)


def _compared(kind: str, seed: int, verdict: Verdict) -> tuple[object, ...]:
    to_proof, whole = [], []
    for stated in None, drawn_rules(seed):
        start = time.perf_counter()
        front = run(load(plant(kind, seed) | {"rules": stated}), progress=False).front
        whole.append(time.perf_counter() - start)
        assert front.proof
        to_proof.append(front.solve_seconds + front.proof.seconds)
        gap = front.proof.gap
    cells = (text for a, b in (to_proof, whole) for text in (duration(a), duration(b), f"{b / a:.2f}"))
    return kind, seed, f"{gap:.3%}", *cells, verdict(gap <= 0.001 and whole[1] <= 3 * whole[0])
