"""Parses one `key=value` argument into a key and the values that it takes.

The grammar is Hydra's, with three changes: `...` continues a sequence, `range` counts in exact decimals,
and names and paths need no quotes.
"""

import math
import os
import random
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from rrap_runner.cli.compose import FOLDER_KEYS, mark_templates
from rrap_runner.cli.hydra_adapter import HydraError, Pattern, Range, Single, parse_value
from rrap_runner.errors import InputError
from rrap_runner.formats.yaml_file import typed_scalar
from rrap_runner.runner.tracking.destination import public

MAX_JOBS = 10_000

_TEXT_KEYS = {"tracking.uri", "tracking.experiment", *FOLDER_KEYS}
_FILE_KEYS = {"system", "designs", "resume"}
_ELLIPSES = {"...", "…"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_QUANTITY = re.compile(rf"(?P<number>{_NUMBER.pattern})(?P<unit> ?[^\W\d_]+|)")


@dataclass(frozen=True)
class SweepAxis:
    key: str
    values: Sequence[Any]
    adds: bool = False  # written +key=value
    sweeps: bool = False  # written as a sweep, even if of one value
    is_preset: bool = False  # by the experiment, and not typed


def parse_axis(argument: str, options: Callable[[str], Sequence[str]]) -> SweepAxis:
    """Parse one argument, or raise InputError. `options` lists the choices of a group, for `glob(...)`."""
    marked, equals, text = argument.partition("=")
    key = marked.strip().lstrip("+~")
    if marked.startswith("~") and key:
        return SweepAxis(key, [None])
    if not equals or not key:
        hint = f"system={argument}" if _is_file(argument) else "seed=3"
        raise InputError(f"'{public(argument)}' is not a setting. Write key=value, as in {hint}.")
    adds = marked.startswith("+")
    names_a_file = key in _FILE_KEYS or key.endswith((".parts", ".file"))
    if names_a_file or key in FOLDER_KEYS:
        text = text.replace(os.sep, "/")  # Hydra reads backslashes as escapes, and Windows accepts slashes too
    # A folder that is named by a job's settings has commas.
    if key in _TEXT_KEYS or (names_a_file and _is_file(text)) or (key == "resume" and "," in text and "=" in text):
        return SweepAxis(key, [None if text == "null" else mark_templates(_unquote(text))], adds)

    typed, items = f"{key}={text}", [item.strip() for item in text.split(",")]
    if len(items) > 1 and all(_NUMBER.fullmatch(item) or item in _ELLIPSES for item in items):
        return SweepAxis(key, _numbers(typed, items), adds, sweeps=True)
    if len(items) > 1 and (units := _units_in(items)):
        return SweepAxis(key, _with_unit(key, typed, items, units), adds, sweeps=True)
    try:
        parsed = parse_value(text)
    except (HydraError, RecursionError):
        if text.startswith(("[", "{")) or re.match(r"[a-z]+\(.*[^\w]$|range\(", text):
            fix = "Write a list as [2,4], a sweep as 1,2,3 or range(1,4), and put other text in quotes."
            raise InputError(f"{typed} cannot be read. {fix}") from None
        # Hydra's grammar knows only plain ASCII names.
        return SweepAxis(key, [mark_templates(_unquote(item)) for item in items], adds, sweeps=len(items) > 1)
    if isinstance(parsed, Single):
        return SweepAxis(key, [mark_templates(parsed.value)], adds)
    values = _sweep(key, typed, parsed, options)
    if not values:
        raise InputError(f"{typed} has no values, so there is nothing to run. Widen it.")
    return SweepAxis(key, values, adds, sweeps=True)


def require_size(jobs: int, what: str) -> None:
    if jobs > MAX_JOBS:
        count = f"{jobs:,}" if jobs < 10**15 else f"about 1e{math.log10(jobs):.0f}"
        raise InputError(f"{what} makes {count} jobs, and the limit is {MAX_JOBS:,}. Split the sweep.")


def _sweep(
    key: str, typed: str, sweep: list[Any] | Range | Pattern | None, options: Callable[[str], Sequence[str]]
) -> list[Any]:
    if isinstance(sweep, Pattern):
        return sweep.filter(list(options(key)))
    if isinstance(sweep, Range):
        start, stop, step = (Decimal(str(end)) for end in (sweep.start, sweep.stop, sweep.step))
        if not (step and start.is_finite() and stop.is_finite() and step.is_finite()):
            raise InputError(f"{typed} never ends. Give finite ends and a step other than 0.")
        count = math.ceil((stop - start) / step)
        require_size(count, typed)
        kind = int if isinstance(sweep.start, int) and isinstance(sweep.step, int) else float
        values = [kind(start + index * step) for index in range(count)]
        return random.sample(values, len(values)) if sweep.shuffle else values
    if sweep is None:
        raise InputError(f"{typed} is not a list of values. Write a,b,...,z or range(start,stop,step).")
    choices = [mark_templates(value) for value in sweep]
    if any(isinstance(choice, str) and choice in _ELLIPSES for choice in choices):
        raise InputError(f"{typed}: '...' continues numbers only, as in 0.01,0.02,...,0.1.")
    return choices


def _numbers(typed: str, items: list[str]) -> list[int | float]:
    """Parse a list of numbers, filling in each `...` with the step that leads up to it."""
    for item in items[1:]:
        if re.fullmatch(r"0\d+", item):
            fix = "Write decimals with a point and thousands with no separator, as in 0.01 and 1000."
            raise InputError(f"{typed}: a comma separates the values of a sweep, and '{item}' is not a number. {fix}")
    whole = all(item in _ELLIPSES or item.lstrip("+-").isdecimal() for item in items)
    values: list[Decimal] = []
    for item, following in zip(items, [*items[1:], "..."], strict=True):
        if item not in _ELLIPSES:
            values.append(Decimal(item))
            continue
        if following in _ELLIPSES or len(values) < (1 if whole else 2):
            raise InputError(f"{typed}: '...' needs two numbers before it and one after, as in 0.01,0.02,...,0.1.")
        last, end = values[-1], Decimal(following)
        step = last - values[-2] if len(values) > 1 else Decimal(1).copy_sign(end - last)
        steps = (end - last) / step if step else Decimal(0)
        if steps < 1:
            raise InputError(f"{typed}: steps of {step} from {last} do not lead to {end}. Change the step or the end.")
        require_size(len(values) + int(steps), typed)
        if steps != int(steps):
            below = last + int(steps) * step
            fix = f"End at {below} or {below + step}, or change the step."
            raise InputError(f"{typed}: steps of {step} miss {end}. {fix}")
        values.extend(last + index * step for index in range(1, int(steps)))
    return [int(value) if whole else float(value) for value in values]


def _units_in(items: list[str]) -> list[str]:
    """Return each item's unit ("" if bare) when all are numbers and some have a unit, as in 1year,2year. Else []."""
    matches = [_QUANTITY.fullmatch(item) for item in items if item not in _ELLIPSES]
    units = [match["unit"] for match in matches if match]
    return units if len(units) == len(matches) and any(units) else []


def _with_unit(key: str, typed: str, items: list[str], units: list[str]) -> list[Any]:
    takes_unit = key.startswith(("system.", "pick.")) and not key.endswith(("name", "sheet", "source", "sink"))
    if takes_unit and not all(units):
        fix = "Give each its unit, as in 1year,2years, and write decimals with a point."
        raise InputError(f"{typed}: a comma separates the values of a sweep, and only some have a unit. {fix}")
    if _ELLIPSES.isdisjoint(items):
        return list(map(typed_scalar, items))
    if len({unit.strip().removesuffix("s") for unit in units}) > 1:
        raise InputError(f"{typed}: '...' continues numbers in one unit, as in 10kg,20kg,...,50kg.")
    numbers = [match["number"] if (match := _QUANTITY.fullmatch(item)) else item for item in items]
    return [f"{value}{units[-1]}" for value in _numbers(typed, numbers)]


def _unquote(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _is_file(text: str) -> bool:
    try:
        return bool(text) and Path(text).is_file()
    except OSError:  # a long list of values is too long for a file name
        return False
