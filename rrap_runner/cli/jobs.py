"""Builds one job's whole configuration from the values that it takes on the command line."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from rrap_runner.cli.compose import GROUPS, Composer, Template, resolve
from rrap_runner.cli.sweep_syntax import SweepAxis
from rrap_runner.errors import InputError
from rrap_runner.model.system import System
from rrap_runner.readers.designs import DesignsFile, designs_from_rows, read_designs
from rrap_runner.readers.system_file import Change, Document, SavedDocument, SystemFile, open_system, override_system
from rrap_runner.schema.build import build_system
from rrap_runner.schema.settings import MODEL_GROUPS, SearchSettings, settings_in
from rrap_runner.schema.shipped import DEFAULTS
from rrap_runner.schema.system import read_schema
from rrap_runner.settings.job import JobSpec, ProblemSpec
from rrap_runner.settings.layering import layered_settings, require_solver_key, with_solver_defaults
from rrap_runner.settings.saved import design_rows, job_keys, read_saved, system_key
from rrap_runner.text import shown
from rrap_runner.values.dotted_keys import Tree, assign, leaves, unknown_key
from rrap_runner.values.messages import refusal
from rrap_runner.values.quantities import Units

Setting: TypeAlias = tuple[SweepAxis, Any]

_KEYS = ("system", *MODEL_GROUPS, "solver", "proof", "seed", "designs", "pick", "tracking", "plots", "resume")
_IN_A_COMPARISON = {"proof.improve": False, "pick.from_front": True}  # a solver is credited with its own work alone


class JobBuilder:
    """Builds the jobs of one command, reading each file once however many jobs use it."""

    def __init__(self, composer: Composer, repeat: Path | None) -> None:
        self._composer, self._repeat = composer, repeat
        self._saved = read_saved(repeat) if repeat else {}
        self._document = cache(self._open)
        self._files: dict[str, SystemFile] = {}
        self._systems: dict[str, tuple[Tree, System, str]] = {}
        self._checked: set[tuple[str, str]] = set()
        self._designs: dict[tuple[str, str], tuple[DesignsFile, list[Tree]]] = {}

    def compose(self, settings: Sequence[Setting]) -> tuple[Tree, SystemFile, list[Change]]:
        """Return a job's settings, its system file and the overrides of that file, with every `${...}` resolved."""
        choices = choices_of(settings)
        saved = {key: value for key, value in self._saved.items() if key not in (*MODEL_GROUPS, "system", *choices)}
        defaults = self._composer.settings(choices)
        tree: Tree = dict.fromkeys(MODEL_GROUPS) | defaults | saved
        tree["pick"] = defaults["pick"] | tree["pick"]  # an earlier release saved fewer
        tree["solver"] = with_solver_defaults(tree["solver"])
        of_solver = [axis for axis, _ in settings if axis.key.partition(".")[0] == "solver"]
        for key in _IN_A_COMPARISON.keys() & dict(leaves(saved)) if of_solver else ():
            tree = assign(tree, key, None)  # it was decided for the saved solver
        system, changes = tree["system"], []
        if isinstance(system, dict):  # an experiment's overrides, which apply to whichever system is chosen
            changes = [(key, value, False) for key, value in leaves(system)]
            system = DEFAULTS["system"]
        for axis, value in settings:
            head, _, rest = axis.key.partition(".")
            if head == "system" and rest:
                changes.append((rest, value, axis.adds))
            elif head == "system":
                system = value
            elif axis.key not in choices and axis.key != "experiment":
                _require_known(tree, axis.key)
                tree = assign(tree, axis.key, value)
        if any(len(axis.values) > 1 for axis in of_solver):
            for key in (key for key, value in list(leaves(tree)) if key in _IN_A_COMPARISON and value is None):
                tree = assign(tree, key, _IN_A_COMPARISON[key])
        for key in tree:
            _require_known(dict.fromkeys(_KEYS), key)

        repeats = self._saved and all(axis.key != "system" for axis, _ in settings)
        name = None if repeats else _file_name("system", resolve(system, "system", tree))
        reading, changes = self._document(name).split(changes)
        reading = reading._replace(changes=_resolved(reading.changes, tree))
        if (variant := repr((name, reading))) not in self._files:
            self._files[variant] = self._document(name).read(reading)
        file = self._files[variant]
        if any(isinstance(value, Template) for _, value in [*leaves(tree), *(each[:2] for each in changes)]):
            plain = {group: _without_templates(tree[group]) for group in MODEL_GROUPS}
            # ${fuzzy.I} may refer to a value that the system file sets.
            context = tree | {"system": file.data} | layered_settings(file, plain).plain()
            changes, tree = _resolved(changes, context), resolve(tree, "", context)
        return tree, file, changes

    def build(self, settings: Sequence[Setting], tracking: Tree) -> JobSpec:
        tree, file, changes = self.compose(settings)
        variant = repr((id(file), changes))
        if variant not in self._systems:
            data = override_system(file.data, changes)
            schema = read_schema(data, file.source)
            self._systems[variant] = data, build_system(schema, file.source, file.logs), system_key(schema)
        data, system, hashed = self._systems[variant]
        model = layered_settings(file, tree)
        search = settings_in(tree, SearchSettings, Units.of(system))
        if (problem := (variant, str(model.plain()))) not in self._checked:
            ProblemSpec.of(system, model, file.source)  # refuses what does not go together
            self._checked.add(problem)
        given, designs = self._given(tree["designs"], variant, system)
        config = {**model.plain(), **search.plain(), "tracking": tracking, "designs": designs, "system": data}
        keys = job_keys(hashed, model, search, designs, has_life_cycle=bool(system.life_cycle))
        logs = [*file.logs, given.log] if given and not isinstance(tree["designs"], list) else file.logs
        return JobSpec(config, system, file.source, keys.results, keys.problem, given=given, logs=logs)

    def _open(self, name: str | None) -> Document:
        if name is not None:
            return open_system(self._composer.system_path(name) or name)
        settings = {key: self._saved.get(key) for key in MODEL_GROUPS}
        return SavedDocument(str(self._repeat), self._saved["system"] | settings)

    def _given(self, designs: object, variant: str, system: System) -> tuple[DesignsFile | None, list[Tree] | None]:
        """Return the designs to evaluate, and their rows for config.yaml."""
        if designs is None:
            return None, None
        if (key := (variant, str(designs))) not in self._designs:
            if isinstance(designs, list):
                given = designs_from_rows(designs, system)
            else:
                given = read_designs(_file_name("designs", designs), system)
            self._designs[key] = given, design_rows(given, system)
        return self._designs[key]


def _resolved(changes: Sequence[Change], context: Tree) -> list[Change]:
    return [(key, resolve(value, f"system.{key}", context), adds) for key, value, adds in changes]


def choices_of(settings: Sequence[Setting]) -> dict[str, object]:
    """Return the settings that choose an option of a Hydra group, such as `solver=exact`."""
    return {
        axis.key: value
        for axis, value in settings
        if axis.key in GROUPS
        and not isinstance(value, dict)
        and (value is not None or axis.key in {"solver", "proof", "tracking"})
    }


def _require_known(tree: Tree, key: str) -> None:
    head, _, rest = key.partition(".")
    if head not in tree:
        nested = [name for name in [*dict(leaves(tree)), "fuzzy.I"] if name.rpartition(".")[2] == head]
        if nested:
            raise InputError(f"Unknown key '{head}'. Did you mean {nested[0]}?")
        raise unknown_key("", head, [*tree, "experiment"])
    if head == "solver" and rest:
        require_solver_key(tree["solver"], rest)


def _file_name(key: str, value: object) -> str:
    if value is None or value == "" or isinstance(value, dict | list):
        raise refusal("", key, f"{shown(value)} is not the name of a file. Give one.")
    return str(value)


def _without_templates(section: Tree | None) -> Tree | None:
    return section and {key: None if isinstance(value, Template) else value for key, value in section.items()}
