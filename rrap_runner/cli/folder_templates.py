"""Turns a template such as `out/${system.name}` into a folder. A value put into it is always a name, never a path."""

import glob
import hashlib
import re
import sys
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rrap_runner.cli.arguments import MAX_NAME_BYTES, name_size, require_short_names, typed_path
from rrap_runner.cli.compose import Template, mark_templates, resolve
from rrap_runner.errors import InputError
from rrap_runner.runner.folders import OWN_NAMES
from rrap_runner.values.dotted_keys import Tree, map_leaves

RUN_DIR, SWEEP_DIR, SUBDIR = FOLDER_KEYS = ("hydra.run.dir", "hydra.sweep.dir", "hydra.sweep.subdir")

# Folders get copied, so names must be valid on every operating system. A leading dot hides, and a tilde means home.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f\ud800-\udfff/\\:*?"<>|]|^[.~]|[. ]\Z')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|\Z)", re.IGNORECASE)
_MAX_TEXT_BYTES = 100 if sys.platform == "win32" else MAX_NAME_BYTES  # there, a whole path has 260 characters
_KEPT_BYTES = 80

_REFERENCE = r"\$\{(?:[^{}]|\{[^{}]*\})*\}"
_VARYING = re.compile(rf"(?!\$\{{\s*(?:oc\.env:|hydra\.runtime\.cwd)[^{{}}]*\}}){_REFERENCE}")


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
    marked = mark_templates(_VARYING.sub("\ufffe", template))
    parts = typed_path(key, str(folder_of(marked, key, {}))).absolute().parts
    pattern = Path(*("*" if "\ufffe" in part else glob.escape(part) for part in parts))
    return [str(pattern), f"{glob.escape(str(folder.parent))}/*"]


def require_distinct(job_folders: Sequence[str]) -> None:
    """Raise InputError unless each job has a folder of its own inside the sweep's."""
    folders = {Path(_as_compared(name)) for name in job_folders}
    misplaced = any(
        path.anchor or ".." in path.parts or not path.parts or not folders.isdisjoint(path.parents) for path in folders
    )
    if misplaced or len(folders) < len(job_folders):
        raise InputError(
            f"{SUBDIR} must give each job a folder of its own within the sweep's, but gives "
            f"'{job_folders[-1]}'. Use ${{hydra.job.num}} in it."
        )


def _as_compared(name: str) -> str:
    """Normalize a name as the file system compares it: Windows and macOS ignore letter case."""
    return unicodedata.normalize("NFC", name).lower() if sys.platform in {"win32", "darwin"} else name


def _safe_value(value: Any) -> Any:
    if not isinstance(value, str) or isinstance(value, Template):
        return value
    is_reserved = _DEVICE.match(value) or value.lower() in OWN_NAMES
    return _sanitized(value) if is_reserved or _UNSAFE.search(value) or name_size(value) > _MAX_TEXT_BYTES else value


def _safe_key(key: Any) -> Any:
    """Sanitize a key that has a path separator. Keys appear only inside a mapping's text, where all else is safe."""
    return _sanitized(key) if "/" in str(key) or "\\" in str(key) else key


def _sanitized(text: str) -> str:
    """Return a safe folder name: the safe part of the text, and a hash that keeps different texts apart."""
    kept = _UNSAFE.sub("_", text).encode()[:_KEPT_BYTES].decode(errors="ignore")
    digest = hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:10]
    return f"{'_' if _DEVICE.match(kept) else ''}{kept}-{digest}"
