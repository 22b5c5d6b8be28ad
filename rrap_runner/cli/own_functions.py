"""Imports the solver and the cost law that a command, or a file of its configuration, names as `module:function`.

Nothing else imports a user's code for the command line. A name in a system file or in a saved config.yaml stays text,
and the settings refuse it.
"""

from collections.abc import Mapping
from functools import cache

from rrap_runner.cli.compose import Template
from rrap_runner.own_code import OwnFunction, imported, names_code
from rrap_runner.runner import display
from rrap_runner.schema.own import OWN_KINDS, SOURCE_HASH
from rrap_runner.settings.layering import is_saved_as
from rrap_runner.values.dotted_keys import Tree

_GROUPS = {key: kind.group for kind in OWN_KINDS.values() for key in (kind.group, f"{kind.group}.{kind.key}")}


def names_a_function(key: str, value: object) -> bool:
    return key in _GROUPS and names_code(value) and not isinstance(value, Template)  # which could quote a file


def own_sections(typed: Mapping[str, object], composed: Tree, saved: Tree) -> Tree:
    """Return the settings of each group in which a function is named. Raise InputError if it cannot be imported.

    `composed` is what Hydra has made of the options and the experiment, and `saved` is the run that is repeated.
    """
    sections = {}
    for group, kind in OWN_KINDS.items():
        section = composed.get(group) or {}
        section = section if isinstance(section, dict) else {kind.key: section}
        names = [*(value for key, value in typed.items() if _GROUPS.get(key) == group), section.get(kind.key)]
        if name := next((each for each in names if names_a_function(group, each)), None):
            function, before = imported(group, str(name)), saved.get(group) or {}
            if repeats(function, group, saved):
                section = before
                _remark_on_edit(function, before.get(SOURCE_HASH))
            sections[group] = section | {kind.key: function}
    return sections


def repeats(function: OwnFunction, group: str, saved: Tree) -> bool:
    section = saved.get(group)
    return isinstance(section, dict) and is_saved_as(function, section.get(OWN_KINDS[group].key))


@cache
def _remark_on_edit(function: OwnFunction, source_hash: object) -> None:
    if not source_hash:
        display.remark(
            f"Warning: {function} was run from Python. What was bound to it or changed in memory is not saved, "
            "apart from its settings, so the results may differ."
        )
    elif source_hash != function.source_hash:
        display.remark(f"Warning: The source of {function} is not the one that was run, so the results may differ.")
