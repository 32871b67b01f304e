"""Fixtures for the tests of the `feint` command."""

import json

import pytest
import yaml
from harness import SCENARIOS


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


@pytest.fixture(scope="session")
def ask(cli):
    """ask("act", file) runs `feint` with --json and parses its output strictly."""

    def parsed(*args, **options):
        return json.loads(cli(*args, "--json", **options).stdout, parse_constant=_refuse)

    return parsed


@pytest.fixture
def variant(tmp_path):
    """variant("coin-walk", horizon=3) writes a ready scenario with changes. None drops a key."""

    def write(name, **changes):
        scenario = yaml.safe_load((SCENARIOS / f"{name}.yaml").read_text()) | changes
        if "extends" in scenario:
            scenario["extends"] = [str(SCENARIOS / part) for part in scenario["extends"]]
        kept = {key: value for key, value in scenario.items() if value is not None}
        file = tmp_path / f"{scenario['id']}.yaml"
        file.write_text(yaml.safe_dump(kept, sort_keys=False))
        return file

    return write
