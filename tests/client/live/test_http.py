"""Whom `feint live` answers, and what it does with bad or slow requests."""

import contextlib
import json
import socket
import subprocess

import pytest
from harness import program

PAUSE = json.dumps({"do": "pause"})


def test_it_listens_on_loopback_by_default_and_finds_a_free_port(background, walker):
    urls = []
    for _ in range(2):
        process = background(
            program("feint"), "live", walker.file, "--json", stdout=subprocess.PIPE
        )
        with process.stdout:
            urls.append(json.loads(process.stdout.readline())["url"])
    assert all(url.startswith("http://127.0.0.1:") for url in urls) and urls[0] != urls[1]


def test_a_port_that_is_named_and_taken_is_an_error(live, cli, walker):
    taken = "{}:{}".format(*live(walker.file).address)
    result = cli("live", walker.file, "--listen", taken, status=None)
    assert result.returncode != 0 and taken in result.stderr


def test_a_foreign_host_and_another_sites_requests_are_refused(live, walker):
    session = live(walker.file)
    foreign = [
        {"Host": "elsewhere.example"},
        {"Host": "127.0.0.1.elsewhere.example"},
        {"Host": "localhost.elsewhere.example:80"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ]
    for headers in foreign:
        assert session.post(PAUSE, **headers)[0] == 403, headers
        for path in "/", "/news", "/main.js":
            assert session.request("GET", path, headers=headers)[0] == 403, (headers, path)
    assert session.post(PAUSE, **{"Content-Type": "text/plain"})[0] == 415
    step = session.news()["frame"]["step"]
    assert not session.wait_for(lambda news: news["frame"]["step"] > step + 1)["frame"]["paused"]

    # A link may open the page, and a tunnel or a container may change the port.
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert session.request("GET", "/", headers=link)[0] == 200
    assert session.request("GET", "/news", headers=link)[0] == 403
    assert session.post(PAUSE, Host="localhost:9000", Origin="http://localhost:9000")[0] == 202


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ("", 400, "JSON object"),
        ("[" * 4000, 400, "JSON object"),
        (b'{"do": "\xff"}', 400, "JSON object"),
        ('{"do": "fly"}', 400, "no command 'fly'"),
        ('{"do": "samples", "value": "many"}', 400, "value: must be a number"),
        ('{"do": "shape", "name": "pond", "index": -1, "x": 0, "y": 0}', 400, "index"),
        (" " * 5000, 413, "at most 4096 bytes"),
    ],
    ids=range(7),
)
def test_a_bad_command_gets_an_error_that_names_the_cause(live, walker, body, status, cause):
    session = live(walker.file)
    answer = session.post(body)
    assert answer[0] == status and cause in answer[1]
    assert session.news()["frame"]["agent"]["status"] == "running"


def test_it_serves_only_its_own_files(live, walker):
    session = live(walker.file)
    for path in "/run", "/../run", "/README.md", "/%2e%2e/CMakeLists.txt":
        assert session.request("GET", path)[0] in (400, 404), path


def test_slow_and_closed_pages_hold_nothing_up(live, walker):
    session = live(walker.file)
    whole = b"GET /news?after=0 HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with contextlib.ExitStack() as pages:
        for sent in [whole, whole[:20], b""] * 4:
            pages.enter_context(socket.create_connection(session.address)).sendall(sent)
            with socket.create_connection(session.address) as closed:
                closed.sendall(sent)
        step = session.news()["frame"]["step"]
        session.wait_for(lambda news: news["frame"]["step"] > step + 20)
        session.restart_paused()
        assert session.take_steps(2)["frame"]["step"] == 2
