"""What Hydra's own settings ask of a sweep, and whether that can be done."""

import os
import shutil
from typing import Literal, TypeAlias

from omegaconf import DictConfig

from rrap_runner.errors import InputError

LauncherKind: TypeAlias = Literal["basic", "joblib", "submitit", "slurm", "other"]

_KINDS: dict[str, LauncherKind] = {
    "BasicLauncher": "basic",
    "JoblibLauncher": "joblib",
    "LocalLauncher": "submitit",
    "SlurmLauncher": "slurm",
}


def launcher_kind(config: DictConfig) -> LauncherKind:
    return _KINDS.get(config.hydra.launcher._target_.rpartition(".")[2], "other")


def worker_count(config: DictConfig) -> int:
    match launcher_kind(config):
        case "basic":
            return 1
        case "joblib":
            asked: int = config.hydra.launcher.n_jobs
            return asked if asked >= 0 else max(1, cores() + 1 + asked)
        case "slurm":
            return int(config.hydra.launcher.array_parallelism)
    return cores()


def cores() -> int:
    """The cores that this process may use, which in a container or a batch job are not all."""
    from joblib import cpu_count

    return int(cpu_count())


def check_launcher(config: DictConfig) -> None:
    kind = launcher_kind(config)
    if worker_count(config) < 1:
        key = "n_jobs" if kind == "joblib" else "array_parallelism"
        raise InputError(f"hydra.launcher.{key} is {config.hydra.launcher[key]}. Give 1 or more.")
    if kind in {"slurm", "submitit"} and not hasattr(os, "WNOHANG"):
        raise InputError("hydra/launcher: submitit does not run on Windows. Use hydra/launcher=joblib.")
    if kind == "slurm" and not all(map(shutil.which, ["sbatch", "srun", "squeue", "scancel"])):
        raise InputError(
            "hydra/launcher: Slurm's commands are not on the PATH. "
            "Run this on a login node of the cluster, or use hydra/launcher=joblib."
        )
    if not config.hydra.sweeper._target_.endswith(".BasicSweeper"):
        raise InputError("hydra/sweeper: only the basic sweeper is supported. List the values to sweep.")
    if config.hydra.callbacks:
        raise InputError("hydra.callbacks are not supported, as Hydra starts workers here, not jobs. Remove them.")
