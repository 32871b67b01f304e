"""The dashboard and the alerts, against a real Prometheus and a server under compose's load."""

import contextlib
import http.client
import json
import math
import re
import shutil
import subprocess
from urllib.parse import urlencode

import pytest
import yaml
from harness import ROOT, free_port, program, wait_until

PROMETHEUS = ROOT / "deploy/prometheus"
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/feint.json").read_text())
SERVICES = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())["services"]


@pytest.mark.parametrize("arguments", ["check config prometheus.yml", "test rules alerts_test.yml"])
def test_promtool(arguments):
    subprocess.run(["promtool", *arguments.split()], cwd=PROMETHEUS, check=True)


@pytest.fixture
def loaded_server(start_server, background):
    server = start_server(threads=1)
    for service in SERVICES.values():
        if service.get("entrypoint") == ["feint"]:
            command = service["command"].replace("feint:50051", server.address)
            background(program("feint"), *command.split(), stdout=subprocess.DEVNULL)
    return server


@pytest.fixture
def query(loaded_server, background, tmp_path):
    """query(promql) gives the series that have a number. The configuration is the shipped one."""
    config = yaml.safe_load((PROMETHEUS / "prometheus.yml").read_text())
    config["global"]["scrape_interval"] = "1s"
    config["scrape_configs"][0]["static_configs"][0]["targets"] = [loaded_server.metrics_address]
    (tmp_path / "prometheus.yml").write_text(yaml.safe_dump(config))
    shutil.copy(PROMETHEUS / "alerts.yml", tmp_path)
    address = f"127.0.0.1:{free_port()}"
    flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=data", "--log.level=warn"]
    background("prometheus", *flags, f"--web.listen-address={address}", cwd=tmp_path)

    def get(path):
        with contextlib.closing(http.client.HTTPConnection(address)) as connection:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read()

    def ready():
        with contextlib.suppress(ConnectionError):
            return get("/-/ready")[0] == 200

    def run(promql):
        status, body = get("/api/v1/query?" + urlencode({"query": promql}))
        assert status == 200, (promql, body)
        series = json.loads(body)["data"]["result"]
        return [each["metric"] for each in series if math.isfinite(float(each["value"][1]))]

    wait_until(ready)
    return run


def test_every_panel_variable_and_alert_has_data(query, loaded_server):
    wait_until(lambda: len(query("rate(feint_compute_seconds_count[1m]) > 0")) == 2)

    for variable in DASHBOARD["templating"]["list"][1:]:
        metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", variable["query"]).groups()
        assert query(metric)[0][label]

    targets = [target for panel in DASHBOARD["panels"] for target in panel.get("targets", [])]
    assert len(targets) >= len([panel for panel in DASHBOARD["panels"] if panel["type"] != "row"])
    for instance, scenario in [(".+", ".+"), (loaded_server.metrics_address, "unicycle-patrol")]:
        for target in targets:
            promql = target["expr"].replace("$__rate_interval", "1m")
            of_a_base = "constraint" in promql or "off_model" in promql
            chosen = "omni" if of_a_base and scenario != ".+" else scenario
            series = query(promql.replace("$instance", instance).replace("$scenario", chosen))
            assert series, promql
            assert set(re.findall(r"{{(\w+)}}", target["legendFormat"])) <= series[0].keys()
            assert not query(promql.replace("$instance", "none").replace("$scenario", scenario))

    for rule in yaml.safe_load((PROMETHEUS / "alerts.yml").read_text())["groups"][0]["rules"]:
        without_threshold = re.fullmatch(r"(.*) [<>=]+ [\d.]+", rule["expr"], re.DOTALL)[1]
        assert query(without_threshold), rule["alert"]


@pytest.mark.parametrize(
    "name", ["grpc_server_handling_seconds", "feint_queue_seconds", "feint_compute_seconds"]
)
@pytest.mark.parametrize("seconds", [50e-6, 1])
def test_buckets_resolve_fast_calls_and_slow_ones(server, name, seconds):
    bounds = {float(labels["le"]) for labels, _ in server.metrics().series(name + "_bucket")}
    assert any(seconds / 3 < bound < seconds * 0.99 for bound in bounds)
    assert any(seconds * 1.01 < bound < seconds * 3 for bound in bounds)
