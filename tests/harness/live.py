"""A running `feint live`, and the requests that its page makes."""

import http.client
import json
import subprocess
import tempfile
from urllib.parse import urlsplit

from harness.programs import (
    PATIENCE,
    ROOT,
    assert_no_sanitizer_report,
    environment,
    program,
    wait_until,
)


class Live:
    def __init__(self, scenario, *flags):
        self._errors = tempfile.TemporaryFile("w+")  # noqa: SIM115
        command = [program("feint"), "live", scenario, "--listen", "127.0.0.1:0", "--json", *flags]
        self.process = subprocess.Popen(
            [*map(str, command)],
            cwd=ROOT,
            env=environment(),
            stdout=subprocess.PIPE,
            stderr=self._errors,
        )
        announcement = self.process.stdout.readline()
        assert announcement, self.stderr()
        self.url = json.loads(announcement)["url"]
        self.address = urlsplit(self.url).hostname, urlsplit(self.url).port

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        status = self.process.wait(PATIENCE)
        self.process.stdout.close()
        with self._errors:
            assert_no_sanitizer_report(self.stderr())
            assert status == 0, self.stderr()

    def stderr(self):
        self._errors.seek(0)
        return self._errors.read()

    def request(self, method, path, body=None, headers=None):
        """Gives the status and the body."""
        connection = http.client.HTTPConnection(*self.address, timeout=PATIENCE)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def post(self, body, **headers):
        return self.request(
            "POST", "/command", body, {"Content-Type": "application/json"} | headers
        )

    def do(self, verb, **fields):
        assert self.post(json.dumps({"do": verb} | fields)) == (202, "")

    def news(self, after=0):
        status, body = self.request("GET", f"/news?after={after}")
        assert status == 200, body
        return json.loads(body)

    def wait_for(self, condition):
        """The first whole news of which condition(news) is true."""
        return wait_until(lambda: condition(news := self.news()) and news)

    def restart_paused(self):
        self.do("pause")
        mission = self.wait_for(lambda news: news["frame"]["paused"])["frame"]["mission"]
        self.do("restart")
        return self.wait_for(lambda news: news["frame"]["mission"] > mission)

    def take_steps(self, count):
        """Of a paused mission that has so many left."""
        wanted = self.news()["frame"]["step"] + count
        for _ in range(count):
            self.do("step")
        return self.wait_for(lambda news: news["frame"]["step"] == wanted)
