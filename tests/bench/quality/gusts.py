"""A quadrotor among masts in gusts, with the wrong idea of its mass."""

import json
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from figures import ROOT, show

SCENARIO = Path(__file__).parent / "scenarios/gusty-quadrotor.yaml"
STEPS = 300


def simulate(scenario: Path, *flags: object) -> dict[str, Any]:
    command = [ROOT / "build/bin/feint", "simulate", scenario, "--steps", STEPS, "--json", *flags]
    done = subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return json.loads(done.stdout)


def against_the_mean() -> None:
    print("gusty-quadrotor: 50 episodes with 20% more mass, and 50 with 20% less")
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        nominal = Path(folder, "nominal.yaml")
        nominal.write_text(SCENARIO.read_text() + "plan_on_nominal: true\n")
        for name, scenario in (("on the mean", nominal), ("over draws", SCENARIO)):
            runs = [
                simulate(scenario, "--episodes", 50, "--plant", f"mass={mass}", "--seed", seed)
                for seed, mass in enumerate((1.2, 0.8))
            ]
            broken = sum(sum(run["broken_constraints"].values()) for run in runs)
            steps = statistics.mean(run["mean_steps"] for run in runs)
            arrivals = sum(run["arrivals"] for run in runs)
            print(f"  {name}: {broken} violations, {arrivals} arrive, in {steps:.1f} steps")
            figures.append((broken, steps))
    (broken_before, steps_before), (broken, steps) = figures
    show("violations, over those on the mean", broken / broken_before, "", most=0.1)
    show("time to arrive, over that on the mean", steps / steps_before, "", most=1.15)


def compare_tails(scenario: Path, episodes: int, *flags: object) -> None:
    worst = {}
    for cvar in (1, 0.25):
        costs = sorted(
            simulate(scenario, "--cvar", cvar, "--seed", seed, *flags)["mean_cost"]
            for seed in range(episodes)
        )
        worst[cvar] = statistics.mean(costs[-episodes // 10 :])
        print(f"  cvar {cvar}: mean {statistics.mean(costs):.4g}, worst tenth {worst[cvar]:.4g}")
    show("worst tenth with cvar 0.25, over that without", worst[0.25] / worst[1], "", most=1)


def worst_tenth() -> None:
    print("windy-walk: 400 episodes")
    walk = ROOT / "deploy/scenarios/windy-walk.yaml"
    compare_tails(walk, 400, "--method", "guided", "--samples", 512)

    # With constraints there are no bad episodes to mend, so here a near miss only costs.
    print("gusty-quadrotor, which pays for coming near a mast: 100 episodes")
    text = SCENARIO.read_text()
    constraints = text[text.index("constraints:") : text.index("stage_cost:")]
    fines = "stage_costs:\n  near: 20 * (clearance(masts, x, y) < radius)\n"
    with tempfile.TemporaryDirectory() as folder:
        fined = Path(folder, "fined.yaml")
        fined.write_text(text.replace(constraints, fines))
        compare_tails(fined, 100)
