"""What /metrics reports."""

import re
import subprocess

import pytest
from harness import ROOT
from harness.calls import act, batch, refused, register, request, walk


def test_the_manual_lists_every_family_and_promtool_accepts_them(server):
    text = server.metrics().text
    manual = (ROOT / "docs" / "monitoring.md").read_text()
    served = re.findall(r"^# TYPE (\w+) (\w+)$", text, re.MULTILINE)
    assert sorted(served) == sorted(re.findall(r"^\| `(\w+)` \| (\w+) \|", manual, re.MULTILINE))
    subprocess.run(["promtool", "check", "metrics"], input=text, text=True, check=True)


def test_series_start_from_zero_and_follow_the_answers(start):
    server = start()
    register(server, walk(stage_cost="sqrt(x + 8) / 1000"))
    before = server.metrics()
    for name in ("paths", "invalid_paths", "truncations", "rejections", "reload_failures"):
        assert before(f"feint_{name}_total") == 0
    assert before("feint_scenarios") == before("feint_build_info") == 1

    answers = [act(server, seed=1, samples=1000)]
    answers += [result.response for result in batch(server, [request(seed=2), request(seed=3)])]
    with refused("NOT_FOUND"):
        act(server, "chosen-by-the-caller")
    after = server.metrics()
    for name, field in [
        ("feint_paths_total", "samples"),
        ("feint_invalid_paths_total", "invalid_samples"),
        ("feint_compute_seconds_sum", "compute_seconds"),
        ("feint_effective_sample_size_sum", "effective_sample_size"),
        ("feint_kl_divergence_sum", "kl_divergence"),
    ]:
        total = sum(getattr(answer, field) for answer in answers)
        assert after(name, scenario="walk") == pytest.approx(total) and total > 0
    assert after("feint_queue_seconds_count", scenario="walk") == 3

    call = {
        "grpc_type": "unary",
        "grpc_service": "feint.v1.Controller",
        "grpc_method": "ComputeAction",
    }
    assert after("grpc_server_handled_total", grpc_code="OK", **call) == 1
    assert after("grpc_server_handled_total", grpc_code="NotFound", **call) == 1
    assert after("grpc_server_handling_seconds_count", **call) == 2
    assert [sample[:2] for sample in after.samples] == [sample[:2] for sample in before.samples]


def test_buckets_resolve_fast_and_slow_calls(server):
    buckets = server.metrics().series("feint_compute_seconds_bucket", scenario="pendulum")
    assert {2.5e-5, 5e-5, 1e-4, 0.5, 1, 2.5} <= {float(labels["le"]) for labels, _ in buckets}


def test_counts_what_the_check_found(start):
    server = start()
    fallback = {"action": {"u": "0"}, "steps": "1"}
    register(
        server, walk(constraints={"wall": "x <= 1", "still": "abs(u) <= 0"}, fallback=fallback)
    )
    assert server.metrics()("feint_broken_constraints_total", constraint="wall") == 0
    act(server, state=[0])
    act(server, state=[1000])
    after = server.metrics()
    assert after("feint_fallback_actions_total", scenario="walk") == 1
    assert after("feint_violating_actions_total", scenario="walk") == 1
    assert after("feint_broken_constraints_total", scenario="walk", constraint="wall") == 1


def test_counts_answers_to_a_robot_that_is_off_its_model(start):
    server = start()
    register(server, walk(estimator={"sensor_noise": {"x": "0.1"}}))
    assert server.metrics()("feint_off_model_total", scenario="walk", state="x") == 0
    assert act(server, state=[3], step=1, plan=act(server, state=[0]).plan).off_model == ["x"]
    assert server.metrics()("feint_off_model_total", scenario="walk", state="x") == 1
