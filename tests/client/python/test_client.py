"""Every call of the blocking and asyncio clients, against a real server."""

import asyncio
import pickle

import feint
import grpc
import numpy as np
import pytest
from feint.v1 import scenario_pb2


class Awaiting:
    """Runs each call of an AsyncClient to its end, so that one test serves both clients."""

    def __init__(self, address, **options):
        async def connect():
            return feint.AsyncClient(address, **options)

        self._loop = asyncio.new_event_loop()
        self._client = self._loop.run_until_complete(connect())

    def __getattr__(self, name):
        method = getattr(self._client, name)
        return lambda *args, **options: self._loop.run_until_complete(method(*args, **options))

    def close(self):
        self._loop.run_until_complete(self._client.close())
        self._loop.close()


@pytest.fixture(params=[feint.Client, Awaiting], ids=["blocking", "asyncio"])
def client(request, start_server):
    connected = request.param(start_server().address, timeout=120)
    yield connected
    connected.close()


def gauge(name, cost="0", **fields):
    """A robot that stays where it is for one step, so that the value is `cost` there."""
    return scenario_pb2.Scenario(
        id=name,
        state=["x", "y"],
        control=["u"],
        horizon=1,
        samples=10,
        dynamics={"x": "x", "y": "y"},
        reference={"gaussian": {"mean": ["0"], "stddev": ["1"]}},
        terminal_cost=cost,
        **fields,
    )


def test_compute_action_gives_arrays(client):
    response = client.compute_action("coin-walk", np.zeros(1), seed=1, return_paths=3)
    assert response.action.dtype == np.float64 and response.action.tolist() in ([-1], [1])
    assert response.value == pytest.approx(2.706716, abs=5 / response.effective_sample_size**0.5)
    assert (response.method, response.seed, response.samples) == ("importance", 1, 100_000)
    path = response.chosen_path
    assert (path.states.shape, path.actions.shape) == ((13, 1), (12, 1))
    assert np.array_equal(np.diff(path.states, axis=0), path.actions)
    assert len(response.other_paths) == 2


def test_an_error_has_the_servers_code_and_message(client):
    with pytest.raises(feint.FeintError, match="^INVALID_ARGUMENT: .*state") as raised:
        client.compute_action("coin-walk", [0, 0])
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (copy.code, copy.message) == (grpc.StatusCode.INVALID_ARGUMENT, raised.value.message)


def test_a_batch_has_an_outcome_per_request(client):
    good, bad = client.batch_compute_actions(
        feint.action_request(name, [3, 0], seed=5) for name in ("pendulum", "absent")
    )
    assert good.action == client.compute_action("pendulum", [3, 0], seed=5).action
    assert bad.code == grpc.StatusCode.NOT_FOUND and "absent" in bad.message


def test_evaluate_tells_unset_figures_from_zero(client):
    low, high = client.evaluate("coin-walk", kl_weights=[1, 5], seed=1, return_roc=True).points
    assert (low.kl_weight, high.kl_weight) == (1, 5)
    assert low.detection_power > high.detection_power
    assert low.roc[-1] == pytest.approx([1, 1])
    (solved,) = client.evaluate("windy-walk", method="riccati").points
    assert solved.value == pytest.approx(7.14691, abs=1e-5)
    assert solved.audit_power is None and solved.roc.shape == (0, 2)


def test_audit_flags_the_walker_that_stays_home(client):
    def walk(name, moves):
        actions = np.reshape(moves, (-1, 1))
        return feint.Path(np.cumsum([[0], *actions], axis=0), actions, episode=name)

    paths = [walk("home", [-1, 1] * 6), walk("away", [1] * 12)]
    home, away = client.audit("coin-walk", paths, seed=1, return_steps=True).episodes
    assert (home.episode, home.flagged, away.flagged) == ("home", True, False)
    assert home.step_llrs.shape == (12,)


def test_the_world_changes_per_call(client):
    cost = "a * distance(zone, x, y) + b * progress(way, x, y) + c * occupancy(room, x, y)"
    world = {
        "parameters": {"a": 0, "b": 0, "c": 0},
        "regions": {
            "zone": scenario_pb2.Region(shapes=[{"circle": {"center": {"x": 0}, "radius": 9}}])
        },
        "routes": {"way": scenario_pb2.Route(points=[{}])},
        "maps": {"room": scenario_pb2.Map(width=1, height=1, resolution=9, cells=b"\0")},
    }
    client.register_scenario(gauge("world", cost, **world))

    def measure(term, **options):
        return client.compute_action("world", [3, 4], parameters={term: 1}, **options).value

    for zone, distance in [
        (feint.Circle((0, 0), 1), 4),
        (feint.Circle((0, 0), 1, velocity=(3, 0)), 3),
        ([feint.Circle((0, 0), 1), feint.Box((5, 0), (6, 9))], 2),
        (feint.Polygon(np.array([[0, 5], [9, 5], [4, 9]])), 1),
    ]:
        assert measure("a", regions={"zone": zone}) == pytest.approx(distance, rel=1e-5)
    assert measure("b", routes={"way": np.array([[3, -3], [3, 9]])}) == pytest.approx(7, rel=1e-5)
    cells = np.zeros((3, 5))
    cells[2, 1] = 0.6
    room = feint.Map(cells, resolution=1, origin=(1.5, 1.5), unknown="free")
    assert measure("c", maps={"room": room}) == pytest.approx(0.6, rel=1e-5)


def test_the_registry(client):
    first = client.register_scenario(gauge("mine", "1"))
    second = client.register_scenario(gauge("mine", "2"))
    assert client.get_scenario("mine").revision == second.revision
    assert client.get_scenario("mine", revision=first.revision).scenario.terminal_cost == "1"
    assert client.compute_action("mine", [0, 0], revision=first.revision).value == pytest.approx(1)
    client.delete_scenario("mine")
    with pytest.raises(feint.FeintError, match="NOT_FOUND"):
        client.get_scenario("mine")
    with pytest.raises(TypeError, match="expected a path, a dict"):
        client.register_scenario(7)


def test_a_listing_follows_the_pages(client):
    names = [f"z{i:03}" for i in range(105)]
    for name in names:
        client.register_scenario(gauge(name))
    assert [each.scenario_id for each in client.list_scenarios()][-105:] == names


def test_messages_may_pass_grpcs_default_limit(client):
    room = scenario_pb2.Map(width=2500, height=2000, resolution=1, cells=bytes(5_000_000))
    client.register_scenario(gauge("large", maps={"room": room}))
    assert client.get_scenario("large").scenario.maps["room"] == room


def test_audit_and_watch_take_incomplete_logs(client):
    wild = feint.Path(states=[[1, 0], [1, 10], [np.nan, np.nan]], actions=[])
    audit = client.audit("double-integrator", [wild], noise={"velocity": 0.01}, samples=500)
    assert audit.episodes[0].off_reference and audit.pooled.flagged and audit.summary
    assert [error.state for error in audit.episodes[0].model_errors] == ["position", "velocity"]

    first = client.watch("double-integrator", feint.Path([[1, 0]], []), method="riccati")
    later = feint.Path([[1, 10]], [], step=1)
    second = client.watch("double-integrator", later, evidence=first.evidence, method="riccati")
    assert (first.flagged, second.newly_flagged, second.steps) == (False, True, 1)
