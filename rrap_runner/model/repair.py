"""Like units that are repaired, in the steady state. Time is counted in MTTRs, so a unit fails at its load.

With j units down, those that run fail at the load and the others at the dormancy times that, while min(j, crews) are
repaired. Units go on failing while the subsystem is down. In this birth-death chain, as much flows up from j as comes
back from j + 1, which gives each state's chance p_j as a product of positive terms.

A common cause is one more block in series, with the share beta of the load and a crew of its own.
"""

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, kernel, routine
from rrap_runner.jit.dispatch import unpacked
from rrap_runner.model.measure import hazard_of
from rrap_runner.model.redundancy.protocol import RESCALE


@routine
def _steady_state(
    load: float, n: int, k: int, running: int, dormancy: float, crews: float, beta: float
) -> tuple[float, float, float]:
    """The unavailability, and the outages and the repairs in one MTTR."""
    shared = beta * load if n > k else 0.0
    chance = total = 1.0
    down, outages, repairs = 1.0 if n < k else 0.0, 0.0, 0.0
    for j in range(n):
        run = min(n - j, max(running, k))
        flow = chance * (load - shared) * (run + dormancy * (n - j - run))
        chance = flow / min(j + 1.0, crews)
        total, repairs = total + chance, repairs + flow
        outages += flow if j == n - k else 0.0
        down += chance if j >= n - k else 0.0
        if total > RESCALE:
            chance, down, outages, repairs, total = chance / total, down / total, outages / total, repairs / total, 1.0
    down, outages, repairs, shock = down / total, outages / total, repairs / total, shared / (1.0 + shared)
    if k <= 0:
        return 0.0, 0.0, repairs + shock
    return shock + (1.0 - shock) * down, shock * (1.0 - down) + (1.0 - shock) * outages, repairs + shock


@routine
def unavailability(
    q: float, n: int, k: int, running: int, dormancy: float, crews: float, beta: float, missions: float
) -> float:
    """Of a unit that fails in a mission with the chance q, and whose MTTR is so many `missions`."""
    return _steady_state(hazard_of(q) * missions, n, k, running, dormancy, crews, beta)[0]


@inline
def repairs_under_way(q: float, n: int, k: int, running: int, parameters: Floats) -> float:
    """Their mean number, for the parameters of `unavailability`."""
    dormancy, crews, beta, missions = unpacked(parameters)
    return _steady_state(hazard_of(q) * missions, n, k, running, dormancy, crews, beta)[2]


@kernel
def set_steady_states(load: Floats, units: Ints, running: Ints, k: int, parameters: Floats, figures: Floats) -> None:
    """`figures` is [figure, lane]."""
    for lane in range(len(load)):
        figures[0, lane], figures[1, lane], figures[2, lane] = _steady_state(
            load[lane], units[lane], k, running[lane], parameters[0], parameters[1], parameters[2]
        )
