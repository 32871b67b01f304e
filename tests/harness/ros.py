"""Runs ROS programs in a network of their own, since discovery uses multicast."""

import os
import subprocess
import sys
import sysconfig

from harness import ROOT
from harness.programs import PATIENCE, environment, program

FOLDER = ROOT / "tests/client/ros"
_BUILD = program("feint").parents[1] / "ros"
_ISOLATED = [
    "unshare",
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "-",
]


def is_possible():
    return subprocess.run([*_ISOLATED, "true"], capture_output=True).returncode == 0


def generate_interfaces():
    """PyPI has no nav2_msgs or map_msgs."""
    settings = [
        f"-DCMAKE_PREFIX_PATH={sys.prefix}",
        f"-DCMAKE_INSTALL_PREFIX={_BUILD}",
        f"-DPython3_EXECUTABLE={sys.executable}",
        "-DBUILD_TESTING=OFF",
    ]
    for package in ("map_msgs", "nav2_msgs"):
        build = _BUILD / "build" / package
        for arguments in (
            ["-G", "Ninja", "-S", FOLDER / "interfaces" / package, "-B", build, *settings],
            ["--build", build, "--target", "install"],
        ):
            env = environment({"AMENT_PREFIX_PATH": sys.prefix})
            done = subprocess.run(["cmake", *arguments], env=env, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr


def run(script, *arguments, folder):
    generated = sysconfig.get_path("purelib", "posix_prefix", {"base": _BUILD})
    modules = [
        FOLDER / "stand_ins",
        FOLDER,
        "tests",
        "client/python/src",
        "build/python",
        generated,
    ]
    env = {
        "PYTHONPATH": ":".join(map(str, modules)),
        "LD_LIBRARY_PATH": f"{_BUILD / 'lib'}:{os.environ.get('LD_LIBRARY_PATH', '')}",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_HOME": folder,
    }
    command = [*_ISOLATED, sys.executable, script, *arguments]
    subprocess.run(command, cwd=ROOT, env=environment(env), timeout=3 * PATIENCE, check=True)
