"""The table of fields: every key of a part, a subsystem and a system, and every further column of a parts table.

The schema, the readers, `--check`, the hints, the JSON Schema and docs/fields.md all come from it. After an edit, run
`make reference`. The order of the keys is part of a job's hash, so a new one must not move the others.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BeforeValidator

from rrap_runner.model.decisions import DECISIONS
from rrap_runner.model.field_data import DEFAULT_CONFIDENCE
from rrap_runner.model.measures import MEASURES
from rrap_runner.model.parameters import default_of, parameters_of
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.subsystem import Component
from rrap_runner.schema import sections
from rrap_runner.schema.curves import LawSchema
from rrap_runner.schema.demand_sections import AS_DEMAND, DEMAND, DemandSchema, LoadsSchema
from rrap_runner.schema.dimensions import (
    FLAG,
    LENGTH,
    TEXT,
    Dimension,
    amount,
    fraction,
    money,
    nested,
    number,
    one_or_several,
    rate,
    time,
    whole,
    word,
)
from rrap_runner.schema.rules import RULES
from rrap_runner.schema.section import Field, Section, field, fields_of, with_keys
from rrap_runner.schema.variants import with_parameters
from rrap_runner.text import shown
from rrap_runner.values import limits
from rrap_runner.values.quantities import UNKNOWNS
from rrap_runner.values.scalars import BY_NAME, Name, at_most, read_fraction, read_word
from rrap_runner.values.time_units import HOURS


def _read_strategies(value: object, _: object) -> str | list[str]:
    """Read one redundancy model, or several to choose from: a list or, as in a table's cell, `active or cold`."""
    words = value if isinstance(value, list | tuple) else re.split(r"[,;/|]| or ", str(value).strip("[]"), flags=re.I)
    names = list(dict.fromkeys(read_word(word, MODELS) for word in words))
    if not names:
        raise ValueError(f"{shown(value)} names no strategy. Write one or more of {', '.join(MODELS)}.")
    return names if len(names) > 1 else names[0]


def _read_measure(value: object, _: object) -> str:
    if str(value).strip().casefold() == "pfh":
        raise ValueError(
            "pfh, for high or continuous demand, is not offered, as the published formulas for it conflict. "
            "For rare demands, write pfd."
        )
    return read_word(value, MEASURES)


def _read_confidence(value: object, _: object) -> float:
    if (confidence := float(read_fraction(value, one=False))) < 0.5:
        raise ValueError(f"{confidence:g} could leave the mean outside the range. Write 0.5 or more, such as 0.9.")
    return confidence


def _several(value: object) -> object:
    return value if isinstance(value, list | tuple | Mapping) else [value]


_STRATEGIES = Dimension(
    "text",
    f"{word(*MODELS).words}, or a list of them",
    {"type": ["string", "array"], "examples": list(MODELS), "items": {"enum": list(MODELS)}},
    _read_strategies,
)
_WORKS, _FAILS = fraction(zero=False, exact=True), fraction(one=False)
_A_SUBSYSTEM = Dimension("", "A subsystem", {"$ref": "#/definitions/subsystem"})
_YEARLY = ("afr", "annualfailurerate", "annualizedfailurerate", "annualisedfailurerate")
_UNTESTED = "is read as the chance of failure, with no proof tests. Units that are tested together fail more often"
_COUNTED = whole(least=0, most=10**15)
_OPERATING_HOURS = "operatinghours servicehours unithours devicehours runninghours runhours totalhours betriebsstunden"
_FREE = "is read as the units that you have already, which cost nothing. If that is right, head it `owned`"
_RUNS = "is read as the share of the time that the units run. If that is right, head it `duty_cycle`"


# fmt: off
class PartFields(Section):
    name: str = field(TEXT, "The name of the part. It is unique in its subsystem.", ...)
    length: float | None = field(
        LENGTH, "The length of one unit. It multiplies a failure rate by length, such as `0.06 /km/year`.",
        synonyms="length linelength circuitlength cablelength pipelength distance lange laenge longueur longitud",
        implied_units={"km": "km", "miles": "miles"})
    reliability: float | str | None = field(
        _WORKS, "The reliability of one unit over the mission. All the digits that you type are kept.",
        group="failure", fuzzy=True, doubts={"r": "is read as the reliability"},
        synonyms="rel reliabilities survivalprobability probabilityofsurvival probabilityofsuccess successprobability "
        "zuverlassigkeit fiabilite fiabilidad confiabilidad")
    unreliability: float | None = field(
        _FAILS, "The chance that one unit fails within the mission.", group="failure", fuzzy=True,
        synonyms="failureprobability probabilityoffailure failureprob proboffailure pof pf pfail pfailure "
        "ausfallwahrscheinlichkeit",
        doubts=dict.fromkeys(("probability", "prob"), "is read as the chance of failure, not of success")
        | dict.fromkeys(("pfd", "pfdavg", "pfdaverage", "probabilityoffailureondemand"), _UNTESTED))
    failure_rate: float | None = field(
        rate(), "The failure rate of one unit. It needs a mission time or an MTTR.", group="failure", fuzzy=True,
        synonyms="\u03bb lambda \u03bbp lambdap failrate failurefrequency hazardrate faultrate outagerate fr "
        "\u03bbd lambdad dangerousfailurerate faults outages ausfallrate tauxdedefaillance tauxdepanne "
        "tasadefallo tasadefalla",
        implied_units={"fit": "FIT", "fitrate": "FIT", "fpmh": "FPMH"} | dict.fromkeys(_YEARLY, "/year"),
        doubts=dict.fromkeys(_YEARLY, "is read as failures a year. A percentage needs a % on its values or its name"))
    mtbf: float | None = field(
        time(most=1e300), "The mean time between failures of one unit. It needs a mission time or an MTTR.",
        group="failure", fuzzy=True, headers="mttf",
        synonyms="meantimebetweenfailure meantimetofailure meantimetofail timebetweenfailure timetofailure meanlife "
        "mtbcf")
    availability: float | str | None = field(
        _WORKS, "The share of the time that one unit works.", group="downtime", fuzzy=True, beside="mttr")
    unavailability: float | None = field(
        _FAILS, "The share of the time that one unit is down.", group="downtime", fuzzy=True, beside="mttr",
        synonyms="forcedoutagerate for")
    weibull: sections.WeibullSchema | None = field(nested("`{shape, scale}`"), "A Weibull life.", group="life")
    gamma: sections.GammaSchema | None = field(nested("`{shape, rate}`"), "A gamma life.", group="life")
    price: float | None = field(
        money(), "The price of one unit. You may leave it out only if no part has one. Without prices, a subsystem "
        "gets spares only if it has a `count`, or uses a resource that has a limit.", fuzzy=True, headers="unitprice",
        synonyms="cost unitcost purchaseprice purchasecost capitalcost capex acquisitioncost procurementcost listprice "
        "investmentcost investment initialcost preis stuckpreis einzelpreis kosten prix prixunitaire cout precio "
        "coste costo")
    capacity: float | None = field(
        sections.OUTPUT, "The capacity of one unit. It goes with the system's `demand`.",
        synonyms="ratedcapacity throughput kapazitat capacite capacidad")
    states: list[sections.StateSchema] | None = field(
        nested("A list of `{capacity, probability}`"), "The outputs that one unit can have, with 0 for its failure.",
        None, at_most(limits.MAX_STATES, "states"), group="states")
    uses: dict[str, Annotated[float | None, Field(amount(*UNKNOWNS), "")]] = field(
        nested("Amounts by name"), "One unit's amount of each resource. One that is left out is 0.", dict, BY_NAME)
    mttr: float | None = field(
        time(HOURS, zero=True), "The mean time to repair.", group="service", fuzzy=True, label="MTTR",
        headers="meantimetorepair repairtime",
        synonyms="timetorepair meantimetorestore meantimetorecovery meantimetorestoration restorationtime "
        "repairduration meanrepairtime activerepairtime repairhour activerepairhour mdt meandowntime outageduration "
        "outagetime reparaturzeit reparaturdauer tempsdereparation tiempodereparacion")
    repair_cost: float | None = field(
        money(), "The cost of one repair. It counts in a `life_cycle`.", group="service", label="Cost of a repair",
        beside="mttr")
    running_cost: float | None = field(
        money(per="years"), "The running cost of one unit. It is by the year, and counts in a `life_cycle`.",
        group="service", label="Running cost a year", synonyms="operatingcost opex")
    owned: int | None = field(
        whole(least=0), "The units that you have already. They are free. With no `price`, there are no more.",
        headers="unitsowned ownedunits qtyowned ownedqty quantityowned numberowned alreadyowned",
        doubts=dict.fromkeys(
            ("existing", "existingunits", "existingqty", "qtyexisting", "existingquantity", "onhand", "unitsonhand",
             "qtyonhand", "onhandqty", "quantityonhand", "inplace", "unitsinplace", "qtyinplace", "vorhanden"), _FREE))
    max_count: int | None = field(
        whole(least=0)._replace(kind=""), "The most units of this part, in all trains together.")
    tags: dict[str, Name] | None = field(
        nested("Text by name"), "What else is known of the part, such as its vendor, for `rules`.", None, BY_NAME,
        at_most(limits.MAX_TAGS, "tags"))
    lead_time: float | None = field(
        time(HOURS, zero=True), "The lead time. It is the mean time from the order of a unit to its delivery, and "
        "counts where units are repaired.", group="service", beside="mttr",
        headers="deliverytime procurementtime lieferzeit supplierleadtime spareleadtime sparesleadtime",
        synonyms="delivery replenishmenttime resupplytime")
    spare_price: float | None = field(
        money(), "The price of a spare in store. By default it is the `price`, with no discount.", group="service",
        label="Price of a spare", beside="lead_time", headers="sparecost sparepartprice sparepartcost")
    replacement_cost: float | None = field(
        money(), "The cost of one planned replacement. It counts in a `life_cycle`.", group="service",
        label="Cost of a replacement", beside="replace_after", headers="plannedreplacementcost pmcost")
    replacement_time: float | None = field(
        time(HOURS, zero=True), "The time that a planned replacement stops a unit for. By default, none.",
        group="service", beside="replace_after", headers="plannedreplacementtime pmtime pmduration")
    lambda_du: float | None = field(
        rate(), "The rate of dangerous undetected failures. Only a proof test finds them.", group="failure", fuzzy=True,
        headers="\u03bbdu ldu", synonyms="dangerousundetected dangerousundetectedfailurerate durate")
    lambda_dd: float | None = field(
        rate(), "The rate of dangerous detected failures. They last for the `mttr`.", group="service",
        label="Lambda DD", headers="\u03bbdd ldd", synonyms="dangerousdetected dangerousdetectedfailurerate ddrate")
    lambda_s: float | None = field(
        rate(), "The rate of safe failures. They cause spurious trips.", group="service", label="Lambda S",
        headers="\u03bbs", synonyms="safefailurerate lambdasafe \u03bbsafe")
    lambda_sd: float | None = field(
        rate(), "The rate of safe detected failures. With `lambda_su`, it stands for `lambda_s`.", group="service",
        label="Lambda SD", headers="\u03bbsd", synonyms="safedetected")
    lambda_su: float | None = field(
        rate(), "The rate of safe undetected failures.", group="service", label="Lambda SU", headers="\u03bbsu",
        synonyms="safeundetected")
    diagnostic_coverage: float | None = field(
        fraction(), "The diagnostic coverage. It is the share of the dangerous failures that is detected at once. "
        "Beside it, a `failure_rate` or an `mtbf` is that of dangerous failures.", group="service",
        synonyms="dangerouscoverage diagnosedeckungsgrad")
    test_cost: float | None = field(
        money(), "The cost of one proof test of one unit. It counts in a `life_cycle`.", group="service",
        label="Cost of a test", beside="test_interval", headers="prooftestcost costpertest")
    failures: int | None = field(
        _COUNTED, "The failures that were counted in the field. It goes with `operating_time` or `demands`.",
        group="field", headers="numberoffailures nooffailures failurecount observedfailures failuresobserved")
    operating_time: float | None = field(
        time(), "The operating time in which they were counted. It is that of all units together.",
        synonyms="timeinservice servicetime exposure exposuretime cumulativetime",
        implied_units=dict.fromkeys(_OPERATING_HOURS.split(), HOURS)
        | dict.fromkeys(("operatingyears", "unityears", "serviceyears", "yearsinservice"), "years"))
    demands: int | None = field(
        whole(most=10**15), "The demands in which they were counted.", headers="numberofdemands noofdemands")
    over_time: LawSchema | None = field(
        nested("`{law, arguments}`"), "The law of an Open-PSA event. Under `measure: pfd`, a tree's file gives it.",
        group="field")


@with_parameters(DECISIONS)
@with_parameters(MODELS)
class SubsystemFields(Section):
    count: sections.CountRange = field(
        nested("A whole number, or `{min, max}`", whole(least=0)),
        "The units installed, of which one is needed unless stated. With a `min` of 0, a design may leave the "
        "subsystem out, which then counts as failed.", sections.CountRange)
    needed: Any = field(
        one_or_several(whole()), "The units that have to work. No design has fewer, unless it leaves the subsystem "
        "out. Of a list, the design chooses one.", 1,
        synonyms="k required unitsneeded unitsrequired numberneeded numberrequired norequired qtyrequired qtyneeded "
        "requiredunits requiredqty quantityrequired minrequired minimumrequired minworking kmin")
    redundancy: str | list[str] = field(
        _STRATEGIES, "The redundancy strategy. With `cold`, spares do not age until they are switched in. With `warm`, "
        "they age more slowly. With `hybrid` or a list, the design chooses.", default_of(MODELS),
        synonyms="redundancytype redundancymode redundancystrategy standbytype standbymode")
    crews: int | None = field(
        whole(), "The repair crews. By default, each unit has its own.", beside="mttr", headers="repaircrews")
    common_cause: sections.CommonCauseSchema | None = field(
        nested("A fraction, or `{beta, diverse, detected}`", _FAILS), "The beta factor of common cause.",
        headers="betafactor commoncausefactor ccf ccfbeta")
    mixing: bool = field(FLAG, "The mixing of parts. With `true`, different parts may be combined.", False)
    spread: float | None = field(_FAILS, "The spread of a unit's reliability. It takes the place of `fuzzy.I`.")
    discount: sections.DiscountSchema | None = field(
        nested("`none`, `paper`, or `{kind, up_to, factors}`"), "The quantity discount, in place of the system's.")
    trains: sections.TrainsRange | None = field(
        nested("A whole number, or `{min, max}`", whole(most=limits.MAX_TRAINS)),
        "The like trains, of which one has to work. `count` and `needed` are then those of each train.")
    arrangements: list[sections.ArrangementSchema] | None = field(
        nested("A list of `{needed, count, trains}`"), "The only ways to arrange its units, such as N+1 and 2N.", None,
        at_most(limits.MAX_ARRANGEMENTS, "arrangements"), sections.AS_ARRANGEMENTS)
    duty_cycle: float | None = field(
        fraction(zero=False), "The share of the time that its units run.",
        doubts=dict.fromkeys(("dutyfactor", "dutyratio"), _RUNS))


class SearchedFields(Section):
    reliability: sections.ReliabilityRange = field(
        nested("A fraction, or `{min, max}`", fraction()), "The range to search.", sections.ReliabilityRange)
    alpha: float | None = field(
        number(zero=False), "The scale of the cost law, which is required. If a unit of reliability `r` costs `c`, the "
        "classic law has `alpha = c * (-ln(r) / mission_time)^beta`. It adds a cost for interconnecting the units.")
    beta: float = field(
        number(zero=False, most=limits.MAX_BETA), "The exponent of the cost law: how steeply cost rises with "
        "reliability.", Component.beta)


@with_keys({
    each.keys.min_reliability: (Any, field(_FAILS, f"The {each.floor_in_words()} on the front."))
    for each in MEASURES.values()
})
class _Objectives(Section):
    name: str = field(TEXT, "The name of the runs. By default, it is that of the file.", "system")
    measure: str | None = field(
        word(*MEASURES)._replace(read=_read_measure), "The second objective. By default, it follows from the figures.")
    time_unit: str | None = field(TEXT, "The unit of times that are written without one, and of those in results.")
    currency: str | None = field(TEXT, "The currency of costs that are written without one, and of those in results.")
    capacity_unit: str | None = field(TEXT, "The unit of capacities and demands that are written without one.")
    mission_time: float | None = field(
        time(), "The length of the mission. Rates, MTBFs and lives need it, unless the parts are repaired. For the "
        "cost law, it is 1000 by default.")
    max_cost: float | None = field(money(zero=False), "The highest cost on the front.")


@with_parameters(DECISIONS, "It serves each subsystem that has a use for it, and states none.")
class SystemFields(_Objectives):
    common_cause: sections.CommonCauseSchema | None = field(
        nested("A fraction, or `{beta, diverse, detected}`", _FAILS),
        "The beta factor of each subsystem that has none.")
    life_cycle: sections.LifeCycleSchema | None = field(
        nested("`{years, interest, downtime_cost, holding_cost, trip_cost}`"),
        "The time over which running, repairs and downtime are paid for.")
    resources: dict[str, sections.ResourceSchema] = field(
        nested("By name, a limit or `{limit, growth, unit}`"), "The things that units use, such as weight or power.",
        dict, BY_NAME, at_most(limits.MAX_RESOURCES, "resources"))
    demand: list[DemandSchema] | LoadsSchema | None = field(
        DEMAND, "The demand, which makes the system multi-state. A table gives loads that last equally long, "
        "and `scale` multiplies them. `loads` lists them in place of a `file`.", None, *AS_DEMAND)
    max_purchase: float | None = field(money(), "The capital budget: the most that may be spent on buying units.")
    rules: list[Any] | None = field(RULES, "The rules that a design has to keep.")
    flow: str | None = field(
        word("separate", "add"), "The meaning of capacities in parallel. With `add` they add up, as they always do "
        "under `measure: production`. By default, each subsystem has to meet the demand alone.")
    max_spurious_trips: float | None = field(number(), "The most spurious trips that a design may have in a year.")
    confidence: float = field(
        fraction(one=False)._replace(read=_read_confidence), "The confidence of the range that field data gives a "
        "figure. It is at least 0.5.", DEFAULT_CONFIDENCE)


class TableFields(Section):
    """The keys of a system that name its parts table, and say how its tables are read."""

    parts: Any = field(nested("A path", TEXT), "The parts table. Its path is relative to the system file.")
    sheet: list[Name] = field(
        nested("A name, a list, or `all`", TEXT), "The sheets to read. By default, the one visible sheet that holds a "
        "table.", list, BeforeValidator(_several))
    rows: str | None = field(
        word("series", "alternatives"), "The meaning of rows. With `series`, each is a subsystem. With `alternatives`, "
        "one of a subsystem's rows is chosen.")
    quantity: str | None = field(
        word("needed", "installed"), "The meaning of a quantity. With `needed`, all of a row's units have to work, as "
        "in a bill of materials. With `installed`, they are redundant.")
    columns: dict[str, Name] = field(
        nested("By header, a meaning"), "The meanings of columns, or of a graph's attributes: the name of a column, "
        "with a unit if you like, or `resource`, `tag` or `ignore`.", dict, BY_NAME)


class TreeFileFields(Section):
    file: Any = field(nested("A path, or a list of them"), "The Open-PSA files, in place of `gates`.")


class NetworkFileFields(Section):
    file: Any = field(nested("A path", TEXT), "The GraphML or GML file, in place of `links`.")
    each_link: Any = field(
        _A_SUBSYSTEM, "The description of every link. With `parts` or `alpha`, every link is optimised.")
    each_node: Any = field(
        _A_SUBSYSTEM, "The description of every node but the source and the sink. Without it, nodes fail only if the "
        "file or `nodes` says so.")
    without: dict[str, Annotated[list[Name], BeforeValidator(_several)]] = field(
        nested("By attribute, one value or several"), "The links and nodes of the file to leave out, such as "
        "`{status: planned}`.", dict, BY_NAME)


EQUIPMENT = "equipment device tag tagno tagnumber asset machine instrument lru refdes referencedesignator designator"
"""Under these headers, the rows are more likely all installed than alternatives."""
CHOICES = "option alternative choice candidate variant version design componentchoice designalternative"
"""Under these headers, the rows are surely alternatives."""

ONLY_COLUMNS = {  # of two synonyms for a name, the earlier one wins
    "subsystem": Field(
        TEXT, "The subsystem. An empty cell continues the one above.", headers="subsystemname",
        synonyms="subsystemid subsystemno stage function functionalblock block assembly subassembly module slot "
        "section group system event basicevent eventid eventname link teilsystem baugruppe soussysteme subsistema"),
    "device": Field(
        TEXT, "The name of the unit. It is for a list of equipment.",
        synonyms=f"{EQUIPMENT} equipmentid assetid deviceid component element unit item hardware componenttype "
        "equipmenttype devicetype componentid komponente gerat composant equipement componente equipo"),
    "part": Field(
        TEXT, "The part. Its name is unique in its subsystem.", headers="partname",
        synonyms=f"name partnumber model partno partid pn mpn modelno modelnumber {CHOICES} product make parttype type "
        "bauteil teil typ modell modele modelo subtype equipmentclass"),
    "min_count": Field(
        whole(least=0), "The fewest units.", headers="min countmin minunits",
        synonyms="minimum nmin minn minqty minquantity minimumcount minimumqty minimumquantity minimumunits qtymin"),
    "max_count": Field(
        whole(least=0), "The most units.", headers="max countmax maxunits",
        synonyms="maximum nmax maxn maxqty maxquantity maximumcount maximumqty maximumquantity maximumunits qtymax"),
    "max_per_part": Field(
        whole(least=0), "The most units of this part. It is the part's `max_count`, as the column of that name is the "
        "subsystem's.", headers="maxofpart maxcountperpart maxunitsperpart maxqtyperpart"),
    "trains": Field(
        TEXT, "The like trains, of which one has to work. Write `2`, `1-2` or `1 or 2`.",
        headers="numberoftrains nooftrains traincount"),
    "min_trains": Field(whole(most=limits.MAX_TRAINS), "The fewest trains.", headers="trainsmin minimumtrains"),
    "max_trains": Field(whole(most=limits.MAX_TRAINS), "The most trains.", headers="trainsmax maximumtrains"),
    "quantity": Field(
        whole(least=0), "The units installed, of which one is needed unless stated. Above 1, it takes a column "
        "`needed` or the setting `quantity`. A row with a quantity of 0 is left out.",
        synonyms="quantity qty qnty quantityinstalled qtyinstalled installedquantity installedqty installed "
        "installedunits unitsinstalled numberofunit noofunit numunit numberinstalled noinstalled numberoff nooff "
        "numberofcomponent numberofpart numberofmachine nummachine units n pcs qpa anzahl menge stuckzahl quantite qte "
        "cantidad"),
    "voting": Field(
        TEXT, "The units needed, and units installed. Write `2oo3`, `N+1`, `2N`, `3 x 50%`, `duty/standby` or "
        "`1oo2 (cold)`. N comes from `needed` or a quantity, and is otherwise 1, with a warning. `2N trains` asks "
        "for whole trains, and `N+1 or 2N` offers a choice.",
        synonyms="voting vote votinglogic votingarchitecture moon koon koutofn moutofn kofn architecture configuration "
        "config arrangement redundancylevel redundancyscheme redundancyconfiguration redundanz sparing"),
    "spares": Field(
        whole(least=0), "The installed spares. A column `Standby` beside `Duty` has this meaning. A column `Spares` "
        "might count those in store, so it has it only if the setting `columns` says so."),
    "repair_rate": Field(rate(zero=False), "The inverse of the mean time to repair.", synonyms="repairrate \u03bc mu"),
    "diverse": Field(_FAILS, "The part of the beta factor that strikes unlike parts.", beside="common_cause"),
    "beta_detected": Field(
        _FAILS, "The beta factor of detected failures.", beside="common_cause",
        headers="\u03b2d \u03b2dd betad betadd commoncausedetected"),
    "shape": Field(
        sections.SHAPE, "The shape. With a `scale` or an `mtbf` it gives a Weibull life, and with a `rate` a gamma "
        "life.", headers="weibullshape gammashape", synonyms="weibullbeta weibull\u03b2 shapeparameter shapefactor"),
    "scale": Field(
        time(), "The scale of a Weibull life.", beside="shape", headers="weibullscale eta characteristiclife",
        synonyms="weibulleta weibull\u03b7 scaleparameter"),
    "rate": Field(rate(zero=False), "The rate of a gamma life.", beside="shape", headers="gammarate"),
    "distribution": Field(word("weibull", "gamma", "exponential"), "The law of the life.", beside="shape"),
}
# fmt: on

PART = {name: row for name, row in fields_of(PartFields).items() if name != "name"}
COLUMNS = {name: row for name, row in (PART | dict(fields_of(SubsystemFields))).items() if row.dimension.kind}
COLUMNS |= ONLY_COLUMNS
_OF_DECISIONS: dict[str, dict[str, Any]] = {
    "stock": {"beside": "lead_time", "headers": "sparesinstore sparesinstock stocklevel basestock"},
    "replace_after": {"headers": "replacementage ageofreplacement replacementinterval pminterval"},
    "test_interval": {"headers": "prooftestinterval prooftestperiod testperiod pti", "synonyms": "prooftest tproof"},
    "test_coverage": {"beside": "test_interval", "headers": "prooftestcoverage ptc"},
    "overhaul_interval": {"beside": "test_interval", "synonyms": "overhaul"},
}
COLUMNS |= {name: replace(COLUMNS[name], **more) for name, more in _OF_DECISIONS.items()}


def _in_group(group: str) -> tuple[str, ...]:
    return tuple(name for name, row in PART.items() if row.group == group)


FAILURE_KEYS, DOWN_KEYS, LIFE_KEYS, SERVICE_KEYS = map(_in_group, ("failure", "downtime", "life", "service"))
FIGURE_KEYS = (*FAILURE_KEYS, *LIFE_KEYS, *DOWN_KEYS, *_in_group("states"), *_in_group("field"))
"""Each of these keys says how a unit fails."""
TRAIN_COLUMNS = ("trains", "min_trains", "max_trains")
FIELD_DATA = ("failures", "operating_time", "demands")
DECISION_KEYS = tuple(parameters_of(*DECISIONS.values()))
_OF_MAINTENANCE = (*SERVICE_KEYS[SERVICE_KEYS.index("lead_time") :], *_OF_DECISIONS, "lambda_du", "beta_detected")
YIELDING_COLUMNS = ("owned", "max_per_part", *TRAIN_COLUMNS, "duty_cycle", *_OF_MAINTENANCE, *FIELD_DATA)
"""Earlier releases read these as resources or as text. So each gives way where a table plainly means it like that."""
LIFE_COLUMNS = ("shape", *(name for name, row in COLUMNS.items() if row.beside == "shape"))
FUZZY_KEYS = tuple(name for name, row in PART.items() if row.fuzzy)
