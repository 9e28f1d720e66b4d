"""Use the site as a person does, by the words on its links, labels and buttons."""

import io
from urllib.parse import urljoin

from bs4 import BeautifulSoup
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from pypdf import PdfReader

PASSWORD = "flour and water 2015"


def words(element):
    return " ".join(element.get_text().split())


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def pdf_text(content):
    return " ".join(pdf_pages(content)).replace("\u200b", "")


def words_added_and_lost(before, after):
    """Between two PDFs, however their pages break."""
    old, new = (set(pdf_text(each).split()) for each in (before, after))
    return new - old, old - new


def _best(elements, text):
    """The first whose words are the text, or else begin with it."""
    found = [each for each in elements if words(each) == text]
    found = found or [each for each in elements if words(each).startswith(text)]
    assert found, f"No {text!r} among {[words(each) for each in elements]}"
    return found[0]


def _form_data(form):
    data = {}
    for field in form.select("input[name], textarea[name], select[name]"):
        if field.has_attr("disabled") or field.get("type") == "file":
            continue
        if field.name == "textarea":
            value = field.get_text().removeprefix("\n")
        elif field.name == "select":
            value = (field.select_one("option[selected]") or field.option)["value"]
        elif field.get("type") in {"checkbox", "radio"}:
            if not field.has_attr("checked"):
                continue
            value = field.get("value", "on")
        else:
            value = field.get("value", "")
        data.setdefault(field["name"], []).append(value)
    return data


class Tab:
    """One browser tab, without JavaScript."""

    def __init__(self, user=None, language="en-GB"):
        self.client = Client(enforce_csrf_checks=True, HTTP_ACCEPT_LANGUAGE=language)
        if user:
            self.client.force_login(user)

    def _show(self, response):
        self.response, self.status = response, response.status_code
        self.path = response.request["PATH_INFO"]
        is_page = response["Content-Type"].startswith("text/html")
        self.page = BeautifulSoup(response.content if is_page else "", "html.parser")
        self._uploads = {}
        return self

    def open(self, url):
        return self._show(self.client.get(url, follow=True))

    @property
    def text(self):
        return " ".join(self.page.main.get_text(" ").split())

    @property
    def problems(self):
        return [words(each) for each in self.page.select("[data-error-summary] li")]

    def part(self, near=None):
        """The smallest row, section or group of fields that holds these words."""
        if near is None:
            return self.page
        parts = [p for p in self.page.select("tr, section, fieldset") if near in words(p)]
        assert parts, f"No {near!r} in {self.text}"
        return min(parts, key=lambda part: len(words(part)))

    def cells(self, near):
        return [" ".join(c.get_text(" ").split()) for c in self.part(near).select("th, td")]

    def follow(self, link, near=None):
        return self.open(urljoin(self.path, _best(self.part(near).select("a"), link)["href"]))

    def field(self, label, near=None):
        label = _best(self.part(near).select("label"), label)
        return label.input or self.page.find(id=label["for"])

    def fill(self, values, near=None):
        for label, value in values.items():
            field = self.field(label, near)
            if field.name == "textarea":
                field.string = value
            elif field.name == "select":
                for option in field.select("option"):
                    del option["selected"]
                _best(field.select("option"), value)["selected"] = ""
            elif field.get("type") == "file":
                self._uploads[field["name"]] = value
            else:
                field["value"] = str(value)
        return self

    def cell(self, label):
        """A box of a grid, by the start of its spoken name."""
        return self.page.find("input", {"aria-label": lambda name: name and name.startswith(label)})

    def fill_cells(self, values):
        for label, value in values.items():
            self.cell(label)["value"] = value
        return self

    def tick(self, label, near=None, *, on=True):
        field = self.field(label, near)
        if field["type"] == "radio":
            for other in self.page.find_all("input", attrs={"name": field["name"]}):
                del other["checked"]
        del field["checked"]
        if on:
            field["checked"] = ""
        return self

    def press(self, button, near=None):
        button = _best(self.part(near).select("button"), button)
        form = button.find_parent("form")
        data = _form_data(form) | self._uploads
        if button.get("name"):
            data[button["name"]] = button.get("value", "")
        if form.get("method") != "post":
            return self._show(self.client.get(form.get("action", self.path), data, follow=True))
        here = self.response.wsgi_request.get_full_path()
        action = button.get("formaction") or form.get("action", here)
        return self._show(self.client.post(action, data, follow=True))

    @property
    def pdf(self):
        return pdf_text(self.response.content)

    def preview(self, content):
        content = content.encode() if isinstance(content, str) else content
        return self.fill({"File": SimpleUploadedFile("table", content)}).press("Preview")

    @property
    def buttons(self):
        return [words(each) for each in self.page.select("main button")]

    def table(self, selector):
        rows = self.page.select(f"{selector} tbody tr")
        return [[words(cell) for cell in row.select("th, td")] for row in rows]

    def join(self, link, name, **more):
        passwords = {"Choose a password": PASSWORD, "Repeat the password": PASSWORD}
        return (
            self.open(link).fill({"Your name": name, **passwords, **more}).press("Create account")
        )

    def sign_in(self, email, password=PASSWORD):
        self.open("/").fill({"E-mail address": email, "Password": password})
        return self.press("Sign in")

    @property
    def link_to_copy(self):
        return self.field("Link")["value"]
