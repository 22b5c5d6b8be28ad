"""Tells whether a name or a text that a reader leaves out could change the result, so that it needs a warning."""

import re

_FAILURE_OR_REPAIR = (
    r"fail|fault(?<!default)|outage|hazard(?!ous)|\u03bb|lambda|mtb|mtt|reliab|availab|probab|surviv|weibull|repair"
    r"|restor|breaks|\bsla\b|downtime|uptime|\b(fits?|fpmh|afr|pf[dh](avg)?|sil|mdt)\b"
    r"|ausfall|fehler|reparatur|zuverl|verf(\xfc|ue?)gbar|panne|d.faillance|fiabil|disponib|\bfall[oa]"
)
_OPERATION = (
    r"duty|utili[sz]|coverage|^dc$|^sff$|test ?interval|proof|spare|standby|parallel|series|redundan|parent|connect"
    r"|topology|derat|factor|^(pi|\u03c0) |mission(?<![es]mission)|operating (hours|time)|lifetime|distribution|delay"
    r"|circuits|srlg|shared risk|^(bi)?direction|\b(trains|owned|on hand|in place)\b"
)
_STATUS = (
    r"status|^state$|^(is )?(up|down|open|closed|used|include[ds]?)$|\b(in ?service|(in)?active|(en|dis)abled"
    r"|operational|existing|built|fitted|working|online|healthy|energi[sz]ed|failed|broken|damaged"
    r"|zustand|[\xe9e]tat|estado)\b"
)
_FIGURE = re.compile(rf"({_FAILURE_OR_REPAIR})\D{{0,12}}\d|\d ?(fits?|fpmh)\b")
_OUT_OF_USE = re.compile(
    r"\b(planned|proposed|future(?![ -]proof)|projected|(under|in) (construction|development)|in (progress|design)"
    r"|construction$|to be (built|installed|deployed)"
    r"|decommissioned|retired|mothballed|abandoned|dismantled|deleted|removed|inactive|disabled|offline|dn[pfi]"
    r"|out of (service|order|use)|normally open"
    r"|not (yet )?(fitted|installed|populated|used|built|active|in (use|service))"
    r"|geplant|im bau|stillgelegt|ausser betrieb|nicht best\w+|hors service|en projet)\b"
)
_SUBJECTS = re.compile("|".join((_FAILURE_OR_REPAIR, _OPERATION, _STATUS, _OUT_OF_USE.pattern)))
_GAPS = re.compile(r"[\s_.]+|(?<=[a-z])(?=[A-Z])")


def in_words(text: object) -> str:
    """Return a name in lower case with spaces between its words, as `link speed` for `LinkSpeed`."""
    return _GAPS.sub(" ", str(text)[:400]).casefold()


def could_matter(name: str) -> bool:
    """Tell whether the name of a column, a sheet or an attribute speaks of failure, repair, operation or status."""
    return bool(_SUBJECTS.search(in_words(name)))


def is_status(name: str) -> bool:
    return bool(re.search(_STATUS, in_words(name))) or says_out_of_use(name)


def speaks_of_failure(name: str) -> bool:
    return bool(re.search(_FAILURE_OR_REPAIR, in_words(name)))


def states_a_figure(text: object) -> bool:
    """Tell whether a remark gives a figure of failure or repair, as `MTBF 5 years` does."""
    return bool(_FIGURE.search(in_words(text)))


def says_out_of_use(text: object) -> bool:
    """Tell whether a text says that something is not in service, as `Planned` and `not fitted` do."""
    return bool(_OUT_OF_USE.search(in_words(text)))
