"""The page of `feint live`, in Chromium."""

import json
import shutil

import pytest
import yaml
from harness import SCENARIOS, wait_until
from harness.programs import PATIENCE
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=1000 * PATIENCE)

# How many of a canvas's pixels have the colour of a robot.
COUNT_PIXELS = """(canvas, robot) => {
  const hex = getComputedStyle(canvas).getPropertyValue(`--${robot}`).trim();
  const wanted = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4)
    count += data[i + 3] > 200 && wanted.every((part, k) => Math.abs(data[i + k] - part) < 8);
  return count;
}"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[only_loopback]
        )


@pytest.fixture
def visit(browser, live):  # after `live`, so that the page closes first
    """visit(session) opens its page, which must raise no error and ask nothing of other sites."""
    faults = []
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    context.set_default_timeout(1000 * PATIENCE)

    def opened(session, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
        page.on("request", lambda sent: sent.url.startswith(session.url) or faults.append(sent.url))
        page.goto(session.url)
        expect(page.locator("#clock")).to_contain_text("step")
        return page

    yield opened
    context.close()
    assert faults == []


def settings_on(page):
    return yaml.safe_load(page.locator("#yaml").text_content())


def pause(page):
    page.get_by_role("button", name="Pause").click()
    expect(page.locator("#pause")).to_have_text("Play")


def drag(page, start, end):
    """From one point of the plane to another."""
    world = page.locator("#world")
    expect(world).to_have_attribute("data-camera-moving", "false")
    left, top, scale = json.loads(world.get_attribute("data-camera"))
    box = world.bounding_box()
    (x0, y0), (x1, y1) = (
        (box["x"] + (x - left) * scale, box["y"] + (top - y) * scale) for x, y in (start, end)
    )
    page.mouse.move(x0, y0)
    page.mouse.down()
    page.mouse.move(x1, y1, steps=5)
    page.mouse.up()


def test_a_slider_changes_the_controller_and_the_settings_can_be_copied(visit, live, walker):
    session = live(walker.file)
    page = visit(session)
    box = page.locator("#kl_weight").bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] / 2, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], middle, steps=5)
    page.mouse.up()
    wait_until(lambda: settings_on(page)["kl_weight"] == 100)

    page.get_by_label("samples, as a number").fill("300")
    page.keyboard.press("Enter")
    expect(page.locator("#sampling")).to_contain_text("of 300 paths")

    page.get_by_role("button", name="Copy YAML").click()
    expect(page.locator("#copy")).to_have_text("Copied")
    copied = yaml.safe_load(page.evaluate("navigator.clipboard.readText()"))
    assert (copied["kl_weight"], copied["samples"]) == (100, 300)

    page.get_by_label("λ (kl_weight), as a number").fill("-1")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("That setting was refused")
    expect(page.get_by_label("λ (kl_weight), as a number")).to_have_value("100")


def test_a_shape_and_the_goal_can_be_dragged(visit, live, walker):
    page = visit(live(walker.file))
    pause(page)

    def pond():
        regions = settings_on(page).get("regions")
        return regions and regions["pond"][0]["circle"]["center"]

    drag(page, (3.5, -2), (4.5, 1))
    wait_until(lambda: pond() == pytest.approx([4, 1], abs=0.05))
    drag(page, (6, 3), (1, 2))
    goal = pytest.approx({"goal_x": 1, "goal_y": 2}, abs=0.05)
    wait_until(lambda: settings_on(page).get("parameters") == goal)


def test_a_slider_moves_a_goal_finely_far_from_the_origin(visit, live, walker):
    far = {"pace": 0.1, "pull": 0, "goal_x": 500030.25, "goal_y": 5400000}
    still = {"gaussian": {"mean": [0, 0], "stddev": [1, 1]}}
    walker.save(
        initial_state=[500000, 5400000], parameters=far, reference=still, precision="double"
    )
    page = visit(live(walker.file))
    page.locator("#parameter-goal_x").press("ArrowRight")
    moved = wait_until(lambda: settings_on(page).get("parameters"))
    assert 0 < moved["goal_x"] - far["goal_x"] < 0.5
    field = page.get_by_label("goal_x, as a number")
    assert field.evaluate("field => field.scrollWidth <= field.clientWidth")


def test_pause_step_and_restart(visit, live, walker):
    page = visit(live(walker.file))
    pause(page)
    page.get_by_role("button", name="Restart").click()
    expect(page.locator("#clock")).to_have_text("Mission 2 · step 0")
    for step in 1, 2:
        page.get_by_role("button", name="Step").click()
        expect(page.locator("#clock")).to_have_text(f"Mission 2 · step {step}")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#clock")).not_to_have_text("Mission 2 · step 2")


def test_a_users_text_stays_text_and_a_files_error_shows(visit, live, walker):
    markup = "<img src=x onerror=alert(1)><b>bold</b>"
    walker.save(description=markup)
    page = visit(live(walker.file))
    expect(page.locator("#about")).to_contain_text(markup)
    walker.save(**{"<b>key</b>": 1})
    expect(page.get_by_role("alert")).to_contain_text("<b>key</b>")
    assert page.locator("b").count() == 0 and page.locator("img").count() == 1
    walker.save()
    expect(page.get_by_role("alert")).to_be_empty()


@pytest.mark.parametrize("width", [1280, 360])
@pytest.mark.parametrize("name", ["courier", "diff-drive", "pendulum"])
def test_both_robots_are_drawn_and_the_page_fits_its_window(visit, live, name, width):
    session = live(SCENARIOS / f"{name}.yaml")
    session.restart_paused()
    session.take_steps(30)
    page = visit(session, width)
    for robot in "agent", "obedient":
        assert page.locator("#world").evaluate(COUNT_PIXELS, robot) > 5, robot
    # The agent's line may cover the other's.
    for chart in "#evidence", "#costs":
        assert page.locator(chart).evaluate(COUNT_PIXELS, "agent") > 5, chart
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("#world").bounding_box()["height"] > 250
    assert page.locator("#estimates-card").is_visible() == (name == "diff-drive")
