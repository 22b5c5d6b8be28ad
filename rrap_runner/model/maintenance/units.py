"""Like units under repair that wait for parts, or are replaced at an age.

Their stops come at the mean rates of `renewal.py`, and go through the chain of `store.py`. A replacement is planned,
so its part is there in time, and one that takes no time is no stop. A common cause is one more block in series, with
the share beta of the failures. It takes one repair, after as long a wait as the other failures have on average.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.errors import InputError
from rrap_runner.model.decisions import decision_of
from rrap_runner.model.decisions.replacement import Replacement
from rrap_runner.model.decisions.stock import Stock
from rrap_runner.model.maintenance.renewal import Stops, stops_of
from rrap_runner.model.maintenance.store import Chains, steady_state, work_of
from rrap_runner.model.redundancy.protocol import Spares
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.subsystem_model import LikeUnits
from rrap_runner.text import first_few

OF_A_STORE = ("stock", "lead_time", "spare_price")
OF_REPLACEMENT = ("replace_after", "replacement_cost", "replacement_time")
MAX_UNITS_AND_STOCK = 250  # together, where a part has a lead time
_MAX_WORK = 2e10  # steps, for all options of a subsystem


class Upkeep(NamedTuple):
    """The figures of some options, each as [option, corner]. Rates are by the hour."""

    down: Floats
    outages: Floats
    failures: Floats  # of its units, that are repaired
    replacements: Floats
    fill_rate: Floats
    waiting: Floats
    mean_wait: Floats


def is_maintained(subsystem: Subsystem, part: Part) -> bool:
    return bool(part.service.mttr and (part.service.figure("lead_time") or decision_of(subsystem, Replacement)))


class Maintained(LikeUnits):
    def failure(self) -> Floats:
        return self.upkeep.down

    def outages(self) -> Floats:
        return self.upkeep.outages

    def repair_costs(self) -> Floats:
        service, upkeep = self.unit.part.service, self.upkeep
        return upkeep.failures * service.repair_cost + upkeep.replacements * service.figure("replacement_cost")

    @cached_property
    def upkeep(self) -> Upkeep:
        """Its figures, each with a last axis for the level of demand."""
        stops, solved = stops_of(self.unit, self.options.time(Replacement.name)), dict[bytes, _Solved]()
        return Upkeep(*self.by_level(lambda k: np.array(self._at_level(k, stops, solved))))

    def _at_level(self, k: int, stops: Stops, solved: "dict[bytes, _Solved]") -> Upkeep:
        """Return the figures with k units needed. Levels that run the same units share their chains in `solved`."""
        subsystem, counts, mttr = self.subsystem, self.options.counts[:, None], self.unit.mttr
        shared = subsystem.beta * (counts > (1 if subsystem.demanded else k)) * stops.failures
        running = np.minimum(counts, np.maximum(self.running[:, None], subsystem.demanded or k))
        if (key := running.tobytes() + shared.tobytes()) not in solved:
            solved[key] = self._solved(stops._replace(failures=stops.failures - shared), running)
        chances, flows, stopping, fill_rate, waiting = solved[key]
        short = np.arange(chances.shape[-1]) - (counts - k)[..., None]  # above 0 where too few units work
        down, outages = (chances * (short > 0)).sum(axis=2), stopping * (flows * (short == 0)).sum(axis=2)
        in_service = flows.sum(axis=2)
        alone = in_service * (stops.failures - shared)
        mean_wait = np.divide(waiting, alone, out=np.zeros(alone.shape), where=alone > 0)  # by Little's law
        lasts = mttr + mean_wait
        shock = shared * lasts / (1 + shared * lasts)
        return Upkeep(
            down=(shock + (1 - shock) * down).clip(max=1.0) * (k > 0),
            outages=(shock / lasts * (1 - down) + (1 - shock) * outages) * (k > 0),
            failures=alone + shock / lasts,
            replacements=in_service * stops.replacements,
            fill_rate=fill_rate,
            waiting=waiting,
            mean_wait=mean_wait,
        )

    def _solved(self, stops: Stops, running: Floats) -> "_Solved":
        subsystem, options, service = self.subsystem, self.options, self.unit.part.service
        if service.figure("lead_time"):  # a given design can lie outside its subsystem's ranges
            sizes = set(zip(options.counts.tolist(), options.value(Stock.name, 0).tolist(), strict=True))
            for problem in _too_large(sizes):
                raise InputError(f"subsystems.{subsystem.name}: {problem}")
        planned = stops.replacements * (service.figure("replacement_time") > 0)
        stopping, load = stops.failures + planned, stops.failures * self.unit.mttr
        load = load + planned * service.figure("replacement_time")
        mending = np.divide(stopping, load, out=np.ones(load.shape), where=load > 0)
        by_option = options.counts[:, None], running, options.value(Stock.name, 0)[:, None]
        fields = np.broadcast_arrays(*by_option, stops.failures, planned, mending)
        chains, spares = Chains(*(each.ravel().astype(float) for each in fields)), subsystem.redundancy.spares()
        crews = float(subsystem.crews or math.inf)
        state = steady_state(chains, (spares or Spares()).dormancy, crews, service.figure("lead_time"))
        chances, flows = (each.reshape(*load.shape, -1) for each in (state.down, state.down * state.in_service))
        return _Solved(chances, flows, stopping, state.fill_rate.reshape(load.shape), state.waiting.reshape(load.shape))


class _Solved(NamedTuple):
    chances: Floats  # [option, corner, j] that j units are down
    flows: Floats  # those times the units that can stop there
    stopping: Floats  # the rate at which one of these does
    fill_rate: Floats
    waiting: Floats


def refusals(subsystem: Subsystem) -> Iterator[str]:
    """Yield a message for each feature of a subsystem with which a lead time is not defined."""
    if not subsystem.states("lead_time"):
        return
    if subsystem.component or subsystem.mixing or any(part.states for part in subsystem.parts):
        feature = "a searched reliability" if subsystem.component else "mixing" if subsystem.mixing else "states"
        yield f"a lead_time is not defined with {feature}. For a part that is not kept in store, add it to the mttr."
    stock, ages = decision_of(subsystem, Stock), decision_of(subsystem, Replacement)
    sizes = list(product(subsystem.counts().tolist(), stock.stock if stock else (0,)))
    yield from _too_large(sizes, len(subsystem.parts) * (len(ages.replace_after) if ages else 1))


def _too_large(sizes: Collection[tuple[int, int]], times: int = 1) -> Iterator[str]:
    """Yield a message if these counts, each with its stock, cannot be worked out so many times."""
    units, spares = max(sizes, key=sum)
    if units + spares > MAX_UNITS_AND_STOCK:
        yield (
            f"with a lead_time, {units:,} units and {spares:g} spares pass the limit of {MAX_UNITS_AND_STOCK} "
            "together. Lower the count or the stock."
        )
    elif times * sum(work_of(*each) for each in sizes) > _MAX_WORK:
        yield f"its choices of up to {units} units and {spares:g} spares take too long to work out. Offer fewer."


def approximations(subsystems: Sequence[Subsystem]) -> Iterator[str]:
    waiting = [each for each in subsystems if each.states("lead_time")]
    if waiting:
        yield "Each failure orders one part, whose lead time varies as an exponential time does."
    if names := first_few(each.name for each in waiting if each.beta):
        yield f"A common cause in {names} is taken to need one part, and to wait for it as other failures do."
    if names := first_few(each.name for each in waiting if each.own_share < 1 or (each.has_trains and each.beta)):
        yield f"A common cause across subsystems or trains is repaired with no wait for parts, which flatters {names}."
    wearing = (each for each in waiting if any(part.stated_life for part in each.parts))
    if names := first_few(each.name for each in wearing if decision_of(each, Stock)):
        yield f"The store of {names} is taken to meet failures at random times. For ageing units, that is approximate."
    replaced = (each for each in subsystems if decision_of(each, Replacement))
    if names := first_few(each.name for each in replaced if each.queues or not each.redundancy.independent):
        yield f"With standby or too few crews, the replacement of {names} is approximate: stops come at random times."
