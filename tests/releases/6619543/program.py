"""A program against what this release added to the interface. It has to run, unchanged, in every later release."""

import math

import pandas as pd
import pytest

from rrap_runner import InputError, evaluate, load, solve

# Proofs.
bridge = load("bridge", discount="none", fuzzy={"I": 0})
front = solve(bridge, proof={"kind": "quick", "gap": 0.002, "improve": False})
assert front.proof.closed and 0 < front.proof.gap <= 0.002 and front.proof.seconds > 0
table = front.to_dataframe()
assert (table["cost_bound"] <= table["cost"]).all()
assert 0 < front.proof.unreliability_bound <= table["unreliability"].min()
picks = front.picks(budget=175, target=0.999)
assert picks.budget["unreliability"] / 1.002 <= picks.budget.bound <= picks.budget["unreliability"]
assert picks.target["cost"] / 1.002 <= picks.target.bound <= picks.target["cost"] and math.isnan(picks.knee.bound)
assert solve(bridge, proof="none", evaluations=2000).proof is None
assert solve(load("systems/parts.csv"), proof="full").proof.gap == 0

# Repair, a life cycle and common cause.
hall = load("systems/data_hall.csv", overrides={"life_cycle.years": 15, "life_cycle.downtime_cost": 4000})
front = solve(hall, "exact")
plant = ["downtime_hours_per_year", "outages_per_year", "mean_down_time", "life_cycle_cost"]
assert {"availability", "unavailability", "availability_low", *plant} <= set(front.to_dataframe())
picks = front.picks(target=0.9999)
best = picks.life_cycle
assert best["life_cycle_cost"] == best.bound == front.to_dataframe()["life_cycle_cost"].min()
assert list(picks.to_dataframe().index) == ["knee", "target", "life_cycle"]
assert list(pd.DataFrame(best.duties))[:8] == [
    *("subsystem", "running", "strategy", "mtbf", "mttr", "outages_per_year", "running_cost", "repair_cost")
]
assert list(pd.DataFrame(best.importance))[:5] == [
    *("subsystem", "unavailability", "birnbaum", "criticality", "failure_share")
]
assert sum(each.failure_share for each in best.importance) == pytest.approx(1)
assert "availability" in pd.DataFrame(best.bill) and 0 < best.common_cause_share < 1
assert best.failure_with_usual_common_cause is None and best.lifetime is None
assert evaluate(hall, dict(best))["outages_per_year"][0] == pytest.approx(best["outages_per_year"])

# Fuzzy figures.
ranges = solve(load("systems/ranges.yaml", fuzzy={"expectation": "integral"}))
pick = ranges.picks(target=0.98, credibility=0.9).target
held = pick.at_credibility(0.9)
assert pick["reliability_low"] < held.reliability < pick["reliability_mode"] and held.reliability >= 0.98
assert held.cost == pick["cost"] and held.unreliability == pytest.approx(1 - held.reliability)
assert [cut.level for cut in pick.membership] == pytest.approx([step / 10 for step in range(11)])
assert pick.membership[0].reliability_low == pytest.approx(pick["reliability_low"])
assert pick.uncertain[0].figure == "mtbf" and pick.uncertain[0].reliability_share >= pick.uncertain[1].reliability_share
with pytest.raises(InputError, match="credibility"):
    ranges.picks(target=0.98, credibility=0.2)
assert len(solve(load("bridge", fuzzy={"I_low": 0.04, "I_high": 0.01}), proof="none", evaluations=2000)) > 0

# Lives, and the standby strategy as a decision.
pick = solve(load("systems/satellite.yaml"), "exact").picks(budget=2000).budget
assert pick.lifetime.mttf > 43_800 and len(pick.lifetime.time) == len(pick.lifetime.reliability)
assert 1 <= pick["running_computer"] <= pick["n_computer"]

# A fault tree and a network, from their own files.
tree = load("systems/cooling.xml", overrides={"mission_time": "1 year"})
assert solve(tree).to_dataframe()["unreliability"].tolist() == pytest.approx([0.0308927], abs=5e-8)
assert solve(load("systems/tree.yaml"), "exact").picks(target=0.999).target["cost"] == 31_400
ends = {"source": 0, "sink": "Intake", "each_link.reliability": 0.99}
ring = load("systems/ring.gml", overrides={f"structure.network.{key}": value for key, value in ends.items()})
assert solve(ring).to_dataframe()["unreliability"].tolist() == pytest.approx([0.00029995], abs=5e-9)
