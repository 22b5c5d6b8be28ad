import json
import subprocess

from scripts.harness import COMMAND, started


def test_a_reader_that_leaves_costs_no_run(tmp_path):
    """As with `| head`."""
    words = "plots=false", "tracking=none", "seed=1,2", "-m", "hydra.sweep.dir=s"
    with started([*COMMAND, *words], tmp_path, stderr=subprocess.PIPE) as command:
        command.stdout.close()
        assert "Traceback" not in command.stderr.read()
        command.wait()
    assert json.loads((tmp_path / "s/run.json").read_text())["status"] == "finished"
    assert command.returncode == 0
