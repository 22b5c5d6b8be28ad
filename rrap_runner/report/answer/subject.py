"""What kind of value is swept. That decides the heading, and how a change in a figure is put."""

import re
from typing import NamedTuple

from rrap_runner.report.answer.cases import LIMIT, Family
from rrap_runner.report.jobs import swept_text
from rrap_runner.report.outline import measure_in
from rrap_runner.report.words import printable

_OF_UNCERTAINTY = re.compile(r"fuzzy\.I(_low|_high)?|system\..*\.spread|pick\.(credibility|pessimistic)", re.DOTALL)


class Subject(NamedTuple):
    heading: str
    values: list[str]  # by case
    numbers: list[float] | None = None  # the same, where they are numbers
    per: str = ""  # the unit of a resource whose limit they are


def subject_of(family: Family) -> Subject:
    values = [printable(swept_text(case.value)) for case in family.cases]
    numbers = [
        float(case.value) for case in family.cases if type(case.value) in (int, float) and case.value is not None
    ]
    subject = Subject(
        measure_in(family.cases[0].system).words("Cost and reliability by ") + family.key,
        values,
        numbers if len(numbers) == len(values) else None,
    )
    if _OF_UNCERTAINTY.fullmatch(family.key):
        subject = subject._replace(heading="The price of uncertainty")
    for resources in zip(*(case.system["resources"] for case in family.cases), strict=False):
        limits = [each["limit"] for each in resources]
        if LIMIT.fullmatch(family.key) and None not in limits and len(set(limits)) == len(limits):
            unit = resources[0].get("unit", "unit")
            subject = Subject(f"What one more {unit} of {resources[0]['name']} is worth", values, limits, unit)
    where = " ".join(f"{key}={swept_text(value)}" for key, value in family.others.items())
    return subject._replace(heading=printable(subject.heading + f" ({where})" * bool(where)))
