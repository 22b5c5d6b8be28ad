"""The options in conf/, as plain data."""

from functools import cache

from rrap_runner.config.conf_folder import shipped_files
from rrap_runner.config.files.yaml_file import read_yaml
from rrap_runner.config.values.dotted_keys import Tree


@cache
def shipped_options(group: str) -> dict[str, Tree]:
    return {name: read_yaml(path) for name, path in shipped_files(group).items()}
