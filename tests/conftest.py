"""Fixtures for the tests that run real programs."""

import contextlib
import functools
import subprocess

import pytest
from harness import Authority, Server, run
from harness.programs import environment


@pytest.fixture
def start_server(tmp_path_factory):
    """start_server(threads=1, ...) gives a harness.Server that stops when the test ends."""
    with contextlib.ExitStack() as stack:
        yield lambda **flags: stack.enter_context(Server(tmp_path_factory.mktemp("run"), **flags))


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server of the ready scenarios, for all tests that leave it as they found it."""
    with Server(tmp_path_factory.mktemp("shared")) as shared:
        yield shared


@pytest.fixture(scope="session")
def cli():
    """cli("check", file, status=2) runs `feint` and gives its CompletedProcess."""
    return functools.partial(run, "feint")


@pytest.fixture(scope="session")
def authority(tmp_path_factory):
    """A certificate authority: trust `authority.cert`, and `authority.issue(name)` identities."""
    return Authority(tmp_path_factory.mktemp("authority"))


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
