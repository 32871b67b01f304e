"""--report, as headless Chromium draws it."""

import html
import json
import math
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from harness import SCENARIOS

PATROL = SCENARIOS / "unicycle-patrol.yaml"
QUICK = ["--samples", 2000, "--seed", 1]
GOAL = "goal (stop_when)"


@pytest.fixture
def draw(cli, tmp_path):
    """Runs a command with --report, and gives what inspect_report.js saw."""

    def drawn(*arguments, probes=()):
        report = tmp_path / "report.html"
        cli(*arguments, *QUICK, "--report", report)
        page = report.read_text()
        assert not re.search(r"\bnan\b|\binf\b", "".join(re.findall(r' d="[^"]*"', page)))
        # The page forbids scripts, so inspect a copy that allows them.
        page, policies = re.subn(r'<meta http-equiv="Content-Security-Policy".*', "", page)
        assert policies == 1
        script = Path(__file__).with_name("inspect_report.js").read_text()
        copy = tmp_path / "inspected.html"
        copy.write_text(f"{page}<script>const probes = {json.dumps(probes)};\n{script}</script>")
        browser = ["chromium", "--headless", "--no-sandbox", "--disable-gpu"]
        browser += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        browser += [f"--user-data-dir={tmp_path / 'profile'}", "--virtual-time-budget=60000"]
        browser += ["--dump-dom", copy.as_uri()]
        dom = subprocess.run(browser, capture_output=True, text=True, timeout=240, check=True)
        seen = json.loads(html.unescape(re.search("<body><pre>(.*)</pre>", dom.stdout)[1]))
        assert (seen["requests"], seen["scripts"], seen["cut_off"]) == (0, 1, [])
        return seen | {"bytes": len(page)}

    return drawn


def test_paths_are_drawn_over_the_regions_and_the_goal(draw):
    probes = {(16, 7): ["fire"], (16, 8): [], (30, -3): ["fire"], (47.7, 0): [GOAL], (45, 3.3): []}
    flags = ["--episodes", 6, "--kl-weight", "3,0.5"]
    seen = draw("simulate", PATROL, *flags, probes=list(probes))
    assert seen["shapes"] == list(probes.values())
    lines = {title.partition(":")[0]: count for title, count in seen["charts"].items()}
    assert lines == {
        "reference": 6,
        "λ = 3": 6,
        "λ = 0.5": 6,
        "Log-likelihood ratio": 2,
        "Sum of log path weights": 2,
        "Cost against divergence": 1,
        "The best detector": 5,
    }


def test_a_large_turned_map_a_route_and_a_moving_shape(draw, variant, tmp_path):
    # One wall, a single cell thick, 20 m along the map's y axis.
    image = np.full((4000, 4000), 254, np.uint8)
    image[1999, 1000:3000] = 0
    (tmp_path / "floor.pgm").write_bytes(b"P5 4000 4000 255\n" + image.tobytes())
    (tmp_path / "floor.yaml").write_text(
        "{image: floor.pgm, resolution: 0.01, origin: [12, -25, 0.5], negate: 0,"
        " occupied_thresh: 0.65, free_thresh: 0.2}"
    )
    file = variant(
        "unicycle-patrol",
        maps={"hall": {"ros_map": "floor.yaml", "unknown": "free"}},
        routes={"lane": [[0, 0], [20, -9], [45, 0]]},
        regions={"fire": [{"circle": {"center": [10, 10], "radius": 2}, "velocity": [0.5, 0]}]},
    )

    def on_map(x, y):
        cos, sin = math.cos(0.5), math.sin(0.5)
        return 12 + x * cos - y * sin, -25 + x * sin + y * cos

    probes = [on_map(12, 20), on_map(28, 20), on_map(20, 21), on_map(32, 20), (10, 10), (16, 10)]
    seen = draw("simulate", file, "--episodes", 2, probes=probes)
    assert [opacity > 0.7 for opacity in seen["map"][:4]] == [True, True, False, False]
    assert seen["shapes"][4:] == [["fire"], ["fire"]]
    assert "lane" in seen["text"] and "moving shape" in seen["text"]
    assert seen["bytes"] < 100_000


def test_states_over_time_where_there_is_no_plane(draw):
    charts = draw("simulate", SCENARIOS / "pendulum.yaml", "--episodes", 2)["charts"]
    assert (charts["angle"], charts["rate"], charts["torque (control)"]) == (4, 4, 4)


def test_evaluate(draw):
    seen = draw("evaluate", SCENARIOS / "coin-walk.yaml", "--kl-budget", 1)
    assert seen["charts"] == {
        "Cost against divergence": 1,
        "The best detector": 3,
        "Gain against detection": 1,
    }


def test_a_users_text_stays_text(draw, variant, tmp_path):
    markup = '</p></svg><script>document.write("x")</script><b>&amp;'
    log = tmp_path / "log.csv"
    log.write_text("episode,step,x,move\n<b>a</b>,0,0,1\n<b>a</b>,1,1,\nb,0,0,5\nb,1,5,\n")
    seen = draw("audit", variant("coin-walk", description=markup), log)
    assert markup in seen["text"] and "<b>a</b>" in seen["text"]
    assert "b" not in seen["tags"]


@pytest.mark.parametrize("start", ["0,0,1,0", "45,0,0,0", "4e6,5e6,1,0"])
def test_svg_holds_the_first_figure_and_changes_no_result(ask, tmp_path, start):
    command = ["simulate", PATROL, "--state", start, *QUICK]
    with_picture = ask(*command, "--report", tmp_path / "paths.svg")
    assert with_picture["mean_llr"] == ask(*command)["mean_llr"]
    root = ElementTree.parse(tmp_path / "paths.svg").getroot()
    assert root.get("aria-label") == "Paths"
    assert "nan" not in ElementTree.tostring(root, "unicode")


def test_a_reference_that_breaks_the_model_does_not_lose_the_report(cli, variant, tmp_path):
    file = variant("coin-walk", dynamics={"x": "x + move + 0 * sqrt(3 - x)"})
    cli("simulate", file, "--episodes", 10, *QUICK, "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "episodes failed, and the means leave them out" in page and "<svg" in page


def test_draws_the_body_the_fallback_and_the_terms(cli, tmp_path):
    regions = {"body": [{"box": {"min": [-0.1, -0.1], "max": [0.1, 0.1]}}], "people": []}
    # So short a horizon sees a wall only when it is too late to brake.
    scenario = {"extends": str(SCENARIOS / "diff-drive.yaml"), "horizon": 1, "regions": regions}
    scenario["stage_costs"] = {"haste": "-999 * linear + 99 * angular^2"}
    (file := tmp_path / "hasty.yaml").write_text(json.dumps(scenario | {"id": "hasty"}))
    cli("simulate", file, "--steps", 80, "--seed", 1, "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    for text in ["Outlines show the body", "the fallback acted", "Cost terms over time", ">haste<"]:
        assert text in page
    assert ">body<" not in page
