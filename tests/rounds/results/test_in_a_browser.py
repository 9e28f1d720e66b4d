"""Saving as one types, and pasting blocks of cells."""

import pytest

from tests.support.browser import Person, chromium, needs_browser
from tests.support.processes import serving

pytestmark = needs_browser


@pytest.fixture
def manager(demo):
    """On the entry form, which has two boxes for Moisture, and one each for Ash and Protein."""
    with serving("demo", demo) as server, chromium() as browser:
        yield Person(browser, width=390).sign_in(server, demo, "teapot").click("Enter results")


def values(boxes):
    return [box.input_value() for box in boxes.all()]


def test_typing_is_saved_and_never_in_conflict_with_itself(manager):
    page = manager.page
    ash, status = page.get_by_label("Result (%)").first, page.locator("[data-autosave-status]")
    ash.fill("0.6")
    status.get_by_text("Draft saved").wait_for()
    page.reload()  # the guard against leaving would stop this
    assert ash.input_value() == "0.6"

    ash.fill("0.6 g")
    status.get_by_text("a box to correct").wait_for(timeout=5000)
    page.reload()
    manager.click("Save draft")
    assert "There is a problem" in manager.text
    ash.fill("0.5")
    status.get_by_text("Draft saved at").wait_for()
    assert page.locator("main :is(.error, .invalid, [aria-invalid]):visible").count() == 0

    # The server stores a value, and its answer is lost.
    page.route(
        "**/autosave/*",
        lambda route: (route.fetch(), route.fulfill(status=504, body="")),
        times=1,
    )
    ash.fill("0.61")
    status.get_by_text("the server does not answer").wait_for()
    ash.fill("0.62")
    status.get_by_text("Draft saved").wait_for()

    # A button is pressed while a save is under way.
    held = []
    page.route("**/autosave/*", lambda route: held.append((route, route.fetch())), times=1)
    ash.fill("0.63")
    while not held:
        page.wait_for_timeout(50)
    ash.fill("0.64")
    page.get_by_role("button", name="Save and review").click()
    held[0][0].fulfill(response=held[0][1])
    page.wait_for_url("**/review/")
    assert "0.64" in manager.text


def test_blank_cells_clear_their_boxes_and_a_paste_is_undone(manager):
    page = manager.page
    boxes = page.locator("[name*=-reading_]")
    manager.paste(boxes.first, "13.1\t13.2\r\n0.6\t\r\n11\t\r\n")
    boxes.first.focus()
    manager.paste(boxes.first, "13.5\t\r\n0.7\t\r\n\t\r\n")
    assert values(boxes) == ["13.5", "", "0.7", ""]
    assert page.get_by_placeholder("cleared").count() == 2
    assert "Boxes changed: 2. Boxes cleared: 2." in manager.text
    page.keyboard.press("Control+z")
    assert values(boxes) == ["13.1", "13.2", "0.6", "11"]
    boxes.last.fill("11.4")
    manager.click("Undo the paste")
    assert values(boxes) == ["", "", "", "11.4"]

    manager.paste(boxes.nth(2), "0.8\r\n\r\n")  # one column, which ends in a blank cell
    assert values(boxes) == ["", "", "0.8", ""]

    manager.click("Save draft", "Method validation", "New study")
    manager.fill({"Method": "Oven", "Measurand": "Moisture", "Unit": "%", "Analysts": "A"})
    page.get_by_label("Purpose").select_option(label="A new analyst")
    manager.tick("Empirical").click("Open the study", "Repeatability")
    cells = page.locator("[data-paste-cells] [aria-label*=Result]")
    manager.paste(cells.first, "1\n2\n3\n").paste(cells.first, "4\n\n6\n")
    assert values(cells)[:3] == ["4", "", "6"]
    manager.click("Undo the paste")
    assert values(cells)[:3] == ["1", "2", "3"]
