"""Writes tables that compile as they are, and can be put in a LaTeX document that loads `longtable`."""

import math
from collections.abc import Iterable, Sequence

from rrap_runner.text import printable

Group = tuple[str, list[list[str]]]  # a heading, and the rows under it

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # after \\ these would be its argument
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def text(words: str) -> str:
    return printable(words).translate(_ESCAPES)


def figure(value: float | None, digits: int = 4) -> str:
    if value is None or math.isinf(value):
        return "--" if value is None else r"$\infty$"
    mantissa, _, exponent = f"{value:#.{digits}g}".partition("e")
    return rf"${mantissa} \cdot 10^{{{int(exponent)}}}$" if exponent else mantissa.rstrip(".")


def table(caption: str, alignment: str, header: Sequence[str], groups: Iterable[Group]) -> bytes:
    """Write groups of rows, each under a heading. All text but those headings must be LaTeX already."""
    lines = [
        r"% In a document of your own, this needs \usepackage{longtable}. The next lines let it compile by itself.",
        r"\expandafter\ifx\csname @nodocument\endcsname\relax \let\rrapend\relax \else",
        r"\documentclass{article}\usepackage{longtable}\addtolength{\textwidth}{4cm}\addtolength{\hoffset}{-2cm}",
        r"\def\rrapend{\end{document}}\begin{document}\fi",
        r"\begingroup\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{caption}}} \\",
        *(rf"\hline {' & '.join(header)} \\ \hline {end}" for end in (r"\endfirsthead", r"\endhead")),
    ]
    for i, (heading, rows) in enumerate(groups):
        lines += [r"\hline"] if i else []
        lines.append(rf"\multicolumn{{{len(header)}}}{{l}}{{\textit{{{text(heading)}}}}} \\*")
        lines += [rf"{' & '.join(row)} \\" for row in rows]
    return "\n".join([*lines, r"\hline", r"\end{longtable}", r"\endgroup\rrapend", ""]).encode()
