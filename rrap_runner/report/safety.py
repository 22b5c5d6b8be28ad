"""Shows a safety function as an assessor checks it: its band, the shares, and the formulas with their inputs."""

import math
from collections.abc import Iterator, Sequence

from rrap_runner.analysis.safety import SafetyLine
from rrap_runner.report.tables import Table, table
from rrap_runner.results.design import Design
from rrap_runner.results.outline import Outline
from rrap_runner.results.summary import Reasons
from rrap_runner.text import TIMES, listed, money, number, percent, period

_LAMBDA, _BETA = "\N{GREEK SMALL LETTER LAMDA}", "\N{GREEK SMALL LETTER BETA}"
_DU, _DD = f"{_LAMBDA}DU", f"{_LAMBDA}DD"
_MOST_FACTORS = 8  # of a formula that is written out
_FORMULAS = (
    f"With k of n needed and k = n, PFDavg = n {TIMES} ({_DU} {TIMES} (T / 2 + MTTR) + {_DD} {TIMES} MTTR).",
    f"With k < n, PFDavg = n! / (k - 1)! {TIMES} {_LAMBDA}^(n - k + 1) {TIMES} t2 {TIMES} ... {TIMES} t(n - k + 2) + "
    f"{_BETA}D {TIMES} {_DD} {TIMES} MTTR + {_BETA} {TIMES} {_DU} {TIMES} (T / 2 + MTTR). "
    f"There {_LAMBDA} = (1 - {_BETA}) {TIMES} {_DU} + (1 - {_BETA}D) {TIMES} {_DD}, and "
    f"tj = ({_DU} {TIMES} (T / j + MTTR) + {_DD} {TIMES} MTTR) / ({_DU} + {_DD}).",
    f"With a test coverage c, T is c {TIMES} the test interval + (1 - c) {TIMES} the overhaul interval. Times are in "
    "hours. The function's PFDavg is the sum over its series, and a subsystem's figure above 1 is cut to that.",
)


def on_band(pick: Design, reasons: Reasons) -> Iterator[str]:
    if not (safety := reasons.safety):
        return
    band = f"lies in the band of SIL {safety.band}" if safety.band else "is too high for the band of any SIL"
    band = "lies beyond the band of SIL 4" if pick.unreliability < 1e-5 else band
    its = "Its expected" if pick.is_fuzzy("reliability") else "Its"
    yield (
        f"{its} PFDavg of {number(pick.unreliability, 4)} {band}. A band is not a SIL: hardware fault tolerance and "
        "systematic capability have to be shown too."
    )
    if any(line.group is None and line.lambda_du for line in safety.subsystems):
        its = "With every figure at its likeliest, its" if pick.is_fuzzy("reliability") else "Its"
        yield f"{its} chance to be down, averaged over time without the formulas, is {number(safety.time_average, 4)}."


def _largest(reasons: Reasons, most: int) -> Sequence[SafetyLine]:
    lines = reasons.safety.subsystems if reasons.safety else ()
    return sorted(lines, key=lambda each: -(each.share or 0))[:most] if len(lines) > most else lines


def _vote(line: SafetyLine) -> str:
    return f"{line.needed}oo{line.count}" if line.count else "left out"


def shares_table(system: Outline, reasons: Reasons, most: int) -> Table:
    """Show each subsystem's part in the PFDavg, or only the largest."""
    if not (safety := reasons.safety):
        return table([], [])
    rows = [
        {
            "Subsystem": each.subsystem,
            "Vote": _vote(each),
            "Tested every": period(each.test_interval) if each.test_interval else "",
            "PFDavg": number(each.pfd, 4),
            "Share": percent(each.share),
            "Trips a year": number(each.spurious_trips_per_year or None, 3),
            system.in_currency("Tests a year"): money(each.test_cost or None),
        }
        for each in _largest(reasons, most)
    ]
    notes = [
        f"{listed(names, 6)} are averaged over time together, which gives {number(pfd, 4)}."
        for names, pfd in safety.groups[:most]
        if len(names) > 1
    ]
    notes += ["A share is what would go if that one never failed, so shares can overlap."] if notes else []
    notes += ["These figures are those at the likeliest values."] if reasons.membership else []
    notes += [f"summary.json has all {len(safety.subsystems):,}."] if len(safety.subsystems) > most else []
    return table(rows, ["Subsystem", "Vote"], " ".join(notes))


def inputs_table(reasons: Reasons, most: int) -> Table:
    rows = [
        {
            "Subsystem": each.subsystem,
            "Vote": _vote(each),
            f"{_DU} (/h)": number(each.lambda_du),
            f"{_DD} (/h)": number(each.lambda_dd),
            f"{_LAMBDA}S (/h)": number(each.lambda_s or None),
            "Chance of one channel": number(each.chance),
            "MTTR (h)": "" if each.lambda_du is None else number(each.mttr),
            _BETA: number(each.beta) if each.count > each.needed else "",
            f"{_BETA}D": number(each.beta_detected) if each.count > each.needed and each.lambda_dd else "",
            "Test interval (h)": number(each.test_interval),
            "Test coverage": number(each.test_coverage) if each.overhaul_interval else "",
            "Overhaul interval (h)": number(each.overhaul_interval),
        }
        for each in _largest(reasons, most)
    ]
    return table(rows, ["Subsystem", "Vote"])


def formulas_table(reasons: Reasons, most: int) -> Table:
    """Write out annex B for each subsystem that it is used for."""
    lines = (each for each in _largest(reasons, most) if each.group is None and each.lambda_du is not None)
    rows = [
        {"Subsystem": each.subsystem, "Its formula, with its inputs": formula(each), "PFDavg": number(each.pfd)}
        for each in lines
        if each.count >= each.needed
    ]
    return table(rows, ["Subsystem", "Its formula, with its inputs"], *_FORMULAS)


def formula(line: SafetyLine) -> str:
    """Return a subsystem's formula in numbers that a calculator takes."""
    du, dd, mttr, spare = line.lambda_du or 0.0, line.lambda_dd or 0.0, line.mttr, line.count - line.needed
    interval = line.test_coverage * (line.test_interval or 0) + (1 - line.test_coverage) * (line.overhaul_interval or 0)
    hidden, evident = f"{du:.7g} * ({interval:.7g} / 2 + {mttr:.7g})", f"{dd:.7g} * {mttr:.7g}"
    if not (spare and du + dd):
        text = f"{line.count} * ({hidden} + {evident})"
    elif spare >= _MOST_FACTORS:
        text = f"It has {spare + 1} factors, as the formula below gives them."
    else:
        alone = (1 - line.beta) * du + (1 - line.beta_detected) * dd
        times = ((du * (interval / j + mttr) + dd * mttr) / (du + dd) for j in range(2, spare + 3))
        product = f"{math.perm(line.count, spare + 1)} * ({alone:.7g})^{spare + 1} * " + " * ".join(
            f"{x:.7g}" for x in times
        )
        text = f"{product} + {line.beta_detected:.7g} * {evident} + {line.beta:.7g} * {hidden}"
    return text.replace("*", TIMES)
