from functools import cache

import pytest

from tests.report.results import CASES


@pytest.fixture(scope="session")
def case():
    """`case("bridge")` gives that result, solved once."""
    return cache(lambda name: CASES[name]())
