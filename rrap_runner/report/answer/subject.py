"""What kind of value is swept. That decides the heading, and how a change in a figure is put."""

import re
from typing import NamedTuple

from rrap_runner.report.answer.cases import LIMIT, Family
from rrap_runner.report.jobs import swept_text
from rrap_runner.report.outline import measure_in
from rrap_runner.report.words import printable

_OF_UNCERTAINTY = re.compile(r"fuzzy\.I(_low|_high)?|system\..*\.spread|pick\.(credibility|pessimistic)", re.DOTALL)
_PREFIX = re.compile(r"^system\.(resources\.|subsystems\.)?")


class Subject(NamedTuple):
    heading: str
    key: str  # in short
    values: list[str]  # by case
    numbers: list[float] | None  # the same, where they are numbers
    per: str  # the unit of a resource whose limit they are


def subject_of(family: Family) -> Subject:
    key, values = family.key, [case.value for case in family.cases]
    numbers, per = [float(each) for each in values if each is not None and type(each) in (int, float)], ""
    heading = f"Cost and {measure_in(family.cases[0].system)} by {key}"
    if _OF_UNCERTAINTY.fullmatch(key):
        heading = "The price of uncertainty"
    for resources in zip(*(case.system["resources"] for case in family.cases), strict=False):
        limits = [each["limit"] for each in resources]
        if LIMIT.fullmatch(key) and None not in limits and len(set(limits)) == len(limits):
            numbers, per = limits, resources[0].get("unit", "unit")
            heading = f"What one more {per} of {resources[0]['name']} is worth"
    if where := " ".join(f"{other}={swept_text(value)}" for other, value in family.others.items()):
        heading += f" ({where})"
    texts = [printable(swept_text(each)) for each in values]
    return Subject(
        printable(heading),
        printable(_PREFIX.sub("", key)),
        texts,
        numbers if len(numbers) == len(values) else None,
        per,
    )
