"""Composes conf/ with Hydra, and resolves `${...}` in settings and in the templates of folders.

Composing takes far longer than a search. So it is done once for each choice of options, and single values are set
afterwards, on plain dicts.
"""

import glob
import hashlib
import re
import sys
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from rrap_runner.cli.arguments import MAX_NAME_BYTES, name_size, require_short_names, typed_path, writable_name
from rrap_runner.cli.hydra_adapter import HydraError, Loader
from rrap_runner.errors import InputError
from rrap_runner.own_code import OwnFunction
from rrap_runner.runner.folders import OWN_NAMES
from rrap_runner.schema.shipped import CONF
from rrap_runner.values.dotted_keys import Tree, map_leaves
from rrap_runner.values.messages import refusal, unknown_key

GROUPS = ("cost", "discount", "fuzzy", "solver", "proof", "tracking", "experiment")

RUN_DIR, SWEEP_DIR, SUBDIR = FOLDER_KEYS = ("hydra.run.dir", "hydra.sweep.dir", "hydra.sweep.subdir")

# Folders get copied, so names must be valid on every operating system. A leading dot hides, and a tilde means home.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f\ud800-\udfff/\\:*?"<>|]|^[.~]|[. ]\Z')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|\Z)", re.IGNORECASE)
_MAX_TEXT_BYTES = 100 if sys.platform == "win32" else MAX_NAME_BYTES  # there, a whole path has 260 characters
_KEPT_BYTES = 80

_REFERENCE = r"\$\{(?:[^{}]|\{[^{}]*\})*\}"
_VARYING = re.compile(rf"(?!\$\{{\s*(?:oc\.env:|hydra\.runtime\.cwd)[^{{}}]*\}}){_REFERENCE}")
_ANY = "@any-value@"  # stands for what varies in a path; in ASCII, which every locale can write


class Template(str):
    """Marks text whose `${...}` is to be resolved. Text from a user's data file is never marked so."""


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
    return str(value) if isinstance(value, OwnFunction) else value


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
                raise refusal("", group, unknown_key(str(choice), self.options(group), kind="option"))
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


def folder_of(template: str, key: str, values: Tree) -> Path:
    """Resolve the template of the setting `key` to a folder. `values` is what the template may refer to."""
    require_short_names(key, re.sub(_REFERENCE, "", template))
    named = {name: part for name, part in values.items() if name in template}
    if "system" in named and "system." in template:  # or each job's folder would cost as much as all parts
        named["system"] = {name: part for name, part in named["system"].items() if name in template}
    context = map_leaves(_safe_value, named, _safe_key)
    context["hydra"] = context.get("hydra", {}) | {"runtime": {"cwd": str(Path.cwd())}}
    parts = Path(str(resolve(template, key, context))).parts
    return Path(*(part if name_size(part) <= MAX_NAME_BYTES else _sanitized(part) for part in parts))


def folders_like(template: str, key: str, folder: Path) -> list[str]:
    """Return globs for the folders that the template can give with any values. `folder` is one such folder."""
    marked = mark_templates(_VARYING.sub(_ANY, template))
    parts = typed_path(key, str(folder_of(marked, key, {}))).absolute().parts
    pattern = Path(*("*" if _ANY in part else glob.escape(part) for part in parts))
    return [str(pattern), f"{glob.escape(str(folder.parent))}/*"]


def require_distinct(job_folders: Sequence[str]) -> None:
    """Raise InputError unless each job has a folder of its own inside the sweep's."""
    folders = {Path(_as_compared(name)) for name in job_folders}
    is_outside = any(path.anchor or ".." in path.parts or not path.parts for path in folders)
    if is_outside or len(folders) < len(job_folders) or any(not folders.isdisjoint(path.parents) for path in folders):
        rule = f"{SUBDIR} must give each job a folder of its own within the sweep's"
        raise InputError(f"{rule}, but gives '{job_folders[-1]}'. Use ${{hydra.job.num}} in it.")


def _as_compared(name: str) -> str:
    """Normalize a name as the file system compares it: Windows and macOS ignore letter case."""
    return unicodedata.normalize("NFC", name).lower() if sys.platform in {"win32", "darwin"} else name


def _safe_value(value: Any) -> Any:
    if not isinstance(value, str) or isinstance(value, Template):
        return value
    is_reserved = _DEVICE.match(value) or value.lower() in OWN_NAMES
    is_unsafe = _UNSAFE.search(value) or writable_name(value) != value
    return _sanitized(value) if is_reserved or is_unsafe or name_size(value) > _MAX_TEXT_BYTES else value


def _safe_key(key: Any) -> Any:
    """Sanitize a key that has a path separator. Keys appear only inside a mapping's text, where all else is safe."""
    return _sanitized(key) if "/" in str(key) or "\\" in str(key) else key


def _sanitized(text: str) -> str:
    """Return a safe folder name: the safe part of the text, and a hash that keeps different texts apart."""
    kept = _UNSAFE.sub("_", writable_name(text)).encode()[:_KEPT_BYTES].decode(errors="ignore")
    digest = hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:10]
    return f"{'_' if _DEVICE.match(kept) else ''}{kept}-{digest}"
