"""The ready scenarios with arrays, each against a plant or a check of its own."""

import runpy

import feint
import numpy as np
import pytest
from harness import ROOT, SCENARIOS

TRAINING = runpy.run_path(str(ROOT / "deploy/train_car.py"))
ARM_LENGTHS, ARM_MASSES = np.array([0.5, 0.4, 0.3]), np.array([1.5, 1.2, 0.8])


def planned(client, scenario, state, steps, **options):
    """Closed loop on the scenario's own model."""
    agent = feint.Agent(client, scenario, seed=1, return_paths=1, **options)
    states = [np.array(state, float)]
    while len(states) <= steps and not (response := agent.act(states[-1])).stopped:
        assert response.warnings == []
        states.append(response.planned_path.states[1])
    return np.array(states)


def arm_ends(q):
    angles = np.cumsum(q)
    return np.cumsum(ARM_LENGTHS * np.exp(1j * angles))


def test_the_arm_reaches_its_target(client):
    states = planned(client, "arm", [-1.2, 0.3, 0.3, 0, 0, 0], 100)
    assert len(states) <= 100 and abs(arm_ends(states[-1, :3])[-1] - (0.4 + 0.8j)) < 0.02


def test_the_arm_keeps_the_energy_of_three_point_masses(client):
    def energy(state):
        q, v = state[:3], state[3:]
        speeds = abs(arm_ends(q + 1e-7 * v) - arm_ends(q)) / 1e-7
        return ARM_MASSES @ (speeds**2 / 2 + 9.81 * arm_ends(q).imag)

    limp = {"arrays": {"strength": [0, 0, 0]}, "parameters": {"friction": 0, "dt": 0.002}}
    states = planned(client, "arm", [0.5, 1, -1, 2, -3, 4], 150, samples=4, **limp)
    assert np.ptp(states[:, 3:], axis=0).min() > 1
    assert np.ptp([energy(state) for state in states]) < 0.02 * energy(states[0])


@pytest.mark.parametrize("retrained", [False, True])
def test_the_learned_car_laps_with_the_car_that_it_was_learned_from(client, retrained):
    arrays = TRAINING["train"](3000, seed=5) if retrained else None
    agent = feint.Agent(client, "learned-car", seed=1, arrays=arrays)
    corners = client.get_scenario("learned-car").scenario.routes["track"].points
    track = np.interp(np.linspace(0, 9, 2000), range(10), [complex(p.x, p.y) for p in corners])
    state = np.zeros(6)
    while not (response := agent.act(state)).stopped:
        state = TRAINING["car"](state, response.action)
        assert abs(track - complex(*state[:2])).min() < 0.3 and agent.step < 260
    assert agent.step > 150


def test_the_quadrotor_tracks_and_passes_the_sphere(client):
    track = np.loadtxt(SCENARIOS / "arrays/figure-of-eight.csv", delimiter=",", skiprows=1)
    sphere = np.array([-2.9, 0.1, 2.1])
    positions = planned(client, "quadrotor-tracking", [0, 0, 1, *[0] * 9], 360)[::3, :3]
    errors = np.linalg.norm(positions - track, axis=1)
    to_sphere = np.linalg.norm(track - sphere, axis=1)
    assert to_sphere.min() < 0.5 < 0.8 <= np.linalg.norm(positions - sphere, axis=1).min()
    assert errors[to_sphere > 2.5].max() < 0.2


def test_the_quadrotor_takes_a_track_of_a_thousand_points(client):
    angle = np.linspace(0, 4, 1000) ** 2 / 8
    helix = np.stack([np.sin(angle), 1 - np.cos(angle), 1 + angle / 4], axis=1)
    options = {"arrays": {"track": helix}, "parameters": {"period": 0.004}}
    positions = planned(client, "quadrotor-tracking", [0, 0, 1, *[0] * 9], 99, **options)[:, :3]
    assert np.linalg.norm(positions - helix[::10], axis=1).max() < 0.15


def test_the_courier_leans_towards_its_hideout(client):
    response = client.compute_action("grid-world", [3, 1], return_probabilities=True)
    assert response.action_probabilities.sum() == pytest.approx(1)
    assert response.action_probabilities.argmax() == 1  # east, where the reference says north
