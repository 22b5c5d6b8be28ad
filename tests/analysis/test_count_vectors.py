from rrap_runner.analysis.statistics import MAX_FOLLOWED, CountVectors


def test_a_vector_counts_once_a_front():
    vectors = CountVectors()
    vectors.add([(("1",), 5), (("2",), 8), (("2",), 9)])
    vectors.add([(("3",), 1), (("2",), 7)])
    assert vectors.ranked() == [(("2",), (2, 7, 9)), (("3",), (1, 1, 1)), (("1",), (1, 5, 5))]


def test_memory_is_bounded_and_nothing_that_stays_is_missed():
    vectors, first = CountVectors(), [((str(n),), n) for n in range(MAX_FOLLOWED + 10)]
    vectors.add(first)
    for front in range(3):
        vectors.add([((f"new {front}",), 0), first[-1]])
    assert len(vectors.stays) == len(first)
    assert [vector for vector, stay in vectors.ranked() if stay.fronts == 4] == [first[-1][0]]
