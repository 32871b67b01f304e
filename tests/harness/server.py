"""A real feint-server on loopback."""

import contextlib
import functools
import http.client
import json
import signal
import subprocess
from pathlib import Path

import grpc

from harness.metrics import Metrics
from harness.programs import (
    PATIENCE,
    SCENARIOS,
    assert_no_sanitizer_report,
    environment,
    program,
    wait_until,
)


class Server:
    """Starts feint-server and waits until it serves. Use it in a `with`, or call close().

    Keywords are flags: threads=1 is `--threads 1`, a list repeats the flag, and None leaves it out.
    Unless they say otherwise it serves the ready scenarios on free ports, with its log and data
    under `directory`. `wrapper` is a command that runs the server, such as ["taskset", "1"].
    """

    def __init__(self, directory, *, env=None, wrapper=(), **flags):
        directory = Path(directory)
        directory.mkdir(parents=True, exist_ok=True)
        flags = {
            "listen": "127.0.0.1:0",
            "metrics_listen": "127.0.0.1:0",
            "scenarios": SCENARIOS,
            "data_dir": directory / "data",
        } | flags
        self.data_dir = flags["data_dir"]
        self._log_file = directory / "server.log"
        self._channels = []
        command = [*map(str, wrapper), program("feint-server")]
        for name, values in flags.items():
            for value in values if isinstance(values, list) else [values]:
                if value is not None:
                    command += ["--" + name.replace("_", "-"), str(value)]
        with self._log_file.open("wb") as log:
            self.process = subprocess.Popen(command, env=environment(env), stderr=log)
        try:
            serving = self.wait_for_log("serving")
        except BaseException:
            self.kill()
            raise
        self.address = serving["listen"].replace("0.0.0.0", "127.0.0.1")
        self.metrics_address = serving["metrics_listen"].replace("0.0.0.0", "127.0.0.1")
        self.port = int(self.address.rpartition(":")[2])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def channel(self, credentials=None, options=()):
        """A new connection, with no retries and no limit on messages."""
        options = [
            ("grpc.max_receive_message_length", -1),
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.enable_http_proxy", 0),
            *options,
        ]
        if credentials:
            self._channels.append(grpc.secure_channel(self.address, credentials, options))
        else:
            self._channels.append(grpc.insecure_channel(self.address, options))
        return self._channels[-1]

    # The stubs are imported late, so that tests of the command line need no Python package.
    @functools.cached_property
    def controller(self):
        from feint.v1.controller_pb2_grpc import ControllerStub

        return ControllerStub(self.channel())

    @functools.cached_property
    def registry(self):
        from feint.v1.registry_pb2_grpc import RegistryStub

        return RegistryStub(self.channel())

    def get(self, path):
        """The status and body of an HTTP GET."""
        connection = http.client.HTTPConnection(self.metrics_address, timeout=PATIENCE)
        with contextlib.closing(connection):
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def metrics(self):
        return Metrics(self.get("/metrics")[1])

    def output(self):
        """Everything written to standard error so far."""
        return self._log_file.read_text(errors="replace")

    def logs(self, message=None):
        """The log's records, or those with this message."""
        whole_lines = self.output().split("\n")[:-1]
        records = [json.loads(line) for line in whole_lines if line.startswith("{")]
        return [record for record in records if message in (None, record["message"])]

    def wait_for_log(self, message):
        def logged():
            running = self.process.poll() is None
            records = self.logs(message)
            assert records or running, f"the server ended:\n{self.output()}"
            return records

        return wait_until(logged)[-1]

    def terminate(self):
        """Sends SIGTERM and returns at once."""
        self.process.send_signal(signal.SIGTERM)

    def stop(self):
        """Sends SIGTERM and returns the exit status."""
        self.terminate()
        return self.process.wait(PATIENCE)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        """Stops the server. Fails if it crashed or a sanitizer complained."""
        for channel in self._channels:
            channel.close()
        try:
            status = self.stop()
        finally:
            self.kill()
        assert_no_sanitizer_report(self.output())
        assert status in (0, -signal.SIGKILL), f"exit status {status}:\n{self.output()}"
