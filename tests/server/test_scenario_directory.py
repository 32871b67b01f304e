"""--scenarios, at start-up and as its files change."""

import shutil

import pytest
from harness import wait_until
from harness.calls import act, get, goal_of, page, refused, register, revisions, walk

MAP = "image: site.pgm\nresolution: 1\norigin: [0, 0, 0]\nnegate: 0\n"
MAP += "occupied_thresh: 0.65\nfree_thresh: 0.2\n"


def text(id="walk", goal=0, more=""):
    return f"""id: {id}
horizon: 3
state: [x]
control: [u]
dynamics: {{x: x + u}}
reference:
  uniform: {{low: [{goal} - 1], high: [{goal} + 1]}}
{more}"""


def save(file, content):
    file.with_name(".new").write_text(content)
    file.with_name(".new").replace(file)


def faults(server):
    return server.metrics()("feint_reload_errors", source="scenarios")


def test_files_are_added_changed_renamed_and_removed(start, tmp_path):
    server = start(scenarios=tmp_path, max_revisions=2)
    save(tmp_path / "walk.yaml", text())
    first = wait_until(lambda: revisions(server))["walk"]

    save(tmp_path / "walk.yaml", text(goal=10))
    wait_until(lambda: goal_of(act(server)) == 10)
    assert goal_of(act(server, revision=first)) == 0

    (tmp_path / "walk.yaml").rename(tmp_path / "RENAMED.YML")
    save(tmp_path / "RENAMED.YML", text(goal=20))
    wait_until(lambda: goal_of(act(server)) == 20)
    assert len(page(server).scenarios[0].previous_revisions) == 1

    (tmp_path / "RENAMED.YML").unlink()
    wait_until(lambda: not revisions(server))
    assert "walk" not in server.metrics().text


def test_a_scenario_follows_the_file_that_it_extends(start, tmp_path):
    save(tmp_path / "base.yaml", text().replace("id: walk", ""))
    save(tmp_path / "walk.yaml", "extends: base.yaml\nid: walk")
    server = start(scenarios=tmp_path)
    assert list(revisions(server)) == ["walk"]
    save(tmp_path / "base.yaml", text(goal=10).replace("id: walk", ""))
    wait_until(lambda: goal_of(act(server)) == 10)
    assert faults(server) == 0


def test_only_scenario_files_at_the_top_are_read(start, tmp_path):
    (tmp_path / "deeper.yaml").mkdir()
    for name in ("README.md", ".hidden.yaml", "walk.yaml~", "deeper.yaml/inside.yaml"):
        (tmp_path / name).write_text("not a scenario")
    (tmp_path / "walk.yaml").write_text(text(), encoding="utf-16", newline="\r\n")
    assert list(revisions(start(scenarios=tmp_path))) == ["walk"]


@pytest.mark.parametrize(
    ("bad", "phrase"),
    [("stage_cots: 1", "did you mean 'stage_cost'"), ("stage_cost: xx", "'xx'"), ("]", "")],
)
def test_a_bad_file_stops_a_start_but_not_a_running_server(
    start, start_error, tmp_path, bad, phrase
):
    file = tmp_path / "walk.yaml"
    save(file, text(goal=10))
    server = start(scenarios=tmp_path)
    assert server.metrics()("feint_reload_failures_total", source="scenarios") == 0
    save(file, text(goal=20, more=bad))
    for error in (
        server.wait_for_log("reload failed")["error"],
        start_error("--scenarios", tmp_path),
    ):
        assert f"{file}:8" in error and phrase in error
    save(tmp_path / "other.yaml", text("other"))
    wait_until(lambda: "other" in revisions(server))
    assert (goal_of(act(server)), faults(server)) == (10, 1)

    save(file, text(goal=30))
    wait_until(lambda: faults(server) == 0)
    assert goal_of(act(server)) == 30
    assert server.metrics()("feint_reload_failures_total", source="scenarios") == 1


def test_a_second_file_with_the_same_id_does_not_take_over(start, start_error, tmp_path):
    save(tmp_path / "walk.yaml", text(goal=10))
    server = start(scenarios=tmp_path)
    save(tmp_path / "a copy.yaml", text(goal=20))
    assert "'walk' is also in" in server.wait_for_log("reload failed")["error"]
    assert goal_of(act(server)) == 10
    assert "'walk' is also in" in start_error("--scenarios", tmp_path)


def test_a_missing_directory(start, start_error, tmp_path):
    directory = tmp_path / "scenarios"
    assert f"{directory}: No such file" in start_error("--scenarios", directory)
    directory.mkdir()
    save(directory / "walk.yaml", text())
    server = start(scenarios=directory)
    directory.rename(tmp_path / "elsewhere")
    wait_until(lambda: faults(server) == 1)
    assert act(server).action


def test_a_config_map_with_a_ros_map_is_swapped(start, tmp_path):
    def publish(version, goal, pixel):
        """Does what the kubelet does."""
        folder = tmp_path / f"..{version}"
        folder.mkdir()
        (folder / "walk.yaml").write_text(
            text(goal=goal, more="maps: {site: {ros_map: site.yaml}}")
        )
        (folder / "site.yaml").write_text(MAP)
        (folder / "unused.yaml").write_text(MAP)
        (folder / "site.pgm").write_bytes(b"P5 1 1 255\n" + bytes([pixel]))
        (tmp_path / "..data_tmp").symlink_to(folder.name)
        (tmp_path / "..data_tmp").replace(tmp_path / "..data")
        shutil.rmtree(tmp_path / f"..{version - 1}", ignore_errors=True)

    def cells():
        return get(server, "walk").scenario.maps["site"].cells

    publish(1, goal=10, pixel=255)
    for name in ("walk.yaml", "site.yaml", "unused.yaml", "site.pgm"):
        (tmp_path / name).symlink_to(f"..data/{name}")
    server = start(scenarios=tmp_path)
    assert (list(revisions(server)), cells()) == (["walk"], bytes([0]))

    publish(2, goal=20, pixel=255)
    wait_until(lambda: goal_of(act(server)) == 20)
    assert not server.logs("reload failed")
    (tmp_path / "site.pgm").write_bytes(b"P5 1 1 255\n\0")
    wait_until(lambda: cells() == bytes([100]))


def test_a_file_hides_a_registered_scenario_of_its_id(start, tmp_path):
    server = start(scenarios=tmp_path)
    register(server, walk(goal=10))
    save(tmp_path / "walk.yaml", text(goal=20))
    wait_until(lambda: goal_of(act(server)) == 20)
    with refused("FAILED_PRECONDITION"):
        register(server, walk(goal=30))
    (tmp_path / "walk.yaml").unlink()
    wait_until(lambda: goal_of(act(server)) == 10)
