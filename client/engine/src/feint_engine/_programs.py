"""Starts the programs that the wheel carries."""

import os
import signal
import sys
from pathlib import Path


def _run(name: str) -> None:
    # Python ignores these, and a program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    program = Path(__file__).with_name("bin") / name
    os.execv(program, [name, *sys.argv[1:]])


def command() -> None:
    _run("feint")


def server() -> None:
    _run("feint-server")
