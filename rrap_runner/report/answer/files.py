"""The tables of a sweep's answers. A row with a design has the columns of front.csv, and can be given as `designs`."""

from collections.abc import Iterator, Sequence
from typing import Any

from rrap_runner.analysis.sweep.goals import Goal
from rrap_runner.report.answer.answer import Answer
from rrap_runner.report.csv_files import Row, rows_csv
from rrap_runner.report.outline import measure_in


def answer_files(answers: Sequence[Answer]) -> dict[str, bytes]:
    tables = {"answer.csv": _best, "regret.csv": _regrets, "safest.csv": _safest}
    rows = {name: [_keyed(each, row) for each in answers for row in rows_of(each)] for name, rows_of in tables.items()}
    return {name: rows_csv(each) for name, each in rows.items() if each}


def _keyed(answer: Answer, row: Row) -> Row:
    keyed: Row = measure_in(answer.family.cases[0].system).keyed({**answer.family.others, **row})
    return keyed


def _asked(goal: Goal) -> dict[str, Any]:
    """Dotted like the settings, so that no resource can have their names."""
    return {"pick.target": None, "pick.budget": None, f"pick.{goal.name}": goal.value}


def _best(answer: Answer) -> Iterator[Row]:
    for goal in answer.study.goals:
        for case, best in zip(answer.family.cases, answer.study.best, strict=True):
            row, bound = best.get(goal, ({}, None))
            yield {answer.family.key: case.value, **_asked(goal), "proof.bound": bound, **row}


def _regrets(answer: Answer) -> Iterator[Row]:
    cases, goal = answer.family.cases, answer.study.main
    for (made_for, met), loss in answer.study.losses.items():
        yield {
            "designed_for": cases[made_for].value,
            answer.family.key: cases[met].value,
            **_asked(goal),
            "fits": loss.fits,
            "met": loss.is_met,
            "cost": loss.cost,
            "reliability": 1 - loss.unreliability,
            "unreliability": loss.unreliability,
            "ratio": loss.ratio,
        }


def _safest(answer: Answer) -> Iterator[Row]:
    if safest := answer.study.safest:
        for case, row in zip(answer.family.cases, safest.rows, strict=True):
            yield {answer.family.key: case.value, **_asked(answer.study.main), **row}
