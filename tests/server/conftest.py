import functools
import json

import pytest
from harness import program, run


@pytest.fixture
def start(start_server):
    """Starts a server that has no scenarios, and that notices changed files quickly."""
    return functools.partial(start_server, scenarios=None, reload_seconds=0.02)


@pytest.fixture
def gate(tmp_path):
    """While this file exists, calls of harness.calls.gated() stay in flight."""
    return tmp_path / "gate"


@pytest.fixture
def start_gated(start, gate):
    plugin = program("feint-server").parents[1] / "tests" / "lib" / "gate_plugin.so"
    yield functools.partial(start, plugin=plugin, env={"GATE": gate})
    gate.unlink(missing_ok=True)


@pytest.fixture
def start_error(tmp_path):
    """Runs a server that must refuse to start, and gives its reason."""

    def refusal(*flags, status=2, env=None):
        ports = {"FEINT_LISTEN": "127.0.0.1:0", "FEINT_METRICS_LISTEN": "127.0.0.1:0"}
        env = ports | {"XDG_STATE_HOME": tmp_path} | (env or {})
        text = run("feint-server", *flags, status=status, env=env).stderr
        return json.loads(text.splitlines()[-1])["error"] if text.startswith("{") else text

    return refusal
