"""The files in conf/: the shipped systems, and the options of each group of settings."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
"""The conf folder is inside the package in a wheel, and beside it in a checkout."""

DEFAULTS = {
    "system": "bridge",
    "cost": "classic",
    "discount": "none",
    "fuzzy": "triangular",
    "solver": "mopso",
    "proof": "quick",
    "tracking": "mlflow",
}
"""Each group's default option, for use without Hydra. A test compares them with conf/config.yaml and the registries."""


def shipped_files(group: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONF / group).glob("*.yaml"))}
