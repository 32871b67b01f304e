"""The `feint` command with a server."""

import signal

import pytest
from harness import ROOT, SCENARIOS, free_port, program


def without_times(value):
    if isinstance(value, dict):
        return {k: without_times(v) for k, v in value.items() if not k.endswith("_seconds")}
    return [without_times(each) for each in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    ("command", "scenario", "flags"),
    [
        ("check", "coin-walk", []),
        ("act", "unicycle-paper", []),
        ("act", "unicycle-paper", ["--method", "exact"]),
        ("act", "pendulum", ["--samples", 30000, "--precision", "double"]),
        ("act", "windy-walk", []),
        ("evaluate", "unicycle-patrol", ["--kl-weight", "3,0.5", "--set", "cruise=1.1"]),
        ("simulate", "unicycle-patrol", ["--episodes", 3, "--samples", 3000]),
        ("simulate", "pendulum", ["--episodes", 3, "--steps", 10]),
    ],
)
def test_one_answer_for_any_threads_here_or_there(
    ask, server, start_server, command, scenario, flags
):
    places = [[SCENARIOS / f"{scenario}.yaml", "--threads", threads] for threads in (1, 2, 5)]
    places += [[scenario, "--server", each.address] for each in (server, start_server(threads=1))]
    first, *others = [without_times(ask(command, *at, *flags, "--seed", 9)) for at in places]
    assert others == [first] * 4


def test_paths_and_verdicts_do_not_depend_on_agents(cli, ask, server, tmp_path):
    local, remote = [SCENARIOS / "coin-walk.yaml"], ["coin-walk", "--server", server.address]
    flags = ["--samples", 1000, "--seed", 4]
    logs = []
    for place, agents in [(local, 1), (local, 7), (remote, 1), (remote, 7)]:
        log = tmp_path / f"{len(logs)}.csv"
        cli("simulate", *place, *flags, "--episodes", 12, "--agents", agents, "--paths", log)
        logs.append(log.read_text())
    assert logs == [logs[0]] * 4
    verdicts = [ask("audit", *place, log, *flags)["episodes"] for place in (local, remote)]
    assert verdicts[0] == verdicts[1]


def test_the_life_of_a_scenario(cli, ask, start_server, variant, tmp_path):
    at = ["--server", start_server().address]
    file = variant("unicycle-patrol", id="mine", description="two\nlines \x1b[2J")
    first = ask("scenario", "register", file, *at)
    assert first["changed"] and first["revision"] == ask("check", file)["revision"]
    assert "was already" in cli("scenario", "register", file, *at).stdout
    assert "two lines \\x1b[2J" in cli("scenario", "list", *at).stdout

    cli("scenario", "register", variant("unicycle-patrol", id="mine", horizon=9), *at)
    assert ask("scenario", "get", "mine", *at)["scenario"]["horizon"] == 9
    pinned = ["mine", *at, "--revision", first["revision"]]
    assert ask("act", *pinned)["revision"] == first["revision"]
    copy = tmp_path / "copy.yaml"
    copy.write_text(cli("scenario", "get", *pinned).stdout)
    assert ask("check", copy)["revision"] == first["revision"]

    cli("scenario", "delete", "mine", *at)
    assert "mine" in cli("act", "mine", *at, status=2).stderr


def test_list_follows_the_pages(ask, start_server, tmp_path):
    text = (SCENARIOS / "coin-walk.yaml").read_text()
    ids = [f"walk{i:03}" for i in range(230)]
    for name in ids:
        (tmp_path / f"{name}.yaml").write_text(text.replace("coin-walk", name))
    listed = ask("scenario", "list", "--server", start_server(scenarios=tmp_path).address)
    assert [scenario["scenario_id"] for scenario in listed["scenarios"]] == ids


def test_remote_errors(cli, server, tmp_path):
    at = ["--server", server.address]
    file = tmp_path / "typo.yaml"
    file.write_text(
        (SCENARIOS / "coin-walk.yaml")
        .read_text()
        .replace("x + move", "x + mvoe")
        .replace("coin-", "")
    )
    assert "typo.yaml:10: " in cli("scenario", "register", file, *at, status=2).stderr
    assert "by id" in cli("act", file, *at, status=2).stderr
    assert "coin-walk" in cli("scenario", "delete", "coin-walk", *at, status=1).stderr
    nobody = f"127.0.0.1:{free_port()}"
    assert nobody in cli("act", "coin-walk", "--server", nobody, status=1).stderr


def test_a_dead_replica_and_a_proxy_are_passed_by(ask, server):
    nobody = f"127.0.0.1:{free_port()}"
    proxy = {"grpc_proxy": f"http://{nobody}"}
    for address in (f"{nobody},{server.address}", f"localhost:{server.port}"):
        assert ask("act", "coin-walk", "--server", address, env=proxy)["action"]


def test_a_replica_that_never_answers_is_passed_by(ask, server, start_server):
    frozen = start_server()
    frozen.process.send_signal(signal.SIGSTOP)
    try:
        at = ["--server", f"{frozen.address},{server.address}"]
        assert ask("simulate", "coin-walk", *at, "--samples", 256)["mean_steps"] == 12
    finally:
        frozen.process.send_signal(signal.SIGCONT)


def test_mutual_tls(cli, start_server, authority):
    cert, key = authority.issue("cli-server")
    server = start_server(tls_cert=cert, tls_key=key, tls_client_ca=authority.cert)
    cert, key = authority.issue("cli-robot")
    trust, identity = ["--ca-file", authority.cert], ["--cert-file", cert, "--key-file", key]
    command = ["scenario", "list", "--server", server.address]
    assert "coin-walk" in cli(*command, *trust, *identity).stdout
    cli(*command, *trust, *identity, "--server-name", "localhost")
    for wrong in ([], trust, identity, [*trust, *identity, "--server-name", "other"]):
        assert server.address in cli(*command, *wrong, status=1).stderr


def test_tokens(cli, start_server, variant, tmp_path):
    agent, admin, saved = tmp_path / "agent", tmp_path / "admin", tmp_path / "saved"
    agent.write_text("agent-0123456789abcdef\n")
    admin.write_text("admin-0123456789abcdef\n")
    saved.write_text("agent-0123456789abcdef\r\n", "utf-8-sig")
    at = ["--server", start_server(agent_token_file=agent, admin_token_file=admin).address]
    assert "--token-file" in cli("act", "coin-walk", *at, status=1).stderr
    assert "not seem to use TLS" in cli("act", "coin-walk", *at, "--tls", status=1).stderr
    cli("act", "coin-walk", *at, "--token-file", saved)
    cli("load", "coin-walk", *at, "--token-file", agent, "--seconds", 0.1)
    register = ["scenario", "register", variant("coin-walk", id="mine"), *at, "--token-file"]
    cli(*register, agent, status=1)
    cli(*register, admin)


def test_a_plugin_gives_one_answer_here_or_there(cli, ask, start_server):
    plugin = program("feint").parents[1] / "lib/feint/mujoco.so"
    if not plugin.exists():
        pytest.skip("the MuJoCo plugin was not built")
    file = ROOT / "core/plugin/mujoco/push-puck.yaml"
    assert "--plugin" in cli("act", file, status=2).stderr

    there = ["--server", start_server(plugin=plugin).address]
    cli("scenario", "register", file, *there)
    flags = ["--plugin", plugin, "--steps", 2, "--samples", 40, "--seed", 3]
    here = without_times(ask("simulate", file, *flags))
    assert here["mean_cost"] > 0
    assert without_times(ask("simulate", "push-puck", *there, *flags)) == here
