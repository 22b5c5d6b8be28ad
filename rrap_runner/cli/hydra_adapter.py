"""Adapts Hydra to our needs. No other module imports Hydra.

Its public API composes and launches one job at a time, at 0.19 s each, which is ten times a search. The private one
lets us compose once and launch workers. pyproject.toml therefore holds Hydra to one minor version.
"""

import copy
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from hydra import version
from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, RangeSweep
from hydra.core.plugins import Plugins
from hydra.core.utils import JobStatus, setup_globals
from hydra.errors import HydraException
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig

# Hydra's types, for the modules that may not import it.
HydraError = HydraException
Range = RangeSweep
Pattern = Glob

_parser = cache(OverridesParser.create)


class Loader:
    """Composes `config.yaml` of a folder, with the options in a user's folder beside its own."""

    def __init__(self, folder: Path, users_folder: Path | None) -> None:
        version.setbase("1.3")
        setup_globals()
        search_path = create_config_search_path(str(folder))
        if users_folder is not None:
            anchor = SearchPathQuery(provider="schema")
            search_path.prepend("command-line", f"file://{users_folder.absolute()}", anchor=anchor)
        self._loader = ConfigLoaderImpl(search_path)

    def options(self, group: str) -> list[str]:
        return self._loader.repository.get_group_options(group)

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        return self._loader.load_configuration("config", list(overrides), RunMode.RUN)

    def show_info(self, topic: str, overrides: Sequence[str]) -> None:
        Hydra("rrap_runner", self._loader).show_info(topic, "config", list(overrides))


def asks_for_sweep(config: DictConfig) -> bool:
    return bool(config.hydra.mode == RunMode.MULTIRUN)


class Single(NamedTuple):
    value: Any


def parse_value(text: str) -> Single | list[Any] | Range | Pattern | None:
    """Parse one value or a sweep by Hydra's grammar, or raise HydraError. Return None for a continuous sweep."""
    parsed = _parser().parse_overrides([f"key={text}"])[0]
    value = parsed.value()
    if not parsed.is_sweep_override():
        return Single(value)
    if isinstance(value, Range | Pattern):
        return value
    if parsed.is_discrete_sweep():
        return [Override._convert_value(each) for each in parsed.sweep_iterator()]
    return None


def launcher_for(config: DictConfig, task: Callable[[DictConfig], None], copies: int) -> Callable[[], None]:
    """Return a function that runs copies of `task` on the configured launcher, and raises the first failure."""
    context = HydraContext(config_loader=_Composed(), callbacks=Callbacks())
    launcher = Plugins.instance().instantiate_launcher(context, task, config)

    def run() -> None:
        for each in launcher.launch([[]] * copies, initial_job_idx=0):
            if each.status == JobStatus.FAILED:
                raise each._return_value

    return run


class _Composed(ConfigLoaderImpl):
    """Hands each worker the sweep's config, instead of composing it again."""

    def __init__(self) -> None:
        pass

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        return copy.deepcopy(master_config)
