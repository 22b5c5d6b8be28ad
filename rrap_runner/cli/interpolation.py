"""Resolving `${...}` in what the command line and conf/ state, and in nothing else."""

import re
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rrap_runner.config.values.dotted_keys import Tree
from rrap_runner.errors import InputError


class Template(str):
    """Text whose `${...}` is resolved. A user's data never becomes one."""


def mark_templates(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): mark_templates(item) for key, item in value.items()}
    if isinstance(value, list):
        return [mark_templates(item) for item in value]
    return Template(value) if isinstance(value, str) and "${" in value else value


def resolve(value: Any, key: str, context: Tree) -> Any:
    """Resolve the templates in `value` against `context`, whose plain text stays as it is."""
    if isinstance(value, dict):
        return {name: resolve(item, f"{key}.{name}".lstrip("."), context) for name, item in value.items()}
    if isinstance(value, list):
        return [resolve(item, key, context) for item in value]
    if not isinstance(value, Template):
        return value
    # OmegaConf is slow on large trees, so it sees only the parts that the template names.
    named = {name: _escaped(part) for name, part in context.items() if name in value}
    try:
        config = OmegaConf.create({**named, "_value": str(value)})
        result = config["_value"]
        return OmegaConf.to_container(result, resolve=True) if OmegaConf.is_config(result) else result
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{key}: its ${{...}} cannot be resolved: {cause}") from None


def escape(text: str) -> str:
    """Text that OmegaConf gives back unchanged."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def _escaped(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _escaped(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    if isinstance(value, str):
        return str(value) if isinstance(value, Template) else escape(value)
    return value
