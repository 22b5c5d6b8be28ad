import tarfile
from pathlib import Path

import pytest


@pytest.fixture
def study(tmp_path):
    """The folders and the store of the first release. They were made elsewhere, so the project has been moved."""
    with tarfile.open(Path(__file__).parents[2] / "releases/658112b/study.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path
