"""From a system's file and the settings stated over it, to a problem. The command line and the API share this."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from rrap_runner.config.combinations import check_combination
from rrap_runner.config.messages import listed, refusal, shown, unknown
from rrap_runner.config.paths import CONF
from rrap_runner.config.schema import ModelSettings, SolverSchema, validate
from rrap_runner.config.system_file import SystemFile
from rrap_runner.config.tree import Tree, assign
from rrap_runner.config.yaml_file import read_yaml
from rrap_runner.errors import InputError
from rrap_runner.model.system import CostLaw, Discount, Fuzziness, System

if TYPE_CHECKING:
    from rrap_runner.model.problem import Problem

Change: TypeAlias = tuple[str, Any, bool]
"""A key below `system`, its value, and whether it may add entries."""

MODEL_GROUPS = ("cost", "discount", "fuzzy")

_DEFAULTS = {"cost": "classic", "discount": "none", "fuzzy": "triangular"}
_STRUCTURES = ("paths", "blocks", "network")


@dataclass(frozen=True)
class Statement:
    """A problem in plain values, checked but not yet compiled."""

    system: System
    cost: CostLaw
    discount: Discount
    fuzziness: Fuzziness

    @classmethod
    def of(cls, system: System, settings: ModelSettings, source: str) -> "Statement":
        cost, fuzziness = settings.cost.build(), settings.fuzzy.build()
        check_combination(system, cost, fuzziness, source)
        return cls(system, cost, settings.discount.build(), fuzziness)

    def compile(self) -> "Problem":
        from rrap_runner.model.problem import compile_problem

        return compile_problem(self.system, self.cost, self.discount, self.fuzziness)


def option(group: str, choice: object, source: str = "") -> Tree:
    """A shipped option of a group by its name. A mapping stands for itself, and None for nothing."""
    if choice is None or isinstance(choice, Mapping):
        return dict(choice or {})
    options = _options(group)
    if not isinstance(choice, str):
        example = "{I: 0.05}" if group == "fuzzy" else next(iter(options))
        raise refusal(source, group, f"{shown(choice)} is neither a name nor entries. Write {example}, say.")
    if choice not in options:
        raise refusal(source, group, unknown("option", choice, options))
    return dict(options[choice])


def require_solver_key(solver: Tree, key: str) -> None:
    """A solver takes the settings that its file in conf/solver lists."""
    takes = [name for name in solver if name != "name"]
    if key in SolverSchema.model_fields and key not in takes:
        fix = f"It takes {listed(takes)}." if takes else "Remove it."
        raise InputError(f"solver.{key} does not apply to solver={solver['name']}. {fix}")


def settle(file: SystemFile, stated: Mapping[str, Any]) -> ModelSettings:
    """What is stated wins over the system's file, and that over the defaults."""
    own = {group: option(group, file.settings.get(group), file.source) for group in MODEL_GROUPS}
    layered = {group: _layer(group, own[group], option(group, stated.get(group))) for group in MODEL_GROUPS}
    try:
        return validate(ModelSettings, layered)
    except InputError:
        # If the file's own settings are at fault, the message names it.
        validate(ModelSettings, {group: _layer(group, own[group], {}) for group in MODEL_GROUPS}, file.source)
        raise


def override_system(data: Tree, changes: Iterable[Change]) -> Tree:
    """`data` is left as it is. One form of structure replaces another."""
    for key, value, adds in changes:
        data = assign(data, key, value, adds=adds, above="system.")
        forms = set(value) if key == "structure" and isinstance(value, dict) else {key.removeprefix("structure.")}
        if value is not None and forms & set(_STRUCTURES) and isinstance(data.get("structure"), dict):
            data["structure"] = {form: each for form, each in data["structure"].items() if form in forms}
    return data


def _layer(group: str, below: Tree, above: Tree) -> Tree:
    if "kind" in above:  # a chosen option takes from the file only what it leaves open
        below = {key: value for key, value in below.items() if key in above}
    elif group == "discount" and above and below.get("kind") == "none":
        below = {}
    layered = below | {key: value for key, value in above.items() if value is not None}
    if group == "discount" and layered and layered.get("kind") != "none":
        return option("discount", "paper") | layered
    return layered or option(group, _DEFAULTS[group])


@cache
def _options(group: str) -> dict[str, Tree]:
    return {path.stem: read_yaml(path) for path in sorted((CONF / group).glob("*.yaml"))}
