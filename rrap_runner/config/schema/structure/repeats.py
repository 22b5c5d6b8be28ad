"""A warning for a name that is typed twice where two units were meant."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import TypeVar

from rrap_runner.config.values.messages import listed, shown

Member = TypeVar("Member", bound=Hashable)


def repeated(members: Iterable[Member]) -> list[Member]:
    return [member for member, times in Counter(members).items() if times > 1]


def on_repeats(names: Iterable[str]) -> list[str]:
    if not (names := list(dict.fromkeys(names))):
        return []
    return [
        f"The structure repeats {listed(map(shown, names), 6)} side by side. A name means the same units wherever it "
        f"stands, so a repeat adds none. For separate units, give each its own name and subsystem, as {names[0]}_1 and "
        f"{names[0]}_2, or name the subsystem once, with its `count` and how many are `needed`."
    ]
