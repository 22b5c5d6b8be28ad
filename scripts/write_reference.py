"""Write docs/fields.md and docs/system.schema.json from the table of fields."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from rrap_runner.model.measures import MEASURES
from rrap_runner.schema import demand_sections, fields, sections
from rrap_runner.schema.headers import STANDARD_HEADERS
from rrap_runner.schema.json_schema import FILE_KEYS, json_schema
from rrap_runner.schema.section import Field, Section, fields_of
from rrap_runner.schema.structure import StructureSchema
from rrap_runner.schema.structure.fault_tree import FaultTreeSchema
from rrap_runner.schema.structure.network import NetworkSchema
from rrap_runner.schema.subsystem import SHARED_KEYS, SubsystemSchema
from rrap_runner.schema.system import SystemSchema

DOCS = Path(__file__).parents[1] / "docs"
SMALL_SECTIONS: dict[str, type[Section]] = {
    "`count`": sections.CountRange,
    "`reliability` of a searched subsystem": sections.ReliabilityRange,
    "`weibull`": sections.WeibullSchema,
    "`gamma`": sections.GammaSchema,
    "each of `states`": sections.StateSchema,
    "`common_cause`": sections.CommonCauseSchema,
    "`discount`": sections.DiscountSchema,
    "`life_cycle`": sections.LifeCycleSchema,
    "each of `resources`": sections.ResourceSchema,
    "each level of `demand`": demand_sections.DemandSchema,
    "a `demand` of loads": demand_sections.LoadsSchema,
    "a `demand` from a file, with `scale` too": demand_sections.LoadFileFields,
}
PAGE = """\
# Fields

This page lists every key of a [system file](own-system.md) and every column of a [parts table](tables.md). It is
written by `make reference` from the table that the readers use, `rrap_runner/schema/fields.py`.

A fraction may be written as a percentage, and any time, rate, cost or amount may have a [unit](own-system.md#units).

## A system

A system may also set its own `cost`, `discount` and `fuzzy`, as on the [command line](configuration.md), which wins
over the file: `discount: paper`, `fuzzy: {{I: 0.02}}`. Keys that start with `x-` are ignored, as a place for
YAML anchors.

{system}

## Any subsystem

{subsystem}

## A part, or a plain block

A part says how it fails by one of {figures}.

{part}

## A searched subsystem

It has these keys in place of `parts`. It can also have a part's {shared}.

{searched}

## Structure

{structure}

Below `network`:

{network}

Below `fault_tree`:

{tree}

## Keys inside other keys

{small}

## Columns

A key of a part or a subsystem is also a column if one value can state it. These further columns are only in tables:

{columns}

## Headers

Letter case, spaces, accents, a plural and words such as "unit" or "predicted" do not matter in a header, so the words
below are written without them. A **standard header** always has its meaning. A **synonym** has it unless
[there is better evidence](tables.md#columns). The attributes of a [graph](trees-and-networks.md#networks) are read by
the same words.

{headers}
"""


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    titles = list(header)
    lines = [f"| {' | '.join(row)} |" for row in (titles, *rows)]
    return "\n".join([lines[0], "|---" * len(titles) + "|", *lines[1:]])


def _code(words: Iterable[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def _meaning(name: str, row: Field) -> str:
    measures = [each.name for each in MEASURES.values() if name in each.reads]
    notes = ["It can be [fuzzy](fuzzy.md)."] if row.fuzzy else []
    notes += [f"It has an effect only under the measure {_code(measures)}."] if measures else []
    return " ".join([row.help, *notes])


def _default(section: type[Section], name: str) -> str:
    info = section.model_fields[name]
    if info.is_required():
        return "Required"
    default = info.default_factory() if info.default_factory else info.default  # type: ignore[call-arg]
    if isinstance(default, Section):
        return "`{" + ", ".join(f"{key}: {value}" for key, value in default.model_dump().items()) + "}`"
    return "" if default in (None, {}, [], "system") else f"`{str(default).lower()}`"


def _rows(*shown: type[Section], without: Iterable[str] = ()) -> list[list[str]]:
    return [
        [f"`{name}`", row.dimension.words, _default(section, name), _meaning(name, row)]
        for section in shown
        for name, row in fields_of(section).items()
        if name not in without
    ]


def _keys(*shown: type[Section], without: Iterable[str] = ()) -> str:
    return _table(("Key", "Value", "Default", "Meaning"), _rows(*shown, without=without))


def _headers(columns: Mapping[str, Field]) -> str:
    standard = {key: [word for word, own in STANDARD_HEADERS.items() if own == key] for key in columns}
    rows = ([f"`{key}`", ", ".join(standard[key]), ", ".join(row.other_words)] for key, row in columns.items())
    return _table(("Column", "Standard headers", "Synonyms"), rows)


def reference_page() -> str:
    general = [*fields.SubsystemFields.model_fields, *SHARED_KEYS, "parts"]
    catalogue = [row for row in _rows(SubsystemSchema) if row[0] == "`parts`"]
    small = ([title, *row] for title, section in SMALL_SECTIONS.items() for row in _rows(section))
    only = ([f"`{name}`", row.dimension.words, row.help] for name, row in fields.ONLY_COLUMNS.items())
    return PAGE.format(
        system=_keys(SystemSchema, fields.TableFields),
        subsystem=_table(("Key", "Value", "Default", "Meaning"), [*catalogue, *_rows(fields.SubsystemFields)]),
        figures=_code(fields.FIGURE_KEYS),
        part=_keys(fields.PartFields),
        shared=_code(SHARED_KEYS),
        searched=_keys(SubsystemSchema, without=general),
        structure=_keys(StructureSchema),
        network=_keys(NetworkSchema, FILE_KEYS[NetworkSchema]),
        tree=_keys(FaultTreeSchema, FILE_KEYS[FaultTreeSchema]),
        small=_table(("Inside", "Key", "Value", "Default", "Meaning"), small),
        columns=_table(("Column", "Value", "Meaning"), only),
        headers=_headers(fields.COLUMNS),
    )


def files() -> dict[Path, str]:
    return {DOCS / "fields.md": reference_page(), DOCS / "system.schema.json": f"{json_schema()}\n"}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8")
