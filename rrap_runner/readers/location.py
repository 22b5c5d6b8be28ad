"""Finds a shipped system by its name, or a user's file by its path."""

from contextlib import suppress
from pathlib import Path

from rrap_runner.errors import InputError
from rrap_runner.formats.decoding import read_bytes
from rrap_runner.formats.graph import GRAPH_SUFFIXES
from rrap_runner.formats.table import TABLE_SUFFIXES
from rrap_runner.schema.shipped import shipped_files
from rrap_runner.text import listed, shown
from rrap_runner.values.messages import nearest, refusal

TREE_SUFFIXES = (".xml", ".opsa")
_YAML_SUFFIXES = (".yaml", ".yml")
_SUFFIXES = (*_YAML_SUFFIXES, *TABLE_SUFFIXES, *TREE_SUFFIXES, *GRAPH_SUFFIXES)


def locate(name_or_path: str | Path) -> tuple[Path, str]:
    """Return the system's path and its name for messages. Raise InputError if it is unknown or ambiguous."""
    text, shipped = str(name_or_path), shipped_files("system")
    path = Path(text)
    with suppress(RuntimeError):  # a name that only looks like a home folder
        path = path.expanduser()
    if path.suffix.lower() in _SUFFIXES:
        return path, text
    if isinstance(name_or_path, Path) or path.suffix or path.name != text:
        read_bytes(path)
        raise InputError(f"{text}: a system file must end in one of {listed(_SUFFIXES)}. Save it as one.")

    local = [own for own in Path().glob("*.*") if own.suffix.lower() in _SUFFIXES and own.is_file()]
    namesakes = [own for own in local if own.stem == text]
    if text not in shipped:
        match = nearest(text, [own.name for own in namesakes], 0) or nearest(text, [*shipped, *map(str, local)])
        advice = "Give the path of a system file, a parts table or a fault tree."
        fix = f"Did you mean {shown(match)}?" if match else advice
        raise InputError(f"unknown system {shown(text)}. {fix} The shipped systems are {listed(shipped)}.")
    for own in namesakes:
        if own.suffix.lower() in _YAML_SUFFIXES and not own.samefile(shipped[text]):
            raise InputError(
                f"system={text} could mean the shipped system or your file {own}. "
                f"Write system={own} for yours, or system={shipped[text]} for the shipped one."
            )
    return shipped[text], text


def named_file(name: object, suffixes: tuple[str, ...], folder: Path, source: str, key: str) -> Path:
    """Return the path of a file that a system names. Text is relative to `folder`; a Path, from an override, is not."""
    if not isinstance(name, str | Path) or Path(name).suffix.lower() not in suffixes or "\0" in str(name):
        fix = f"Give the path of a file that ends in one of {listed(suffixes)}."
        raise refusal(source, key, f"{shown(str(name) if isinstance(name, Path) else name)} is not read here. {fix}")
    return name if isinstance(name, Path) else folder / name.replace("\\", "/")
