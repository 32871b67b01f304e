"""Dicts, Series and data frames are read by name."""

import asyncio
import re

import feint
import numpy as np
import pandas as pd
import pytest

CART = {
    "id": "cart",
    "horizon": 4,
    "samples": 64,
    "state": ["x", "v"],
    "control": ["push", "lift"],
    "sizes": {"v": 2},
    "parameters": {"goal": 0, "gain": 1},
    "dynamics": {"x": "x + v[0] - 2 * v[1]", "v": "v + [push, 3 * lift]"},
    "reference": {"gaussian": {"mean": [0, 0], "stddev": [1, 0.5]}},
    "stage_cost": "gain * (x - goal)^2 / 100",
}
TURNED = CART | {"state": ["v", "x"]}
STATE = [1, 2, 3]
NAMED = {"v_1": 3, "x": 1, "v_0": 2}
PENDING = [[0.1, 0.2], [0.3, 0.4]]
FRAME = pd.DataFrame(PENDING, columns=["push", "lift"], index=[7, 8])[["lift", "push"]]


@pytest.fixture(scope="module")
def engine():
    return feint.Engine(CART)


@pytest.fixture(params=["engine", "client"])
def service(request, start_server):
    with feint.Engine() if request.param == "engine" else connect(start_server()) as it:
        it.register_scenario(CART)
        yield it


def connect(server):
    return feint.Client(server.address, timeout=120)


def value(service, state, **options):
    return service.compute_action("cart", state, seed=1, **options).value


def labelled(path):
    states = pd.DataFrame(path.states, columns=["x", "v_0", "v_1"]).iloc[:, ::-1]
    actions = {"lift": path.actions[:, 1], "push": path.actions[:, 0]}
    return feint.Path(states, actions, episode=path.episode)


@pytest.mark.parametrize(
    "state",
    [
        NAMED,
        pd.Series(NAMED),
        {"v": np.array([2, 3]), "x": 1},
        pd.Series(STATE),
        pd.Series(STATE, index=[4, 5, 6]),
        pd.Series(STATE, index=["0", "1", "2"]),
    ],
)
def test_a_state(engine, state):
    assert value(engine, state) == value(engine, STATE) != value(engine, [3, 1, 2])


@pytest.mark.parametrize(
    "pending",
    [
        FRAME,
        FRAME.to_dict("list"),
        FRAME.to_dict("records"),
        [FRAME.loc[7], PENDING[1]],
        pd.DataFrame(PENDING),
    ],
)
def test_pending_actions(engine, pending):
    expected = value(engine, STATE, pending_actions=PENDING)
    assert value(engine, STATE, pending_actions=pending) == expected
    agent = feint.Agent(engine, "cart", seed=1, pending_actions=pending)
    assert agent.act(STATE).value == expected
    agent = feint.Agent(engine, "cart", seed=1, pending_actions=[[9, 9]])
    assert agent.act(STATE, pending_actions=pending).value == expected


def test_every_call(service):
    run = service.simulate("cart", NAMED, steps=3, seed=1)
    assert list(run.states[0, 0]) == STATE

    def answers(state, path):
        agent = feint.Agent(service, "cart", seed=1)
        return (
            [agent.act(state).value for _ in range(2)],
            agent.advance(*service.batch_compute_actions([agent.request(state)])).value,
            service.evaluate("cart", state=state, seed=1).points[0].value,
            service.audit("cart", iter([path]), seed=1).episodes[0].llr,
            service.watch("cart", path, seed=1).evidence,
        )

    assert answers(pd.Series(NAMED), labelled(run.paths[0])) == answers(STATE, run.paths[0])


def test_every_call_of_asyncio(start_server, engine):
    address = start_server().address
    (path,) = engine.simulate("cart", STATE, steps=3, seed=1).paths

    async def answers(state, path):
        async with feint.AsyncClient(address, timeout=120) as client:
            await client.register_scenario(CART)
            agent = feint.AsyncAgent(client, "cart", seed=1)
            return (
                agent.advance(*await client.batch_compute_actions([agent.request(state)])).value,
                (await agent.act(state)).value,
                (await client.evaluate("cart", state=state, seed=1)).points[0].value,
                (await client.audit("cart", [path], seed=1)).episodes[0].llr,
                (await client.watch("cart", path, seed=1)).evidence,
            )

    assert asyncio.run(answers(NAMED, labelled(path))) == asyncio.run(answers(STATE, path))


def test_the_names_are_fetched_once_and_follow_a_new_revision(service, monkeypatch):
    first = service.compute_action("cart", NAMED, seed=1)
    with monkeypatch.context() as patch:
        patch.setattr(service, "get_scenario", None)
        assert value(service, NAMED) == first.value

    service.register_scenario(TURNED)
    assert value(service, NAMED) == value(service, [2, 3, 1])
    assert value(service, NAMED, revision=first.revision) == first.value
    service.register_scenario(
        CART | {"state": ["x", "v", "w"], "dynamics": {"x": 0, "v": 0, "w": 0}}
    )
    assert value(service, NAMED | {"w": 4}) == value(service, [1, 2, 3, 4])


def test_a_batch_that_was_made_for_another_order_is_refused(service):
    agent = feint.Agent(service, "cart")

    def act():
        return agent.advance(*service.batch_compute_actions([agent.request(NAMED)]))

    act()
    service.register_scenario(CART | {"samples": 32})
    assert act().samples == 32
    service.register_scenario(TURNED)
    with pytest.raises(feint.FeintError, match="make the request again"):
        act()
    assert agent.step == 2 and list(agent.request(NAMED).state) == [2, 3, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"state": {"x": 1}}, "state: expected the labels x, v; missing 'v'"),
        ({"state": {"x": 1, "v_0": 2}}, "labels x, v_0, v_1; missing 'v_1'"),
        ({"state": pd.Series({"X": 1, "v_0": 2, "v_1": 3})}, "missing 'x'; unknown 'X'"),
        ({"state": NAMED | {"v": [2, 3]}}, "unknown 'v_1', 'v_0'"),
        ({"state": pd.Series(0, index=["x", "v_0", "v_1", "x"])}, "repeated 'x'"),
        ({"state": pd.Series(STATE, index=[2, 0, 1])}, "unknown 2, 0, 1"),
        ({"state": {"x": 1, "v": 2}}, "state.v: expected shape (2,), got ()"),
        ({"state": {"x": "far", "v": [2, 3]}}, "state.x: expected an array of numbers"),
        ({"pending_actions": [{"push": 1}]}, "pending_actions[0]: expected the labels push, lift"),
        ({"pending_actions": {"push": 1, "lift": 2}}, "got one labelled row; put it in a list"),
        ({"pending_actions": {"push": [1], "lift": [2, 3]}}, "lift: expected shape (1,), got (2,)"),
    ],
)
def test_wrong_labels_are_named(engine, arguments, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        value(engine, **{"state": STATE} | arguments)


def test_a_request_without_a_client_says_that_it_cannot_read_labels():
    with pytest.warns(UserWarning, match="reads by position; use Agent.request"):
        assert list(feint.action_request("cart", pd.Series(NAMED)).state) == [3, 1, 2]
    with pytest.raises(TypeError, match="takes no dict; use Agent.request"):
        feint.action_request("cart", NAMED)


def test_a_scenarios_initial_state():
    engine = feint.Engine(CART | {"initial_state": pd.Series(NAMED)})
    assert list(engine.get_scenario("cart").scenario.initial_state) == STATE


def test_parameters_and_points(engine):
    agent = feint.Agent(engine, "cart", parameters=pd.Series({"gain": 2, "goal": 3}))
    request = agent.request(
        STATE,
        parameters=pd.Series({"goal": 4}),
        routes={
            "named": pd.DataFrame({"Y": [2, 4], "X": [1, 3]}),
            "records": [{"y": 2, "x": 1}, {"y": 4, "x": 3}],
            "other": pd.DataFrame({"east": [1, 3], "north": [2, 4]}),
        },
        regions={"pond": feint.Circle(pd.Series({"y": 2, "x": 1}), 1)},
    )
    assert dict(request.parameters) == {"gain": 2, "goal": 4}
    for route in request.routes.values():
        assert [(point.x, point.y) for point in route.points] == [(1, 2), (3, 4)]
    assert request.regions["pond"].shapes[0].circle.center.x == 1
