"""feint.Engine, beside a server and the command."""

import copy
import dataclasses
import json
import pickle
import re
import sys

import feint
import numpy as np
import pandas as pd
import pytest
from harness import ROOT, SCENARIOS

WALK = {
    "id": "walk",
    "horizon": 3,
    "state": ["x"],
    "control": ["u"],
    "initial_state": np.zeros(1),
    "dynamics": {"x": "x + u"},
    "reference": {"gaussian": {"mean": 0, "stddev": np.float32(1)}},
    "limits": {"u": (-np.inf, 2)},
    "stage_cost": "x^2",
    "stop_when": None,
}


@pytest.fixture(scope="module")
def engine():
    return feint.Engine(SCENARIOS)


@pytest.fixture(params=["engine", "client", "client alone"])
def service(request, start_server, monkeypatch):
    """An empty one. A client alone has no feint-engine to read scenarios with."""
    if request.param == "client alone":
        monkeypatch.setitem(sys.modules, "feint_engine", None)
        monkeypatch.setattr("feint._native.load", refuse_to_load)
    with (
        feint.Engine() if request.param == "engine" else feint.Client(start_server().address) as it
    ):
        yield it


def refuse_to_load(purpose):
    raise ModuleNotFoundError(purpose)


def assert_same(result, expected):
    without_time = [
        dataclasses.asdict(each) | {"compute_seconds": 0} for each in (result, expected)
    ]
    np.testing.assert_equal(*without_time)


def test_it_has_the_methods_of_a_client():
    public = lambda kind: {name for name in dir(kind) if name[0] != "_"}  # noqa: E731
    assert public(feint.Engine) == public(feint.Client)


def test_every_ready_scenario_gets_the_servers_answers(engine, client):
    listed = engine.list_scenarios()
    assert len(listed) == len(list(SCENARIOS.glob("*.yaml")))
    for summary in listed:
        name = summary.scenario_id
        fetched = engine.get_scenario(name)
        assert fetched == client.get_scenario(name)
        agents = [feint.Agent(each, name, seed=3, return_paths=1) for each in (engine, client)]
        for _ in range(2):
            assert_same(*(agent.act(fetched.scenario.initial_state) for agent in agents))


def test_so_do_the_supervisors_calls_and_batches(engine, client):
    settings = {"seed": 2, "samples": 2000}
    paths = engine.simulate("double-integrator", episodes=3, **settings).paths
    requests = [feint.action_request(name, [0], **settings) for name in ("coin-walk", "none")]
    for call in (
        lambda it: it.evaluate("double-integrator", kl_weights=[1, 2], **settings),
        lambda it: it.audit("double-integrator", paths, **settings),
        lambda it: it.watch("double-integrator", paths[0], **settings),
        lambda it: it.batch_compute_actions(requests)[0],
        lambda it: it.simulate("double-integrator", episodes=3, delay=1, **settings),
    ):
        assert_same(call(engine), call(client))
    assert engine.batch_compute_actions(requests)[1].code.name == "NOT_FOUND"


def test_revisions_and_errors(engine):
    first = engine.register_scenario(WALK)
    second = engine.register_scenario(WALK | {"horizon": 4})
    assert second.changed and not engine.register_scenario(WALK | {"horizon": 4}).changed
    assert engine.compute_action("walk", [0], revision=first.revision).revision == first.revision
    assert engine.compute_action("walk", [0], samples=10**8, timeout=0.01).truncated
    with pytest.raises(feint.FeintError, match="INVALID_ARGUMENT: state: has 2 values"):
        engine.compute_action("walk", [0, 1])
    engine.delete_scenario("walk")
    with pytest.raises(feint.FeintError, match="NOT_FOUND.*coin-walk"):
        engine.compute_action("walk", [0])


def test_a_file_a_dict_and_text_are_one_scenario(service, tmp_path):
    text = "\n".join(
        ["id: walk", "horizon: 3", "state: [x]", "control: [u]", "initial_state: [0]"]
        + ["dynamics: {x: x + u}", "reference: {gaussian: {mean: [0], stddev: [1.0]}}"]
        + ["limits: {u: [-.inf, 2]}", "stage_cost: x^2"]
    )
    file = tmp_path / "walk.yaml"
    file.write_text(text, encoding="utf-16")
    forms = WALK, text, file, str(file)
    assert len({service.register_scenario(form).revision for form in forms}) == 1


def test_a_dict_may_hold_numpy_arrays_maps_and_shapes(service):
    cells = np.zeros((4, 5), bool)
    cells[0, 3] = True
    terms = {
        "table": "table[1, 0] + listed[1]",
        "room": "distance(room, x, 0.5) + distance(hall, x, 0.5)",
        "way": "length(way)",
        "zone": "distance(zone, x, 0)",
    }
    world = {
        "arrays": {"table": np.asfortranarray([[1, 2], [3, 4]]), "listed": [5, 6]},
        "maps": {
            "room": feint.Map(cells, 1, unknown="free"),
            "hall": {"cells": cells, "resolution": 2, "unknown": "free"},
        },
        "routes": {"way": np.array([[0, 0], [3, 4]])},
        "regions": {"zone": feint.Circle((7, 0), 1), "plain": [{"circle": {"center": [0, 0]}}]},
    }
    service.register_scenario(WALK | world | {"horizon": 1, "stage_costs": terms})
    found = service.compute_action("walk", [0]).cost_terms
    assert found == pytest.approx({"table": 9, "room": 9, "way": 5, "zone": 6}, 0.02)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (WALK | {"horizn": 3}, "^horizn: unknown key; did you mean 'horizon'"),
        (WALK | {"stage_cost": "y"}, "^stage_cost: unknown name 'y'"),
        (WALK | {"arrays": {"A": np.array([np.nan])}}, r"^arrays.A\[0\]: must hold numbers"),
        ("id: a\nstate: [x\n", "^scenario:2: a bracket is still open"),
        ("id: a\nstate: [x]\ncontrol: [u]\nhorizon: 0\n", "^scenario:4: horizon: is required"),
    ],
)
def test_errors_are_the_readers(service, scenario, message):
    with pytest.raises(feint.FeintError) as raised:
        service.register_scenario(scenario)
    assert re.search(message, raised.value.message)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            (SCENARIOS / "grid-world.yaml").read_text().replace("id: ", "id: my-"),
            "only a scenario file",
        ),
        ("#" * 2**20 + "\n", "more than the limit"),
        (
            "a0: &a0 [1, 1]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(25)),
            "250000 values",
        ),
    ],
    ids=["a file", "long", "aliases"],
)
def test_a_server_opens_no_file_and_bounds_text(client, monkeypatch, text, cause):
    monkeypatch.setattr("feint._native.load", refuse_to_load)
    with pytest.raises(feint.FeintError, match=cause):
        client.register_scenario(text)


def test_simulate_gives_the_commands_episodes_as_arrays(engine, cli, tmp_path):
    file, log = SCENARIOS / "unicycle-patrol.yaml", tmp_path / "log.csv"
    flags = "--episodes=4", "--seed=5", "--samples=500", "--json", "--paths", log
    summary = json.loads(cli("simulate", file, *flags).stdout)
    run = engine.simulate("unicycle-patrol", episodes=4, seed=5, samples=500)
    assert (run.mean_cost, run.mean_llr) == (summary["mean_cost"], summary["mean_llr"])
    assert run.costs.mean() == pytest.approx(run.mean_cost) and run.errors == [""] * 4
    assert run.states.shape == (4, run.actions.shape[1] + 1, 4) and np.isnan(run.states).any()
    logged = pd.read_csv(log).to_numpy()[:, 2:6]
    np.testing.assert_equal(run.states[~np.isnan(run.states[..., 0])], logged)


def test_audit_takes_a_file_or_a_data_frame(engine, client, cli, tmp_path):
    file, log = SCENARIOS / "double-integrator.yaml", tmp_path / "log.csv"
    cli("simulate", file, "--episodes=5", "--seed=1", "--paths", log)
    expected = json.loads(cli("audit", file, log, "--seed=2", "--json").stdout)
    frame = pd.read_csv(log)
    timed = frame.assign(time=0.5 * frame.pop("step")).rename(columns={"position": "pos"})
    stamped = frame.set_index(pd.to_datetime(timed.time.to_numpy(), unit="s"))
    for service, paths, options in [
        (engine, log, {}),
        (client, str(log), {}),
        (engine, timed.set_index("time"), {"columns": {"position": "pos"}, "period": 0.5}),
        (engine, stamped, {"period": 0.5}),
        (engine, frame.assign(time=pd.to_timedelta(timed.time, "s")), {"period": 0.5}),
    ]:
        audit = service.audit("double-integrator", paths, seed=2, **options)
        assert [e.p_value for e in audit.episodes] == [e["p_value"] for e in expected["episodes"]]
    with pytest.raises(
        feint.FeintError, match="the data frame:1: the column 'position' is missing"
    ):
        engine.audit("double-integrator", timed.drop(columns="velocity"))


@pytest.mark.parametrize("where", ["engine", "client"])
def test_results_show_their_reports(request, where):
    service, name = request.getfixturevalue(where), "double-integrator"
    run = service.simulate(name, episodes=3, samples=500)
    paths = [dataclasses.replace(path, episode='"><script>') for path in run.paths]
    results = run, service.evaluate(name, samples=500), service.audit(name, paths, samples=500)
    for kind, result in zip(("Simulation", "Evaluation", "Audit"), results, strict=True):
        page, shown = result.report(), result._repr_html_()
        assert f"<h1>{kind} of {name}</h1>" in page and "<svg" in page and "<script" not in page
        assert shown.count("<") == 2 and shown.startswith("<iframe sandbox")
        assert pickle.loads(pickle.dumps(result)).seed == copy.deepcopy(result).seed == result.seed


def test_the_example_of_the_readme(capsys):
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    names = {}
    exec(code, names)
    assert "Engine" in code and np.allclose(names["state"], [1, 0], atol=0.15)
