"""Writes tables that compile as they are, and can be put in a LaTeX document that loads `longtable`."""

import math
import unicodedata
from collections.abc import Iterable, Sequence

from rrap_runner.text import printable

Group = tuple[str, list[list[str]]]  # a heading, and the rows under it

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # after \\ these would be its argument
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)
_LETTERS = set("\xdf\xe6\xc6\xf8\xd8\u0153\u0152\u0142\u0141\xb0\xb1\xb5\xd7\u2013\u2014\u2026\u20ac\xa3")
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327")
_PAST_LATIN = 0x180
_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho - sigma tau upsilon phi chi psi"
)
_GREEK = {chr(0x3B1 + at): name for at, name in enumerate([*_SMALL.split(), "omega"]) if name != "-"}


def text(words: str) -> str:
    return "".join(map(_character, printable(words)))


def _character(character: str) -> str:
    """Write a character so that pdflatex takes it with no further package. One that it lacks is given by its code."""
    base, *accents = list(unicodedata.normalize("NFD", character))
    if character in _GREEK:
        return f"$\\{_GREEK[character]}$"
    if character in _LETTERS or (base.isascii() and set(accents) <= _ACCENTS and ord(character) < _PAST_LATIN):
        return character.translate(_ESCAPES)
    return f"U+{ord(character):04X}"


def figure(value: float | None, digits: int = 4) -> str:
    if value is None or math.isinf(value):
        return "--" if value is None else r"$\infty$"
    mantissa, _, exponent = f"{value:#.{digits}g}".partition("e")
    return rf"${mantissa} \cdot 10^{{{int(exponent)}}}$" if exponent else mantissa.rstrip(".")


def table(caption: str, alignment: str, header: Sequence[str], groups: Iterable[Group]) -> bytes:
    """Write groups of rows, each under a heading. All text but those headings must be LaTeX already."""
    groups = list(groups)
    columns = zip(*(row for _, rows in groups for row in rows), strict=False)
    widest = " & ".join(max(column, key=len) for column in columns)
    lines = [
        r"% In a document of your own, this needs \usepackage{longtable}. The next lines let it compile by itself.",
        r"\expandafter\ifx\csname @nodocument\endcsname\relax \let\rrapend\relax \else",
        r"\documentclass{article}\usepackage{longtable}\addtolength{\textwidth}{4cm}\addtolength{\hoffset}{-2cm}",
        r"\def\rrapend{\end{document}}\begin{document}\fi",
        r"\begingroup\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{caption}}} \\",
        rf"{widest} \kill",  # so that the header is as wide as the rows on LaTeX's first pass
        *(rf"\hline {' & '.join(header)} \\ \hline {end}" for end in (r"\endfirsthead", r"\endhead")),
    ]
    for i, (heading, rows) in enumerate(groups):
        lines += [r"\hline"] if i else []
        lines.append(rf"\multicolumn{{{len(header)}}}{{l}}{{\textit{{{text(heading)}}}}} \\*")
        lines += [rf"{' & '.join(row)} \\" for row in rows]
    return "\n".join([*lines, r"\hline", r"\end{longtable}", r"\endgroup\rrapend", ""]).encode()
