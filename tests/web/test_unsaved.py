"""A form that could not be saved comes back to the user who typed it, and to nobody else."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from participants.models import User
from participants.tasks import forget_old_uploads
from records import files
from reports.models import Attachment, CorrectiveAction
from tests.support.pages import PASSWORD, Tab, _form_data, words
from tests.validation.steps import new_study, type_in
from validation.models import DataSet
from web.models import UnsavedFile, UnsavedForm


@pytest.fixture
def trial(provider):
    trial = provider.collect("20", "10").publish()
    for user in (trial.manager(0), trial.analyst(0)):
        user.set_password(PASSWORD)
        user.save()
    return trial


@pytest.fixture
def tab(trial):
    url = reverse("corrective_action", args=[CorrectiveAction.objects.get().pk])
    evidence = SimpleUploadedFile("run.txt", b"A chromatogram")
    return Tab(trial.manager(0)).open(url).fill({"Cause": "Old standard", "Attach": evidence})


def end_sign_in(tab):
    tab.client.session.flush()
    return tab


def sign_in(tab, user):
    return tab.fill({"E-mail address": user.email, "Password": PASSWORD}).press("Sign in")


def cause(tab):
    return tab.field("Cause").get_text().strip()


def keep_typing(tab):
    """As the page's script does."""
    data = _form_data(tab.page.select_one("main form[method=post]"))
    return tab.client.post(reverse("keep_typing") + "?autosave", data).json()


def test_text_and_file_come_back_after_signing_in_again(trial, tab):
    assert "What you typed is kept" in end_sign_in(tab).press("Save the record").text
    assert "Old standard" not in tab.text
    assert "It is not saved yet" in sign_in(tab, trial.manager(0)).text
    assert cause(tab) == "Old standard"
    assert CorrectiveAction.objects.get().cause == ""
    assert "not saved yet" not in tab.press("Save the record").text
    assert CorrectiveAction.objects.get().cause == "Old standard"
    assert files.read(Attachment.objects.get(name="run.txt").file) == b"A chromatogram"
    assert not UnsavedForm.objects.exists()


def test_a_colleague_who_signs_in_next_gets_nothing(trial, tab):
    sign_in(end_sign_in(tab).press("Save the record"), trial.analyst(0))
    assert cause(tab) == ""
    assert "run.txt" not in tab.text
    assert "not saved yet" not in tab.open("/").text
    owner = Tab(trial.manager(0)).open("/").follow("Go back to the form")
    assert cause(owner) == "Old standard"


def test_a_record_that_was_closed_meanwhile_says_so_and_the_typing_stays_kept(trial, tab):
    keep_typing(tab)
    CorrectiveAction.objects.update(closed_at=timezone.now(), closed_by=trial.manager(0))
    back = Tab(trial.manager(0)).open("/").follow("Go back to the form")
    assert "This record is closed" in back.text
    assert "Save the record" not in back.buttons
    assert "back in the form" not in back.text
    assert "Old standard" in back.follow("See it").text
    CorrectiveAction.objects.update(cause="A leak")
    assert "This record is closed" in tab.press("Save the record").text  # beside its conflict
    CorrectiveAction.objects.update(closed_at=None, closed_by=None)
    assert cause(tab.open(tab.path)) == "Old standard"


def test_a_colleague_cannot_send_a_kept_file(trial, tab):
    end_sign_in(tab).press("Save the record")
    other = Tab(trial.analyst(0)).open(UnsavedForm.objects.get().page)
    data = _form_data(other.page.select_one("main form"))
    other.client.post(
        other.path, data | {"cause": "X", "unsaved_file": UnsavedFile.objects.get().pk}
    )
    assert CorrectiveAction.objects.get().cause == "X"
    assert not Attachment.objects.exists()


@pytest.mark.parametrize("is_same_user", [True, False])
def test_a_sign_in_in_another_tab_loses_nothing(trial, tab, is_same_user):
    other = Tab()
    other.client = end_sign_in(tab).client
    sign_in(other.open("/"), trial.manager(0) if is_same_user else trial.analyst(0))
    assert "Nothing was saved" in tab.press("Save the record").text
    assert ("Old standard" in tab.text) == is_same_user
    assert UnsavedForm.objects.get().user == trial.manager(0)


def test_a_form_that_is_not_signed_by_the_server_is_not_kept(tab):
    for box in tab.page.select("[name=typed_by]"):
        box["value"] = box["value"][:-3] + "AAA"
    end_sign_in(tab).press("Save the record")
    assert not UnsavedForm.objects.exists()


def test_a_password_is_never_kept(trial):
    tab = Tab(trial.manager(0)).open(reverse("account_change_password"))
    tab.page.select_one("main [type=password]")["value"] = PASSWORD
    assert "sign-in has ended" in end_sign_in(tab).press(tab.buttons[0]).text
    assert not UnsavedForm.objects.exists()


def test_a_file_outlasts_a_conflict_unless_it_is_unticked(trial, tab):
    Tab(trial.analyst(0)).open(tab.path).fill({"Cause": "A leak"}).press("Save the record")
    assert "“A leak”" in tab.press("Save the record").problems[0]
    ticked = tab.page
    tab.page = type(ticked)(str(ticked), "html.parser")
    tab.tick("Send run.txt", on=False).press("Save the record")
    assert not Attachment.objects.exists()
    tab.page = ticked
    tab.press("Save the record")
    assert files.read(Attachment.objects.get().file) == b"A chromatogram"


def test_a_conflict_is_still_shown_when_the_form_comes_back(trial, tab):
    Tab(trial.analyst(0)).open(tab.path).fill({"Cause": "A leak"}).press("Save the record")
    keep_typing(tab.press("Save the record"))
    assert "“A leak”" in tab.open(tab.path).problems[0]


def test_what_comes_back_merges_with_what_was_saved_meanwhile(trial, tab):
    path = tab.path
    end_sign_in(tab).press("Save the record")
    Tab(trial.analyst(0)).open(path).fill({"Action taken": "New one"}).press("Save the record")
    sign_in(tab, trial.manager(0)).press("Save the record")
    record = CorrectiveAction.objects.get()
    assert (record.cause, record.action) == ("Old standard", "New one")


def test_an_account_that_the_provider_has_reset_cannot_read_it(trial, tab):
    keep_typing(tab)
    User.objects.filter(pk=trial.manager(0).pk).update(waiting_since=timezone.now())
    assert tab.open(tab.path).status == 403
    assert tab.open("/").follow("See it").status == 403


def test_it_can_be_read_and_discarded(trial, tab):
    sign_in(end_sign_in(tab).press("Save the record"), trial.manager(0)).follow("See it")
    assert [*map(words, tab.page.select("main dd"))] == ["Old standard", "run.txt"]
    tab.press("Discard")
    assert not UnsavedForm.objects.exists()
    assert not UnsavedFile.objects.exists()


@pytest.mark.parametrize(("days", "left"), [(29, 1), (31, 0)])
def test_it_is_kept_for_thirty_days(tab, time_machine, now, days, left):
    end_sign_in(tab).press("Save the record")
    time_machine.move_to(now + timedelta(days=days))
    forget_old_uploads()
    assert (UnsavedForm.objects.count(), UnsavedFile.objects.count()) == (left, left)


def test_a_half_filled_form_comes_back_without_errors(provider):
    tab = Tab(provider.plan().actor).open(reverse("new_scheme")).fill({"Description": "Rye\x00"})
    assert keep_typing(tab)["saved"]
    assert tab.open(tab.path).problems == []
    assert "Rye" in tab.field("Description").get_text()


def test_a_grid_comes_back_whole_in_the_other_language(provider):
    manager = provider.plan(1).manager(0)
    tab = type_in(new_study(manager).follow("Repeatability"), "Result", ["1.250", "1.5"])
    tab.press("Save and").press("More rows")
    keep_typing(tab.fill_cells({"Row 2, Result": "1.75", "Row 30, Result": "2"}))
    tab.press("Türkçe")
    assert tab.problems == []
    shown = [tab.page.find(attrs={"name": f"r{n}-result"})["value"] for n in (1, 2, 30)]
    assert shown == ["1,250", "1.75", "2"]
    assert tab.press("Kaydet ve").problems == []
    assert [row["result"] for row in DataSet.objects.get().rows] == ["1.250", "1.75", "2"]


def test_typing_goes_on_being_kept_after_the_sign_in_has_ended(provider):
    manager = provider.plan(1).manager(0)
    tab = type_in(new_study(manager).follow("Repeatability"), "Result", ["7"])
    assert "sign-in has ended" in keep_typing(end_sign_in(tab))["message"]
    assert Tab(manager).open(tab.path).cell("Row 1, Result")["value"] == "7"


def test_a_late_autosave_of_what_was_saved_leaves_no_warning(provider):
    tab = type_in(new_study(provider.plan(1).manager(0)).follow("Repeatability"), "Result", ["7"])
    typed = tab.page
    tab.press("Save and").page = typed
    keep_typing(tab)
    assert "not saved yet" not in tab.open(tab.path).text


def test_the_answers_to_an_import_come_back(provider):
    tab = Tab(provider.plan().actor).open(reverse("import_laboratories"))
    tab.preview("Name;Town\nRowan;Bursa\n").fill({"Encoding": "Turkish"})
    page = tab.response.wsgi_request.get_full_path()
    keep_typing(tab)
    assert tab.open(page).field("Encoding").select_one("[selected]")["value"] == "windows-1254"
