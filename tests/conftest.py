from functools import partial

import pytest

from scripts import harness

harness.isolate()


@pytest.fixture
def rrap(tmp_path):
    """The real command line in an empty folder: `rrap("seed=1", status=0)` gives the finished process."""
    return partial(harness.rrap, tmp_path)
