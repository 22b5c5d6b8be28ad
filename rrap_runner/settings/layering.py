"""Layers settings: those that the caller states win over the system file's, and those over the defaults."""

from collections.abc import Mapping
from typing import Any

from rrap_runner.errors import InputError
from rrap_runner.model.parameters import parameters_of, values_of
from rrap_runner.own_code import OwnFunction, names_code
from rrap_runner.readers.system_file import SystemFile
from rrap_runner.schema.own import OWN_KINDS, function_in
from rrap_runner.schema.settings import MODEL_GROUPS, ModelSettings, validate
from rrap_runner.schema.shipped import DEFAULTS
from rrap_runner.schema.variants import shipped_options
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.protocol import Solver
from rrap_runner.text import listed, shown
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import refusal, refusing, unknown_key


def option(group: str, choice: object, source: str = "") -> Tree:
    """Return the settings of a group's option, given by name, as a mapping, or as None. Raise InputError if unknown."""
    if choice is None or isinstance(choice, Mapping):
        return dict(choice or {})
    if group in OWN_KINDS and names_code(choice):
        raise refusal(source, group, OWN_KINDS[group].never_imported(choice))
    options = shipped_options(group)
    if not isinstance(choice, str):
        example = "{I: 0.05}" if group == "fuzzy" else next(iter(options))
        raise refusal(source, group, f"{shown(choice)} is neither a name nor entries. Write {example}, say.")
    if choice not in options:
        raise refusal(source, group, unknown_key(choice, options, kind="option"))
    return dict(options[choice])


def with_solver_defaults(solver: Tree) -> Tree:
    """Fill in the solver's default settings, so that a reference such as `${solver.archive}` resolves."""
    if function := function_in("solver", solver):
        with refusing("", "solver"):
            return OWN_KINDS["solver"].defaults(function) | solver
    kind = _solver_named_in(solver)
    return values_of(kind()) | solver if kind else solver


def require_solver_key(solver: Tree, key: str) -> None:
    """Raise InputError if `key` is a setting of other solvers only."""
    kind = _solver_named_in(solver)
    if kind and key in parameters_of(*SOLVERS.values()) and key not in (takes := parameters_of(kind)):
        fix = f"It takes {listed(takes)}." if takes else "Remove it."
        raise InputError(f"solver.{key} does not apply to solver={kind.name}. {fix}")


def _solver_named_in(section: object) -> type[Solver] | None:
    """Return the solver that the section names, or None if the section is invalid, which the schema reports."""
    return SOLVERS.get(str(section.get("name"))) if isinstance(section, Mapping) else None


def is_saved_as(function: OwnFunction, name: object) -> bool:
    """Tell whether saved settings under this name are the function's. It may have moved to another module."""
    return names_code(name) and name.rpartition(":")[2] == function.name.rpartition(":")[2]


def layered_settings(file: SystemFile, stated: Mapping[str, Any]) -> ModelSettings:
    """Layer the `stated` cost, discount and fuzzy settings over the file's. Raise InputError if any is invalid."""
    own = {group: option(group, file.settings.get(group), file.source) for group in MODEL_GROUPS}
    layered = {group: _layer(group, own[group], option(group, stated.get(group))) for group in MODEL_GROUPS}
    try:
        return validate(ModelSettings, layered)
    except InputError:
        # If the file's own settings are at fault, the message names it.
        own |= {"cost": {}} if function_in("cost", layered["cost"]) else {}
        validate(ModelSettings, {group: _layer(group, own[group], {}) for group in MODEL_GROUPS}, file.source)
        raise


def _layer(group: str, below: Tree, above: Tree) -> Tree:
    if group == "cost" and (function := function_in(group, above)):
        below = below if is_saved_as(function, below.get("kind")) else {}
    elif "kind" in above:  # a chosen option takes from the file only what it leaves open
        below = {key: value for key, value in below.items() if key in above}
    elif group == "discount" and above and below.get("kind") == "none":
        below = {}
    layered = below | {key: value for key, value in above.items() if value is not None}
    if group == "discount" and layered and layered.get("kind") != "none":
        return option("discount", "paper") | layered
    return layered or option(group, DEFAULTS[group])
