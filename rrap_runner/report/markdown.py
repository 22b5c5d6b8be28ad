"""Writes sentences and tables as Markdown, for the description of an MLflow run. Users' names stay text."""

import re
from collections.abc import Iterable

from rrap_runner.report.tables import Table
from rrap_runner.text import printable

_MAX_LENGTH = 5000  # what every MLflow server takes in a tag

_CUT = "The artifacts have the rest."
_LEFT_OUT = "\N{HORIZONTAL ELLIPSIS}"
_PADDING = "\N{NO-BREAK SPACE}" * 4  # MLflow gives cells none
# Marks anywhere; what makes a link or an emoji of bare text; and what starts a list or a rule.
_MARKUP = re.compile(r"[\\`*_\[\]<>#|&~@$]|:(?=\S)|(?<=www)\.|^[-+= ]|^\d(?=\d*[.)] )", re.IGNORECASE)


def text(words: str) -> str:
    """Escape text by character references, the one escape that MLflow's Markdown respects everywhere.

    >>> text("![a](http://b) is *1.5*")
    '!&#91;a&#93;(http&#58;//b) is &#42;1.5&#42;'
    """
    return _MARKUP.sub(lambda match: f"&#{ord(match[0])};", printable(words))


def paragraph(words: str, most: int = 1200) -> str:
    """Escape at most `most` characters, so that one long name leaves room for the rest."""
    return text(words if len(words) <= most else words[:most] + _LEFT_OUT)


def heading(words: str) -> str:
    return f"**{text(words.strip())}**"


def grid(table: Table, caption: str = "") -> str:
    if not table.rows:
        return ""
    header, *rows = ([text(cell) + _PADDING for cell in row] for row in (table.header, *table.rows))
    rule = ["--"] * len(header)
    lines = "\n".join(f"|{'|'.join(row)}|" for row in (header, rule, *rows))
    return "\n\n".join(filter(None, [caption and heading(caption), lines, *map(paragraph, table.notes)]))


def document(blocks: Iterable[str]) -> str:
    """Join the blocks that fit, each of them whole."""
    kept, room, cut = [], _MAX_LENGTH - len(_CUT), False
    for block in filter(None, blocks):
        if len(block) + 2 > room:
            cut = True
        else:
            kept.append(block)
            room -= len(block) + 2
    return "\n\n".join([*kept, _CUT] if cut else kept)
