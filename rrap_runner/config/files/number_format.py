"""What a workbook's number format shows beside the digits."""

import re
from functools import lru_cache

from rrap_runner.config.values.text import tidy
from rrap_runner.config.values.units.money import CURRENCY, currency

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(\[[^\]]*\]|[_*].|General|[eE][-+]|[0#?.,%;@])|(.)', re.I)


@lru_cache(maxsize=256)
def shown_with(number_format: str) -> str:
    """A percent sign that scales the number, or else a currency and a unit.

    >>> [shown_with(each) for each in ('0.0%', '[$$-409]#,##0.00', '0" kg"', '0.0," k$"', '"P-"000', '$0"/h"')]
    ['%', '$', 'kg', '$', '', '$/h']
    """
    before, after, codes = "", "", ""
    for match in _TOKEN.finditer(number_format[:255]):
        if match[4] == ";":  # the other sections are for negative numbers, zero and text
            break
        text = match[1] or match[2] or match[3] or match[5] or ""
        if match[4] and match[4][0] not in "_*":
            codes, after = codes + match[4], ""
        elif re.search("[0#?]|general", re.sub(r"\[.*?\]", "", codes), re.I):
            after += text
        else:
            before += text
    if "%" in codes:
        return "%"
    before, after = tidy(before).strip(" ("), tidy(after).strip(" )")
    shown = (before if currency(before) else "") + after
    if re.search(r",$|\[[<>=]", codes):  # it shows thousands, or the unit changes with the number
        return sign[0] if (sign := re.search(CURRENCY, shown)) else ""
    return shown if re.search(rf"[^\W\d]|%|{CURRENCY}", shown) else ""
