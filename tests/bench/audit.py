"""Times `feint audit` on noisy unicycle-patrol episodes from different starts, and as they grow."""

import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from figures import ROOT, show

NOISE = 0.02


def episode(label: int) -> Iterator[str]:
    rng = random.Random(label)
    x, y, speed, heading = rng.uniform(-2, 2), rng.uniform(-2, 2), 1.0, 0.0
    for step in range(50):
        if math.hypot(45 - x, y) <= 3:
            return
        bearing = math.remainder(math.atan2(-y, 45 - x) - heading, math.tau)
        accel = min(max(rng.gauss(0.3 * (1.3 - speed), 0.1), -0.5), 0.5)
        turn = min(max(rng.gauss(0.35 * bearing, 0.3), -1), 1)
        cells = [f"{rng.gauss(value, NOISE):.3f}" for value in (x, y, speed, heading, accel, turn)]
        yield f"{label},{step},{','.join(cells)}\n"
        x, y = x + speed * math.cos(heading), y + speed * math.sin(heading)
        speed, heading = speed + accel, heading + turn


def measure(program: str, episodes: int) -> tuple[float, float]:
    """Seconds, and the peak of memory in megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        rows = (row for label in range(episodes) for row in episode(label))
        log.write_text("episode,step,px,py,speed,heading,accel,turn\n" + "".join(rows))
        command = [program, "audit", str(ROOT / "deploy/scenarios/unicycle-patrol.yaml"), str(log)]
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            raise SystemExit("the audit failed")
        return time.perf_counter() - start, usage.ru_maxrss / 1024


if __name__ == "__main__":
    feint = sys.argv[1] if sys.argv[1:] else str(ROOT / "build/bin/feint")
    (seconds, megabytes), (more_seconds, more_megabytes) = (measure(feint, n) for n in (1000, 4000))
    print("auditing noisy unicycle-patrol episodes")
    show("1,000 episodes", seconds, "s")
    show("their peak memory", megabytes, "MB")
    show("four times the episodes", more_seconds / seconds, "times", most=4.4)
    show("their peak memory", more_megabytes / megabytes, "times", most=4.4)
