import re

import pytest

from scripts import harness

harness.isolate()


@pytest.fixture
def rrap(tmp_path):
    """The real command line in an empty folder: `rrap("seed=1", status=0)` gives the finished process.

    Its `stderr` lacks the lines of progress, as they depend on how busy the machine is.
    """

    def run(*words, **options):
        done = harness.rrap(tmp_path, *words, **options)
        done.stderr = re.sub(r"(?m)^.* \.\.\. \d+ s\n", "", done.stderr)
        return done

    return run
