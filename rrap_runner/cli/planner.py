"""Turns the command line into a checked plan: every job with its configuration, its folder and its tracking."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeAlias

from omegaconf import OmegaConf

from rrap_runner.cli import compose
from rrap_runner.cli.arguments import Arguments, require_short_path, typed_path
from rrap_runner.cli.compose import FOLDER_KEYS, GROUPS, RUN_DIR, SUBDIR, SWEEP_DIR, Composer, Template, resolve
from rrap_runner.cli.hydra_adapter import asks_for_sweep
from rrap_runner.cli.launch import check_launcher, launch
from rrap_runner.cli.own_functions import names_a_function, own_sections, repeats
from rrap_runner.cli.sweep_syntax import SweepAxis, parse_axis, require_size
from rrap_runner.errors import InputError
from rrap_runner.model.parameters import parameters_of
from rrap_runner.model.system import System
from rrap_runner.readers.designs import DesignsFile, designs_from_rows, read_designs
from rrap_runner.readers.system_file import Change, Document, SavedDocument, SystemFile, open_system
from rrap_runner.runner import display
from rrap_runner.runner.plan import Plan
from rrap_runner.runner.tracking.destination import Destination, public
from rrap_runner.schema.settings import MODEL_GROUPS, SearchSettings, TrackingSchema, settings_in, validate
from rrap_runner.schema.shipped import DEFAULTS
from rrap_runner.settings import benchmarks
from rrap_runner.settings.job import JobSpec, ProblemSpec, ReadSystem, Scalar
from rrap_runner.settings.layering import layered_settings, require_solver_key, with_solver_defaults
from rrap_runner.settings.saved import design_rows, read_saved
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.protocol import DEFAULT_ARCHIVE
from rrap_runner.text import shown
from rrap_runner.values.dotted_keys import Tree, assign, leaves, unknown_key
from rrap_runner.values.messages import refusal
from rrap_runner.values.quantities import Units

Setting: TypeAlias = tuple[SweepAxis, Any]

_KEYS = ("system", *MODEL_GROUPS, "solver", "proof", "seed", "designs", "pick", "tracking", "plots", "resume")
_IN_A_COMPARISON = {"proof.improve": False, "pick.from_front": True}  # a solver is credited with its own work alone
_UNSWEEPABLE = ("experiment", "tracking", "resume")


class _JobBuilder:
    """Builds the jobs of one command, reading each file once however many jobs use it."""

    def __init__(self, composer: Composer, repeat: Path | None, *, compares: bool) -> None:
        self._composer, self._repeat, self._compares = composer, repeat, compares
        self._saved = read_saved(repeat) if repeat else {}
        self._document = cache(self._open)
        self._files: dict[str, SystemFile] = {}
        self._systems: dict[str, ReadSystem] = {}
        self._checked: set[tuple[str, str]] = set()
        self._designs: dict[tuple[str, str], tuple[DesignsFile, list[Tree]]] = {}

    def compose(self, settings: Sequence[Setting]) -> tuple[Tree, SystemFile, list[Change]]:
        """Return a job's settings, its system file and the overrides of that file, with every `${...}` resolved."""
        choices = _choices_of(settings)
        saved = {key: value for key, value in self._saved.items() if key not in (*MODEL_GROUPS, "system", *choices)}
        defaults = self._composer.settings(choices)
        own = own_sections({axis.key: value for axis, value in settings}, defaults, self._saved)
        tree: Tree = dict.fromkeys(MODEL_GROUPS) | defaults | saved | own
        tree["pick"] = defaults["pick"] | tree["pick"]  # an earlier release saved fewer
        tree["solver"] = with_solver_defaults(tree["solver"])
        of_solver = [axis for axis, _ in settings if axis.key.partition(".")[0] == "solver"]
        is_retyped = len(of_solver) == 1 and "solver" in own and repeats(own["solver"]["name"], "solver", self._saved)
        for key in _IN_A_COMPARISON.keys() & dict(leaves(saved)) if of_solver and not is_retyped else ():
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
            elif axis.is_preset and head == "solver" and rest in parameters_of(*SOLVERS.values()).keys() - tree[head]:
                continue  # an experiment is for any solver, and exact counts no evaluations
            elif not (axis.key in (*choices, "experiment") or names_a_function(axis.key, value)):
                _require_known(tree, axis.key)
                tree = assign(tree, axis.key, value, adds=head == "plots")
        if self._compares or any(len(axis.values) > 1 for axis in of_solver):
            for key in (key for key, value in list(leaves(tree)) if key in _IN_A_COMPARISON and value is None):
                tree = assign(tree, key, _IN_A_COMPARISON[key])
            if tree["solver"].get("archive", 0) is None:  # more rows would flatter its hypervolume
                tree = assign(tree, "solver.archive", DEFAULT_ARCHIVE)
        for key in tree:
            _require_known(dict.fromkeys(_KEYS), key)

        is_saved = self._saved and all(axis.key != "system" for axis, _ in settings)
        name = None if is_saved else _file_name("system", resolve(system, "system", tree))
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
            self._systems[variant] = ReadSystem.of(file, changes)
        system = self._systems[variant].system
        model = layered_settings(file, tree)
        search = settings_in(tree, SearchSettings, Units.of(system))
        if (problem := (variant, str(model.plain()))) not in self._checked:
            ProblemSpec.of(system, model, file.source)  # refuses what does not go together
            self._checked.add(problem)
        given, designs = self._given(tree["designs"], variant, system)
        logs = [*file.logs, given.log] if given and not isinstance(tree["designs"], list) else file.logs
        return replace(JobSpec.of(self._systems[variant], model, search, tracking, designs), given=given, logs=logs)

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


def _choices_of(settings: Sequence[Setting]) -> dict[str, object]:
    """Return the settings that choose an option of a Hydra group, such as `solver=exact`."""
    stated = {axis.key: value for axis, value in settings if axis.key in GROUPS and not isinstance(value, dict)}
    stated = {key: value for key, value in stated.items() if not names_a_function(key, value)}
    return {key: value for key, value in stated.items() if value is not None or key in {"solver", "proof", "tracking"}}


def _require_known(tree: Tree, key: str) -> None:
    head, _, rest = key.partition(".")
    if head not in tree:
        if nested := [name for name in [*dict(leaves(tree)), "fuzzy.I"] if name.rpartition(".")[2] == head]:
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


class Planner:
    def __init__(self, arguments: Arguments) -> None:
        self._arguments = arguments
        hydra_overrides = [word for word in arguments.overrides if _is_hydra_override(word)]
        self.composer = Composer(arguments.config_dir, hydra_overrides)
        axes = self._parse([word for word in arguments.overrides if word not in hydra_overrides])
        self._folders = {key: axes.pop(key).values[0] for key in FOLDER_KEYS if key in axes}
        self.choices = _choices_of([(axis, axis.values[0]) for axis in axes.values()])
        self.hydra = self.composer.hydra(self.choices)
        self._experiment = self.hydra.hydra.runtime.choices.get("experiment")
        self._builder = _JobBuilder(self.composer, arguments.repeat, compares=self._experiment == benchmarks.EXPERIMENT)
        self._sweeps = arguments.multirun or asks_for_sweep(self.hydra)
        if self._sweeps:
            preset: Any = OmegaConf.to_container(self.hydra.hydra.sweeper)
            presets = self._parse([f"{key}={text}" for key, text in (preset.get("params") or {}).items()])
            axes = {key: replace(axis, is_preset=True) for key, axis in presets.items()} | axes
        self._axes = list(axes.values())
        self._check_axes()

    @display.progress("Reading the input")
    def plan(self) -> Plan:
        """Build and check every job, without running any. Raise InputError for bad input."""
        if self._sweeps:
            check_launcher(self.hydra)
        tree = self._builder.compose(next(self._combinations()))[0]
        tracking = validate(TrackingSchema, tree["tracking"], prefix="tracking")
        destination = Destination.choose(tracking.uri, tracking.experiment) if tracking.kind == "mlflow" else None
        shown: Tree = {"kind": tracking.kind}
        if destination:
            shown |= {"uri": public(destination.uri), "experiment": destination.experiment}
        jobs = [self._job(number, each, shown) for number, each in enumerate(self._combinations())]

        ours, other = (SWEEP_DIR, RUN_DIR) if self._sweeps else (RUN_DIR, SWEEP_DIR)
        template = self._folders.get(ours) or self._folders.get(other) or self._preset(ours)
        folder = typed_path(ours, str(compose.folder_of(template, ours, self._context(jobs[0])))).absolute()
        if self._sweeps:
            compose.require_distinct([job.folder for job in jobs])
            require_short_path(SUBDIR, folder / max((job.folder for job in jobs), key=len))
        swept = [axis.key for axis in self._axes if len(axis.values) > 1]
        systems = ", ".join(itertools.islice(dict.fromkeys(job.config["system"]["name"] for job in jobs), 3))
        return Plan(
            jobs=jobs,
            sweeps=self._sweeps,
            name=self._experiment or f"{systems} sweep" + (f" of {', '.join(swept)}" if swept else ""),
            experiment=self._experiment,
            command=self._arguments.command,
            stated={axis.key: ",".join(str(_scalar(value)) for value in axis.values) for axis in self._job_axes()},
            folder=folder,
            stamped="${now:" in template,
            siblings=compose.folders_like(template, ours, folder),
            resume=_resume(tree["resume"]),
            destination=destination,
            launch=partial(launch, self.hydra),
        )

    def tracking(self) -> TrackingSchema:
        """Return the tracking settings for --upload and --ui. Raise InputError if any other setting is given."""
        tracking = self.composer.settings(self.choices)["tracking"]
        for axis in self._axes:
            if axis.key.partition(".")[0] != "tracking":
                raise InputError(f"{axis.key} has no effect with --upload or --ui. Remove it.")
            if axis.key != "tracking":
                tracking = tracking | {axis.key.partition(".")[2]: axis.values[0]}
        return validate(TrackingSchema, resolve(tracking, "tracking", {}), prefix="tracking")

    def _parse(self, words: Sequence[str]) -> dict[str, SweepAxis]:
        return {axis.key: axis for axis in (parse_axis(word, self.composer.options) for word in words)}

    def _check_axes(self) -> None:
        for axis in self._axes:
            if axis.sweeps and axis.key.partition(".")[0] in _UNSWEEPABLE:
                raise InputError(f"{axis.key} holds for the whole command, and cannot be swept. Give one value.")
            if axis.sweeps and not self._sweeps and not (self._arguments.cfg or self._arguments.check):
                hint = "A list is written [2,4], and a decimal with a point."
                raise InputError(f"{axis.key} has several values. Add -m to sweep over them. ({hint})")
        sizes = " by ".join(f"{axis.key} ({len(axis.values):,})" for axis in self._axes if axis.sweeps)
        require_size(math.prod(len(axis.values) for axis in self._axes), sizes)

    def _combinations(self) -> Iterator[Sequence[Setting]]:
        for settings in itertools.product(*([(axis, value) for value in axis.values] for axis in self._axes)):
            stated = {axis.key: value for axis, value in settings}
            added = benchmarks.usual_settings(stated) if self._experiment == benchmarks.EXPERIMENT else {}
            yield [*((SweepAxis(key, [value]), value) for key, value in added.items()), *settings]

    def _job_axes(self) -> list[SweepAxis]:
        return [axis for axis in self._axes if axis.key.partition(".")[0] not in {"tracking", "resume"}]

    def _job(self, number: int, settings: Sequence[Setting], tracking: Tree) -> JobSpec:
        job = self._builder.build(settings, tracking)
        # Take the validated values, so that 0 and 0.1 are both floats, and ${...} is resolved.
        read = dict(leaves({key: value for key, value in job.config.items() if key != "system"}))
        keys = {axis.key for axis in self._job_axes()}
        read.pop("designs", None)  # the file's name is stated, and not its rows
        stated = {axis.key: _scalar(read.get(axis.key, value)) for axis, value in settings if axis.key in keys}
        swept = {axis.key: stated[axis.key] for axis, _ in settings if len(axis.values) > 1}
        details = [f"{key}={value}" for key, value in swept.items() if key not in {"system", "solver"}]
        # What varies comes first, as MLflow's table shows only the start of a name.
        name = " ".join([*details, job.config["system"]["name"], job.config["solver"]["name"]])
        job = replace(job, number=number, name=name, swept=swept, stated=stated)
        return replace(job, folder=self._job_folder(job)) if self._sweeps else job

    def _job_folder(self, job: JobSpec) -> str:
        template = self._folders.get(SUBDIR) or self._preset(SUBDIR)
        if template == "${hydra.job.num}":
            return str(job.number)
        return compose.folder_of(template, SUBDIR, self._context(job)).as_posix()

    def _preset(self, key: str) -> str:
        section, _, name = key.rpartition(".")
        unresolved: Any = OmegaConf.to_container(OmegaConf.select(self.hydra, section))
        return compose.mark_templates(unresolved[name])  # type: ignore[no-any-return]

    def _context(self, job: JobSpec) -> Tree:
        """Return the values that a folder template may refer to."""
        dirname = ",".join(sorted(f"{key}={value}" for key, value in job.stated.items()))
        own = {"name": self.hydra.hydra.job.name, "num": job.number, "override_dirname": dirname}
        return job.config | {"hydra": {"job": own}}


def _is_hydra_override(word: str) -> bool:
    key = word.partition("=")[0].lstrip("+~")
    return key.startswith(("hydra.", "hydra/")) and key not in FOLDER_KEYS


def _scalar(value: Any) -> Scalar:
    return str(value).replace(", ", ",") if isinstance(value, list | dict) else value


def _resume(value: object) -> bool | Path:
    if value is None or isinstance(value, bool):
        return bool(value)
    folder = typed_path("resume", str(value))
    if not folder.is_dir():
        raise InputError(f"resume={value} is not true, false or a folder. Write resume=true.")
    return folder.absolute()
