import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright

from reports.run.page import render
from tests.support.pages import AWKWARD_NAMES, awkward_schedule, judged, results_of

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.mark.skipif(CHROMIUM is None, reason="there is no Chromium on PATH")
def test_the_report_works_in_a_browser(tmp_path):
    schedule = awkward_schedule()
    methods = judged(replace(schedule, expected_feasible=6), "boastful"), judged(schedule, "honest")
    path = tmp_path / "report.html"
    path.write_text(render(results_of(*methods)), encoding="utf-8")
    requests, trouble = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda happening: trouble.append(happening))
        page.goto(path.as_uri())

        alert, answer = (page.locator(part).bounding_box() for part in ("[role=alert]", "h1"))
        assert alert["y"] < answer["y"] < 800
        assert page.locator("#process text", has_text=AWKWARD_NAMES[0]).is_visible()

        heading = page.locator("#schedule h2:visible")
        assert heading.inner_text().endswith("honest")
        page.locator("nav label", has_text="boastful").click()
        assert heading.inner_text().endswith("boastful")

        slot = page.locator(".row i:visible").first
        width = slot.bounding_box()["width"]
        page.locator(".gantt label:visible", has_text="×4").click()
        assert slot.bounding_box()["width"] > 3.9 * width > 0

        page.set_viewport_size({"width": 360, "height": 700})
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        browser.close()
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert not trouble
