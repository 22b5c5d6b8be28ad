"""What a message blames where capacities add."""

import rrap_runner as rrap

PUMP = {"name": "P", "capacity": 50, "mtbf": 2000, "mttr": 20, "price": 10}


def out_of_reach(**subsystems):
    data = {"measure": "production", "demand": 100, "subsystems": subsystems}
    return rrap.run(rrap.load(data), "exact", pick={"target": 0.99999999}).picks.out_of_reach["target"].message


def test_a_common_cause_is_laid_to_the_subsystem_that_has_it():
    header = {"count": {"max": 9}, "parts": [PUMP]}
    assert "common cause, most of all in pumps" in out_of_reach(header=header, pumps=header | {"common_cause": 0.1})


def test_too_little_capacity_is_laid_to_the_bottleneck():
    sure, frail = {"count": 1, "parts": [PUMP | {"mtbf": 1e9}]}, {"count": {"max": 2}, "parts": [PUMP]}
    assert "held back most by small. " in out_of_reach(frail=frail, small=sure)
