"""The Registry service."""

import fcntl

import pytest
from feint.v1 import registry_pb2
from harness.calls import (
    act,
    delete,
    gated,
    get,
    goal_of,
    page,
    refused,
    register,
    request,
    revisions,
    wait_for_jobs,
    walk,
)


def test_registering_is_idempotent_and_a_change_is_a_new_revision(start):
    server = start()
    first = register(server, walk())
    again = register(server, walk())
    second = register(server, walk(goal=10))
    assert (first.changed, again.changed, second.changed) == (True, False, True)
    assert first.revision == again.revision != second.revision
    assert register(start(), walk()).revision == first.revision

    assert (goal_of(act(server)), act(server).revision) == (10, second.revision)
    assert goal_of(act(server, revision=first.revision)) == 0
    assert get(server, "walk").scenario == walk(goal=10)
    assert get(server, "walk", first.revision).scenario == walk()


def test_old_revisions_are_bounded_and_one_can_be_current_again(start):
    server = start(max_revisions=3)
    names = [register(server, walk(goal=10 * k)).revision for k in range(4)]
    assert page(server).scenarios[0].previous_revisions == [names[2], names[1]]
    with refused("NOT_FOUND", names[0], f"it has {names[3]}"):
        act(server, revision=names[0])

    assert register(server, walk(goal=20)).changed
    assert goal_of(act(server)) == 20
    assert page(server).scenarios[0].previous_revisions == [names[3], names[1]]
    assert len(list(server.data_dir.glob("*/*.pb"))) == 3


def test_calls_in_flight_finish_on_their_revision(start_gated, gate):
    server = start_gated(max_revisions=1)
    old = register(server, gated(goal=10))
    gate.touch()
    held = server.controller.ComputeAction.future(request("gated"))
    wait_for_jobs(server, 1)
    register(server, walk("gated", goal=20))
    delete(server, "gated")
    gate.unlink()
    assert (goal_of(held.result()), held.result().revision) == (10, old.revision)


def test_control_calls_go_on_while_a_registration_waits_for_the_disk(start):
    server = start()
    register(server, walk())
    message = registry_pb2.RegisterScenarioRequest(scenario=walk(goal=10))
    with (server.data_dir / "format-1" / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        waiting = server.registry.RegisterScenario.future(message)
        assert all(goal_of(act(server)) == 0 and revisions(server) for _ in range(50))
        assert not waiting.done()
    assert waiting.result().changed


@pytest.mark.parametrize(
    ("fields", "phrase"),
    [
        ({"stage_cost": "xx + 1"}, "stage_cost"),
        ({"id": "../walk"}, "id"),
        ({"id": ""}, "id"),
        ({"let": {"a": "b", "b": "a"}}, "let"),
        ({"maps": {"site": {"ros_map": "site.yaml"}}}, "ros_map"),
        ({"dynamics": {}, "simulator": {"plugin": "./gate.so"}}, "simulator.plugin"),
        ({"stage_cost": "(" * 100_000}, "stage_cost"),
    ],
)
def test_a_bad_scenario_changes_nothing(start, fields, phrase):
    server = start()
    good = register(server, walk())
    files = sorted(server.data_dir.rglob("*"))
    with refused("INVALID_ARGUMENT", phrase):
        register(server, walk(**fields))
    assert revisions(server) == {"walk": good.revision}
    assert sorted(server.data_dir.rglob("*")) == files


def test_a_missing_scenario_or_one_from_a_later_release_is_refused(server):
    with refused("INVALID_ARGUMENT", "scenario: is required"):
        register(server, None)
    later = walk()
    later.reference.MergeFromString(b"\xf8\x07\x01")
    with refused("INVALID_ARGUMENT", "does not know"):
        register(server, later)


def test_deleting_removes_the_revisions_the_files_and_the_series(start):
    server = start()
    with refused("NOT_FOUND"):
        delete(server, "walk")
    register(server, walk())
    register(server, walk(goal=10))
    act(server)
    delete(server, "walk")
    for call in (act, get, delete):
        with refused("NOT_FOUND", "no scenario 'walk'"):
            call(server, "walk")
    assert not list(server.data_dir.rglob("walk*"))
    assert "walk" not in server.metrics().text


def test_scenarios_from_the_directory_are_read_only(server):
    with refused("FAILED_PRECONDITION", "--scenarios"):
        register(server, walk("pendulum"))
    with refused("FAILED_PRECONDITION", "--scenarios"):
        delete(server, "pendulum")
    assert all(summary.read_only for summary in page(server).scenarios)


def test_paging_holds_across_changes_and_the_count_is_limited(start):
    server = start(max_scenarios=205)
    ids = [f"walk-{k:03}" for k in range(205)]
    for id in ids:
        register(server, walk(id, description=f"about {id}"))
    with refused("FAILED_PRECONDITION", "limit of 205"):
        register(server, walk("another"))
    assert register(server, walk(ids[0], goal=10)).changed

    assert len(page(server, page_size=10**6).scenarios) == 200
    first = page(server)
    delete(server, ids[99])
    second = page(server, page_size=105, page_token=first.next_page_token)
    assert [summary.scenario_id for summary in [*first.scenarios, *second.scenarios]] == ids
    assert (second.next_page_token, second.scenarios[0].description) == ("", "about walk-100")
    with refused("INVALID_ARGUMENT", "page_token"):
        page(server, page_token="2")
