"""Python functions as simulators."""

import threading

import feint
import numpy as np
import pandas as pd
import pytest
import yaml
from harness import SCENARIOS

FORMULAS = yaml.safe_load((SCENARIOS / "pendulum.yaml").read_text()) | {
    "horizon": 12,
    "precision": "double",
    "stop_when": "abs(rate) > 2",
}
SIMULATED = FORMULAS | {"dynamics": None, "simulator": {"plugin": "swing"}}


def swing(states, actions, t):
    states[:, 1] += (15 * np.sin(states[:, 0]) + 3 * actions[:, 0]) * 0.05
    states[:, 0] += states[:, 1] * 0.05
    return states


@pytest.mark.parametrize("method", ["importance", "guided", "refine"])
def test_a_function_gives_the_answer_of_its_formulas(method):
    engines = feint.Engine(FORMULAS), feint.Engine(SIMULATED, simulators={"swing": swing})
    formulas, function = (
        each.compute_action("pendulum", [3, 0], seed=1, method=method) for each in engines
    )
    assert function.action == pytest.approx(formulas.action, 1e-9)
    assert function.value == pytest.approx(formulas.value, 1e-9)


def test_it_is_called_once_a_step_for_all_the_paths():
    calls = []

    def record(states, actions, t):
        calls.append((t, states.shape, actions.shape))
        return states.astype(np.float32).tolist()

    engine = feint.Engine(SIMULATED, simulators={"swing": record})
    engine.compute_action("pendulum", [3, 0], step=4, method="guided", samples=3000)
    assert calls == [(t, (3000, 2), (3000, 1)) for t in range(4, 16)]


@pytest.mark.parametrize("method", ["importance", "guided", "particles", "refine"])
def test_a_batch_shares_its_calls_and_gives_the_answers_of_single_ones(method):
    callers = []

    def record(states, actions, t):
        callers.append(threading.get_ident())
        return swing(states, actions, t)

    engine = feint.Engine(SIMULATED, FORMULAS | {"id": "other"}, simulators={"swing": record})
    # The agents are at different steps, and one stops sooner than the rest.
    options = [{"seed": i, "step": i % 3, "method": method, "samples": 300} for i in range(64)]
    states = [[3 - i / 50, 1.9 * (i == 7)] for i in range(64)]
    alone = [
        engine.compute_action("pendulum", s, **o) for s, o in zip(states, options, strict=True)
    ]
    calls_of_one = len(callers) / 64
    callers.clear()
    requests = [
        feint.action_request("pendulum", s, **o) for s, o in zip(states, options, strict=True)
    ]
    odd = [("other", [3, 0]), ("pendulum", [3]), ("missing", [3, 0])]
    outcomes = engine.batch_compute_actions([*(feint.action_request(*o) for o in odd), *requests])

    assert [type(each).__name__ for each in outcomes[:3]] == ["ActionResponse", *["FeintError"] * 2]
    assert [(list(a.action), a.value) for a in outcomes[3:]] == [
        (list(a.action), a.value) for a in alone
    ]
    assert len(callers) <= 2 * calls_of_one
    assert set(callers) == {threading.get_ident()}


def test_a_batch_with_a_deadline_answers_every_agent():
    engine = feint.Engine(SIMULATED, simulators={"swing": swing})
    request = feint.action_request("pendulum", [3, 0], method="importance", samples=30_000)
    outcomes = engine.batch_compute_actions([request] * 8, timeout=2)
    assert all(each.samples >= 256 for each in outcomes)


def test_a_deadline_cuts_it_short_and_the_answer_replays():
    engine = feint.Engine(SIMULATED, simulators={"swing": swing})
    settings = {"seed": 1, "method": "importance"}
    cut = engine.compute_action("pendulum", [3, 0], samples=10**8, timeout=0.05, **settings)
    again = engine.compute_action("pendulum", [3, 0], samples=cut.samples, **settings)
    assert cut.truncated and again.action == cut.action


@pytest.mark.parametrize("call", ["compute_action", "simulate", "batch"])
def test_its_exception_reaches_the_caller_unchanged(call):
    failure = ZeroDivisionError("mine")

    def fail(states, actions, t):
        if t == 3 and failure:
            raise failure
        return states

    engine = feint.Engine(SIMULATED, simulators={"swing": fail})
    with pytest.raises(ZeroDivisionError) as raised:
        if call == "batch":
            engine.batch_compute_actions([feint.action_request("pendulum", [3, 0])] * 3)
        else:
            getattr(engine, call)("pendulum", [3, 0])
    assert raised.value is failure and raised.traceback[-1].name == "fail"
    failure = None
    assert engine.simulate("pendulum", steps=2, episodes=2).states.shape == (2, 3, 2)


@pytest.mark.parametrize("form", [lambda rows: rows, list], ids=["array", "list of rows"])
def test_a_masked_entry_makes_its_path_invalid(form):
    def act(step):
        engine = feint.Engine(SIMULATED, simulators={"swing": step})
        return engine.compute_action("pendulum", [3, 0], seed=1, samples=300, method="importance")

    def masked(states, actions, t):
        return form(np.ma.array(swing(states, actions, t), mask=(actions > 1.9) & [True, False]))

    response = act(masked)
    expected = act(lambda x, u, t: np.where(u > 1.9, np.nan, swing(x, u, t)))
    assert 0 < response.invalid_samples == expected.invalid_samples
    assert response.value == expected.value


def test_labelled_next_states_are_read_by_name():
    def value(step):
        engine = feint.Engine(SIMULATED, simulators={"swing": step})
        return engine.compute_action("pendulum", [3, 0], seed=1, samples=100).value

    def frame(*arguments):
        return pd.DataFrame(swing(*arguments), columns=SIMULATED["state"]).iloc[:, ::-1]

    assert value(frame) == value(swing)


def test_mistakes_are_named():
    def act(step):
        return feint.Engine(SIMULATED, simulators={"swing": step}).compute_action(
            "pendulum", [3, 0]
        )

    with pytest.raises(ValueError, match=r"of shape \(\d+, 2\), but gave float64 of shape \(2, "):
        act(lambda states, *_: states.T)
    with pytest.raises(ValueError, match="but gave object"):
        act(lambda *_: None)
    with pytest.raises(feint.FeintError, match="cannot call an engine"):
        act(lambda *_: feint.Engine(FORMULAS))
    with pytest.raises(feint.FeintError, match="no simulator named 'swing'"):
        feint.Engine(SIMULATED, simulators={"swings": swing})
    assert act(lambda states, actions, t: np.where(actions > 1.9, np.nan, states)).invalid_samples
