"""Shows what a sweep found out about the value that it sweeps, as sentences, tables and files."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from rrap_runner.analysis.sweep import Budget, Goal, Regret, Target
from rrap_runner.arrays import evenly
from rrap_runner.model.measures import common_measure
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.report import proof_words
from rrap_runner.report.pick_tables import MAX_COUNTS
from rrap_runner.report.tables import Table, table
from rrap_runner.results.csv_files import Row, rows_csv
from rrap_runner.results.design import Design
from rrap_runner.results.jobs import Job, read_summary, swept_text
from rrap_runner.results.outline import Outline
from rrap_runner.results.sweep import LIMIT, Answer, Findings, designs_by_job
from rrap_runner.text import TIMES, capitalized, is_missing, listed, money, number, printable

_OF_UNCERTAINTY = re.compile(
    r"fuzzy\.I(_low|_high)?|system\.(.*\.spread|confidence)|pick\.(credibility|pessimistic)", re.DOTALL
)
_PREFIX = re.compile(r"^system\.(resources\.|subsystems\.)?")
_OUT_OF_REACH, _NONE_FOUND = "out of reach", "none found"


def change(ratio: float) -> str:
    """Write a ratio as a change in percent.

    >>> change(5.22), change(1.004), change(0.5), change(1)
    ('+422%', '+0.4%', '-50%', '0%')
    """
    percent = 100 * (ratio - 1)
    return f"{percent:+,.{1 if abs(percent) < 9.95 else 0}f}%" if abs(percent) >= 0.05 else "0%"


def times(ratio: float) -> str:
    return TIMES + (f"{ratio:.2f}" if 0.1 <= ratio < 10 else number(ratio, 3))


@dataclass(frozen=True)
class _TargetWords:
    """Puts the figures of a target into words. Each pair of texts is for a table, and for a sentence."""

    system: Outline
    verb = "costs"

    def named(self, value: float) -> str:
        measure = self.system.measure
        return measure.scale.goal(measure.scale.stated(value), measure.words.a_reliability)

    def heading(self, value: float) -> str:
        return self.system.measure.scale.setting(value)

    def caption(self, per: str) -> str:
        """Return the caption of the table. `per` is the unit of a swept limit, or empty."""
        beside = f"what one more {per} saves, since the row above" if per else "against the first row"
        words = self.system.measure.words
        target = words.unreliability if self.system.measure.scale.leads_with_loss else words.reliability
        return f"{self.system.in_currency('Least cost')} for each {target} (in brackets, {beside})"

    def figure(self, row: Design) -> tuple[str, str]:
        return money(row.cost), self.system.money(row.cost)

    def compared(self, ratio: float) -> tuple[str, str]:
        return change(ratio), change(ratio)

    def worth(self, before: float, after: float, units: float) -> tuple[str, str]:
        """Say what each of so many more units of a resource saves."""
        saving = (before - after) / units + 0.0  # never -0
        return number(saving, 3), self.system.money(saving)


@dataclass(frozen=True)
class _BudgetWords:
    """Puts the figures of a budget into words, by the same methods as `_TargetWords`."""

    system: Outline
    verb = "buys"

    def named(self, value: float) -> str:
        return f"a budget of {number(value, 15)} {self.system.currency}".rstrip()

    def heading(self, value: float) -> str:
        return number(value, 15)

    def caption(self, per: str) -> str:
        losses = self.system.measure.words.failures
        beside = f"the share of the {losses} that one more {per} saves" if per else f"{losses} against the first row"
        return f"Highest {self.system.measure} within each budget (in brackets, {beside})"

    def figure(self, row: Design) -> tuple[str, str]:
        return row.reliability_text, row.reliability_text

    def compared(self, ratio: float) -> tuple[str, str]:
        size = f"{number(ratio, 3)} times the" if ratio >= 2 else change(ratio)
        return times(ratio), f"{size} {self.system.measure.words.failures}"

    def worth(self, before: float, after: float, units: float) -> tuple[str, str]:
        """Say what each further unit of a resource saves, if each takes the same share of what is left."""
        kept = min(before, after) / max(before, after)
        share = f"{1 - kept ** (1 / abs(units)):.2%}"
        return share, f"{share} of the {self.system.measure.words.failures}"


class AnswerViews:
    """Shows an answer as sentences and tables. What is swept decides its heading, and how a change is put."""

    def __init__(self, answer: Answer) -> None:
        (key, others, cases), self.study = answer.family, answer.study
        self.answer, self.system = answer, cases[0].system
        self.key = printable(_PREFIX.sub("", key))
        self.values = [printable(swept_text(case.value)) for case in cases]
        numbers = [float(case.value or 0) for case in cases if type(case.value) in (int, float)]
        self.numbers = numbers if len(numbers) == len(cases) else None
        self._per = ""  # the unit of the resource whose limit is swept
        heading = f"Cost and {self.system.measure} by {key}"
        if _OF_UNCERTAINTY.fullmatch(key):
            heading = "The price of uncertainty"
        for resources in zip(*(case.system.resources for case in cases), strict=False):
            limits = [each.limit for each in resources]
            if LIMIT.fullmatch(key) and not any(map(is_missing, limits)) and len(set(limits)) == len(limits):
                self.numbers, self._per = limits, resources[0].unit or "unit"
                heading = f"What one more {self._per} of {resources[0].name} is worth"
        where = " ".join(f"{other}={swept_text(value)}" for other, value in others.items())
        self.heading = printable(f"{heading} ({where})" if where else heading)
        positions = range(len(cases))
        self._designs = {goal: {at: d for at in positions if (d := answer.best(at, goal))} for goal in self.study.goals}
        self._words: dict[str, _TargetWords | _BudgetWords]
        self._words = {Target.name: _TargetWords(self.system), Budget.name: _BudgetWords(self.system)}

    def goals(self, name: str) -> list[Goal]:
        return [goal for goal in self.study.goals if goal.name == name]

    def figures(self, goal: Goal) -> dict[int, float]:
        """Return the figure that a goal makes least, for each case in which it is within reach."""
        return {at: design.figure(goal.least) for at, design in self._designs[goal].items()}

    def lead(self) -> str:
        """Sum up the highest target, and the budget at which most changes. The user's own goal replaces one."""
        telling = sorted(self.goals(Budget.name), key=self._span)[-1:]
        told = {goal.name: goal for goal in (*self.goals(Target.name)[-1:], *telling, self.study.main)}
        of_goals = [sentence for goal in told.values() for sentence in self._of_goal(goal)]
        if not self.answer.stands_for_the_picks:
            of_goals.append("These goals are solved for by mopso and the proof, and are no result of a job's solver.")
        return printable(" ".join([*self._of_life_cycle(), *of_goals]))

    def _of_life_cycle(self) -> Iterator[str]:
        """Say how the least life-cycle cost changes, if a price on downtime asks for it."""
        cases, values = self.answer.family.cases, self.values
        ends = [summary for at in (0, -1) if (summary := read_summary(cases[at].jobs[0]))]
        picks = [pick for each in ends if (pick := each.picks.get("life_cycle"))]
        if len(picks) == 2 and any("life_cycle" in each.asked_for for each in ends):
            first, last = (self.system.money(pick.life_cycle_cost) for pick in picks)
            found = "" if all(proof_words.is_optimal(each, "life_cycle") for each in ends) else " found"
            window, *others = {each.system.within_window() for each in ends}
            figure = f"The least life-cycle cost{found}{' within the stated limits' if others else window}"
            yield f"{figure} is {first} at {self.key}={values[0]}, and {last} at {values[-1]}."

    def _span(self, goal: Goal) -> float:
        figures = self.figures(goal).values()
        return 1 - min(figures) / max(figures) if any(figures) else 0.0

    def _of_goal(self, goal: Goal) -> Iterator[str]:
        figures, named = self.figures(goal), capitalized(self._words[goal.name].named(goal.value))
        missed = {at: self._missed(goal, at) for at in range(len(self.study.best)) if at not in figures}
        if figures:
            yield from self._of_change(goal, named, figures)
        for kind in dict.fromkeys(missed.values()):
            values = [self.values[at] for at, each in missed.items() if each == kind]
            where = f"every {self.key}" if self._is_every(len(values)) else listed(values, 4)
            if kind == _OUT_OF_REACH:
                yield f"{'It' if figures else named} is {kind} at {where}."
            else:
                yield f"No design was found for {'it' if figures else named[0].lower() + named[1:]} at {where}."

    def _is_every(self, cases: int) -> bool:
        return self.answer.has_every_value and cases == len(self.values)

    def _missed(self, goal: Goal, case: int) -> str:
        return _OUT_OF_REACH if goal in self.study.ruled_out[case] else _NONE_FOUND

    def _of_change(self, goal: Goal, named: str, figures: dict[int, float]) -> Iterator[str]:
        words, key, values, numbers = self._words[goal.name], self.key, self.values, self.numbers
        ordered = sorted(figures, key=numbers.__getitem__ if numbers else figures.__getitem__)
        first, last = ordered[0], ordered[-1]
        (_, before), (_, after) = (words.figure(self._designs[goal][at]) for at in (first, last))
        if len(set(figures.values())) == 1:
            some = f"{key}={listed([values[at] for at in figures], 4)}"
            yield f"{named} {words.verb} {before} at {f'every {key}' if self._is_every(len(figures)) else some}."
            return
        ending = f" ({words.compared(figures[last] / figures[first])[1]})" if figures[first] else ""
        yield f"{named} {words.verb} {before} at {key}={values[first]}, and {after} at {values[last]}{ending}."
        if self._per and numbers and figures[first]:
            _, saving = words.worth(figures[first], figures[last], numbers[last] - numbers[first])
            yield f"On average, each further {self._per} saves {saving}."

    def tables(self, most: int) -> list[tuple[str, Table]]:
        """Return the cost of each target, and the reliability of each budget, each under its caption."""
        cases = evenly(len(self.study.best), most)
        asked = [(words, goals) for name, words in self._words.items() if (goals := self.goals(name))]
        return [(printable(words.caption(self._per)), self._table(goals, cases)) for words, goals in asked]

    def main_table(self, most: int) -> tuple[str, Table]:
        """Return the one of those tables that has the main goal."""
        kinds = [name for name in self._words if self.goals(name)]
        caption, shown = self.tables(most)[kinds.index(self.study.main.name)]
        return caption, shown._replace(notes=[self.notes(most)])

    def _table(self, goals: Sequence[Goal], cases: Sequence[int]) -> Table:
        """Make a table with two columns for each goal: its figure, and how that compares."""
        others = [cases[0], *cases[:-1]] if self._per else [cases[0]] * len(cases)
        rows = [
            [self.values[case], *(text for goal in goals for text in self._cells(goal, case, other))]
            for case, other in zip(cases, others, strict=True)
        ]
        header = [self.key, *(text for goal in goals for text in (self._words[goal.name].heading(goal.value), ""))]
        return Table(header, [False, *(True, False) * len(goals)], rows, [])

    def _cells(self, goal: Goal, case: int, other: int) -> tuple[str, str]:
        figures, words, limits = self.figures(goal), self._words[goal.name], self.numbers
        if case not in figures:
            return self._missed(goal, case), ""
        text, _ = words.figure(self._designs[goal][case])
        if case == other or not figures.get(other):
            return text, ""
        if self._per and limits:
            return text, f"({words.worth(figures[other], figures[case], limits[case] - limits[other])[0]})"
        return text, f"({words.compared(figures[case] / figures[other])[0]})"

    def notes(self, most: int) -> str:
        """Say what the figures are, and how surely they are the best."""
        levels = {case.credibility for case in self.answer.family.cases}
        held = "the swept credibility" if len(levels) > 1 else f"a credibility of {number(next(iter(levels)))}"
        has_ranges = any(each.is_fuzzy() for designs in self._designs.values() for each in designs.values())
        sentences = [
            "The figures are expected values." if has_ranges else "",
            f"Targets and budgets hold with {held}." if any(levels) else "",
            self._proved(),
            self.answer.note,
            "answer.csv has the values that are not shown." if len(self.study.best) > most else "",
        ]
        return " ".join(filter(None, sentences))

    def _proved(self) -> str:
        best = self.study.best
        pairs = [(x, best[at][goal].bound) for goal in self.study.goals for at, x in self.figures(goal).items()]
        gaps = [gap for each in pairs if (gap := proof_words.gap_of(*each)) is not None and gap < math.inf]
        if len(gaps) < len(pairs) or not pairs:
            return "These are the best designs that were found, and better ones are not ruled out."
        if widest := max(gaps):
            return f"Proved: each cost and {self.system.measure.words.unreliability} is {proof_words.above(widest)}."
        return "Each of these is proved optimal."

    def regret(self, most: int) -> tuple[str, Table]:
        """Show what is lost by designing for one value, and meeting another."""
        cases, values, goal = evenly(len(self.study.best), most), self.values, self.study.main
        corner, losses = "Designed for", self.study.losses
        rows = [
            {corner: values[made_for]} | {f"Meets {values[met]}": self._lost(losses[made_for, met]) for met in cases}
            for made_for in cases
            if (made_for, made_for) in losses
        ]
        names = {"cost": "cost", "unreliability": self.system.measure.words.failures}
        note = (
            f"A design that misses the {goal.name} shows its {names[goal.capped]} against what the {goal.name} allows. "
            f"Any other shows its {names[goal.least]} against the best found for that value."
        )
        return f"Designing for one {self.key} and meeting another, at {self._main}", table(rows, [corner], note)

    @property
    def _main(self) -> str:
        return printable(self._words[self.study.main.name].named(self.study.main.value))

    def _lost(self, loss: Regret) -> str:
        if not loss.fits:
            return "does not fit"
        if math.isnan(loss.ratio):
            return "out of range"
        if loss.is_met and change(loss.ratio) == change(1):
            # Under production, "no loss" would read as none of that.
            return "as good" if self.system.measure.weighs_output else "no loss"
        if (self.study.main.least if loss.is_met else self.study.main.capped) == "cost":
            return f"{change(loss.ratio)} cost"
        return f"{times(loss.ratio)} {self.system.measure.words.failures}" if math.isfinite(loss.ratio) else "can fail"

    def safest(self) -> str:
        if not (safest := self.study.safest):
            return f"No design that was found is allowed at every {self.key}."
        rows = [Design(case.system, row) for case, row in zip(self.answer.family.cases, safest.rows, strict=True)]
        worst, cost = max(rows, key=attrgetter("unreliability")), max(row.cost for row in rows)
        whose = f", the best at {self.key}={self.values[safest.best_in[0]]}," if safest.best_in else ""
        pairs = zip(self.system.subsystems, worst.choices(), strict=True)
        design = listed([f"{each.name}: {text}" for each, text in pairs], MAX_COUNTS, "; ")
        verdict = f"It meets {self._main} at every value"
        if not safest.is_met:
            verdict = f"No design that was found meets {self._main} at every value, and this one comes nearest"
        expected = " expected" if any(row.is_fuzzy() for row in rows) else ""
        highest = f"its highest{expected} cost is {self.system.money(cost)}"
        lowest = f"its lowest{expected} {self.system.measure} {worst.reliability_text}"
        if self.system.measure.scale.leads_with_loss:
            lowest = f"its highest{expected} {self.system.measure.words.unreliability} {number(worst.unreliability)}"
        figures = f"Over these values, {highest}, and {lowest}."
        if expected:
            rise = f"its cost can rise to {self.system.money(max(row.figure('cost_high') for row in rows))}"
            least = self.system.measure.scale.text(min(row.figure("reliability_low") for row in rows))
            fall = f"its {self.system.measure} can fall to {least}"
            figures += f" At the ends of its fuzzy figures, {rise}, and {fall}."
        return printable(f"The safest design{whose} is {design}. {verdict}. {figures}")


def describe(findings: Findings) -> str:
    return " ".join(f"{each.heading}: {each.lead()}" for each in map(AnswerViews, findings.answers))


def on_resources(findings: Findings) -> str:
    resources, designs = findings.on_resources
    objectives = listed(["cost", common_measure(design.system.measure for _, design in designs), *resources], 8)
    sentence = f"has the {len(designs):,} designs of these fronts that no other of them beats in {objectives}."
    return printable(f"resource_front.csv {sentence}") if designs else ""


def job_metrics(findings: Findings, jobs: Sequence[Job]) -> dict[int, dict[str, float]]:
    """Return the cost of each target and the reliability of each budget, by job number. The main goal comes first."""

    def metric(goal: Goal, design: Design) -> tuple[str, float]:
        name = "cost" if isinstance(goal, Target) else "reliability"
        measure = design.system.measure
        return f"answer.{measure.key(name)}_at_{_as_stated(goal, measure):.15g}".replace("+", ""), design.cell(name)

    answered = designs_by_job(findings.answers, jobs)
    return {job.number: dict(metric(*each) for each in designs.items()) for job, _, designs in answered}


def answer_files(findings: Findings) -> dict[str, bytes]:
    """Return the tables of the findings. A row with a design has the columns of front.csv, so it can be a `designs`."""
    tables = {"answer.csv": _best, "regret.csv": _regrets, "safest.csv": _safest}
    rows: dict[str, list[Row]] = {
        name: [{**answer.family.others, **row} for answer in findings.answers for row in rows_of(answer)]
        for name, rows_of in tables.items()
    }
    unbeaten = findings.on_resources.designs
    rows["resource_front.csv"] = [{"job": job.number, **job.swept, **design} for job, design in unbeaten]
    return {name: rows_csv(each) for name, each in rows.items() if each}


def _as_stated(goal: Goal, measure: Measure) -> float:
    return measure.scale.stated(goal.value) if isinstance(goal, Target) else goal.value


def _asked(goal: Goal, answer: Answer) -> Row:
    """Return the goal's columns. They are dotted like the settings, so that no resource can have their names."""
    return {
        "pick.target": None,
        "pick.budget": None,
        f"pick.{goal.name}": _as_stated(goal, answer.family.cases[0].system.measure),
    }


def _best(answer: Answer) -> Iterator[Row]:
    for goal in answer.study.goals:
        for case, best in zip(answer.family.cases, answer.study.best, strict=True):
            row, bound = best.get(goal, ({}, None))
            yield {answer.family.key: case.value, **_asked(goal, answer), "proof.bound": bound, **row}


def _regrets(answer: Answer) -> Iterator[Row]:
    cases, goal, measure = answer.family.cases, answer.study.main, answer.family.cases[0].system.measure
    for (made_for, met), loss in answer.study.losses.items():
        yield {
            "designed_for": cases[made_for].value,
            answer.family.key: cases[met].value,
            **_asked(goal, answer),
            "fits": loss.fits,
            "met": loss.is_met,
            "cost": loss.cost,
            measure.keys.reliability: float(measure.scale.figure(1 - loss.unreliability, loss.unreliability)),
            measure.keys.unreliability: loss.unreliability,
            "ratio": loss.ratio,
        }


def _safest(answer: Answer) -> Iterator[Row]:
    if safest := answer.study.safest:
        for case, row in zip(answer.family.cases, safest.rows, strict=True):
            yield {answer.family.key: case.value, **_asked(answer.study.main, answer), **row}
