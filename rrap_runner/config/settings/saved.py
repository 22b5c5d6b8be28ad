"""config.yaml: all that is needed to repeat a run, the system and the given designs included."""

from pathlib import Path

from rrap_runner.config.files.yaml_file import read_written
from rrap_runner.config.files.yaml_writer import to_yaml
from rrap_runner.config.system.designs import DesignsFile
from rrap_runner.config.values.dotted_keys import Tree
from rrap_runner.config.values.messages import refusal
from rrap_runner.model.columns import NAME, design_cells
from rrap_runner.model.system import System
from rrap_runner.version import __version__

FORMAT = 1


def config_bytes(config: Tree) -> bytes:
    """Each entry stands on its own, as the text of `system` identifies it in MLflow."""
    header = "# To repeat this run: python -m rrap_runner --repeat config.yaml\n"
    entries = {"format": FORMAT, "version": __version__, **config}
    return "".join([header, *(to_yaml({key: value}, anchors=key) for key, value in entries.items())]).encode()


def read_saved(path: Path) -> Tree:
    """A run's settings, from its config.yaml or its folder. Where it was tracked is no part of them."""
    path = path / "config.yaml" if path.is_dir() else path
    saved = read_written(path)
    if not (isinstance(saved, dict) and isinstance(saved.get("system"), dict) and "format" in saved):
        raise refusal(str(path), "", "this is not the config.yaml of a run. For a system, write system=<file>.")
    if saved["format"] not in range(FORMAT + 1):
        raise refusal(str(path), "format", f"{saved['format']} is from a later release. Upgrade rrap_runner.")
    return {key: value for key, value in saved.items() if key not in {"format", "version", "tracking"}}


def design_rows(given: DesignsFile, system: System) -> list[Tree]:
    """The designs as `designs_from_rows` reads them."""
    rows: list[Tree] = [{NAME: name} for name in given.names]
    for subsystem, allocation in zip(system.subsystems, given.designs, strict=True):
        for column, cells in design_cells(subsystem, allocation).items():
            for row, cell in zip(rows, cells, strict=True):
                if cell == cell:  # an unstated spread is NaN
                    row[column] = cell
    return rows
