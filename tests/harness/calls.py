"""Small scenarios and calls for the server's tests."""

import contextlib

import grpc
import pytest
from feint.v1 import controller_pb2, registry_pb2, scenario_pb2

from harness.programs import PATIENCE, wait_until

# With these many paths a walk takes minutes.
ENDLESS = 1_000_000_000


def walk(id="walk", goal=0, **fields):
    """A random walk whose actions lie within 1 of `goal`, so an action shows its revision."""
    defaults = {
        "state": ["x"],
        "control": ["u"],
        "initial_state": [0],
        "horizon": 200,
        "samples": 256,
        "dynamics": {"x": "x + u"},
        "reference": {"uniform": {"low": [f"{goal} - 1"], "high": [f"{goal} + 1"]}},
        "terminal_cost": "abs(sin(x))",
    }
    return scenario_pb2.Scenario(id=id, **defaults | fields)


def gated(id="gated", goal=0):
    """A walk that the `gate` fixture can hold."""
    return walk(id, goal, horizon=2, dynamics={}, simulator={"plugin": "gate"})


def request(id="walk", **fields):
    return controller_pb2.ComputeActionRequest(scenario_id=id, **{"state": [0]} | fields)


def act(server, id="walk", **fields):
    return server.controller.ComputeAction(request(id, **fields), timeout=PATIENCE)


def goal_of(answer):
    """The `goal`, a multiple of 10, of the walk that gave this answer."""
    return round(answer.action[0], -1)


def batch(server, requests, timeout=PATIENCE):
    message = controller_pb2.BatchComputeActionsRequest(requests=requests)
    return server.controller.BatchComputeActions(message, timeout=timeout).results


def register(server, scenario, **options):
    message = registry_pb2.RegisterScenarioRequest(scenario=scenario)
    return server.registry.RegisterScenario(message, timeout=PATIENCE, **options)


def get(server, id, revision="", **options):
    message = registry_pb2.GetScenarioRequest(scenario_id=id, revision=revision)
    return server.registry.GetScenario(message, timeout=PATIENCE, **options)


def delete(server, id, **options):
    message = registry_pb2.DeleteScenarioRequest(scenario_id=id)
    return server.registry.DeleteScenario(message, timeout=PATIENCE, **options)


def page(server, **fields):
    message = registry_pb2.ListScenariosRequest(**fields)
    return server.registry.ListScenarios(message, timeout=PATIENCE)


def revisions(server):
    """The current revision of each scenario on the first full page."""
    return {each.scenario_id: each.revision for each in page(server, page_size=200).scenarios}


def wait_for_jobs(server, count):
    """Waits until the threads that compute and the calls that wait add up to `count`."""

    def jobs():
        metrics = server.metrics()
        return metrics("feint_busy_workers") + metrics("feint_queue_depth")

    wait_until(lambda: jobs() == count)


@contextlib.contextmanager
def refused(code, *phrases):
    """Expects a call to fail with the status called `code`, and a message with these phrases."""
    with pytest.raises(grpc.RpcError) as raised:
        yield
    assert raised.value.code().name == code, raised.value.details()
    for phrase in phrases:
        assert phrase in raised.value.details()
