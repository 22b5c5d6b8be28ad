from rrap_runner.analysis.persistence import MAX_FOLLOWED, Persistence


def test_a_vector_counts_once_a_front():
    persistence = Persistence()
    persistence.add([(("1",), 5), (("2",), 8), (("2",), 9)])
    persistence.add([(("3",), 1), (("2",), 7)])
    assert persistence.ranked() == [(("2",), (2, 7, 9)), (("3",), (1, 1, 1)), (("1",), (1, 5, 5))]


def test_memory_is_bounded_and_nothing_that_stays_is_missed():
    persistence, first = Persistence(), [((str(n),), n) for n in range(MAX_FOLLOWED + 10)]
    persistence.add(first)
    for front in range(3):
        persistence.add([((f"new {front}",), 0), first[-1]])
    assert len(persistence.stays) == len(first)
    assert [vector for vector, stay in persistence.ranked() if stay.fronts == 4] == [first[-1][0]]
