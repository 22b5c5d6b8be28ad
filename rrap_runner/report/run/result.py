"""A run's result, and its summary: plain data, from which the terminal's tables and the reports are made."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rrap_runner.analysis.gains import Gain, gains
from rrap_runner.analysis.lifetime import Lifetime
from rrap_runner.analysis.picks import Pick, Picks, Request
from rrap_runner.model.columns import plant_columns
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.system import System
from rrap_runner.model.tolerance import within
from rrap_runner.proof.effort import Stop
from rrap_runner.proof.front import Proof
from rrap_runner.report import proof_words, stated, views
from rrap_runner.report.outline import outline
from rrap_runner.report.words import PICKS
from rrap_runner.solvers.driver import leaves_no_choice
from rrap_runner.solvers.front import SolvedFront

_REASONS = (
    *("counts", "bill", "resources", "binding", "importance", "duties"),
    *("common_cause_share", "failure_with_usual_common_cause", "membership", "uncertain"),
)


@dataclass(frozen=True, eq=False)
class RunResult:
    front: SolvedFront
    picks: Picks | None  # None for a partial front
    given: Evaluation | None = None
    given_names: Sequence[str] = ()
    command: str = ""
    stop: Stop | None = None  # cuts short the searches that the given designs are compared with

    @cached_property
    def gains(self) -> tuple[Gain, ...]:
        return gains(self.front, self.given, self.stop if self.picks else lambda: True) if self.given else ()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """With "reliability" in its keys, whatever the measure."""
        front, designs, picks = self.front, self.front.designs, self.picks
        system, found = front.problem.system, picks.found() if picks else {}
        credibility = picks.credibility if picks else None
        plain = _plain(
            {
                "format": 1,
                "solver": front.solver.name,
                "seed": front.seed,
                "evaluations": front.evaluations,
                "solve_seconds": front.solve_seconds,
                "partial": front.partial,
                "front_size": len(designs),
                "hypervolume": front.hypervolume,
                "mean_cost": float(designs.cost.mean()) if len(designs) else None,
                "mean_reliability": float(designs.reliability.mean()) if len(designs) else None,
                "proof": _proof(front.proof, found) if front.proof else None,
                "window": front.problem.window,
                "notes": front.problem.notes,
                "input": stated.plain(system.readouts),
                "asked": (picks.asked if picks else Request(None, None, False))._asdict()
                | {"credibility": credibility, "from_front": bool(picks and picks.from_front)},
                "picks": {name: found.get(name) for name in (*PICKS, *["life_cycle"] * bool(system.life_cycle))},
                "out_of_reach": picks.out_of_reach if picks else {},
                "cost_of_a_nine": picks.cost_of_a_nine if picks else None,
                "reasons": {name: _reasons(pick, system, credibility) for name, pick in found.items()},
                "designs": [self._against(self.given, row) for row in range(len(self.given))] if self.given else [],
                "system": outline(system),
            }
        )
        summary: dict[str, Any] = system.measure.unkeyed(plain)
        summary["notes"] += views.warnings_on_picks(summary)
        return summary

    @property
    def lifetimes(self) -> dict[str, Lifetime]:
        """Of the picks that have one."""
        found = self.picks.found() if self.picks else {}
        return {name: pick.lifetime for name, pick in found.items() if pick.lifetime}

    @property
    def verdict(self) -> str:
        """What the proof has shown of the front, in words."""
        if self.front.proof and leaves_no_choice(self.front.problem):
            return "Nothing is left to choose, so the one design is evaluated."
        designs = self.front.designs
        affordable = designs.unreliability[within(designs.cost, self.front.problem.window.max_cost)]
        return proof_words.of_front(self.summary, float(affordable.min(initial=1.0)))

    def _against(self, given: Evaluation, row: int) -> dict[str, Any]:
        cost, unreliability, gain = float(given.cost[row]), float(given.unreliability[row]), self.gains[row]
        system = given.problem.system
        return {
            "name": self.given_names[row],
            "cost": cost,
            "reliability": float(given.reliability[row]),
            "unreliability": unreliability,
            **{name: float(getattr(given, name)[row]) for name in plant_columns(system.measure, system.life_cycle)},
            "feasible": not given.reasons[row],
            "reason": given.reasons[row],
            "saving_at_equal_reliability": None if gain.cost is None else cost - gain.cost,
            "gain_at_equal_cost": None if gain.unreliability is None else unreliability - gain.unreliability,
            "unreliability_at_equal_cost": gain.unreliability,
        }


def _proof(proof: Proof, picks: Mapping[str, Pick]) -> dict[str, Any]:
    bounds = {"budget": "unreliability_bound", "target": "cost_bound"}
    bounds |= {"life_cycle": "life_cycle_cost_bound"} if "life_cycle" in picks else {}
    return {
        "effort": "full" if proof.effort.persists else "quick",
        "asked_gap": proof.effort.gap,
        "improve": proof.effort.improves,
        "mean_gap": float(proof.gaps.mean()),
        **{
            key: getattr(proof, key)
            for key in ("gap", "unreliability_bound", "closed", "seconds", "found_saving", "limit")
        },
        "picks": {name: {key: picks[name].bound} if name in picks else None for name, key in bounds.items()},
    }


def _reasons(pick: Pick, system: System, credibility: float | None) -> dict[str, Any]:
    reasons = {name: getattr(pick, name) for name in _REASONS}
    reasons["resources"] = [
        usage._asdict() | ({"unit": each.unit} if each.unit else {})
        for usage, each in zip(pick.resources, system.resources, strict=True)
    ]
    reasons["credible"] = pick.at_credibility(credibility) if credibility else None
    return reasons | ({"mttf": pick.lifetime.mttf} if pick.lifetime else {})


def _plain(value: Any) -> Any:
    """As strict JSON has it: named tuples are objects, and a number that is not finite is null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value
