"""A short run of the Gymnasium examples."""

import subprocess
import sys

import pytest
from harness import ROOT
from harness.programs import PATIENCE, environment


def returns(server, script, name):
    """Of each seed, and then their mean."""
    command = [sys.executable, f"examples/{script}", name, "--seeds=2", "--server", server.address]
    output = subprocess.check_output(
        command,
        cwd=ROOT / "client/python",
        env=environment({"PYTHONPATH": "src"}),
        timeout=PATIENCE,
        text=True,
    )
    return [float(line.split()[-1]) for line in output.splitlines()]


# A pendulum that is never swung up gets about -1200.
@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("Pendulum-v1", -300),
        ("CartPole-v1", 475),
        ("MountainCarContinuous-v0", 90),
        ("Acrobot-v1", -90),
    ],
)
def test_the_task_is_solved_singly_and_in_batches(server, name, least):
    singly = returns(server, "episodes.py", name)
    assert len(singly) == 3 and singly[-1] >= least
    assert returns(server, "vectorised.py", name) == singly
