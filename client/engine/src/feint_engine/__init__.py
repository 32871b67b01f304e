"""The native half of `feint.Engine`. `SCENARIOS` is the folder of the ready scenarios."""

import importlib
import os
from pathlib import Path

SCENARIOS = Path(__file__).with_name("scenarios")

# With OMP_PROC_BIND set, OpenMP's library pins the thread that loads it. The engine never uses it.
_processors = os.sched_getaffinity(0)
importlib.import_module("feint_engine._native")
os.sched_setaffinity(0, _processors)
