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


def worst_tenth() -> None:
    """With constraints there are no bad episodes to mend, so here a near miss only costs.

    A fine is the risk that a robot can avoid. The distance that it has yet to fly depends on its
    mass and the wind, which it cannot.
    """
    text = SCENARIO.read_text()
    constraints = text[text.index("constraints:") : text.index("stage_cost:")]
    for fine in (20, 200):
        print(f"gusty-quadrotor, fined {fine} for each step near a mast: 200 episodes")
        fines = f"stage_costs:\n  near: {fine} * (clearance(masts, x, y) < radius)\n"
        worst = {}
        with tempfile.TemporaryDirectory() as folder:
            fined = Path(folder, "fined.yaml")
            fined.write_text(text.replace(constraints, fines))
            for cvar in (1, 0.25):
                costs = sorted(
                    simulate(fined, "--cvar", cvar, "--seed", seed)["mean_cost"]
                    for seed in range(200)
                )
                worst[cvar] = statistics.mean(costs[-20:])
                mean = statistics.mean(costs)
                print(f"  cvar {cvar}: mean {mean:.1f}, worst tenth {worst[cvar]:.1f}")
        show("worst tenth with cvar 0.25, over that without", worst[0.25] / worst[1], "", most=1)
