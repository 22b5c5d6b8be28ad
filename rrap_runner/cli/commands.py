"""What the command line can do: run a plan, or show its systems or its configuration."""

from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from rrap_runner.cli.tracked import tracking
from rrap_runner.config.files.yaml_writer import to_yaml
from rrap_runner.config.values.dotted_keys import unknown_key
from rrap_runner.errors import InputError
from rrap_runner.report import reading
from rrap_runner.runner import display, folders
from rrap_runner.runner.kernels import shown_compiling, start_compiling
from rrap_runner.runner.plan import Plan
from rrap_runner.runner.record import Ending
from rrap_runner.runner.resume import adopt_finished
from rrap_runner.solvers.driver import check

_MAX_NOTES, _MAX_WARNINGS, _MAX_READOUTS, _MAX_CHECKED = 5, 30, 8, 5


def run(plan: Plan) -> Ending:
    with shown_compiling():
        start_compiling(plan.jobs)
        _check_problems(plan)
        folder = folders.create_fresh(plan.folder) if plan.stamped else plan.folder
        with folders.hold(folder):
            _require_unused(plan, folder)
            adopted = adopt_finished(plan, folder) if plan.resume else set()
            with tracking(plan.destination, folder) as (tracker, stop):
                if plan.sweeps:
                    from rrap_runner.runner.sweep import Sweep

                    status = Sweep(plan, folder, tracker, stop).run(adopted)
                else:
                    from rrap_runner.runner.single import run_single

                    status = run_single(plan, folder, tracker, stop, adopted=bool(adopted))
                display.say(f"Files: {display.short(folder)}")
    return "killed" if stop() else status


def show_systems(plan: Plan) -> None:
    """Planning has checked every job's input. Those that are shown are compiled too, which checks their size."""
    from rrap_runner.report.stated.check import show_check

    jobs = list({id(job.config["system"]): job for job in plan.jobs}.values())
    for job in jobs[:_MAX_CHECKED]:
        show_check(display.results, job.system)
        display.say("")
        for warning in job.system.notes:
            display.say(f"Warning: {warning}")
        with shown_compiling(), display.progress("Listing the options"):
            check(job.problem(), job.settings().solver.build())
    shown = f" The first {_MAX_CHECKED} of {len(jobs):,} systems are shown." * (len(jobs) > _MAX_CHECKED)
    display.say(f"The input can be read, and nothing was solved.{shown}")


def show_config(plan: Plan, hydra: DictConfig, part: str, package: str | None) -> None:
    shown: Any = {}
    if part != "job":
        shown |= OmegaConf.to_container(hydra)
    if part != "hydra":
        shown |= plan.jobs[0].config
    for name in package.split(".") if package else []:
        if not isinstance(shown, dict) or name not in shown:
            raise unknown_key("", name, list(shown) if isinstance(shown, dict) else [])
        shown = shown[name]
    if len(plan.jobs) > 1:
        print(f"# The first of {len(plan.jobs):,} jobs")
    with display.progress("Writing the configuration"):
        text = to_yaml(_plain(shown))
    print(text.removesuffix("...\n"), end="")


@display.progress("Listing the options")
def _check_problems(plan: Plan) -> None:
    """The checks that need a compiled problem, for every job before the first one starts."""
    readouts = {log.readout(): None for log in {id(log): log for job in plan.jobs for log in job.logs}.values()}
    for readout in reading.plain(list(readouts)[:_MAX_READOUTS]):
        display.remark(reading.in_brief(readout))
    warnings: dict[str, None] = {}
    notes: dict[str, None] = {}
    distinct = {(job.problem_key, str(job.config["solver"])): job for job in plan.jobs}
    try:
        for _, job in sorted(distinct.items(), key=lambda item: item[0]):
            problem = job.problem()
            warnings |= dict.fromkeys(problem.system.notes)
            check(problem, job.settings().solver.build())
            if not plan.sweeps:
                problem.require_feasible()
            if len(notes) < _MAX_NOTES:
                notes |= dict.fromkeys(note for note in problem.notes if note not in warnings)
    finally:  # a warning may be what explains a refusal
        _warn(list(warnings))
    for note in notes:
        display.remark(note)


def _warn(warnings: list[str]) -> None:
    for warning in warnings[:_MAX_WARNINGS]:
        display.remark(f"Warning: {warning}")
    if len(warnings) > _MAX_WARNINGS:
        display.remark(f"And {len(warnings) - _MAX_WARNINGS:,} more warnings, in each run's report and summary.json.")


def _require_unused(plan: Plan, folder: Path) -> None:
    taken = folders.results_in(folder, [job.folder for job in plan.jobs] if plan.sweeps else [])
    if taken and not plan.resume:
        key = "hydra.sweep.dir" if plan.sweeps else "hydra.run.dir"
        raise InputError(
            f"{display.short(folder)} already holds results ({taken[0]}). Set {key} to a new folder, "
            "or add resume=true to go on in this one."
        )


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return getattr(value, "name", value)  # Hydra's mode is an enum
