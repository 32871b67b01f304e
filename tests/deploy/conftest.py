import subprocess

import pytest
from harness.programs import environment


@pytest.fixture
def background():
    """background(command...) starts a process that is killed when the test ends."""
    processes = []

    def start(*command, **options):
        processes.append(subprocess.Popen([*map(str, command)], env=environment(), **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
