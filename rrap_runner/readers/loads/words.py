"""Says what the titles and labels of a table of loads speak of."""

import re
from functools import lru_cache

from rrap_runner.formats.cells import Cell
from rrap_runner.schema.headers import output_unit, read_title
from rrap_runner.values.quantities import PER_UNIT, PERCENT
from rrap_runner.values.relevance import in_words
from rrap_runner.values.time_units import time_unit

_LOAD = r"loads?|demands?|consumption|(netz|gesamt)?last|bedarf|verbrauch|charge|consommation|demanda|demande|carga"
_NOT_THE_LOAD = r"factor|forecast|prognose|price|cost|shed\w*|lost|loss|error|id|type|name|class|updated?|year"
_TIME = (
    r"hours?|hr|he|h|t|time|date|datetime|timestamp|utc|days?|week|weekday|month|year|minute|period|interval|step"
    r"|index|row|no|nr|id|stunde|zeit|uhrzeit|zeitstempel|datum|tag|monat|jahr|heure|jour|mois|hora|fecha"
)
_WEIGHT = (
    r"duration|weights?|weighting|prob|probability|frequency(?! \(?hz)|occurrences?|count|hours|hrs|days|dauer|stunden"
    r"|(share|fraction|percent|percentage) of (the )?(time|year)|(% )?of (the )?time|^share$|dur.e"
)
_SUMMARY = re.compile(
    r"((grand|annual|yearly|overall|system) )?(total|sum|average|avg|mean|median|peak|max|maximum|min|minimum|count"
    r"|std ?dev|load factor|energy|summe|gesamt|mittel(wert)?|durchschnitt|spitze|somme|moyenne|promedio)s?\b.{0,30}"
)
_HOUR_OF_DAY = re.compile(r"(h|he|hr|hour( ending)?|stunde)? ?[0-2]?\d([:.]\d+){0,2}( ?h| ?[ap]m| ?- ?[\d:]+)?", re.I)


def _says(words: str, title: str) -> bool:
    return bool(re.search(rf"(?<![^\W\d])({words})(?![^\W\d])", in_words(title)))


def is_load(title: str) -> bool:
    """Tell whether a title names a load, unlike `Load factor` and `Load forecast`."""
    return (_says(_LOAD, title) or _says("of peak", title)) and not _says(_NOT_THE_LOAD, title)


def is_only_load(title: str) -> bool:
    return bool(re.fullmatch(_LOAD, read_title(title).name))


def is_power(title: str) -> bool:
    return bool(re.fullmatch("[kMG]?(Wh?|VA)", unit_of(title)))


def names_a_time(title: str) -> bool:
    """Tell whether a title names a time or the number of a row. `Flow (t/h)` and `MW per hour` do not."""
    name = re.sub(r"[(\[].*|(\S+/|\bper ).*", "", in_words(title))
    return _says(_TIME, name) and not (_says(_LOAD, title) or unit_of(title))


def names_a_weight(title: str) -> bool:
    return _says(_WEIGHT, title) and not (_says(_LOAD, title) or is_power(title))


def names_a_place(title: str) -> bool:
    return _says("zone|region|area|site|bus|node|country|scenario", title)


def is_summary(cell: Cell) -> bool:
    """Tell whether a cell labels a figure that is worked out from the loads, such as their total or their peak."""
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(in_words(cell)))


def is_hour_of_day(cell: Cell) -> bool:
    return bool(_HOUR_OF_DAY.fullmatch(str(cell).replace("_", " ")))


@lru_cache(maxsize=256)
def is_unit(text: str) -> bool:
    """Tell whether text is a unit and nothing else."""
    return bool(text) and (text in (PERCENT, PER_UNIT, "p.u.") or bool(output_unit(text) or time_unit(text)))


def unit_of(title: str) -> str:
    """Return the unit that a title gives its loads, or "" if it gives none.

    >>> [unit_of(each) for each in ("Load [kW]", "load_mw", "Percent of peak", "share_of_peak", "Load (actual)")]
    ['kW', 'MW', '%', 'pu', '']
    """
    if PERCENT in title or _says("percent|percentage|pct|per cent|prozent", title):
        return PERCENT
    if _says("pu|p u|per unit|(share|fraction) of peak|normali[sz]ed", title):
        return PER_UNIT
    return output_unit(title, in_name=True)
