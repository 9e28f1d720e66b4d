"""No character in a request reaches the database that PostgreSQL would refuse."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from participants.models import Laboratory, Upload
from rounds.results.entries import Entry
from tests.support.api import Api
from tests.support.pages import Tab


@pytest.fixture
def tab(provider):
    return Tab(provider.coordinator).open(reverse("laboratories"))


def test_boxes_and_text_areas_are_cleaned_and_keep_their_lines(tab):
    typed = {"Name": "Mi\0ll\uffff", "Address": "1 Mill\x07 Road\nLeeds"}
    tab.follow("Register a laboratory").fill(typed).press("Save laboratory")
    assert [*Laboratory.objects.values_list("name", "address")] == [("Mill", "1 Mill Road\nLeeds")]


def test_pasted_cells_are_cleaned(tab):
    tab.follow("Import from a file").fill({"Or paste cells": "name\nMi\0\0ll"})
    tab.press("Preview").press("Import")
    assert Laboratory.objects.get().name == "Mill"


def test_the_name_of_a_file_is_cleaned(tab):
    file = SimpleUploadedFile("la\0bs\x9f\uffff.csv", b"name\nMill")
    tab.follow("Import from a file").fill({"File": file}).press("Preview")
    assert Upload.objects.get().name == "labs.csv"


def test_a_column_s_number_without_end_is_ignored(tab):
    tab.follow("Import from a file").preview("name\nMill")
    here, token = tab.response.wsgi_request.get_full_path(), tab.client.cookies["csrftoken"].value
    body = f"csrfmiddlewaretoken={token}&column-{'9' * 5000}=name"
    assert tab.client.post(here, body, "application/x-www-form-urlencoded").status_code == 200


@pytest.mark.parametrize(("page", "box"), [("laboratories", "q"), ("trail", "text")])
def test_a_search_is_cleaned(provider, tab, page, box):
    provider.register(1)
    assert "Alder Laboratory" in tab.open(f"{reverse(page)}?{box}=Al%00der").text


def test_a_cookie_with_a_nul_signs_nobody_in(provider):
    response = Client().get("/trail/", HTTP_COOKIE=r'ptscheme_session="abcdefgh\000ijkl"')
    assert response.url.startswith(reverse("account_login"))


def test_a_password_is_left_as_it_was_chosen(provider):
    provider.coordinator.set_password(password := "flour\x7fand water")
    provider.coordinator.save()
    assert Tab().sign_in(provider.coordinator.email, password).path == "/"


def test_the_api_cleans_nested_keys_and_values(provider):
    trial = provider.plan().open()
    result = {"measurand": "Le\0ad", "replicates": ["10.1\0"], "met\0hod": "ICP\ud800"}
    path = f"my/rounds/{trial.enrolments[0].pk}/submissions/"
    Api(trial.manager(0))("post", path, {"results": [result]})
    [stored] = trial.enrolments[0].current_results().values()
    assert Entry.of(stored) == Entry(("10.1",), method="ICP\ufffd")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (r'{"\ud800": 1}', "Unknown key"),
        (r'{"name": "A", "name\u0000": "B"}', "given twice"),
        ("[" * 900 + "]" * 900, "error"),
    ],
    ids=["half a character", "twice", "deep"],
)
def test_the_api_refuses_what_cleaning_cannot_mend(provider, body, cause):
    response = Api(provider.coordinator).send("post", "laboratories/", body)
    assert response.status_code == 400
    assert cause in response.content.decode()


def test_the_text_of_a_flag_is_cleaned(ptscheme, tmp_path):
    (path := tmp_path / "data.csv").write_text("result\n1.1\n1.2\n1.3\n")
    printed = ptscheme("study", "repeatability", path, "--unit", "mg\x07/kg", "--format", "json")[1]
    assert '"unit": "mg/kg"' in printed
