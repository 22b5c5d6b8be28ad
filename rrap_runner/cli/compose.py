"""Composes conf/ with Hydra, and resolves `${...}` in the command line's and conf/'s values.

Composing takes far longer than a search. So it is done once for each choice of options, and single values are set
afterwards, on plain dicts.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from rrap_runner.cli.hydra_adapter import HydraError, Loader
from rrap_runner.errors import InputError
from rrap_runner.schema.shipped import CONF
from rrap_runner.values.dotted_keys import Tree, map_leaves
from rrap_runner.values.messages import refusal, unknown

GROUPS = ("cost", "discount", "fuzzy", "solver", "proof", "tracking", "experiment")


class Template(str):
    """Text whose `${...}` is to be resolved. Text from a user's data file is never marked as one."""


def mark_templates(value: Any) -> Any:
    return map_leaves(lambda leaf: Template(leaf) if isinstance(leaf, str) and "${" in leaf else leaf, value, str)


def resolve(value: Any, key: str, context: Tree) -> Any:
    """Resolve the templates in `value` against `context`, whose plain text stays as it is."""
    if isinstance(value, dict):
        return {name: resolve(item, f"{key}.{name}".lstrip("."), context) for name, item in value.items()}
    if isinstance(value, list):
        return [resolve(item, key, context) for item in value]
    if not isinstance(value, Template):
        return value
    # OmegaConf is slow on large trees, so it sees only the parts that the template names.
    named = {name: map_leaves(_escaped, part) for name, part in context.items() if name in value}
    try:
        config = OmegaConf.create({**named, "_value": str(value)})
        result = config["_value"]
        return OmegaConf.to_container(result, resolve=True) if OmegaConf.is_config(result) else result
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{key}: its ${{...}} cannot be resolved: {cause}") from None


def escape(text: str) -> str:
    """Escape `${`, so that OmegaConf returns the text unchanged."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def _escaped(value: Any) -> Any:
    if isinstance(value, str):
        return str(value) if isinstance(value, Template) else escape(value)
    return value


class Composer:
    def __init__(self, config_dir: Path | None, hydra_overrides: Sequence[str]) -> None:
        if config_dir is not None:
            _check_config_dir(config_dir)
        self._loader = Loader(CONF, config_dir)
        self._config_dir, self._hydra_overrides = config_dir, list(hydra_overrides)
        self._composed = cache(self._compose)
        self.options = cache(self._loader.options)

    def hydra(self, choices: Mapping[str, object]) -> DictConfig:
        """Return a config that holds only Hydra's own settings."""
        return self._composed(self._checked(choices))[0]

    def settings(self, choices: Mapping[str, object]) -> Tree:
        """Return all settings but Hydra's own. The result is cached: do not change it."""
        return self._composed(self._checked(choices))[1]

    def system_path(self, name: str) -> Path | None:
        """Return the file of the named system in the user's config folder, or None."""
        folder = self._config_dir / "system" if self._config_dir else None
        return next((path for path in folder.glob("*.y*ml") if path.stem == name), None) if folder else None

    def show_info(self, topic: str, choices: Mapping[str, object]) -> None:
        self._loader.show_info(topic, [*self._checked(choices), *self._hydra_overrides])

    def _checked(self, choices: Mapping[str, object]) -> tuple[str, ...]:
        for group, choice in choices.items():
            if group == "fuzzy" and isinstance(choice, int | float):
                raise InputError(f"fuzzy={choice} names no option. For a spread, write fuzzy.I={choice}.")
            if choice not in self.options(group):
                raise refusal("", group, unknown("option", str(choice), self.options(group)))
        return tuple(f"{group}={choice}" for group, choice in sorted(choices.items()))

    def _compose(self, choices: tuple[str, ...]) -> tuple[DictConfig, Tree]:
        try:
            config = self._loader.compose([*choices, *self._hydra_overrides])
        except (HydraError, OmegaConfBaseException, YAMLError, OSError, ValueError) as error:
            raise InputError(_explain(error)) from None
        settings = OmegaConf.to_container(OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"]))
        return OmegaConf.masked_copy(config, "hydra"), mark_templates(settings)


def _explain(error: Exception) -> str:
    text = str(error).partition("Config search path")[0]
    if "hydra/launcher/submitit" in text and "Could not" in text:
        return "hydra/launcher: this launcher is not installed. Run: pip install 'rrap-runner[slurm]'"
    cause = str(error.__cause__ or "").partition("\n")[0]
    return " ".join(f"{text} {'' if cause in text else cause}".split())


def _check_config_dir(folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(f"--config-dir {folder}: there is no such folder. Check the path.")
    if folder.resolve() == CONF:
        return
    for path in sorted(folder.glob("*/*.y*ml")):
        if (CONF / path.parent.name / f"{path.stem}.yaml").exists():
            raise InputError(f"{path} has the name of a shipped option, and Hydra would ignore it. Rename it.")
        if path.parent.name in GROUPS and path.read_bytes().startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")):
            raise InputError(f"{path} starts with a byte-order mark, which Hydra misreads. Save it as plain UTF-8.")
