"""The native half of `feint.Engine`. `SCENARIOS` is the folder of the ready scenarios."""

import atexit
import importlib
import os
import threading
from pathlib import Path

SCENARIOS = Path(__file__).with_name("scenarios")

_LONGEST_WAIT_AT_EXIT = 10.0  # seconds; in a forked child, the thread that loads may be gone


def _load() -> None:
    # The module calls Python from C++ as it loads. If the interpreter exited and ended this thread
    # meanwhile, the process would abort, so an exit waits for the load.
    loaded = threading.Event()
    atexit.register(loaded.wait, _LONGEST_WAIT_AT_EXIT)
    # With OMP_PROC_BIND set, OpenMP's library pins the thread that loads it, though it is unused.
    processors = os.sched_getaffinity(0)
    try:
        importlib.import_module("feint_engine._native")
    finally:
        loaded.set()
        os.sched_setaffinity(0, processors)


_load()
