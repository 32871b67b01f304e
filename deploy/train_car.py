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
WIDTHS = (5, 24, 24, 3)  # of the network's input, hidden layers and output
WEIGHTS = Path(__file__).parent / "scenarios/arrays/car.npz"

# The simulated car, in metres, seconds, kilograms and newtons.
MASS = 3
YAW_INERTIA = 0.12
HALF_WHEELBASE = 0.16
FRONT_GRIP, REAR_GRIP = 8, 9  # the greatest sideways force of each axle
TYRE_STIFFNESS = 3  # the force is grip * tanh(stiffness * slip angle)
LEAST_ROLLING_SPEED = 0.7  # keeps the slip angles finite at rest
FULL_THROTTLE_ACCEL = 4
DRAG = 0.8  # per second
SUBSTEPS = 10

# The log: many cars that hold a random (throttle, steering), and now and then draw a new one.
CARS, STEPS_PER_CAR = 400, 60
LEAST_ACTION, GREATEST_ACTION = (-0.7, -0.5), (1, 0.5)
CHANGE_PROBABILITY = 0.12

# Training.
INITIAL_GAIN = 0.7  # a weight starts with a standard deviation of this over sqrt(inputs)
BATCH_SIZE = 128
LEARNING_RATE = 0.01  # falls linearly to 0


def car(state: Array, action: Array) -> Array:
    """One step of a bicycle model with slipping tyres. The last axis is the scenario's state."""
    for _ in range(SUBSTEPS):
        _, _, heading, forward, left, turn = np.moveaxis(state, -1, 0)
        throttle, steering = np.moveaxis(action, -1, 0)
        rolling = np.hypot(forward, LEAST_ROLLING_SPEED)
        # Each axle's sideways speed, and the force that opposes it.
        front_slide = left + HALF_WHEELBASE * turn - forward * steering
        rear_slide = left - HALF_WHEELBASE * turn
        front = -FRONT_GRIP * np.tanh(TYRE_STIFFNESS * front_slide / rolling)
        rear = -REAR_GRIP * np.tanh(TYRE_STIFFNESS * rear_slide / rolling)
        push = FULL_THROTTLE_ACCEL * throttle - DRAG * forward
        rates = (
            forward * np.cos(heading) - left * np.sin(heading),
            forward * np.sin(heading) + left * np.cos(heading),
            turn,
            push - front * np.sin(steering) / MASS + left * turn,
            (front * np.cos(steering) + rear) / MASS - forward * turn,
            HALF_WHEELBASE * (front * np.cos(steering) - rear) / YAW_INERTIA,
        )
        state = state + DT / SUBSTEPS * np.stack(rates, axis=-1)
    return state


def drive(rng: np.random.Generator) -> tuple[Array, Array]:
    """Rows of (velocity, action), and the mean accelerations over the step that followed each."""
    state, action = np.zeros((CARS, 6)), np.zeros((CARS, 2))
    inputs, accelerations = [], []
    for _ in range(STEPS_PER_CAR):
        fresh = rng.uniform(LEAST_ACTION, GREATEST_ACTION, action.shape)
        action = np.where(rng.random(action.shape) < CHANGE_PROBABILITY, fresh, action)
        moved = car(state, action)
        inputs.append(np.hstack([state[:, 3:], action]))
        accelerations.append((moved - state)[:, 3:] / DT)
        state = moved
    return np.vstack(inputs), np.vstack(accelerations)


def gradients(layers: list[Array], inputs: Array, targets: Array) -> list[Array]:
    """The gradients of half the mean squared error. `layers` is W1, b1, W2, b2, W3, b3."""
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
    """Fits the network by Adam, with beta1 = 0.9, beta2 = 0.999 and epsilon = 1e-8.

    The inputs and targets are scaled to a standard deviation of 1. At the end those scales are
    folded into the first and last layers, so the network takes raw values.
    """
    rng = np.random.default_rng(seed)
    inputs, targets = drive(rng)
    input_scale, target_scale = inputs.std(axis=0), targets.std(axis=0)
    layers: list[Array] = []
    for width, following in itertools.pairwise(WIDTHS):
        weights = rng.normal(0, INITIAL_GAIN / width**0.5, (following, width))
        layers += [weights, np.zeros(following)]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    for step in range(1, steps + 1):
        batch = rng.integers(len(inputs), size=BATCH_SIZE)
        slopes = gradients(layers, inputs[batch] / input_scale, targets[batch] / target_scale)
        rate = LEARNING_RATE * (1 - step / steps) * (1 - 0.999**step) ** 0.5 / (1 - 0.9**step)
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
