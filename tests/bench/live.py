"""Measures `feint live` on `courier`: the frames that Chromium draws, and the command's memory."""

import re
import shutil
import sys
import time
from pathlib import Path

from figures import show
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from harness import SCENARIOS  # noqa: E402
from harness.live import Live  # noqa: E402

COURIER = SCENARIOS / "courier.yaml"
STEPS_IN_AN_HOUR = 20 * 3600

# The page's clock changes once for each step that it draws.
COUNT_FRAMES = """async (seconds) => {
  let frames = 0;
  const clock = document.getElementById("clock");
  new MutationObserver(() => ++frames).observe(clock, { childList: true });
  await new Promise((done) => setTimeout(done, 1000 * seconds));
  return frames / seconds;
}"""


def frames() -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for pace, seconds in (20, 10), (60, 4):
            with Live(COURIER, "--seed", 1) as session:
                page = browser.new_page(viewport={"width": 1440, "height": 900})
                page.goto(session.url)
                session.do("pace", value=pace)
                session.do("restart")
                drawn = page.evaluate(COUNT_FRAMES, seconds)
                page.close()
            show(f"drawn at {pace} steps a second", drawn, "frames/s", least=20 if pace > 20 else 0)


def resident_megabytes(session: Live) -> float:
    status = Path(f"/proc/{session.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s+(\d+)", status)[0]) * 1024 / 1e6


def memory() -> None:
    """An hour's steps with few samples, at full speed. A page reads them and moves a slider."""
    sizes = []
    with Live(COURIER, "--seed", 1, "--threads", 1, "--samples", 64) as session:
        session.do("pace", value=1000)
        serial = steps = 0
        while steps < STEPS_IN_AN_HOUR:
            news = session.news(serial)
            serial = news["serial"]
            steps += len(news["history"])
            session.do("kl_weight", value=10 + steps % 7)
            if news.get("frame", {}).get("over"):
                session.do("restart")
            sizes.append(resident_megabytes(session))
            time.sleep(0.05)
    early = sizes[len(sizes) // 10]
    show("memory after a tenth of an hour's steps", early, "MB")
    show("its growth over the rest", sizes[-1] - early, "MB", most=5)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("frames", "memory"):
        {"frames": frames, "memory": memory}[part]()
