"""Turns the command line into a checked plan: every job, where it writes, and where it is tracked."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from rrap_runner.cli.arguments import Arguments, require_short_path, typed_path
from rrap_runner.cli.compose import Composer, mark_templates, resolve
from rrap_runner.cli.folder_templates import (
    FOLDER_KEYS,
    RUN_DIR,
    SUBDIR,
    SWEEP_DIR,
    folder_of,
    folders_like,
    require_distinct,
)
from rrap_runner.cli.hydra_adapter import asks_for_sweep
from rrap_runner.cli.jobs import JobBuilder, Setting, choices_of
from rrap_runner.cli.launch import check_launcher, launch
from rrap_runner.cli.sweep_syntax import SweepAxis, parse_axis, require_size
from rrap_runner.errors import InputError
from rrap_runner.runner import display
from rrap_runner.runner.plan import Plan
from rrap_runner.runner.tracking.destination import Destination, public
from rrap_runner.schema.settings import TrackingSchema, validate
from rrap_runner.settings.job import JobSpec, Scalar
from rrap_runner.values.dotted_keys import Tree, leaves

_UNSWEEPABLE = ("experiment", "tracking", "resume")


class Planner:
    def __init__(self, arguments: Arguments) -> None:
        self._arguments = arguments
        hydra_overrides = [word for word in arguments.overrides if _is_hydra_override(word)]
        self.composer = Composer(arguments.config_dir, hydra_overrides)
        self._builder = JobBuilder(self.composer, arguments.repeat)
        axes = self._parse([word for word in arguments.overrides if word not in hydra_overrides])
        self._folders = {key: axes.pop(key).values[0] for key in FOLDER_KEYS if key in axes}
        self.choices = choices_of([(axis, axis.values[0]) for axis in axes.values()])
        self.hydra = self.composer.hydra(self.choices)
        self._sweeps = arguments.multirun or asks_for_sweep(self.hydra)
        if self._sweeps:
            preset: Any = OmegaConf.to_container(self.hydra.hydra.sweeper)
            axes = self._parse([f"{key}={text}" for key, text in (preset.get("params") or {}).items()]) | axes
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
        folder = typed_path(ours, str(folder_of(template, ours, self._context(jobs[0])))).absolute()
        if self._sweeps:
            require_distinct([job.folder for job in jobs])
            require_short_path(SUBDIR, folder / max((job.folder for job in jobs), key=len))
        swept = [axis.key for axis in self._axes if len(axis.values) > 1]
        systems = ", ".join(itertools.islice(dict.fromkeys(job.config["system"]["name"] for job in jobs), 3))
        experiment = self.hydra.hydra.runtime.choices.get("experiment")
        return Plan(
            jobs=jobs,
            sweeps=self._sweeps,
            name=experiment or f"{systems} sweep" + (f" of {', '.join(swept)}" if swept else ""),
            experiment=experiment,
            command=self._arguments.command,
            stated={axis.key: ",".join(str(_scalar(value)) for value in axis.values) for axis in self._job_axes()},
            folder=folder,
            stamped="${now:" in template,
            siblings=folders_like(template, ours, folder),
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
                raise InputError(
                    f"{axis.key} has several values. Add -m to sweep over them. "
                    "(A list is written [2,4], and a decimal with a point.)"
                )
        sizes = " by ".join(f"{axis.key} ({len(axis.values):,})" for axis in self._axes if axis.sweeps)
        require_size(math.prod(len(axis.values) for axis in self._axes), sizes)

    def _combinations(self) -> Iterator[Sequence[Setting]]:
        return itertools.product(*([(axis, value) for value in axis.values] for axis in self._axes))

    def _job_axes(self) -> list[SweepAxis]:
        return [axis for axis in self._axes if axis.key.partition(".")[0] not in {"tracking", "resume"}]

    def _job(self, number: int, settings: Sequence[Setting], tracking: Tree) -> JobSpec:
        job = self._builder.build(settings, tracking)
        # Take the validated values, so that 0 and 0.1 are both floats, and ${...} is resolved.
        read = dict(leaves({key: value for key, value in job.config.items() if key != "system"}))
        keys = {axis.key for axis in self._job_axes()}
        stated = {
            axis.key: _scalar(value if axis.key == "designs" else read.get(axis.key, value))
            for axis, value in settings
            if axis.key in keys
        }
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
        return folder_of(template, SUBDIR, self._context(job)).as_posix()

    def _preset(self, key: str) -> str:
        section, _, name = key.rpartition(".")
        unresolved: Any = OmegaConf.to_container(OmegaConf.select(self.hydra, section))
        return mark_templates(unresolved[name])  # type: ignore[no-any-return]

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
