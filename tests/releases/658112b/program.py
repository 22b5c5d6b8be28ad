"""A program against the released interface. It has to run, unchanged, in every later release."""

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import rrap_runner as rrap
from rrap_runner import Front, InfeasibleError, InputError, Problem, evaluate, load, solve

assert isinstance(rrap.__version__, str)

problem = load(system="bridge", cost="classic", discount="none", fuzzy={"I": 0}, overrides={"max_cost": 400})
front = solve(
    problem=problem, solver="mopso", seed=1, evaluations=32_000, archive=40, particles=16, inertia=0.5, c1=0.3, c2=1
)
assert isinstance(problem, Problem) and isinstance(front, Front)
assert len(front) == 40 and front.evaluations == 32_000 and front.solve_seconds > 0
assert front.hypervolume == pytest.approx(3.671, rel=0.003)
assert (front.problem, front.seed, front.partial) == (problem, 1, False)
assert (front.options.name, front.options.archive, front.options.c2) == ("mopso", 40, 1)
assert front.history[-1].evaluations == 32_000 and front.history[-1].front_size == 40

table = front.to_dataframe()
figures = ["cost", "reliability", "unreliability"]
figures += [f"{name}_{corner}" for name in ("cost", "reliability") for corner in ("low", "mode", "high")]
design = [f"{letter}_s{i}" for i in range(1, 6) for letter in "nr"]
assert list(table)[:21] == [*figures, "volume", "weight", *design]
assert table["cost"].tolist() == front.designs.cost.tolist()

picks = front.picks(budget=175, target=0.999, pessimistic=False)
assert picks.budget["reliability"] == pytest.approx(0.99988964, abs=1e-8)
assert picks.budget.counts == (3, 3, 2, 4, 1) and "pick.budget" in picks.budget.binding
assert picks.target["reliability"] >= 0.999 - 1e-15 and picks.knee["cost"] in table["cost"].tolist()
assert list(picks.to_dataframe().index) == ["knee", "budget", "target"] and not picks.out_of_reach
assert list(pd.DataFrame(picks.budget.bill))[:8] == [
    *("subsystem", "part", "count", "reliability", "spread", "discount_tier", "discount_factor", "cost")
]
assert list(pd.DataFrame(picks.budget.resources))[:6] == ["resource", "used", "limit", "slack", "binds", "no_room_in"]
assert sum(each.failure_share for each in picks.budget.importance) == pytest.approx(1)
axes = plt.subplots()[1]
assert front.plot(ax=axes, picks=picks) is axes

again = evaluate(problem=problem, designs=table)
assert again["cost"].tolist() == pytest.approx(table["cost"].tolist(), rel=1e-12) and again["feasible"].all()
row = {f"n_s{i}": 2 for i in range(1, 6)} | {f"r_s{i}": 0.8 for i in range(1, 6)}
assert evaluate(problem, [row, row | {"n_s4": 9}])["reason"].str.contains("volume").tolist() == [False, True]

skid = load("systems/parts.csv", fuzzy={"I": 0.02}, overrides={"resources.weight.limit": 450})
proved = solve(skid, "exact")
assert proved.options.name == "exact" and proved.options.archive is None
assert proved.picks(target=0.995, pessimistic=True).target["cost"] == 11_310
assert proved.picks(target=0.9999).out_of_reach["target"].nearest < 0.9999
assert evaluate(skid, "systems/today.csv")["name"].tolist() == ["installed"]

for name in ("mopso_paper", "nsga2", "smsemoa", "moead"):
    assert 0 < len(solve(problem, name, evaluations=400, archive=20)) <= 20
assert len(solve(load("series", cost={"kind": "per_unit"}, discount={"up_to": [3], "factors": [1, 0.7]}))) == 100

with pytest.raises(InputError, match="bridge"):
    load("brige")
with pytest.raises(InfeasibleError, match="weight"):
    solve(load(overrides={"resources.weight.limit": 1}))
assert issubclass(InputError, ValueError) and issubclass(InfeasibleError, ValueError)
