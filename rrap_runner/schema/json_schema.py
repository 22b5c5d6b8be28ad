"""Writes the JSON Schema of a system file from the table of fields, so that an editor can complete and check one."""

import json
from typing import Annotated, Any, get_args, get_origin

from rrap_runner.schema.fields import NetworkFileFields, SearchedFields, TableFields, TreeFileFields
from rrap_runner.schema.section import Field, Section, fields_of
from rrap_runner.schema.settings import ModelSettings
from rrap_runner.schema.structure.fault_tree import FaultTreeSchema
from rrap_runner.schema.structure.network import NetworkSchema
from rrap_runner.schema.subsystem import BlockSchema, SubsystemEntry, SubsystemSchema
from rrap_runner.schema.system import SystemSchema
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.quantities import ENDS

FILE_KEYS: dict[type[Section], type[Section]] = {NetworkSchema: NetworkFileFields, FaultTreeSchema: TreeFileFields}
"""For a section, the keys that name a file in its place. The readers take these away before it is checked."""


def json_schema() -> str:
    """Return the schema as text. It is of draft 7, which editors know best."""
    settings = {name: _merged(each, {"type": ["string"]}) for name, each in _keys(ModelSettings).items()}
    subsystem = _keys(SubsystemSchema) | _keys(BlockSchema) | {"sheet": _keys(TableFields)["sheet"]}
    subsystem["reliability"] = _merged(subsystem["reliability"], _keys(SearchedFields)["reliability"])
    del subsystem["name"]
    schema = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A system file of rrap_runner"}
    whole: Tree = _mapping(_keys(SystemSchema) | _keys(TableFields) | settings) | {"patternProperties": {"^x-": {}}}
    return json.dumps(schema | whole | {"definitions": {"subsystem": _mapping(subsystem)}}, indent=1)


def _mapping(keys: Tree) -> Tree:
    return {"type": ["object", "null"], "properties": keys, "additionalProperties": False}


def _keys(section: type[Section]) -> Tree:
    """Describe a section's keys. Any may be empty, which stands for its default."""
    rows, keys = fields_of(section), {}
    for name, info in section.model_fields.items():
        row = rows.get(name)
        keys[name] = _of_field(row, info.annotation) if row else _of_type(info.annotation)
        for keyword, empty in ("enum", None), ("type", "null"):
            if keyword in keys[name]:
                keys[name][keyword] = list(dict.fromkeys([*keys[name][keyword], empty]))
    return keys


def _of_field(row: Field, annotation: Any) -> Tree:
    found = _merged(dict(row.dimension.json), {} if row.dimension.read else _of_type(annotation))
    if row.fuzzy:
        ends = dict.fromkeys(ENDS, found) | {"likely": _merged(found, {"type": ["array"], "items": found})}
        found = _merged(found, _mapping(ends))
    return ({"description": f"{row.help}\n{row.dimension.words}."} if row.help else {}) | found


def _of_type(annotation: Any) -> Tree:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated and (rows := [each for each in arguments if isinstance(each, Field)]):
        return _of_field(rows[0], arguments[0])
    if origin is list:
        return {"type": ["array"], "items": _of_type(arguments[0])}
    if origin is dict:
        return {"type": ["object"], "additionalProperties": _of_type(arguments[1])}
    if origin:  # an annotated type, or one that may be None
        return _of_type(arguments[0])
    if annotation is SubsystemEntry:
        return {"$ref": "#/definitions/subsystem"}
    if not (isinstance(annotation, type) and issubclass(annotation, Section)):
        return {}
    if annotation in FILE_KEYS:
        return _mapping(_keys(annotation) | _keys(FILE_KEYS[annotation]))
    required = [name for name, info in annotation.model_fields.items() if info.is_required()]
    has_short_form = annotation.expand.__func__ is not Section.expand.__func__  # type: ignore[attr-defined]
    found = _mapping(_keys(annotation)) | ({"required": required} if required else {})
    return _merged(found, {"type": ["number", "string"]}) if has_short_form else found


def _merged(first: Tree, second: Tree) -> Tree:
    """Allow what either schema does. Each keyword holds for one type only, so the two can stand side by side."""
    both = second | first
    if "type" in both:
        both["type"] = list(dict.fromkeys([*first.get("type", ()), *second.get("type", ())]))
    if "properties" in both:
        both["properties"] = first.get("properties", {}) | second.get("properties", {})
    return both
