"""Results that an earlier version got wrong. `resume` runs such a job again, and takes over every other."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rrap_runner.model.system import System
from rrap_runner.schema.warnings import across_parallel
from rrap_runner.version import __version__

_WIDE = 1e6  # the largest of a kind of amount over the least


def _mixes_under_a_common_cause(system: System, _: Any) -> bool:
    """The rule was right only for two makes that are not repaired."""
    fewest = 2 if "mttr" in system.measure.reads else 3
    return any(each.mixing and each.beta and len(each.parts) >= fewest for each in system.subsystems)


def _has_amounts_far_apart(system: System, _: Any) -> bool:
    """Proofs rounded each to 14 digits of the largest."""
    parts = [part for each in system.subsystems for part in each.parts]
    costs = [cost for part in parts for cost in (part.price, part.service.running_cost, part.service.repair_cost)]
    uses = zip(*(kind.uses for each in system.subsystems for kind in each.kinds), strict=True)
    return any(max(each) > _WIDE * min(filter(None, each)) for each in (costs, *uses) if any(each))


def _has_a_cost_lost_in_its_downtime(_: System, summary: Any) -> bool:
    """The cost bound of that pick was taken from the last digits of its life-cycle cost."""
    pick = summary["picks"].get("life_cycle")
    return bool(pick and pick["life_cycle_cost"] > _WIDE * pick["cost"])


def _has_a_pick_out_of_reach(_: System, summary: Any) -> bool:
    """That was said without a proof, and the nearest budget ignored the credibility."""
    return bool(summary.get("out_of_reach"))


def _lacks_a_warning(system: System, _: Any) -> bool:
    return any(across_parallel(system))


_CORRECTED_IN: dict[str, tuple[Callable[[System, Any], bool], ...]] = {
    "0.2.0": (
        _mixes_under_a_common_cause,
        _has_amounts_far_apart,
        _has_a_cost_lost_in_its_downtime,
        _has_a_pick_out_of_reach,
        _lacks_a_warning,
    ),
}


def still_holds(version: str, system: System, folder: Path) -> bool:
    """Tell whether this version stands by the results that `version` left in `folder`."""
    try:
        return version == __version__ or (
            _order(version) < _order(__version__) and not any(_faults(version, system, folder))
        )
    except (OSError, ValueError):  # a damaged folder serves no job
        return False


def _faults(version: str, system: System, folder: Path) -> Iterator[bool]:
    summary = json.loads((folder / "summary.json").read_bytes())
    for corrected_in, tests in _CORRECTED_IN.items():
        if _order(version) < _order(corrected_in):
            yield from (applies(system, summary) for applies in tests)


def _order(version: str) -> tuple[int, ...]:
    return tuple(map(int, version.split(".")))
