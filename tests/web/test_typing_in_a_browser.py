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
