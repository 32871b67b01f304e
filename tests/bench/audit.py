"""Measures `feint audit`: its time and memory as logs grow, and its power from positions alone."""

import csv
import itertools
import json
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

FEINT = sys.argv[1] if sys.argv[1:] else str(ROOT / "build/bin/feint")
SCENARIOS = ROOT / "deploy/scenarios"
NOISE = 0.02
CONTROLS = ["linear", "angular"]
HOUR = 180_000
COURIERS = 100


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


def measure(*command: object) -> tuple[float, float]:
    """Seconds, and the peak of memory in megabytes."""
    start = time.perf_counter()
    child = subprocess.Popen([FEINT, *map(str, command)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise SystemExit("the command failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def many_episodes(folder: Path) -> None:
    def audit(episodes: int) -> tuple[float, float]:
        log = folder / "log.csv"
        rows = (row for label in range(episodes) for row in episode(label))
        log.write_text("episode,step,px,py,speed,heading,accel,turn\n" + "".join(rows))
        return measure("audit", SCENARIOS / "unicycle-patrol.yaml", log)

    (seconds, megabytes), (more_seconds, more_megabytes) = audit(1000), audit(4000)
    print("auditing noisy unicycle-patrol episodes")
    show("1,000 episodes", seconds, "s")
    show("their peak memory", megabytes, "MB")
    show("four times the episodes", more_seconds / seconds, "times", most=4.4)
    show("their peak memory", more_megabytes / megabytes, "times", most=4.4)


def noisy_copy(log: Path, columns: list[str], rows: int | None = None) -> Path:
    """With these columns alone, and noise in the states among them."""
    rng = random.Random(1)
    copy = log.with_name("copy.csv")
    with log.open() as source, copy.open("w") as out:
        print("episode", "step", *columns, sep=",", file=out)
        for row in itertools.islice(csv.DictReader(source), rows):
            cells = (
                row[name] if name in CONTROLS else f"{rng.gauss(float(row[name]), NOISE):.4f}"
                for name in columns
            )
            print(row["episode"], row["step"], *cells, sep=",", file=out)
    return copy


def an_hour(folder: Path, name: str, *logs: list[str]) -> None:
    """Of a ready scenario at 50 Hz, that never stops."""
    scenario, log = folder / "endless.yaml", folder / "hour.csv"
    changes = {"stop_when": None, "parameters": {"dt": 0.02}}
    scenario.write_text(json.dumps({"extends": str(SCENARIOS / f"{name}.yaml"), **changes}))
    flags = "--policy", "reference", "--no-audit", "--seed", 1
    measure("simulate", scenario, *flags, "--steps", HOUR, "--paths", log)
    for columns in logs:
        tenth, _ = measure("audit", scenario, noisy_copy(log, columns, HOUR // 10))
        seconds, megabytes = measure("audit", scenario, noisy_copy(log, columns))
        print(f"auditing an hour of {name} at 50 Hz, from {', '.join(columns)}")
        show("time", seconds, "s", most=60)
        show("peak memory", megabytes, "MB", most=500)
        show("over the time for a tenth of it", seconds / tenth, "times", most=11)


def power_of_positions(folder: Path) -> None:
    scenario, log = SCENARIOS / "courier.yaml", folder / "courier.csv"

    def flagged(file: Path) -> float:
        command = [FEINT, "audit", str(scenario), str(file), "--seed", "1", "--json"]
        answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        return sum(bool(each["flagged"]) for each in answer["episodes"]) / COURIERS

    flags = "--steps", 500, "--episodes", COURIERS, "--no-audit", "--seed", 2, "--paths", log
    measure("simulate", scenario, *flags)
    clean, partial = flagged(log), flagged(noisy_copy(log, ["x", "y"]))
    print(f"auditing {COURIERS} couriers")
    show("deceivers flagged from the whole log", 100 * clean, "%")
    show("from noisy positions alone", 100 * partial, "%")
    show("the share of the power that is kept", 100 * partial / clean, "%", least=70)
    measure("simulate", scenario, *flags, "--policy", "reference")
    show(
        "honest ones flagged from noisy positions", 100 * flagged(noisy_copy(log, ["x", "y"])), "%"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        many_episodes(scratch)
        an_hour(scratch, "courier", ["x", "y", "heading", *CONTROLS], ["x", "y"])
        an_hour(scratch, "diff-drive", ["x", "y", "heading", "speed", "turn_rate", *CONTROLS])
        power_of_positions(scratch)
