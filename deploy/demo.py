"""Starts feint-server, sends a patrol of robots through it, and shows what happened."""

import argparse
import contextlib
import http.client
import json
import math
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / os.environ.get("FEINT_BUILD_DIR", "build")
SCENARIOS = ROOT / "deploy" / "scenarios"
SCENARIO = "unicycle-patrol"
AGENTS = 8
PATIENCE_SECONDS = 60  # the longest wait for the server to start, answer or stop
POLL_SECONDS = 0.02


class Server(NamedTuple):
    address: str
    metrics_address: str


@contextlib.contextmanager
def serve(*flags: str) -> Iterator[Server]:
    """Runs feint-server with the ready scenarios, on free loopback ports, until the block ends."""
    # The user's own settings could ask for TLS or tokens.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("FEINT_")}
    with tempfile.TemporaryDirectory(prefix="feint-") as directory:
        log = Path(directory, "server.log")
        command = [str(BUILD / "bin" / "feint-server"), "--scenarios", str(SCENARIOS), *flags]
        command += ["--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"]
        command += ["--data-dir", str(Path(directory, "data"))]
        with log.open("wb") as output:
            process = subprocess.Popen(command, env=environment, stderr=output)
        try:
            yield wait_until_serving(process, log)
        finally:
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(PATIENCE_SECONDS)
            process.kill()
            process.wait()


def wait_until_serving(process: "subprocess.Popen[bytes]", log: Path) -> Server:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        complete_lines = log.read_text(errors="replace").split("\n")[:-1]
        for line in complete_lines:
            if line.startswith("{") and (record := json.loads(line))["message"] == "serving":
                return Server(record["listen"], record["metrics_listen"])
        time.sleep(POLL_SECONDS)
    sys.exit(f"feint-server did not start:\n{log.read_text(errors='replace')}")


def feint(*arguments: object, quiet: bool = False) -> Any:
    """What a `feint` command prints with --json. `quiet` hides its progress and warnings."""
    command = [str(BUILD / "bin" / "feint"), *map(str, arguments), "--json"]
    errors = subprocess.PIPE if quiet else None
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=errors, text=True)
    if not result.stdout or (result.returncode != 0 and not quiet):
        sys.exit(f"{result.stderr or ''}this command failed: {' '.join(command)}")
    return json.loads(result.stdout)


def scrape(server: Server) -> str:
    connection = http.client.HTTPConnection(server.metrics_address, timeout=PATIENCE_SECONDS)
    with contextlib.closing(connection):
        connection.request("GET", "/metrics")
        return connection.getresponse().read().decode()


def series(metrics: str, name: str, label: str = "") -> list[tuple[str, float]]:
    """The labels and value of each series of a metric whose labels contain `label`."""
    lines = re.findall(rf"^{name}(\{{.*\}})? (\S+)$", metrics, re.MULTILINE)
    return [(labels, float(value)) for labels, value in lines if label in labels]


def count_and_mean(metrics: str, histogram: str, label: str) -> tuple[int, float]:
    [(_, count)] = series(metrics, f"{histogram}_count", label)
    [(_, total)] = series(metrics, f"{histogram}_sum", label)
    return int(count), total / count


def bucket_bound(metrics: str, histogram: str, label: str, fraction: float) -> float:
    """The least bucket bound that `fraction` of the observations do not exceed."""
    buckets = series(metrics, f"{histogram}_bucket", label)
    for labels, count in buckets:
        if count >= fraction * buckets[-1][1]:
            return float(re.findall(r'\ble="([^"]+)"', labels)[0])
    return math.inf


def show_outcome(policy: str, run: dict[str, Any]) -> None:
    safe = round(run["zero_cost_fraction"] * run["episodes"])
    print(f"  {policy:<18}{safe:>3} of {run['episodes']} stayed out of the fire")


def show_metrics(metrics: str) -> None:
    call, scenario = 'grpc_method="ComputeAction"', f'scenario="{SCENARIO}"'
    calls, latency = count_and_mean(metrics, "grpc_server_handling_seconds", call)
    slowest = bucket_bound(metrics, "grpc_server_handling_seconds", call, 0.99)
    _, compute = count_and_mean(metrics, "feint_compute_seconds", scenario)
    _, effective = count_and_mean(metrics, "feint_effective_sample_size", scenario)
    print(f"""
From the server's /metrics, over {calls} ComputeAction calls:
  latency           {latency * 1e3:.2f} ms on average, 99% within {slowest * 1e3:g} ms
  computing         {compute * 1e3:.2f} ms on average; the rest is waiting for a turn
  effective samples {effective:.0f} on average""")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--episodes", type=int, default=48, help="robots under each policy")
    parser.add_argument("--report", type=Path, default=BUILD / "demo.html", help="the pictures")
    options = parser.parse_args()
    programs = os.path.relpath(BUILD / "bin")
    if not all((BUILD / "bin" / name).exists() for name in ("feint", "feint-server")):
        sys.exit(f"the programs are not in {programs}: run ./run build first")
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))

    with serve() as server:
        print(
            f"feint-server is listening on {server.address}.\n\n"
            "Robots patrol towards a goal, and their orders lead through a fire. Feint steers\n"
            "them around it while departing from those orders as little as it can.\n"
            f"They call the server over gRPC at every step, {AGENTS} robots at a time.\n",
            flush=True,
        )
        simulate = ["simulate", SCENARIO, "--server", server.address, "--seed", 1]
        simulate += ["--episodes", options.episodes, "--agents", AGENTS]
        reference = feint(*simulate, "--policy", "reference")
        steered = feint(*simulate, "--report", options.report)
        show_outcome("reference policy", reference)
        show_outcome("Feint", steered)
        print(f"\nA supervisor gains {steered['mean_llr']:.1f} nats of evidence per steered robot.")
        show_metrics(scrape(server))

    scenarios = os.path.relpath(SCENARIOS)
    print(f"""
The server has stopped. Pictures of the paths: {options.report.resolve().as_uri()}

Try next:
  {programs}/feint evaluate {scenarios}/{SCENARIO}.yaml --kl-weight 3,1,0.5
  {programs}/feint simulate {scenarios}/pendulum.yaml --steps 200 --report pendulum.html
  {programs}/feint-server --scenarios {scenarios}
  {programs}/feint act {SCENARIO} --server 127.0.0.1:50051    (in another terminal)
To control a robot of your own, follow docs/tutorial.md.""")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
