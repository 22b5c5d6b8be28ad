"""Plain data as YAML that yaml_file.py reads back unchanged.

It goes straight to the emitter's events, as PyYAML's own dump takes seconds for a long catalogue.
"""

import io
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import yaml

from rrap_runner.config.files.yaml_file import typed_scalar

_EMITTER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_RULES: Any = yaml.SafeDumper(io.StringIO())
_LONG = 64  # bytes of text
_MAPPING = yaml.MappingStartEvent(None, None, implicit=True, flow_style=False), yaml.MappingEndEvent()
_LISTS = [yaml.SequenceStartEvent(None, None, implicit=True, flow_style=flat) for flat in (False, True)]


def to_yaml(tree: object, anchors: str = "text") -> str:
    """`anchors` starts the name of each, so that several pieces can make one document."""
    events = [yaml.StreamStartEvent(), yaml.DocumentStartEvent(), *_with_aliases(list(_events(tree)), anchors)]
    events += [yaml.DocumentEndEvent(), yaml.StreamEndEvent()]
    return str(yaml.emit(events, Dumper=_EMITTER, allow_unicode=True, width=110))


def _with_aliases(events: list[yaml.Event], anchors: str) -> Iterator[yaml.Event]:
    """Long text stands once. Or a name in each of 10,000 designs could make a file too large to read."""
    uses = Counter(event.value for event in events if type(event) is yaml.ScalarEvent)
    repeated = {text for text, count in uses.items() if count > 1 and len(text.encode(errors="replace")) > _LONG}
    aliases: dict[str, yaml.Event] = {}
    for event in events:
        if type(event) is not yaml.ScalarEvent or event.value not in repeated:
            yield event
        elif event.value in aliases:
            yield aliases[event.value]
        else:
            anchor = f"{anchors}{len(aliases) + 1}"
            aliases[event.value] = yaml.AliasEvent(anchor)
            yield yaml.ScalarEvent(anchor, None, event.implicit, event.value, style=event.style)


def _events(value: Any) -> Iterator[yaml.Event]:
    if isinstance(value, dict):
        yield _MAPPING[0]
        for key, entry in value.items():
            yield _scalar(key)
            yield from _events(entry)
        yield _MAPPING[1]
    elif isinstance(value, list | tuple):
        yield _LISTS[not any(isinstance(item, dict | list | tuple) for item in value)]
        for item in value:
            yield from _events(item)
        yield yaml.SequenceEndEvent()
    else:
        yield _float(value) if isinstance(value, float) else _scalar(value)


def _float(value: float) -> yaml.Event:
    return yaml.ScalarEvent(None, None, (True, False), _RULES.represent_float(float(value)).value)


@lru_cache(maxsize=10_000, typed=True)
def _scalar(value: Any) -> yaml.Event:
    """Text is quoted wherever we, or any other reader of YAML, would take it for something else."""
    if not isinstance(value, str):
        return yaml.ScalarEvent(None, None, (True, False), _RULES.represent_data(value).value)
    plain = typed_scalar(value) == value and value.isprintable()
    is_text = _RULES.resolve(yaml.ScalarNode, value, (True, False)) == _RULES.DEFAULT_SCALAR_TAG
    return yaml.ScalarEvent(None, None, (is_text, True), str(value), style=None if plain else '"')
