"""The main job from installed files. deploy/packaging/check has the slow routes."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from harness import ROOT
from harness.programs import environment

CONSUMER = ROOT / "deploy/packaging/consumer"

pytestmark = pytest.mark.skipif("FEINT_BUILD_DIR" in os.environ, reason="for the default build")


@pytest.fixture
def run(tmp_path):
    """Runs a command outside the checkout, and gives all its output."""

    def output(*command, **env):
        result = subprocess.run(
            command, cwd=tmp_path, env=environment(env), capture_output=True, text=True
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout + result.stderr

    return output


def assert_reached_the_goal(output):
    assert float(re.fullmatch(r"stopped at x = (\S+)\n", output)[1]) == pytest.approx(45, abs=3)


def test_find_package_after_the_prefix_has_moved(run, server, tmp_path):
    run("cmake", "--install", ROOT / "build", "--prefix", tmp_path / "staged")
    prefix = (tmp_path / "staged").rename(tmp_path / "prefix")
    assert (prefix / "include/feint/v1/controller.proto").exists()
    run("cmake", "-S", CONSUMER, "-B", "built", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "built")
    scenario = prefix / "share/feint/scenarios/unicycle-patrol.yaml"
    assert_reached_the_goal(run("built/patrol", scenario, server.address))


def test_the_debian_package(run, start_server, tmp_path, monkeypatch):
    run("cpack", "--config", ROOT / "build/CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("feint_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert "libgrpc++" in depends and "-dev" not in depends and "mujoco" not in depends
    run("dpkg-deb", "--extract", package, "root")
    root = tmp_path / "root"

    unit = (root / "usr/lib/systemd/system/feint-server.service").read_text()
    (tmp_path / "feint-server.service").write_text(unit.replace("=/usr/", f"={root}/usr/"))
    assert "feint" not in run("systemd-analyze", "verify", "./feint-server.service")
    assert "\nWants=network-online.target" in unit and "\nRestartSec=" in unit
    assert (root / re.search(r"Documentation=file:/(.*)", unit)[1]).exists()

    monkeypatch.setenv("FEINT_BUILD_DIR", str(root / "usr"))
    server = start_server(scenarios=root / re.search(r"FEINT_SCENARIOS=/(\S+)", unit)[1])
    assert server.process.args[0] == root / "usr/bin/feint-server"
    simulate = ["simulate", "unicycle-patrol", "--server", server.address, "--episodes", "2"]
    assert "mean_cost" in run("root/usr/bin/feint", *simulate, "--json")


def test_the_dockerfile_needs_no_buildkit():
    text = (ROOT / "Dockerfile").read_text()
    assert not re.search(r"--(mount|chmod|link|network)\b|<<|# ?syntax", text)


def test_the_wheel(run, server, tmp_path):
    shutil.copytree(ROOT / "client/python", tmp_path / "source")
    pip, offline = [sys.executable, "-m", "pip"], ["--no-deps", "--no-index"]
    run(*pip, "wheel", *offline, "--no-build-isolation", "./source")
    run(*pip, "install", *offline, "--target", "site", *tmp_path.glob("feint-*.whl"))
    assert (tmp_path / "site/bin/feint-ros").exists()
    for typed in ("py.typed", "v1/controller_pb2.pyi"):
        assert (tmp_path / "site/feint" / typed).exists()
    patrol = [sys.executable, CONSUMER / "patrol.py", server.address]
    assert_reached_the_goal(run(*patrol, PYTHONPATH="site"))
