"""The steady state of like units whose repairs take a part from a store.

Each failure orders one unit, which arrives after an exponential lead time L. With a stock of S, j units down and o on
order, w = max(o - S, 0) of those that are down wait for a part. The chain goes from (j, o)

    to (j + 1, o + 1) as a unit fails            to (j, o - 1) at o / L
    to (j + 1, o) as one stops by plan           to (j - 1, o) at min(j - w, crews) / (the mean time of a job)

It is solved as Grassmann, Taksar and Heyman do, with no subtraction, so a tiny chance keeps its digits. With states
numbered by j and then by o, all rates lie in a band around the diagonal.
"""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, distinct_rows
from rrap_runner.jit import inline, kernel, routine
from rrap_runner.model.redundancy.protocol import RESCALE


class Chains(NamedTuple):
    """Several chains. Each field has an entry for each, and rates are by the hour."""

    units: Floats
    running: Floats  # while so many can work
    stock: Floats
    failures: Floats  # of a unit that runs
    planned: Floats  # its stops that take no part from the store
    mending: Floats  # of one crew


class SteadyState(NamedTuple):
    down: Floats  # [chain, j]: the chance that j units are down
    in_service: Floats  # [chain, j]: the units that can stop there, with each idle one counted at its dormancy
    fill_rate: Floats  # the share of the failures that find a spare in store
    waiting: Floats  # the mean number of units that wait for a part


def work_of(units: int, stock: int) -> float:
    """Return about how many steps it takes to solve one chain."""
    return (units + 1.0) * (stock + units / 2 + 1) * (stock + units + 1) ** 2 / 2


def steady_state(chains: Chains, dormancy: float, crews: float, lead_time: float) -> SteadyState:
    """Solve the chains. With a `lead_time` of 0, nothing is ever on order."""
    table = np.column_stack(chains)
    first, among = distinct_rows(table)
    most, stock = int(chains.units.max()), int(chains.stock.max())
    left = (chains.units[first, None] - np.arange(most + 1)).clip(min=0)
    running = np.minimum(left, chains.running[first, None])
    in_service, band = running + dormancy * (left - running), stock + most + 1 if lead_time else 1
    states = (most + 1) * (2 * stock + most + 2) // 2 if lead_time else most + 1
    down, of_store = np.zeros(in_service.shape), np.zeros((len(first), 2))
    scratch = np.empty((states, 2 * band + 1)), np.empty(states)
    _solve(table[first], in_service, crews, 1 / lead_time if lead_time else 0.0, *scratch, down, of_store)
    return SteadyState(down[among], in_service[among], *of_store[among].T)


@inline
def _width(j: int, stock: int, arrival: float) -> int:
    """Return the number of states with j units down."""
    return stock + j + 1 if arrival > 0 else 1


@kernel
def _solve(
    chains: Floats,
    in_service: Floats,
    crews: float,
    arrival: float,
    rates: Floats,
    chances: Floats,
    down: Floats,
    of_store: Floats,
) -> None:
    for lane in range(len(chains)):
        n, stock, serving = int(chains[lane, 0]), int(chains[lane, 2]), in_service[lane]
        band = _width(n, stock, arrival)
        _balance(rates, _set_rates(chains[lane], serving, crews, arrival, rates), band, chances)
        state, failures, found, waiting = 0, 0.0, 0.0, 0.0
        for j in range(n + 1):
            for o in range(_width(j, stock, arrival)):
                down[lane, j] += chances[state]
                failures += chances[state] * serving[j]
                found += chances[state] * serving[j] if o < stock else 0.0
                waiting += chances[state] * max(o - stock, 0)
                state += 1
        of_store[lane, 0], of_store[lane, 1] = found / failures if failures > 0 else 0.0, waiting


@routine
def _set_rates(chain: Floats, serving: Floats, crews: float, arrival: float, rates: Floats) -> int:
    """Set rates[state, band + step] to the rate from a state to the one so many further on. Return their number."""
    n, stock, failures, planned, mending = int(chain[0]), int(chain[2]), chain[3], chain[4], chain[5]
    state, band = 0, _width(n, stock, arrival)
    for j in range(n + 1):
        width = _width(j, stock, arrival)
        for o in range(width):
            row, jobs = rates[state], min(float(j - max(o - stock, 0)), crews)
            for step in range(2 * band + 1):
                row[step] = 0.0
            if j < n:
                row[band + width] = serving[j] * planned
                row[band + width + (1 if arrival > 0 else 0)] += serving[j] * failures
            row[band - 1] = o * arrival
            if jobs > 0:
                row[band - _width(j - 1, stock, arrival)] += jobs * mending
            state += 1
    return state


@routine
def _balance(rates: Floats, states: int, band: int, chances: Floats) -> None:
    """Set the chance of each state. The states are taken out one by one from the last, and then put back."""
    for state in range(states - 1, 0, -1):
        reach, leaving = min(band, state), 0.0
        onward = rates[state, band - reach : band]
        for step in range(reach):
            leaving += onward[step]
        for back in range(1, reach + 1):
            row = rates[state - back, band + back - reach :]
            share = row[reach] = row[reach] / leaving
            for step in range(reach if share > 0 else 0):
                row[step] += share * onward[step]
    chances[0] = total = 1.0
    for state in range(1, states):
        chance = 0.0
        for back in range(1, min(band, state) + 1):
            chance += chances[state - back] * rates[state - back, band + back]
        chances[state], total = chance, total + chance
        if total > RESCALE or state == states - 1:
            for earlier in range(state + 1):
                chances[earlier] /= total
            total = 1.0
