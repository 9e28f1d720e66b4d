import pytest

from tests.support.browser import Person, chromium, needs_browser
from tests.support.processes import serving


@needs_browser
def test_typing_outlasts_a_change_of_language_and_a_closed_tab(demo):
    with serving("demo", demo) as server, chromium() as browser:
        manager = Person(browser).open(server.url)
        page = manager.page
        page.fill("[name=login]", "someone@lab.test")
        with page.expect_navigation():
            page.click("text=Türkçe")
        assert page.input_value("[name=login]") == "someone@lab.test"

        manager.click("English").sign_in(server, demo, "teapot")
        manager.click("Method validation", "New study")
        manager.fill({"Method": "Oven drying", "Measurand": "Moisture", "Unit": "%"})
        for language in ("Türkçe", "English"):
            with page.expect_navigation():
                page.click(f"text={language}")
            assert manager.check().page.input_value("[name=method]") == "Oven drying"
        assert "There is a problem" not in manager.text
        page.get_by_label("Purpose").select_option(label="A new analyst")
        manager.fill({"Analysts": "A"}).tick("Empirical").click("Open the study", "Repeatability")

        manager.fill({"Row 1, Result": "12.9", "Row 2, Result": "13,"})
        page.get_by_text("What you typed is kept").wait_for()
        manager.open(server.url).click("Go back to the form")
        assert page.get_by_label("Row 2, Result").input_value() == "13,"
        manager.fill({"Row 2, Result": "13.1"}).click("Save and calculate")
        assert "The data are saved" in manager.text
        assert "not saved yet" not in manager.open(server.url).text


@pytest.fixture
def manager(demo):
    with serving("demo", demo) as server, chromium() as browser:
        person = Person(browser).sign_in(server, demo, "teapot")
        person.home, person.warnings = server.url, []
        person.page.on("dialog", lambda asked: (person.warnings.append(asked.type), asked.accept()))
        yield person


@needs_browser
def test_a_form_that_comes_back_warns_and_a_kept_one_has_its_labels(manager):
    page = manager.page
    manager.click("Method validation", "New study").fill({"Method": "Oven drying"})
    manager.click("Open the study", "Rounds")
    assert manager.warnings == ["beforeunload"]

    manager.click("Go back to the form")
    manager.fill({"Measurand": "Moisture", "Unit": "%", "Analysts": "A"})
    page.get_by_label("Purpose").select_option(label="A new analyst")
    manager.tick("Empirical").click("Open the study", "Repeatability")
    grid, kept = page.url, page.get_by_text("What you typed is kept")
    manager.paste(page.get_by_label("Row 1, Result"), "1\n2\n")
    kept.wait_for()
    manager.click("Undo the paste")
    kept.wait_for(state="detached")
    assert "not saved yet" not in manager.open(manager.home).text

    manager.open(grid).fill({"Row 1, Result": "12.9"})
    kept.wait_for()
    manager.open(manager.home).click("See it")
    assert "Row 1, Result (%) 12.9 Outlier test Grubbs, single and double" in manager.text

    manager.click("Go back to the form")
    second = page.context.new_page()
    second.goto(grid)
    second.get_by_label("Row 1, Result").fill("13")
    second.get_by_role("button", name="Save and calculate").click()
    second.get_by_text("The data are saved").wait_for()
    page.evaluate("dispatchEvent(new Event('focus'))")
    kept.wait_for(timeout=5000)
    manager.fill({"Row 1, Result": ""})
    kept.wait_for(state="detached", timeout=5000)
    assert "not saved yet" not in manager.open(manager.home).text


@needs_browser
def test_kept_results_raise_no_warning_and_their_banner_goes_once_they_are_saved(manager):
    page = manager.click("Enter results").page
    # The draft is not reached, so that only the change of language keeps the result.
    page.evaluate(
        """() => {
            const send = fetch;
            const never = new Promise(() => {});
            fetch = (url, options) => (url.includes("autosave/") ? never : send(url, options));
        }"""
    )
    page.locator("[name*=-reading_]").first.fill("13.1")
    for language in ("Türkçe", "English"):
        with page.expect_navigation():
            page.click(f"text={language}")
    assert manager.warnings == []
    assert "It is not saved yet" in manager.check().text
    page.locator("[name*=-reading_]").nth(1).fill("13.2")
    page.get_by_text("Draft saved").wait_for()
    assert "It is not saved yet" not in manager.text


@needs_browser
def test_not_tested_can_be_undone(manager):
    boxes = manager.click("Enter results").page.locator("[name*=-reading_]").all()[:2]
    for box, text in zip(boxes, ["13.1", "13.2"], strict=True):
        box.fill(text)
    manager.click("Not tested")
    assert [box.input_value() for box in boxes] == ["not tested", ""]
    manager.page.keyboard.press("Control+z")
    assert [box.input_value() for box in boxes] == ["13.1", "13.2"]
    manager.click("Not detected", "Bring back what was there")
    assert [box.input_value() for box in boxes] == ["13.1", "13.2"]
    manager.click("Not tested")
    for box in boxes:
        box.fill("14")
    assert "Bring back" not in manager.text
