"""The meanings that a parts table's columns can have, their synonyms, and the reading of lifetime columns.

`scale`, `crews` or `availability` can also name a resource, and does in tables written for earlier releases. So a
column for repair, common cause or lifetime has that meaning only beside the columns that it goes with.
"""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any

from rrap_runner.formats.cells import Cell, is_blank, starts_with_number
from rrap_runner.model.decisions import DECISIONS
from rrap_runner.model.parameters import Share, parameters_of
from rrap_runner.model.redundancy import MODELS
from rrap_runner.schema.part import DOWN_KEYS, FAILURE_KEYS, SERVICE_KEYS
from rrap_runner.values.numerals import is_numeral
from rrap_runner.values.scalars import read_word

LIFE_COLUMNS = ("shape", "scale", "rate", "distribution")
PLANT_PART_KEYS = (*DOWN_KEYS, *SERVICE_KEYS, *LIFE_COLUMNS)
PLANT_SETTING_KEYS = ("crews", "common_cause", "diverse")
_MIN_SHAPE = 0.01  # below this Weibull shape, the mean overflows
_UNAMBIGUOUS_KEYS = ("mttr", "running_cost", "common_cause")
_MALFORMED = re.compile(r"\d|^#")  # a number gone wrong, as in "about 8" and "#REF!"
_SHAPE_IN_WORDS = re.compile(r"[^\d#]{4,}")  # as in "round"
_REDUNDANCY_PARAMETERS = parameters_of(*MODELS.values(), *DECISIONS.values())

NAME_KEYS = ("subsystem", "device", "part")
PART_KEYS = (*FAILURE_KEYS, "price", "capacity", *PLANT_PART_KEYS)
COUNT_KEYS = ("count", "min_count", "max_count", "needed")
SUBSYSTEM_KEYS = (*COUNT_KEYS, "redundancy", *_REDUNDANCY_PARAMETERS, "mixing", "spread", *PLANT_SETTING_KEYS)
ONLY_IN_TABLES = ("voting", "quantity", "spares", "repair_rate")
TEXT_KEYS = (*NAME_KEYS, "redundancy", "mixing", "distribution", "voting")
FIGURES = (*FAILURE_KEYS, *DOWN_KEYS, "shape")
"""The failure figures, of which a table needs at least one."""

_REDUNDANCY_SHARES = [key for key, allowed in _REDUNDANCY_PARAMETERS.items() if isinstance(allowed, Share)]
SELDOM_SMALL = ("reliability", "availability", *_REDUNDANCY_SHARES)
"""Fractions for which 0.9, under a header in %, is as likely to mean 90% as 0.9%."""
FRACTION_KEYS = (*SELDOM_SMALL, "unreliability", "unavailability", "spread", "common_cause", "diverse")
MONEY_KEYS = ("price", "repair_cost", "running_cost")
TIME_KEYS, RATE_KEYS = ("mtbf", "scale", "mttr"), ("failure_rate", "rate", "repair_rate")
REPAIR_KEYS = ("mttr", "repair_rate")

RESOURCE, IGNORED = "resource", "ignore"

PLANT_HEADERS = {
    **dict.fromkeys(("meantimetorepair", "repairtime"), "mttr"),
    **dict.fromkeys(("betafactor", "commoncausefactor", "ccf", "ccfbeta"), "common_cause"),
    **dict.fromkeys(("weibullshape", "gammashape"), "shape"),
    **dict.fromkeys(("weibullscale", "eta", "characteristiclife"), "scale"),
    "gammarate": "rate",
    "repaircrews": "crews",
}

STAND_INS = ("cost", "unitcost", "name", "partnumber", "model")
"""With these in place of `price` and `part`, a table still has the standard form."""

EQUIPMENT = "equipment device tag tagno tagnumber asset machine instrument lru refdes referencedesignator designator"
"""Under these headers, the rows are more likely all installed than alternatives."""

_SYNONYMS = {
    "subsystem": "subsystemid subsystemno stage function functionalblock block assembly subassembly module slot "
    "section group system event basicevent eventid eventname link teilsystem baugruppe soussysteme subsistema",
    "device": f"{EQUIPMENT} equipmentid assetid deviceid component element unit item hardware componenttype "
    "equipmenttype devicetype componentid komponente gerat composant equipement componente equipo",
    "part": "name partnumber model partno partid pn mpn modelno modelnumber option alternative choice candidate "
    "variant version design componentchoice designalternative product make parttype type bauteil teil typ modell "
    "modele modelo subtype equipmentclass",
    "reliability": "r rel reliabilities survivalprobability probabilityofsurvival probabilityofsuccess "
    "successprobability zuverlassigkeit fiabilite fiabilidad confiabilidad",
    "unreliability": "failureprobability probabilityoffailure failureprob proboffailure pof pf pfail pfailure pfd "
    "pfdavg ausfallwahrscheinlichkeit probability prob",
    "failure_rate": "\u03bb lambda \u03bbp lambdap failrate failurefrequency hazardrate faultrate outagerate fr fit "
    "fitrate fpmh afr annualfailurerate annualizedfailurerate annualisedfailurerate failures outages ausfallrate "
    "tauxdedefaillance tauxdepanne tasadefallo tasadefalla",
    "mtbf": "meantimebetweenfailure meantimetofailure meantimetofail timebetweenfailure timetofailure meanlife mtbcf",
    "mttr": "timetorepair meantimetorestore meantimetorecovery meantimetorestoration restorationtime repairduration "
    "meanrepairtime activerepairtime repairhour mdt meandowntime outageduration outagetime reparaturzeit "
    "reparaturdauer",
    "shape": "weibullbeta weibull\u03b2 shapeparameter shapefactor",
    "scale": "weibulleta weibull\u03b7 scaleparameter",
    "repair_rate": "repairrate \u03bc mu",
    "unavailability": "forcedoutagerate for",
    "price": "cost unitcost purchaseprice purchasecost capitalcost capex acquisitioncost procurementcost listprice "
    "investmentcost investment initialcost preis stuckpreis einzelpreis kosten prix prixunitaire cout precio "
    "coste costo",
    "running_cost": "operatingcost opex",
    "capacity": "ratedcapacity throughput kapazitat capacite capacidad",
    "quantity": "quantity qty qnty quantityinstalled qtyinstalled installedquantity installedqty installed "
    "installedunits unitsinstalled numberofunit noofunit numunit numberinstalled noinstalled numberoff nooff "
    "numberofcomponent numberofpart numberofmachine nummachine units n pcs qpa "
    "anzahl menge stuckzahl quantite qte cantidad",
    "needed": "k required unitsneeded unitsrequired numberneeded numberrequired norequired qtyrequired qtyneeded "
    "requiredunits requiredqty quantityrequired minrequired minimumrequired minworking kmin",
    "min_count": "minimum nmin minn minqty minquantity minimumcount minimumqty minimumquantity minimumunits qtymin",
    "max_count": "maximum nmax maxn maxqty maxquantity maximumcount maximumqty maximumquantity maximumunits qtymax",
    "voting": "voting vote votinglogic votingarchitecture moon koon koutofn moutofn kofn architecture configuration "
    "config arrangement redundancylevel redundancyscheme redundancyconfiguration redundanz sparing",
    "redundancy": "redundancytype redundancymode redundancystrategy standbytype standbymode",
}
KEYS = {word: key for key, words in _SYNONYMS.items() for word in words.split()}
RANKS = {word: rank for rank, word in enumerate(KEYS)}

ROW_LABELS = ("description", "bezeichnung", "designation", "label", "id", "ref", "reference", "code", "no", "number")
"""These headers name the rows of a table that has no other column of names."""

_QUALIFIERS = (
    "unit component part item device equipment name each predicted estimated est assumed nominal average avg constant "
    "value datasheet quoted the"
)
QUALIFIERS = frozenset(_QUALIFIERS.split())
"""These words add nothing to a header's meaning."""

IMPLIED_UNITS = {"fit": "FIT", "fitrate": "FIT", "fpmh": "FPMH"} | dict.fromkeys(
    ("afr", "annualfailurerate", "annualizedfailurerate", "annualisedfailurerate"), "/year"
)
CONTEXT_KEYS = {"m": ("needed", "n"), "total": ("quantity", "needed")}
CONTEXT_KEYS |= {"duty": ("needed", "standby"), "standby": ("spares", "duty")}
"""For each of these headers: its meaning, and the word or meaning that another column must have for that to apply."""

NEED_A_UNIT = ("failures", "outages")
CAVEATS = dict.fromkeys(("probability", "prob"), "is read as the chance of failure, not of success") | {
    "r": "is read as the reliability",
    "afr": "is read as failures a year. A percentage needs a % in its cells or its header",
    "pfd": "is read as the chance of failure, with no proof tests",
}


def numeric_keys(columns: Mapping[str, Sequence[Cell]]) -> set[str]:
    """Return the keys whose columns hold numbers, even malformed ones, which must be refused and not skipped."""
    keys = set()
    for key, cells in columns.items():
        has_number = any(map(is_numeral if key in DOWN_KEYS else starts_with_number, cells))
        if has_number or (key in _UNAMBIGUOUS_KEYS and any(_MALFORMED.search(str(cell)) for cell in cells)):
            keys.add(key)
    in_words = any(_SHAPE_IN_WORDS.fullmatch(str(cell)) and not is_blank(cell) for cell in columns.get("shape", ()))
    return keys | ({"shape"} if "shape" in columns and keys & {"scale", "rate"} and not in_words else set())


def applicable_keys(filled: Collection[str]) -> set[str]:
    """Return the repair, common-cause and lifetime keys that apply in a table with numbers under the keys `filled`."""
    keys = {*_UNAMBIGUOUS_KEYS, "shape"} & set(filled)
    if "mttr" in filled or not {*FAILURE_KEYS, "shape"} & set(filled):
        keys |= {*DOWN_KEYS, "mttr", "repair_cost", "running_cost", "crews"}
    if "shape" in filled:
        keys.update(LIFE_COLUMNS)
    return keys | {"diverse"} if "common_cause" in filled else keys


def with_life(values: dict[str, Any]) -> dict[str, Any]:
    """Replace a part's lifetime columns by a `weibull` or `gamma` entry. Raise ValueError if they do not make one."""
    life = {key: values[key] for key in LIFE_COLUMNS if key in values}
    rest = {key: value for key, value in values.items() if key not in life}
    default = "gamma" if "rate" in life else "weibull"
    law = read_word(life.pop("distribution", default), ("weibull", "gamma", "exponential"))
    if not life or (law == "exponential" and life == {"shape": 1}):
        return rest
    if law == "weibull" and set(life) == {"shape"} and "mtbf" in rest and life["shape"] > _MIN_SHAPE:
        mean, unit = _mode(rest["mtbf"])
        life["scale"] = f"{mean / math.gamma(1 + 1 / float(life['shape']))!r} {unit}".strip()
    if law == "exponential" or set(life) not in ({"shape", "scale"}, {"shape", "rate"}):
        raise ValueError(
            "a Weibull life has a shape and a scale or an mtbf, and a gamma life a shape and a rate. Give such a pair."
        )
    stated, wanted = "scale" if "scale" in life else "rate", "scale" if law == "weibull" else "rate"
    value = life[stated] if stated == wanted else inverse(life[stated])
    return rest | {law: {"shape": life["shape"], wanted: value}}


def _mode(time: Any) -> tuple[float, str]:
    """Return the most likely value of a crisp or fuzzy time, and its unit."""
    middle = time.get("likely", [time["low"], time["high"]]) if isinstance(time, dict) else time
    pairs = [str(each).partition(" ") for each in (middle if isinstance(middle, list) else [middle])]
    return sum(float(number) for number, _, _ in pairs) / len(pairs), pairs[0][2]


def inverse(figure: Decimal | str) -> Decimal | str:
    """Turn a time into a rate, or a rate into a time. The figure may be text with a unit.

    >>> inverse("4 /years"), inverse("2 h")
    ('0.25 years', '0.5 /h')
    """
    number, _, unit = str(figure).partition(" ")
    if not Decimal(number):
        raise ValueError("a time or rate is 0. Write a number above 0.")
    inverse_unit = unit[1:] if unit.startswith("/") else f"/{unit}"
    return f"{1 / Decimal(number)} {inverse_unit}" if unit else 1 / Decimal(number)
