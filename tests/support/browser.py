"""Drive real Chromium, checking every page that it is shown."""

import json
import shutil
from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.support.pages import PASSWORD

# The first draws no window around the page, which halves the work.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)
needs_browser = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# The kinds of element on a page, each with its parent, attributes, and whether it has text.
_SHAPES = """() => [...new Set([...document.querySelectorAll("body *")].map(e => [
    innerWidth, document.documentElement.lang, e.parentElement.tagName,
    e.parentElement.getAttribute("class"), e.tagName, e.getAttribute("class"), e.type,
    e.getAttributeNames(), e.textContent.trim() !== "", e.checkVisibility(), e.labels?.length,
].join(" ")))]"""
_passed_by_axe = set()  # it takes a second, and most pages have only shapes that it has passed


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_OFFLINE)


class Person:
    """Fails on a console error, a serious axe finding, or a page wider than the window."""

    def __init__(self, browser, width=1280, locale="en-GB"):
        window = {"width": width, "height": 900}
        self.page = browser.new_context(viewport=window, locale=locale).new_page()
        self._errors, self._checked = [], set()
        self.page.on("console", lambda m: m.type == "error" and self._errors.append(m.text))
        self.page.on("pageerror", lambda error: self._errors.append(str(error)))

    def _check_with_axe(self):
        if _passed_by_axe.issuperset(shapes := self.page.evaluate(_SHAPES)):
            return
        findings = Axe().run(self.page).response["violations"]
        serious = [
            (finding["id"], finding["nodes"][0]["html"])
            for finding in findings
            if finding["impact"] in {"serious", "critical"}
        ]
        assert serious == [], self.page.url
        _passed_by_axe.update(shapes)

    def check(self):
        self.page.wait_for_load_state()
        seen = self.page.url, self.page.locator("[data-error-summary]").count()
        if seen not in self._checked:
            self._checked.add(seen)
            self._check_with_axe()
            assert self.page.evaluate("document.body.scrollWidth <= innerWidth"), self.page.url
        assert self._errors == [], self.page.url
        return self

    def open(self, url):
        self.page.goto(url)
        return self.check()

    def _control(self, name):
        link, button = (self.page.get_by_role(role, name=name) for role in ("link", "button"))
        return link.or_(button).first

    def click(self, *names):
        for name in names:
            self._control(name).click()
            self.check()
        return self

    def fill(self, values):
        for label, value in values.items():
            self.page.get_by_label(label).first.fill(str(value))
        return self

    def paste(self, box, text):
        script = """(box, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }"""
        box.evaluate(script, text)
        return self

    def tick(self, label):
        self.page.get_by_label(label).first.check()
        return self

    def join(self, link, name):
        passwords = {"Choose a password": PASSWORD, "Repeat the password": PASSWORD}
        return self.open(link).fill({"Your name": name, **passwords})

    def sign_in(self, server, demo, start):
        accounts = json.loads((demo / "demo-accounts.json").read_text())
        account = next(each for each in accounts if each["email"].startswith(start))
        self.open(server.url).page.fill("[name=login]", account["email"])
        self.page.fill("[name=password]", account["password"])
        self.page.click("main button")
        return self.check()

    def download(self, name):
        with self.page.expect_download() as download:
            self._control(name).click()
        return download.value.path().read_bytes()

    @property
    def text(self):
        return " ".join(self.page.locator("main").inner_text().split())
