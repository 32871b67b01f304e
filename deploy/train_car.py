"""Trains the network of the scenario learned-car on a log of driving, and saves its weights.

The log comes from a simulated car whose tyres slip. For a real one, replace `drive`.
"""

import argparse
import itertools
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

DT = 0.05
WIDTHS = (5, 24, 24, 3)
WEIGHTS = Path(__file__).parent / "scenarios/arrays/car.npz"


def car(state: Array, action: Array) -> Array:
    """One step of a 3 kg car with a wheelbase of 0.32 m. The last axis is the scenario's state."""
    for _ in range(10):
        _, _, heading, forward, left, turn = np.moveaxis(state, -1, 0)
        throttle, steering = np.moveaxis(action, -1, 0)
        rolling = np.hypot(forward, 0.7)
        front = -8 * np.tanh(3 * (left + 0.16 * turn - forward * steering) / rolling)
        rear = -9 * np.tanh(3 * (left - 0.16 * turn) / rolling)
        rates = (
            forward * np.cos(heading) - left * np.sin(heading),
            forward * np.sin(heading) + left * np.cos(heading),
            turn,
            4 * throttle - 0.8 * forward - front * np.sin(steering) / 3 + left * turn,
            (front * np.cos(steering) + rear) / 3 - forward * turn,
            0.16 * (front * np.cos(steering) - rear) / 0.12,
        )
        state = state + DT / 10 * np.stack(rates, axis=-1)
    return state


def drive(rng: np.random.Generator) -> tuple[Array, Array]:
    """Rows of (velocity, action), and the mean accelerations over the step that followed each."""
    state, action = np.zeros((400, 6)), np.zeros((400, 2))
    inputs, accelerations = [], []
    for _ in range(60):
        fresh = rng.uniform([-0.7, -0.5], [1, 0.5], action.shape)
        action = np.where(rng.random(action.shape) < 0.12, fresh, action)
        moved = car(state, action)
        inputs.append(np.hstack([state[:, 3:], action]))
        accelerations.append((moved - state)[:, 3:] / DT)
        state = moved
    return np.vstack(inputs), np.vstack(accelerations)


def gradients(layers: list[Array], inputs: Array, targets: Array) -> list[Array]:
    """Of the mean squared error. `layers` is W1, b1, W2, b2, W3, b3."""
    values = [inputs]
    for weights, bias in zip(layers[0:-2:2], layers[1:-2:2], strict=True):
        values.append(np.tanh(values[-1] @ weights.T + bias))
    error = (values[-1] @ layers[-2].T + layers[-1] - targets) / len(inputs)
    found: list[Array] = []
    for weights, value in zip(layers[-2::-2], values[::-1], strict=True):
        found = [error.T @ value, error.sum(axis=0), *found]
        error = error @ weights * (1 - value**2)
    return found


def train(steps: int, seed: int = 0) -> dict[str, Array]:
    """By Adam, on values of unit spread. The first and last layers then take the scales in."""
    rng = np.random.default_rng(seed)
    inputs, targets = drive(rng)
    input_scale, target_scale = inputs.std(axis=0), targets.std(axis=0)
    layers: list[Array] = []
    for width, following in itertools.pairwise(WIDTHS):
        layers += [rng.normal(0, 0.7 / width**0.5, (following, width)), np.zeros(following)]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    for step in range(1, steps + 1):
        batch = rng.integers(len(inputs), size=128)
        slopes = gradients(layers, inputs[batch] / input_scale, targets[batch] / target_scale)
        rate = 0.01 * (1 - step / steps) * (1 - 0.999**step) ** 0.5 / (1 - 0.9**step)
        for layer, slope, mean, square in zip(layers, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.001 * (slope**2 - square)
            layer -= rate * mean / (np.sqrt(square) + 1e-8)
    layers[0] /= input_scale
    layers[-2] *= target_scale[:, None]
    layers[-1] *= target_scale
    return dict(zip(("W1", "b1", "W2", "b2", "W3", "b3"), layers, strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", nargs="?", type=Path, default=WEIGHTS)
    parser.add_argument("--steps", type=int, default=20_000, help="of training")
    arguments = parser.parse_args()
    trained = {name: layer.astype(np.float32) for name, layer in train(arguments.steps).items()}
    np.savez(arguments.output, allow_pickle=False, **trained)
