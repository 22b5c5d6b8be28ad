"""Reads YAML as plain data, and writes plain data as YAML that reads back unchanged.

Both work on PyYAML's events: the reader so that no tag is ever executed, and the writer because PyYAML's own dump takes
seconds for a long catalogue.
"""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from rrap_runner.errors import InputError
from rrap_runner.formats.decoding import decode, read_bytes
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_NESTING, MAX_SAVED_BYTES, MAX_YAML_VALUES
from rrap_runner.values.messages import unknown
from rrap_runner.values.numerals import lossless, read_numeral
from rrap_runner.values.scalars import NULLS

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_CACHED_SCALARS = 10_000  # scalars to cache, as most of them recur
_MAX_WRITTEN_NESTING = 2 * MAX_NESTING  # config.yaml nests the system below keys of its own
_TOO_DEEP = f"nesting is deeper than the limit of {MAX_NESTING} levels. Flatten it."
_PLAIN_TAGS = {f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "null", "seq", "map")}

_EMITTER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_REPRESENTER: Any = yaml.SafeDumper(io.StringIO())
_ALIAS_ABOVE = 64  # bytes of text
_MAPPING_START = yaml.MappingStartEvent(None, None, implicit=True, flow_style=False)


def read_yaml(path: str | Path, *, as_text: bool = False) -> Any:
    """Return the file's one document, or raise InputError. Keys are text; with `as_text`, so are non-empty values."""
    text = decode(read_bytes(Path(path)), str(path))
    text = re.sub("[\xa0\u2007\u202f]", " ", text)  # text pasted from a web page is indented with these
    return _Reader(text, str(path), (lambda word: word or None) if as_text else typed_scalar).document()


def read_written(path: Path) -> Any:
    """Read a file that `to_yaml` wrote. Its limits are higher, as tables and aliases are written out in it."""
    text = decode(read_bytes(path, MAX_SAVED_BYTES), str(path))
    return _Reader(text, str(path), typed_scalar, is_ours=True).document()


def typed_scalar(word: str) -> object:
    """Return the value of an unquoted word: `010` is ten, `1e-5` is a number, and `no` stays text."""
    if word in NULLS:
        return None
    if word.lower() in ("true", "false"):
        return word.lower() == "true"
    if re.fullmatch(r"[-+]?[0-9]{1,100}", word):
        return int(word)
    if re.fullmatch(r"[-+]?\.(inf|nan)", word.lower()):
        return float(word.replace(".", ""))
    if re.fullmatch(r"[-+]?([0-9]{1,100}(\.[0-9]{0,100})?|\.[0-9]{1,100})([eE][-+]?[0-9]{1,3})?", word):
        return lossless(read_numeral(word, ".").value)
    return word


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    numbers = [min(mark.line, len(lines) - 1) for mark in (error.problem_mark, error.context_mark) if mark]
    number = numbers[0] if numbers else 0
    if "nesting" in str(error.problem):  # the parser looks ahead, and may reach its own limit before ours
        return InputError(f"{source}: line {number + 1}: {_TOO_DEEP}")
    begun = f" ({error.context} from line {numbers[-1] + 1})" if len(set(numbers)) > 1 else ""
    fix = (
        "Indent with spaces, not tabs."
        if "\t" in lines[number]
        else "Check the indentation and the brackets, and put names with punctuation in quotes."
    )
    return InputError(
        f"{source}: line {number + 1}: {shown(lines[number].strip())} is not valid YAML: {error.problem}{begun}. {fix}"
    )


class _Anchored(NamedTuple):
    value: Any
    size: int
    height: int


class _Reader:
    def __init__(self, text: str, source: str, scalar: Callable[[str], object], *, is_ours: bool = False) -> None:
        self.text, self.source = text, source
        self.events: Iterator[Any] = yaml.parse(text, Loader=_PARSER)
        self.scalar = lru_cache(_CACHED_SCALARS)(scalar)
        self.max_values = max(MAX_YAML_VALUES, len(text)) if is_ours else MAX_YAML_VALUES
        self.max_depth = _MAX_WRITTEN_NESTING if is_ours else MAX_NESTING
        self.merges_in_quotes = not is_ours  # a user's script may quote the merge key; we quote '<<' as a name
        self.anchors: dict[str, _Anchored] = {}
        self.size = 0  # values so far, with aliases written out
        self.deepest = 0  # the greatest depth within the value being read

    def document(self) -> Any:
        found = None
        try:
            for event in self.events:
                if isinstance(event, yaml.DocumentStartEvent):
                    value = self.value(next(self.events), depth=0)
                    if found is not None and value is not None:
                        raise self.refusal(event, "a second document starts here. Remove the `---`.")
                    found = found if value is None else value
        except yaml.MarkedYAMLError as error:
            raise _syntax_error(error, self.text, self.source) from None
        except (yaml.YAMLError, UnicodeError):
            raise InputError(f"{self.source}: the file holds a control character. Save it as plain text.") from None
        return found

    def refusal(self, event: Any, text: str) -> InputError:
        return InputError(f"{self.source}: line {event.start_mark.line + 1}: {text}")

    def grow(self, event: Any, size: int, depth: int) -> None:
        self.size += size
        self.deepest = max(self.deepest, depth)
        if depth > self.max_depth:
            raise self.refusal(event, _TOO_DEEP)
        if self.size > self.max_values:
            raise self.refusal(
                event,
                f"with its aliases written out, the file holds more than the limit of {self.max_values:,} "
                "values. Use fewer nested aliases, or move the parts to a table.",
            )

    def value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                problem = unknown("alias", str(event.anchor), self.anchors)
                raise self.refusal(event, f"{problem} An alias must follow the whole value that it repeats.")
            anchored = self.anchors[event.anchor]
            self.grow(event, anchored.size, depth + anchored.height)
            return anchored.value
        if event.tag and event.tag not in _PLAIN_TAGS:
            tag = event.tag.replace("tag:yaml.org,2002:", "!!")
            raise self.refusal(event, f"the tag {shown(tag)} is not allowed. Remove it, or put it in quotes.")
        size_before, deepest_before, self.deepest = self.size, self.deepest, depth
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            self.grow(event, 1 + len(event.value) // 100, depth)
            value = event.value if event.style or str(event.tag).endswith(":str") else self.scalar(event.value)
        else:
            self.grow(event, 1, depth + 1)
            read = self.mapping if isinstance(event, yaml.MappingStartEvent) else self.sequence
            value = read(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(value, self.size - size_before, self.deepest - depth)
        self.deepest = max(self.deepest, deepest_before)
        return value

    def sequence(self, depth: int) -> list[Any]:
        items = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.value(event, depth))
        return items

    def mapping(self, depth: int) -> dict[str, Any]:
        event: Any
        entries: dict[str, Any] = {}
        lines: dict[str, int] = {}
        last_key, last, merges = "", None, False
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key, entry = self.key(event), next(self.events)
            if _continues_number(last, event, entry):
                entries[last_key], last = f"{entries[last_key]},{key}", event
                continue
            if key in entries:
                problem = f"the key {shown(key)} is also on line {lines[key]}. Rename or remove one."
                raise self.refusal(event, problem)
            entries[key], lines[key] = self.value(entry, depth), event.start_mark.line + 1
            last_key, last = key, entry
            merges |= key == "<<" and (self.merges_in_quotes or not getattr(event, "style", ""))
        return self.merged(entries, event) if merges else entries

    def key(self, event: Any) -> str:
        if isinstance(event, yaml.ScalarEvent):
            self.value(event, 0)
            self.size -= 1  # a key is not a value
            return str(event.value)
        if isinstance(event, yaml.AliasEvent) and isinstance(name := self.value(event, 0), str):
            return name
        raise self.refusal(event, "a key must be text. Put a name with brackets in quotes.")

    def merged(self, entries: dict[str, Any], event: Any) -> dict[str, Any]:
        """Apply YAML's merge key `<<`: the mapping's own keys win, then those of the earlier bases."""
        bases = entries.pop("<<")
        inherited: dict[str, Any] = {}
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, dict):
                raise self.refusal(event, f"`<<` cannot merge {shown(base)}. Give it the alias of a mapping.")
            inherited |= {key: value for key, value in base.items() if key not in inherited}
        return inherited | entries


def _continues_number(before: Any, key: Any, entry: Any) -> bool:
    """Detect a decimal comma: in `{reliability: 0,93}`, YAML sees the value 0 and then a key 93 with no value."""
    return (
        all(isinstance(event, yaml.ScalarEvent) and not event.style for event in (before, key, entry))
        and entry.value == ""
        and before.value[-1:].isdigit()
        and key.value[:1].isdigit()
        and key.start_mark.index == before.end_mark.index + 1
    )


def to_yaml(tree: object, anchors: str = "text") -> str:
    """Return plain data as YAML. `anchors` prefixes anchor names, so that several outputs can form one document."""
    events = [yaml.StreamStartEvent(), yaml.DocumentStartEvent(), *_with_aliases(list(_events(tree)), anchors)]
    events += [yaml.DocumentEndEvent(), yaml.StreamEndEvent()]
    return str(yaml.emit(events, Dumper=_EMITTER, allow_unicode=True, width=110))


def _with_aliases(events: list[yaml.Event], anchors: str) -> Iterator[yaml.Event]:
    """Replace repeats of long text by aliases. A long name in 10,000 designs could make the file too large to read."""
    uses = Counter(event.value for event in events if type(event) is yaml.ScalarEvent)
    repeated = {text for text, count in uses.items() if count > 1 and len(text.encode(errors="replace")) > _ALIAS_ABOVE}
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
        yield _MAPPING_START
        for key, entry in value.items():
            yield _scalar(key)
            yield from _events(entry)
        yield yaml.MappingEndEvent()
    elif isinstance(value, list | tuple):
        is_flat = not any(isinstance(item, dict | list | tuple) for item in value)
        yield yaml.SequenceStartEvent(None, None, implicit=True, flow_style=is_flat)
        for item in value:
            yield from _events(item)
        yield yaml.SequenceEndEvent()
    elif isinstance(value, float):
        yield yaml.ScalarEvent(None, None, (True, False), _REPRESENTER.represent_float(float(value)).value)
    else:
        yield _scalar(value)


@lru_cache(maxsize=_CACHED_SCALARS, typed=True)
def _scalar(value: Any) -> yaml.Event:
    """Return a scalar's event. Text is quoted wherever we, or any other YAML reader, would take it for another type."""
    if not isinstance(value, str):
        return yaml.ScalarEvent(None, None, (True, False), _REPRESENTER.represent_data(value).value)
    plain = typed_scalar(value) == value and value.isprintable()
    is_text = _REPRESENTER.resolve(yaml.ScalarNode, value, (True, False)) == _REPRESENTER.DEFAULT_SCALAR_TAG
    return yaml.ScalarEvent(None, None, (is_text, True), str(value), style=None if plain else '"')
