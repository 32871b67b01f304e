"""Finds and runs the built programs."""

import os
import re
import socket
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SCENARIOS = ROOT / "deploy" / "scenarios"

# Only a broken test waits this long, so it can suit a loaded machine and a sanitizer.
PATIENCE = 120

_SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY|FATAL): \w+Sanitizer|: runtime error: ")


def program(name):
    """The path of a program in $FEINT_BUILD_DIR, by default build/."""
    return ROOT / os.environ.get("FEINT_BUILD_DIR", "build") / "bin" / name


def environment(extra=None):
    """This process's environment, without the user's own Feint and proxy settings."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("FEINT_") and not name.lower().endswith("_proxy")
    }
    return kept | {name: str(value) for name, value in (extra or {}).items()}


def assert_no_sanitizer_report(output):
    assert not _SANITIZER_REPORT.search(output), output


def run(name, *args, status=0, env=None, **options):
    """Runs a program to its end, and checks its exit status unless `status` is None."""
    options = {"cwd": ROOT, "timeout": PATIENCE, "errors": "replace"} | options
    command = [program(name), *map(str, args)]
    result = subprocess.run(command, env=environment(env), capture_output=True, **options)
    assert_no_sanitizer_report(result.stderr)
    assert status in (None, result.returncode), f"exit status {result.returncode}: {result.stderr}"
    return result


def wait_until(condition, timeout=PATIENCE):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout} s"
        time.sleep(0.02)
    return value


def free_port():
    """A loopback port that was free a moment ago, for programs that cannot take port 0."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
