"""Install the project into a virtual environment, on Linux, macOS or Windows. It needs only Python.

    python scripts/install.py [--venv .venv] [dev pymoo ...]

uv does it several times faster than pip, so pip is left to fetch uv, and to step in where uv cannot be had or fails.
"""

from __future__ import annotations  # so that an old Python gets as far as the message

import argparse
import ast
import os
import shutil
import subprocess
import sys
import venv
from functools import cached_property
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PINS = ("--constraint", "constraints.txt")  # from ROOT, as uv splits this path at spaces

# Half of all the source is never imported: the libraries' tests, and what MLflow has for models and for one vendor.
UNUSED = r"[\\/]site-packages[\\/]((sklearn|skops|databricks[\\/]sdk)|.*[\\/]tests)[\\/]"

# uv reads none of pip's settings, so we pass them on. Addresses go by variable, as they may hold a password.
VARIABLES = {
    "index-url": ["UV_INDEX_URL"],
    "extra-index-url": ["UV_EXTRA_INDEX_URL"],
    "proxy": ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "http_proxy", "https_proxy", "all_proxy"],
    "cert": ["SSL_CERT_FILE"],
    "client-cert": ["SSL_CLIENT_CERT"],
    "timeout": ["UV_HTTP_TIMEOUT"],
    "default-timeout": ["UV_HTTP_TIMEOUT"],
}
FLAGS = {"find-links": "--find-links", "constraint": "--constraint", "trusted-host": "--allow-insecure-host"}
IMMATERIAL = {
    *("break-system-packages", "cache-dir", "disable-pip-version-check", "no-cache-dir", "no-color", "no-input"),
    *("no-python-version-warning", "no-warn-script-location", "progress-bar", "quiet", "require-virtualenv"),
    *("config-file", "retries", "root-user-action", "verbose"),
}


class Environment:
    """A virtual environment, which is created if need be."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.programs = self.folder / ("Scripts" if os.name == "nt" else "bin")
        self.python = str(self.programs / "python")
        if not self._program("python"):
            if not (3, 11) <= sys.version_info[:2] <= (3, 13):
                sys.exit(
                    f"Python 3.11, 3.12 or 3.13 is needed, and this is {sys.version.split()[0]}. Use one of those."
                )
            venv.create(self.folder, symlinks=os.name != "nt")

    def install(self, *requirements: str) -> None:
        quiet = [] if sys.stderr.isatty() else ["--quiet"]
        if not self.uv("install", *quiet, *PINS, *requirements, "pip"):
            print("Installing with pip, which takes a minute or two.", flush=True)
            if not self.pip("install", *PINS, "--no-compile", *requirements, "pip"):
                sys.exit("The installation failed. The reason is above.")
        self.compile()

    def compile(self) -> None:
        """On all cores. Where Python may not write bytecode later, every start would be three times slower."""
        print("Compiling bytecode.", flush=True)
        folders = [self.folder / "lib", ROOT / "rrap_runner"]  # on Windows, that is Lib too
        _succeeds(self.python, "-Wignore", "-m", "compileall", "-qq", "-j0", "-x", UNUSED, *map(str, folders))

    def pip(self, *arguments: str) -> bool:
        return _succeeds(*self._pip[0], "--quiet", "--disable-pip-version-check", *arguments)

    def uv(self, *arguments: str) -> bool:
        """Run `uv pip`, on the hosts that pip would use. False if that cannot be done, or fails."""
        try:
            flags, variables = for_uv(pip_settings(self._pip[1]))
        except ValueError as obstacle:
            print(f"uv is not used, as {obstacle}.", flush=True)
            return False
        program = self._program("uv") or shutil.which("uv")
        if not program and self.pip("install", "--quiet", *PINS, "--only-binary=uv", "--no-compile", "uv"):
            program = self._program("uv")
        return program is not None and _succeeds(
            program, "pip", *arguments, "--python", self.python, *flags, **variables
        )

    @cached_property
    def _pip(self) -> tuple[list[str], str]:
        """A pip for this environment, and its settings. Borrowing one saves the seconds that ensurepip takes."""
        own, borrowed = [self.python, "-m", "pip"], [sys.executable, "-m", "pip", "--python", self.python]
        for command in own, borrowed:
            if (listing := _listing(command)) is not None:
                return command, listing
        if not _succeeds(self.python, "-m", "ensurepip", "--default-pip"):
            sys.exit("This Python has no pip. On Debian or Ubuntu, run: apt install python3-venv")
        return own, _listing(own) or ""

    def _program(self, name: str) -> str | None:
        return shutil.which(name, path=self.programs)


def pip_settings(listing: str) -> dict[str, str]:
    """What `pip install` goes by, from the output of `pip config list`."""
    stated: dict[tuple[str, str], str] = {}
    for line in listing.splitlines():
        name, _, quoted = line.partition("=")
        section, _, key = name.partition(".")
        if section in {"global", "install", ":env:"}:
            value = ast.literal_eval(quoted)
            if stated.setdefault((section, key), value) != value:
                raise ValueError(f"pip has two values for {name}")
    if (":env:", "no-input") not in stated:
        raise ValueError("pip does not show its settings")
    ranked = sorted(stated, key=lambda each: ["global", "install", ":env:"].index(each[0]))
    return {key: stated[section, key] for section, key in ranked if stated[section, key]}


def for_uv(settings: dict[str, str]) -> tuple[list[str], dict[str, str]]:
    """The flags and variables that make uv do as pip would."""
    flags = ["--index-strategy", "unsafe-best-match"]  # as pip does, it looks in every index
    variables = {"UV_PYTHON_DOWNLOADS": "never"} | ({"NO_PROXY": "", "no_proxy": ""} if "proxy" in settings else {})
    for key, value in settings.items():
        if key in VARIABLES:
            variables |= dict.fromkeys(VARIABLES[key], " ".join(value.split()))
        elif key in FLAGS:
            flags += [f"{FLAGS[key]}={each}" for each in value.split()]
        elif key == "no-index":
            flags += [] if value.lower() in {"0", "false", "no", "off", "n", "f"} else ["--no-index"]
        elif key not in IMMATERIAL:
            raise ValueError(f"it could not follow pip's setting {key}")
    return flags, variables


def _listing(pip: list[str]) -> str | None:
    # A setting of our own has to show in it. Silence could also mean that pip was told to be quiet.
    env = os.environ | {"PIP_NO_INPUT": "1", "PIP_QUIET": "0", "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run([*pip, "config", "list"], env=env, capture_output=True, encoding="utf-8", check=False)
    return None if done.returncode else done.stdout


def _succeeds(*command: str, **variables: str) -> bool:
    try:
        return subprocess.call(command, cwd=ROOT, env=os.environ | variables) == 0
    except OSError as error:
        print(f"{command[0]}: {error.strerror}", file=sys.stderr)
        return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("extras", nargs="*", help="of pyproject.toml: pymoo, postgres, slurm, bench, dev")
    parser.add_argument("--venv", type=Path, default=ROOT / ".venv", help="the environment's folder")
    arguments = parser.parse_args()
    try:
        environment = Environment(arguments.venv)
    except OSError as error:
        sys.exit(f"Cannot create {arguments.venv}: {error.strerror}. Choose another folder with --venv.")
    print(f"Installing into {arguments.venv}.", flush=True)
    environment.install("--editable", f".[{','.join(arguments.extras)}]" if arguments.extras else ".")
    print(f"Installed. The command is {environment.programs / 'rrap'}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
