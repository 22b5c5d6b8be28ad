"""Parses the command line's flags, checks the paths that they name, and holds its help."""

import argparse
import errno
import os
import re
import reprlib
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from rrap_runner.errors import InputError
from rrap_runner.runner.tracking.destination import public
from rrap_runner.schema.shipped import DEFAULTS, shipped_files
from rrap_runner.version import __version__

MAX_NAME_BYTES = 255  # of a file or folder, on all common file systems
_OUR_FILES = "_" * 64  # stands for the longest name that a run writes below its folder

PROGRAM = "python -m rrap_runner"

_EXAMPLES = f"""\
Find the whole trade-off of cost against reliability, or availability, for a system.

examples:
  {PROGRAM} system=bridge
  {PROGRAM} system=bridge fuzzy.I=0.01,0.02,...,0.1 -m
  {PROGRAM} system=plant.yaml pick.budget=5000
  {PROGRAM} system=parts.xlsx --check
  {PROGRAM} system=parts.csv solver=exact system.mission_time=5years
  {PROGRAM} system=tree.xml system.parts=events.csv
  {PROGRAM} solver=mopso,nsga2 'seed=range(30)' -m hydra/launcher=joblib
  {PROGRAM} experiment=benchmark solver=mopso,my_module:search

rrap is short for {PROGRAM}."""

_SETTINGS = """\
settings (the default comes first):
  system=          a system file (.yaml), a parts table (.csv, .xlsx), a fault tree (.xml),
                   a network (.graphml, .gml), or one of
                   {system}
  system.<field>=  any field of the system, as in system.max_cost=175, system.common_cause=0.05,
                   system.measure=availability or system.life_cycle.years=15
  system.sheet=, system.rows=, system.quantity=, system.columns.<header>=  how a table is read
  cost=            {cost}, or your own function as my_module:law
  discount=        {discount}; discount.up_to=[5,10] discount.factors=[1,0.95,0.85]
  fuzzy=           {fuzzy}; fuzzy.I (0 is crisp), .I_low, .I_high, and for priced .I_min, .gamma;
                   fuzzy.expectation (corners, integral)
  solver=          {solver},
                   or your own function as my_module:search, whose keywords are settings too;
                   solver.evaluations, .archive, and for the swarms .particles, .inertia, .c1, .c2
  proof=           {proof}: how far to prove that no design is cheaper;
                   proof.gap (0.001), proof.improve
  seed=            a whole number
  designs=         a table of designs to evaluate, with the n_ and r_ columns of front.csv
  pick.budget=     pick the most reliable design that costs at most this
  pick.target=     pick the cheapest design that is at least this reliable, or within a PFDavg or a band: SIL2
  pick.credibility=from 0.5 to 1: how surely both have to hold; pick.pessimistic=true is 1
  tracking=        {tracking}; tracking.uri (or MLFLOW_TRACKING_URI), tracking.experiment
  plots=           true, false; plots.format (png, svg, pdf)
  resume=          false, true (skip jobs that have finished before), or a folder to look in
  experiment=      a ready-made sweep: {experiment}
  hydra.run.dir=   the folder of a run; hydra.sweep.dir= that of a sweep
  hydra/launcher=  basic, joblib (with hydra.launcher.n_jobs=8), slurm

A system's file may set its own cost, discount and fuzzy; the command line wins.
With -m, sweep over a,b,c or a,b,...,z or range(start,stop,step).
Exit status: 0 done, 2 bad input, 3 no feasible design, 130 interrupted, 1 anything else."""


def typed_path(key: str, text: str) -> Path:
    """Return the path given for `key`, with a leading ~ expanded. Raise InputError if it is too long."""
    require_short_names(key, text)
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (never raises)
    require_short_path(key, path)
    return path


def require_short_names(key: str, text: str) -> None:
    for name in Path(text).parts:
        if (size := name_size(name)) > MAX_NAME_BYTES:
            fix = f"A name in a path may have {MAX_NAME_BYTES}. Shorten it."
            raise InputError(f"{key}: {reprlib.repr(name)} is {size:,} bytes long. {fix}")


def require_short_path(key: str, path: Path) -> None:
    """Raise InputError if the path is too long. The limit varies, so the operating system is asked."""
    try:
        (path.absolute() / _OUR_FILES).lstat()
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            shown = reprlib.repr(str(path))
            raise InputError(f"{key}: {shown} is too long a path for this system. Shorten it.") from None
    except UnicodeEncodeError:
        problem = f"{reprlib.repr(str(path))} has letters that this locale cannot put in the name of a file."
        raise InputError(f"{key}: {problem} Choose another name, or set PYTHONUTF8=1.") from None


def writable_name(name: str) -> str:
    """Return the name with a question mark for each letter that the locale cannot put in the name of a file."""
    return name.encode(encoding := sys.getfilesystemencoding(), "replace").decode(encoding)


def name_size(name: str) -> int:
    return len(name.encode(errors="replace"))


@dataclass(frozen=True)
class Arguments:
    overrides: Sequence[str]
    multirun: bool
    check: bool
    schema: bool
    cfg: str | None
    package: str | None
    info: str | None
    config_dir: Path | None
    repeat: Path | None
    upload: Path | None
    ui: bool
    port: int
    command: str  # as typed, without credentials and without the output folder, which cannot be used twice


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{' '.join(map(_public, message.split()))}. See {PROGRAM} --help.")


def parse_arguments(argv: Sequence[str]) -> Arguments:
    """Parse the words after the program's name. Raise InputError for a bad flag; --help and --version exit."""
    groups = ("system", "cost", "discount", "fuzzy", "solver", "proof", "tracking", "experiment")
    parser = _Parser(
        prog=PROGRAM,
        usage=f"{PROGRAM} [key=value ...] [-m]",
        description=_EXAMPLES,
        epilog=_SETTINGS.format(**{group: _choices(group) for group in groups}),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("overrides", nargs="*", help=argparse.SUPPRESS)
    add("-m", "--multirun", action="store_true", help="sweep over the settings that have several values")
    add("--check", action="store_true", help="show how the system was read, and solve nothing")
    add("--schema", action="store_true", help="print the JSON Schema of a system file, for an editor")
    add("-c", "--cfg", choices=["job", "hydra", "all"], help="show the configuration, and do not run")
    add("-p", "--package", metavar="KEY", help="with --cfg, show only this part")
    add("--repeat", metavar="RUN", help="start from a run's config.yaml, or its folder")
    add("--upload", metavar="FOLDER", help="copy a run or a sweep from its folder to MLflow")
    add("--ui", action="store_true", help="serve the MLflow UI on 127.0.0.1")
    add("--port", type=int, default=5000, help="the port of --ui (default 5000)")
    add("-cd", "--config-dir", metavar="DIR", help="a folder of your own experiment/*.yaml")
    add("--version", action="version", version=f"rrap_runner {__version__}")
    # Hydra's own flags are accepted too. --resolve does nothing, as --cfg always resolves.
    topics = ["all", "config", "defaults", "defaults-tree", "plugins", "searchpath"]
    add("-i", "--info", nargs="?", const="all", choices=topics, help=argparse.SUPPRESS)
    add("--resolve", "-r", "--run", dest="ignored", action="store_true", help=argparse.SUPPRESS)
    add("-cp", "--config-path", help=argparse.SUPPRESS)
    add("-cn", "--config-name", default="config", help=argparse.SUPPRESS)

    argv = [re.sub(r"^'([^']+)'$", r"\1", word) for word in argv]  # Windows' cmd leaves single quotes in place
    parsed = vars(parser.parse_intermixed_args(argv))
    folder, name, _ = (parsed.pop(key) for key in ("config_path", "config_name", "ignored"))
    if folder or name != "config":
        parsed["repeat"] = str(Path(folder or "", f"{name.removesuffix('.yaml')}.yaml"))
    for key in "repeat", "upload", "config_dir":
        if parsed[key] is not None:
            parsed[key] = typed_path(f"--{key.replace('_', '-')}", parsed[key])
    kept = [_public(word) for word in argv if not word.startswith(("hydra.run.dir=", "hydra.sweep.dir="))]
    return Arguments(**parsed, command=f"{PROGRAM} {shlex.join(kept)}".strip())


def _public(word: str) -> str:
    key, equals, value = word.partition("=")
    return f"{key}={public(value)}" if equals and "://" in value else public(word) if "://" in word else word


def _choices(group: str) -> str:
    return ", ".join(sorted(shipped_files(group), key=lambda name: name != DEFAULTS.get(group)))
