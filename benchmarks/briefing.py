"""The briefing's size and smoothness in real Chromium, and its picture for the docs."""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from rho_planner import plan_flights

from . import report

FRAMES = """async () => {
  const slider = document.getElementById("slider"), began = performance.now();
  for (let k = 0; k < 100; k++) {
    slider.value = (slider.max * k) / 100;
    slider.dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - began) / 100;
}"""


def run(reference: Path | None) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "test"))
    from loggers import logger_site
    from support import CONFIG
    from support import run as command

    rows = []
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, file = (
            browser.new_page(viewport={"width": 984, "height": 1000}),
            Path(name, "briefing.html"),
        )
        for count in (5, 500):
            site = logger_site(2, count=count, side=4000)
            plan_flights(site, time_budget=0).save(name, picture=False, briefing=True)
            page.goto(file.as_uri())
            page.wait_for_selector("body[data-ready]")
            rows.append(
                [count, f"{file.stat().st_size / 1e6:.1f} MB", f"{page.evaluate(FRAMES):.0f} ms"]
            )
        command("export", CONFIG / "field.yaml", "--out", Path(name, "m.plan"), "--briefing")
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-ready]")
        page.fill("#slider", "150")
        page.wait_for_timeout(500)
        page.screenshot(path=report.DOCS / "images" / "briefing.png", full_page=True)
    report.table("briefing", ("Nodes", "File", "A frame"), rows)
