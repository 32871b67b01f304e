"""An Agent keeps the step and the plan."""

import asyncio

import feint
import pytest

HANGING = [3.0, 0.0]


def test_it_carries_the_plan(client):
    agent = feint.Agent(client, "pendulum", seed=7)
    first, second = agent.act(HANGING), agent.act(HANGING)
    assert agent.step == 2
    same = {"step": 1, "seed": 7}
    assert (
        second.action == client.compute_action("pendulum", HANGING, plan=first.plan, **same).action
    )
    assert second.plan != client.compute_action("pendulum", HANGING, **same).plan
    agent.reset()
    assert agent.act(HANGING).plan == first.plan


def test_errors_and_the_end_of_the_path_leave_the_step(client):
    agent = feint.Agent(client, "coin-walk", samples=100, step=11)
    with pytest.raises(feint.FeintError):
        agent.act([0, 0])
    assert not agent.act([0]).stopped
    last = agent.act([0])
    assert last.stopped and last.action.size == 0 and agent.step == 12


def test_a_calls_options_join_the_agents_for_that_call(client):
    agent = feint.Agent(client, "unicycle-patrol", samples=100, parameters={"goal_x": 30})
    request = agent.request([0, 0, 1, 0], samples=50, parameters={"goal_y": 8})
    assert (request.samples, dict(request.parameters)) == (50, {"goal_x": 30, "goal_y": 8})
    agent.options["samples"] = 70
    assert agent.act([0, 0, 1, 0], step=20).samples == 70
    request = agent.request([0, 0, 1, 0])
    assert (request.step, dict(request.parameters)) == (21, {"goal_x": 30})


def test_pending_actions_move_the_start(client):
    agent = feint.Agent(client, "coin-walk", samples=100, pending_actions=[[1], [1], [-1]])
    path = agent.act([5], return_paths=1).chosen_path
    assert (path.step, path.states[0, 0]) == (3, 6)
    agent.reset()
    assert not agent.request([5]).pending_actions


def test_batches_and_tasks_give_the_same_episodes(client, server):
    async def episode(shared, seed):
        agent = feint.AsyncAgent(shared, "pendulum", seed=seed)
        return [await agent.act(HANGING) for _ in range(3)][-1].plan

    async def episodes():
        async with feint.AsyncClient(server.address, timeout=120) as shared:
            return await asyncio.gather(*(episode(shared, seed) for seed in range(4)))

    agents = [feint.Agent(client, "pendulum", seed=seed) for seed in range(4)]
    for _ in range(3):
        outcomes = client.batch_compute_actions(agent.request(HANGING) for agent in agents)
        plans = [a.advance(outcome).plan for a, outcome in zip(agents, outcomes, strict=True)]
    assert plans == asyncio.run(episodes()) and len(set(plans)) == 4

    (refusal,) = client.batch_compute_actions([agents[0].request([0])])
    with pytest.raises(feint.FeintError, match="state"):
        agents[0].advance(refusal)


def test_it_carries_the_memory_and_reports_the_check(client):
    agent = feint.Agent(client, "diff-drive", iterations=2, knots=5, return_paths=1)
    first, second = (agent.act([1, 1, 0, 0, 0]) for _ in range(2))
    assert (first.action[0], second.action[0]) == pytest.approx((0.1, 0.2))
    assert (second.safety, second.broken_constraints, second.stalled) == ("checked", [], False)
    assert (second.method, second.iterations) == ("refine", 2)
    assert sum(second.cost_terms.values()) == pytest.approx(second.expected_cost, rel=1e-5)
    assert (second.planned_path.actions[0] == second.action).all()
    assert agent.act([0, 0, 0, 0, 0]).broken_constraints == ["walls"]
