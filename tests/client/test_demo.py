"""The demo, and the benchmark that borrows its parts."""

import re
import socket
import subprocess
import sys

from harness import ROOT


def python(script, *arguments):
    command = [sys.executable, ROOT / script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def assert_stopped(output):
    port = int(re.search(r"listening on 127.0.0.1:(\d+)", output)[1])
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", port)) != 0


def test_demo(tmp_path):
    result = python("deploy/demo.py", "--episodes", 12, "--report", tmp_path / "demo.html")
    assert result.returncode == 0, result.stderr
    reference, steered = map(int, re.findall(r"(\d+) of 12 stayed out", result.stdout))
    assert reference <= 2 and steered >= 7
    assert int(re.search(r"over (\d+) ComputeAction calls", result.stdout)[1]) > 12 * 20
    assert float(re.search(r"effective samples (\d+)", result.stdout)[1]) > 100
    assert "<svg" in (tmp_path / "demo.html").read_text()
    assert "Try next" in result.stdout
    assert_stopped(result.stdout)


def test_demo_stops_the_server_when_it_fails(tmp_path):
    result = python("deploy/demo.py", "--episodes", 1, "--report", tmp_path / "no" / "demo.html")
    assert result.returncode != 0 and "cannot write" in result.stderr
    assert_stopped(result.stdout)


def test_benchmark_prints_figures_beside_targets():
    result = python("tests/bench/service.py", "deadline", "--seconds", 0.2)
    assert result.returncode == 0, result.stderr
    assert len(re.findall(r"\d % +at least [\d.]+ +(met|MISSED)", result.stdout)) == 2
