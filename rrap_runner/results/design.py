"""One design of a result, as the cells of its row in front.csv."""

import math
from collections.abc import Iterator, Mapping, Sequence

from rrap_runner.model.columns import (
    CHANGES,
    DECIDED,
    LIFE_CYCLE_COST,
    NAME,
    OBJECTIVES,
    PURCHASE,
    Cell,
    R,
    apart_from,
    bound_column,
)
from rrap_runner.model.decisions import DECISIONS
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.decisions.trains import Trains
from rrap_runner.model.parameters import parameters_of
from rrap_runner.results.outline import Outline
from rrap_runner.text import TIMES, chance, counted, listed


class Design(Mapping[str, Cell]):
    """Maps the columns of front.csv to one row's cells, and has its figures as attributes. A missing one is NaN."""

    def __init__(self, system: Outline, cells: Mapping[str, Cell | None]) -> None:
        # One NaN object, so that equal rows compare as equal.
        self._cells = {key: math.nan if cell is None or cell != cell else cell for key, cell in cells.items()}
        self.system = system
        self.cost, self.reliability, self.unreliability = map(self.figure, OBJECTIVES)
        self.life_cycle_cost = self.figure(LIFE_CYCLE_COST) if system.life_cycle else math.nan
        self.further = [self.figure(column.key) for column in system.measure.columns]

    def figure(self, name: str) -> float:
        """Return a figure by the code's own name for it, and with the code's own meaning."""
        return float(self.system.measure.scale.read(name, self.cell(name)))

    def cell(self, name: str) -> float:
        """Return it as users see it."""
        return float(self._cells.get(self.system.measure.key(name), math.nan))

    @property
    def cost_bound(self) -> float:
        return self.figure(bound_column(self.system.resource_names))

    @property
    def purchase(self) -> float:
        return self.figure(apart_from(self.system.resource_names, PURCHASE))

    @property
    def reliability_text(self) -> str:
        return self.system.measure.scale.text(self.reliability, self.unreliability)

    def range_of(self, objective: str) -> tuple[float, float]:
        return self.figure(f"{objective}_low"), self.figure(f"{objective}_high")

    def is_fuzzy(self, *objectives: str) -> bool:
        """Tell whether the cost or the reliability has a range, or whichever of them is named."""
        return any(low < high for low, high in map(self.range_of, objectives or ("cost", "reliability")))

    def counts(self) -> list[int]:
        return [sum(int(self[key]) for key in each.count_columns()) for each in self.system.subsystems]

    def trains(self) -> dict[str, int]:
        """Return each subsystem's number of trains. One that is left out may have 0."""
        own = {key: cell for key, cell in self.items() if key not in self.system.resource_names}
        return {each.name: int(own.get(DECIDED[Trains.name].of(each.name), 1)) for each in self.system.subsystems}

    def unit_list(self) -> tuple[str, ...]:
        return self.system.unit_lists({key: [cell] for key, cell in self.items()})[0]

    def choices(self) -> list[str]:
        """Return each subsystem's units in words, with any searched reliability and its decisions."""
        own = {key: cell for key, cell in self.items() if key not in self.system.resource_names}
        texts, columns = [], {key: [cell] for key, cell in self.items()}
        for subsystem, count in zip(self.system.subsystems, self.counts(), strict=True):
            (text,) = self.system.units_in_words(subsystem, columns)
            if R.of(subsystem.name) in own:
                text += f" {TIMES} {chance(float(own[R.of(subsystem.name)]))}"
            elif text == str(count):  # a plain block
                text = counted(count, "unit")
            values = {DECISIONS[name]: own.get(family.of(subsystem.name)) for name, family in DECIDED.items()}
            needed = subsystem.needed or float(own[DECIDED[Needed.name].of(subsystem.name)])
            words = [each.describe(float(x), count > needed) for each, x in values.items() if x is not None]
            words.sort(key=lambda each: each.startswith(","))  # what qualifies the units comes before any clause
            texts.append(text + "".join(words) if count else "left out")
        return texts

    def decisions(self, without: Sequence[str] = ()) -> dict[str, str]:
        """List, by each one's name, the decisions that subsystems asked for by a key. A bill shows the others."""
        found: dict[str, str] = {}
        known = self.keys() - self.system.resource_names
        for name, decision in DECISIONS.items():
            columns = {each.name: DECIDED[name].of(each.name) for each in self.system.subsystems}
            values = [f"{own}: {decision.in_words(float(self[key]))}" for own, key in columns.items() if key in known]
            if values and name not in without and (parameters_of(decision) or decision.arranges):
                found[name.replace("_", " ").capitalize()] = listed(values)
        return found

    def __getitem__(self, column: str) -> Cell:
        return self._cells[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    def __len__(self) -> int:
        return len(self._cells)


class GivenDesign(Design):
    """Holds the figures of a design that the user gave, and how the best that were found compare with it."""

    def __init__(self, system: Outline, cells: Mapping[str, Cell | None]) -> None:
        super().__init__(system, cells)
        self.name, self.reason = str(self[NAME]), str(self["reason"])  # why it is infeasible, or ""
        self.saving = self.figure("saving_at_equal_reliability")
        self.unreliability_at_equal_cost = self.figure("unreliability_at_equal_cost")
        self.changes = str(self.get(CHANGES, ""))  # that lead to the design which gives the saving
