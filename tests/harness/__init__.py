"""Runs Feint's real programs for the tests. The fixtures over these are in conftest.py."""

from harness.certificates import Authority
from harness.metrics import Metrics
from harness.programs import ROOT, SCENARIOS, free_port, program, run, wait_until
from harness.server import Server

__all__ = [
    "ROOT",
    "SCENARIOS",
    "Authority",
    "Metrics",
    "Server",
    "free_port",
    "program",
    "run",
    "wait_until",
]
