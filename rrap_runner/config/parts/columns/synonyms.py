"""Other words for the columns of a parts table, in lower case, without spaces and accents. The likeliest come first."""

OF_PLANT = {
    **dict.fromkeys(("meantimetorepair", "repairtime"), "mttr"),
    **dict.fromkeys(("betafactor", "commoncausefactor", "ccf", "ccfbeta"), "common_cause"),
    **dict.fromkeys(("weibullshape", "gammashape"), "shape"),
    **dict.fromkeys(("weibullscale", "eta", "characteristiclife"), "scale"),
    "gammarate": "rate",
    "repaircrews": "crews",
}

STAND_INS = ("cost", "unitcost", "name", "partnumber", "model")
"""With these in place of `price` and `part`, a table still has our own form."""

EQUIPMENT = "equipment device tag tagno tagnumber asset machine instrument lru refdes referencedesignator designator"
"""Rows of these are likelier to be all installed than to be alternatives."""

_WORDS = {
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
KEYS = {word: key for key, words in _WORDS.items() for word in words.split()}
RANKS = {word: rank for rank, word in enumerate(KEYS)}

LAST_RESORTS = ("description", "bezeichnung", "designation", "label", "id", "ref", "reference", "code", "no", "number")
"""They name the rows of a table that has no other names."""

_QUALIFIERS = (
    "unit component part item device equipment name each predicted estimated est assumed nominal average avg constant "
    "value datasheet quoted the"
)
QUALIFIERS = frozenset(_QUALIFIERS.split())
"""They add nothing to a header's meaning."""

IMPLIED_UNITS = {"fit": "FIT", "fitrate": "FIT", "fpmh": "FPMH"} | dict.fromkeys(
    ("afr", "annualfailurerate", "annualizedfailurerate", "annualisedfailurerate"), "/year"
)
BESIDE = {"m": ("needed", "n"), "total": ("quantity", "needed")}
BESIDE |= {"duty": ("needed", "standby"), "standby": ("spares", "duty")}
"""A meaning, and the word or meaning that another column has to have for it."""

NEED_A_UNIT = ("failures", "outages")
CAVEATS = dict.fromkeys(("probability", "prob"), "is read as the chance of failure, not of success") | {
    "r": "is read as the reliability",
    "afr": "is read as failures a year. A percentage needs a % in its cells or its header",
    "pfd": "is read as the chance of failure, with no proof tests",
}
