"""The IEEE Reliability Test System of 1979, whose loads come with gen-adequacy."""

import pytest

import rrap_runner as rrap
from scripts.bench.flows import RTS_UNITS, fleet, ieee_loads


def test_it_has_the_published_hours_of_lost_load_and_energy_not_served():
    """The figures are those of OP79.txt in GridMod/RTS-GMLC. With ties as a loss, it would be 9.418255 h."""
    design = {f"n_u{size}": count for count, size, _ in RTS_UNITS}
    row = rrap.evaluate(rrap.load(fleet(ieee_loads())), [design]).iloc[0]
    assert row["lost_load_hours_per_year"] == pytest.approx(9.394175, abs=5e-7)
    assert row["energy_not_served_per_year"] == pytest.approx(1176, abs=0.5)


def test_the_proved_front_of_additions_is_that_of_all_designs():
    problem = rrap.load(fleet(ieee_loads(), kinds=6, most=1))
    added = [name for name in fleet(1, 6)["subsystems"] if name.startswith("new")]
    owned = {f"n_u{size}": count for count, size, _ in RTS_UNITS}
    designs = [owned | {f"n_{name}": bits >> at & 1 for at, name in enumerate(added)} for bits in range(2**6)]
    every = rrap.evaluate(problem, designs).sort_values("cost")
    best = every[every["lost_production"] <= every["lost_production"].cummin()]
    front = rrap.solve(problem, "exact").to_dataframe()
    assert front["cost"].tolist() == best["cost"].tolist()
    assert front["lost_production"].tolist() == pytest.approx(best["lost_production"].tolist(), rel=1e-12)
