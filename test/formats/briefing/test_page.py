"""The page in real Chromium, with no network."""

import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from errands import errand
from grounds import hill, terrain
from playwright.sync_api import sync_playwright

from rho_planner import plan_flights

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
SCREENS = {
    "laptop": {"viewport": {"width": 1280, "height": 800}},
    "phone": {"viewport": {"width": 375, "height": 720}, "is_mobile": True, "has_touch": True},
}
NAMES = ["水位计", "</script><img src=x onerror=alert(1)>", "$$x$$ محطة"]
MAP = "[...Bokeh.index].find((view) => view.model.match_aspect)"
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the PATH")


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    zone = {"x": 400, "y": 400, "radius": 40, "name": "<b>school"}
    given = errand(terrain=terrain(hill), min_height=40, no_fly=[zone], battery_energy="60 Wh")
    nodes = [dict(node) | {"name": name} for node, name in zip(given.nodes, NAMES, strict=True)]
    flights = plan_flights(given.model_validate(dict(given) | {"nodes": nodes}), time_budget=0)
    flights.save(folder := tmp_path_factory.mktemp("plan"), picture=False, briefing=True)
    return flights, folder / "briefing.html"


@contextmanager
def opened(file, screen):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page, wrong = browser.new_context(offline=True, **SCREENS[screen]).new_page(), []
        page.set_default_timeout(120_000)
        page.on(
            "console", lambda each: each.type in ("error", "warning") and wrong.append(each.text)
        )
        page.on("pageerror", wrong.append)
        page.on("dialog", wrong.append)
        page.on("request", lambda each: each.url == file.as_uri() or wrong.append(each.url))
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-ready]")
        yield page
        assert not wrong


def pixel_of(page, x, y):
    return page.evaluate(
        f"""([x, y]) => {{ const map = {MAP}, box = map.el.getBoundingClientRect();
        return [box.x + map.frame.x_scale.compute(x), box.y + map.frame.y_scale.compute(y)]; }}""",
        [x, y],
    )


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.slow_but_one_in(2)
def test_the_map_the_slider_and_the_tables(planned, screen):
    flights, file = planned
    route, node = flights.flights[0], flights.scenario.nodes[0]
    with opened(file, screen) as page:
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.locator("#nodes td:first-child").all_inner_texts() == NAMES

        before = pixel_of(page, node.x, node.y)
        (page.touchscreen.tap if screen == "phone" else page.mouse.move)(*before)
        shown = page.locator("#tapped tr + tr" if screen == "phone" else ".bk-tooltip-content")
        contact = flights.summary["contacts"][node.name]
        for text in (node.name, "25 MB", f"{contact['seconds']:.1f} s", " dB"):
            assert text in shown.filter(has_text=node.name).inner_text()

        slot = int(np.argmax(route.shares[:, 1] * route.times[1:]))
        time = route.times[slot] - 2
        page.fill(
            "#slider", f"{round(time + flights.itineraries[0].airfield.takeoff.seconds, 1):g}"
        )
        assert NAMES[1] in page.inner_text("#now")
        mark = page.evaluate(f"{MAP}.model.document.get_model_by_name('aircraft').data")
        assert np.hypot(*route.plan.at(time).position[:2] - (mark["x"][0], mark["y"][0])) < 10

        if screen == "laptop":
            page.mouse.move(before[0] + 90, before[1])
            page.mouse.wheel(0, -300)
            page.wait_for_function(
                f"(x) => {MAP}.frame.x_scale.compute(0) < x",
                arg=before[0] - page.locator("#map").bounding_box()["x"] - 10,
            )
            assert page.pdf().count(b"/Type /Page\n") <= 2
