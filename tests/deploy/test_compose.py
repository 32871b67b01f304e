"""What can be checked of compose.yaml without a Docker engine."""

import subprocess
import sys

import yaml
from harness import ROOT

FILE = ROOT / "deploy/compose.yaml"
COMPOSE = yaml.safe_load(FILE.read_text())


def listed(key):
    return [entry for service in COMPOSE["services"].values() for entry in service.get(key, [])]


def test_it_follows_the_compose_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, FILE], check=True)


def test_ports_are_published_on_loopback_only():
    assert {port.split(":")[0] for port in listed("ports")} == {"127.0.0.1"}


def test_every_mounted_source_exists():
    sources = {volume.split(":")[0] for volume in listed("volumes")}
    assert {each for each in sources if not (FILE.parent / each).exists()} == set(
        COMPOSE["volumes"]
    )
