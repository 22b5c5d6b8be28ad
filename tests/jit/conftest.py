import os

import pytest


@pytest.fixture
def unknown_numba(tmp_path):
    """Return the variables under which every process takes the installed Numba for version 0.99.0."""
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text("import numba; numba.__version__ = '0.99.0'")
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))}
