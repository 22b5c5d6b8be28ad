"""The benchmark's effort, and its output as Markdown."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple


class Effort(NamedTuple):
    seeds: int
    few_seeds: int  # for slow runs
    patience: float  # seconds after which a run of a peer is given up


FULL, QUICK = Effort(30, 5, 12.0), Effort(5, 1, 1.0)


def machine() -> str:
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    model = re.search(r"model name\s*: (.*)", info)
    vectors = ", AVX-512" if "avx512f" in info else ", AVX2" if "avx2" in info else ""
    names = "numba", "numpy", "pymoo", "pygmo", "repyability", "scipy", "pyscipopt", "gen_adequacy"
    libraries = ", ".join(f"{name} {version(name)}" for name in names if find_spec(name))
    return (
        f"{model[1] if model else platform.processor()} ({os.cpu_count()} cores{vectors}), {platform.system()}, "
        f"Python {platform.python_version()}, {libraries}."
    )


def paragraph(text: str) -> None:
    print(text, end="\n\n", flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


class Verdict:
    """Whether every target of a section is met."""

    def __init__(self) -> None:
        self._results: list[bool] = []

    def __str__(self) -> str:
        return self(all(self._results)) if self._results else "none"

    def __call__(self, met: object) -> str:
        self._results.append(bool(met))
        return "met" if met else "**missed**"


def duration(seconds: float) -> str:
    scale, unit = next(((x, unit) for x, unit in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")) if seconds >= x), (1e-9, "ns"))
    return f"{float(f'{seconds / scale:.3g}'):g} {unit}"
