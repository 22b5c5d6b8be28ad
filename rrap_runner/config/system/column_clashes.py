"""The columns that a system's names give to front.csv, of which no two may be the same."""

from rrap_runner.config.values.messages import refusal, shown
from rrap_runner.model.columns import FIXED, design_columns, plant_columns
from rrap_runner.model.measure import KEYS
from rrap_runner.model.system import System


def check_columns(system: System, source: str) -> None:
    renamed = [*KEYS, *map(system.measure.words, KEYS)] if system.measure.repairs else []
    owners = dict.fromkeys(
        [*FIXED, *plant_columns(system.measure, system.life_cycle), *renamed], "a figure of the results"
    )
    claims = [(f"subsystems.{each.name}", column) for each in system.subsystems for column in design_columns(each)]
    claims += [(f"resources.{resource.name}", resource.name) for resource in system.resources]
    for key, column in claims:
        if column in owners:
            problem = f"its column {shown(column)} in the results is taken by {owners[column]}. Rename it."
            raise refusal(source, key, problem)
        owners[column] = key
