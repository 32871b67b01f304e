"""Agents, engines and clients can be pickled and copied."""

import asyncio
import copy
import pickle

import feint
import pytest
from harness import ROOT, SCENARIOS

HANGING = [3.0, 0.0]
WALK = {
    "id": "walk",
    "horizon": 5,
    "state": ["x"],
    "control": ["u"],
    "reference": {"gaussian": {"mean": 0, "stddev": 1}},
    "stage_cost": "x^2",
}


def through_pickle(value):
    return pickle.loads(pickle.dumps(value))


each_way = pytest.mark.parametrize("duplicate", [through_pickle, copy.deepcopy])


def actions(agent):
    return [(each.action[0], each.plan) for each in map(agent.act, [HANGING] * 3)]


@each_way
@pytest.mark.parametrize("over", ["engine", "client"])
def test_a_copy_of_an_agent_goes_on_with_the_same_actions(duplicate, over, client):
    service = client if over == "client" else feint.Engine(SCENARIOS / "pendulum.yaml")
    agent = feint.Agent(service, "pendulum", seed=7)
    first = actions(agent)
    twin = duplicate(agent)
    assert actions(twin) == actions(agent) != first


@each_way
def test_a_copy_of_an_engine_has_every_revision_and_is_its_own(duplicate):
    engine = feint.Engine(SCENARIOS, WALK | {"dynamics": {"x": "x + u"}})
    engine.register_scenario(WALK | {"dynamics": {"x": "x - u"}})
    twin = duplicate(engine)
    assert twin.list_scenarios() == engine.list_scenarios()
    twin.delete_scenario("walk")
    assert engine.get_scenario("walk").scenario.dynamics["x"] == "x - u"


@each_way
def test_a_copy_keeps_the_simulators_and_plugins_in_another_folder(duplicate, monkeypatch):
    monkeypatch.chdir(ROOT / "build/tests/core/plugin")
    engine = feint.Engine(
        WALK | {"simulator": {"plugin": "step"}},
        WALK | {"id": "plugged", "simulator": {"plugin": "walker", "config": {"gain": "0.5"}}},
        simulators={"step": Walker(2)},
        plugins=["walker.so"],
    )
    monkeypatch.chdir("/")
    twin = duplicate(engine)
    for name in ("walk", "plugged"):
        assert len({each.compute_action(name, [1], seed=1).value for each in (engine, twin)}) == 1


class Walker:
    def __init__(self, gain):
        self.gain = gain

    def __call__(self, states, actions, t):
        return states + self.gain * actions


def test_a_token_is_never_pickled(start_server, tmp_path, monkeypatch):
    token = "0123456789abcdef" * 2
    (tmp_path / "token").write_text(token)
    address = start_server(scenarios=SCENARIOS, agent_token_file=tmp_path / "token").address
    with feint.Client(address, token=token) as client:
        with pytest.raises(TypeError, match="give it `token_file`"):
            pickle.dumps(feint.Agent(client, "pendulum"))
        twin = copy.deepcopy(client)
    with twin:
        assert twin.list_scenarios()

    monkeypatch.chdir(tmp_path)
    with feint.Client(address, token_file="token") as client:
        pickled = pickle.dumps(client)
    monkeypatch.chdir("/")
    with pickle.loads(pickled) as twin:
        assert twin.list_scenarios() and token.encode() not in pickled


@each_way
def test_an_async_agent_is_copied_inside_its_loop(duplicate, server):
    async def plans():
        async with feint.AsyncClient(server.address, timeout=120) as client:
            agent = feint.AsyncAgent(client, "pendulum", seed=7)
            await agent.act(HANGING)
            twin_client, twin = duplicate((client, agent))
            async with twin_client:
                return (await agent.act(HANGING)).plan, (await twin.act(HANGING)).plan

    plan, twins_plan = asyncio.run(plans())
    assert plan == twins_plan
