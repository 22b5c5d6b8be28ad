from itertools import combinations

import numpy as np
import pytest

from rrap_runner.analysis.statistics import attainment, best_known, holm, igd_plus, progress, quartiles, rank_tests


def test_quartiles():
    assert quartiles([7, 1, 3, 5, 9]) == (3, 5, 7)
    assert quartiles([1, 2, 3, 4]) == (1.75, 2.5, 3.25) and quartiles([1, 2, 3, 4]).iqr == 1.5
    assert quartiles([4]) == (4, 4, 4)
    assert quartiles([1, 2, 3, np.inf]) == (1.75, 2.5, np.inf)
    assert quartiles([np.inf] * 2).iqr == np.inf


def test_holm_gives_the_least_level_at_which_the_stepwise_procedure_rejects():
    def rejected(p, level):
        found = set()
        for rank, i in enumerate(np.argsort(p)):
            if p[i] > level / (len(p) - rank):
                break
            found.add(i)
        return found

    rng = np.random.default_rng(0)
    for _ in range(50):
        p = rng.random(6) ** 4
        for level in (0.01, 0.05, 0.3, 0.99):
            assert set(np.flatnonzero(holm(p) <= level)) == rejected(p, level)
    assert holm([0.9, 0.8]).tolist() == [1, 1]


def test_rank_tests_match_a_count_of_all_arrangements():
    def wins(first, second):
        return sum((a > b) + (a == b) / 2 for a in first for b in second)

    rng = np.random.default_rng(1)
    samples = {"a": rng.random(5), "b": rng.random(6) + 0.3, "c": rng.random(5) + 2}
    tests = rank_tests(samples)
    for test in tests:
        first, second = samples[test.first], samples[test.second]
        both, pairs = {*first, *second}, len(first) * len(second)
        all_wins = np.array([wins(some, both - set(some)) for some in combinations(both, len(first))])
        assert test.p == pytest.approx(np.mean(abs(all_wins - pairs / 2) >= abs(wins(first, second) - pairs / 2)))
        assert test.effect == pytest.approx(wins(first, second) / pairs)
    assert [test.p_holm for test in tests[1:]] == pytest.approx([2 * 2 / 252, 3 * 2 / 462])
    assert [test.higher for test in tests[1:]] == ["c", "c"]


def test_ties_count_half_and_rounding_is_no_difference():
    (tied,) = rank_tests({"a": [1, 2, 2], "b": [2, 3]})
    assert tied.effect == pytest.approx(1 / 6) and tied.higher is None
    (same,) = rank_tests({"a": [0.1 + 0.2] * 30, "b": [0.3] * 30})
    assert (same.p, same.effect, same.higher) == (1, 0.5, None)


def random_fronts(rng, runs):
    return [np.column_stack([np.sort(rng.random(6)), -np.sort(rng.random(6))]) for _ in range(runs)]


def test_igd_plus_against_the_union_follows_its_definition():
    fronts = random_fronts(np.random.default_rng(2), 4)
    points = sorted(map(tuple, np.vstack(fronts)))
    union = [p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
    assert list(map(tuple, best_known([*fronts, fronts[0], np.empty((0, 2))]))) == union
    for front in fronts:
        expected = np.mean([min(np.hypot(*np.maximum(point - z, 0)) for point in front) for z in union])
        assert igd_plus(front, np.array(union)) == pytest.approx(expected)
    assert igd_plus(np.empty((0, 2)), np.array(union)) == np.inf


@pytest.mark.parametrize(("runs", "empty"), [(1, 0), (4, 0), (7, 0), (5, 2), (1, 3)])
@pytest.mark.parametrize("share", [0.25, 0.5, 0.75, 1])
def test_attainment_bounds_the_points_that_enough_runs_dominate(runs, empty, share):
    rng = np.random.default_rng(3)
    fronts = [*random_fronts(rng, runs), *[np.empty((0, 2))] * empty]
    corners = attainment(fronts, share)
    for probe in rng.random((300, 2)) * [1, -1]:
        attained = np.mean([(front <= probe).all(axis=1).any() for front in fronts]) >= share
        assert (corners <= probe).all(axis=1).any() == attained


def test_progress_ends_on_the_last_score_even_if_its_time_is_not_the_longest():
    assert progress([([1, 5, 4], [0, 1, 2])])[1][:, -1].tolist() == [2, 2, 2]


def test_progress_holds_each_runs_last_score():
    marks, (q1, median, q3) = progress([([1, 10, 100], [0, 5, 8]), ([2, 50], [1, 3]), ([1, 200], [2, 9])], points=3)
    assert marks == pytest.approx([2, 20, 200])
    assert (q1.tolist(), median.tolist(), q3.tolist()) == ([0.5, 1.5, 5.5], [1, 2, 8], [1.5, 3.5, 8.5])
