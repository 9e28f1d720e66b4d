"""Every box that has a greatest length is filled to it, through a whole round.

Only PostgreSQL enforces the length of a column, so on SQLite the test looks for itself.
"""

import io
import re
import zipfile
from datetime import timedelta
from email import policy
from email.parser import HeaderParser
from itertools import count

from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import models
from django.db.models.functions import Length
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import Promise

from participants.models import Laboratory, Role, User
from ptcore.model.rules import Rules
from ptscheme.runtime.worker import work_until_idle
from records.models import Job, Mail
from reports.models import Appeal, Attachment, CorrectiveAction, ReportFile
from reports.publication import verifying
from rounds import applying, planning
from rounds.models import Analyser, Item, ItemMeasurand, Parcel, Round, Scheme, Turn
from scoring.evaluations import evaluate_round
from tests.support import circulating
from tests.support.cast import GIVEN
from tests.support.example_rounds import planned
from tests.support.pages import PASSWORD, Tab
from tests.support.post import Post

IN_A_ROUND = ("participants", "rounds", "scoring", "reports", "records")
OF_OTHER_KINDS = (Analyser, Turn)  # of scheme, and in a test of their own
_numbers = count(10)


def in_days(n):
    return (timezone.localdate() + timedelta(days=n)).isoformat()


def longest(most, name=""):
    """Different each time, in letters of two, three and four bytes."""
    start = str(next(_numbers))
    if name.endswith("email"):
        domain = ".".join(["d" * 61] * 3) + ".test"
        return start.ljust(most - len(domain) - 1, "m") + "@" + domain
    return f"{start}ğİ語".ljust(most, "𐐷")


def send(tab, page, *arguments, button=None, **given):
    """Fill the page's form to the brim, but for the values given by the ends of their names."""
    if page:
        tab.open(page if "/" in page else reverse(page, args=arguments))
    form = tab.page.select("main form[method=post]:has(button.primary)")[-1]
    for box in form.select("input, textarea"):
        value = next((v for k, v in given.items() if box.get("name", "").endswith(k)), None)
        if box.get("type") in {"checkbox", "radio"}:
            if value in {True, box.get("value", "on")} or (
                value is None and box.has_attr("required") and box["type"] == "checkbox"
            ):
                box["checked"] = ""
            continue
        is_text = box.has_attr("maxlength") and "number" not in box.get("class", [])
        if value is None and is_text:
            value = longest(int(box["maxlength"]), box["name"])
        if box.get("type") == "file" and value:
            tab._uploads[box["name"]] = value
        elif value is not None and box.name == "textarea":
            box.string = value
        elif value is not None:
            box["value"] = value
    tab.press(button or form.select_one("button.primary").get_text(" ", strip=True))
    assert (tab.status, tab.problems) == (200, []), tab.path
    return tab


def text_columns():
    for model in (m for app in IN_A_ROUND for m in apps.get_app_config(app).get_models()):
        for field in model._meta.fields:
            if isinstance(field, models.CharField | models.TextField) and field.max_length:
                most = model.objects.aggregate(n=models.Max(Length(field.name)))["n"]
                yield field, most or 0


class Story:
    """A round through the pages, with a real mail server."""

    def __init__(self, post):
        self.post, self.laboratories = post, []
        first = User.objects.create(email="first@pt.test", name="First", role=Role.COORDINATOR)
        send(send(Tab(first), "provider_settings"), "invite_coordinator")
        self.office = self.join()

    def join(self):
        work_until_idle()
        link = re.search(r"/join/\S+", self.post.messages[-1].get_content())[0]
        return send(Tab(), link, password=PASSWORD, password_again=PASSWORD)

    def plan(self):
        office = send(self.office, "new_scheme")
        send(office, "new_round", Scheme.objects.get().pk, deadline_date=in_days(2))
        self.round, item = Round.objects.get(), Item.objects.get()
        send(office, "edit_item", item.pk)
        rules = Rules.from_settings(GIVEN)
        details = {
            name: longest(ItemMeasurand._meta.get_field(name).max_length)
            for name in ("name", "unit", "instruction")
        }
        self.row = planning.save_measurand(
            actor=self.round.coordinator, item=item, details=details, rules=rules
        )
        send(office, "rename_measurand", self.row.measurand_id)
        send(office, "announce", self.round.pk)
        for _n in range(2):
            send(office, "new_laboratory")
            laboratory = Laboratory.objects.get(users=None)
            send(office, "invite_to_laboratory", laboratory.pk)
            tab = send(self.join(), "apply", self.round.pk)
            applying.accept(actor=self.round.coordinator, application=laboratory.applications.get())
            enrolment = laboratory.enrolments.get()
            send(office, "set_code", enrolment.pk)
            self.laboratories.append((tab, enrolment.pk))
        send(office, "open_round", self.round.pk)
        send(office, "record_dispatch", self.round.pk)

    def collect(self):
        office, (tab, first), (_tab, second) = self.office, *self.laboratories
        send(tab, "confirm_parcel", Parcel.objects.get(enrolment=first).pk, state="damaged")
        send(tab, "tokens")
        send(office, "extend_round", self.round.pk, deadline_date=in_days(3))
        for (tab, enrolment), result in zip(self.laboratories, ["10.9", "10.1"], strict=True):
            send(tab, "enter_results", enrolment, reading_1=result)
            send(tab, None, checked=True)
        send(office, "close_round", self.round.pk)
        send(office, "exclude_result", second, self.row.pk)

    def publish(self):
        evaluate_round(actor=self.round.coordinator, round=self.round)
        for page in ("report_texts", "report_wording", "publish"):
            send(self.office, page, self.round.pk)
        work_until_idle()

    def follow_up(self):
        office, (tab, enrolment) = self.office, self.laboratories[0]
        evidence = SimpleUploadedFile(longest(146) + ".pdf", b"evidence")
        send(tab, "corrective_action", CorrectiveAction.objects.get().pk, file=evidence)
        send(tab, "raise_appeal", enrolment, kind="appeal")
        send(office, "decide_appeal", Appeal.objects.get().pk, decision="upheld")
        send(office, "amend", self.round.pk)
        send(office, "enter_result", enrolment, self.row.pk, reading_1="10.8", checked=True)

    def downloads(self):
        office, (tab, enrolment), round = self.office, self.laboratories[0], self.round.pk
        for page in ("protocol", "packing_list", "labels"):
            yield office.open(reverse(page, args=[round])).response
        yield office.open(reverse("export", args=[round, "scores", "xlsx"])).response
        for file in ReportFile.objects.all():
            yield office.open(reverse("download_report", args=[file.pk])).response
        yield tab.open(reverse("my_export", args=[enrolment, "template", "xlsx"])).response
        yield tab.open(reverse("my_chart", args=[enrolment, 0, "svg"])).response
        yield tab.open(reverse("attachment", args=[Attachment.objects.get().pk])).response
        yield tab.open(reverse("for_assessor")).press("Download").response


def file_names(response):
    headers = HeaderParser(policy=policy.default).parsestr(
        f"Content-Disposition: {response['Content-Disposition']}"
    )
    yield headers.get_filename()
    if response["Content-Type"] == "application/zip":
        for path in zipfile.ZipFile(io.BytesIO(response.content)).namelist():
            yield from path.split("/")


def test_a_whole_round_with_every_text_at_its_longest(db, settings):
    post = Post(settings)
    with post.running():
        story = Story(post)
        for step in (story.plan, story.collect, story.publish, story.follow_up, story.publish):
            step()
    assert list(Job.objects.exclude(state="done").values_list("task", "error")) == []
    assert [each["Subject"].strip() for each in post.messages] == [
        each.subject for each in Mail.objects.order_by("id")
    ]
    assert [verifying.verify(report) for report in story.round.reports.all()] == [[], []]
    columns = list(text_columns())
    assert [str(field) for field, most in columns if most > field.max_length] == []
    # Whatever has a label is typed by someone, so a new field that the story misses is named here.
    typed = [
        (f, most) for f, most in columns if isinstance(f.verbose_name, Promise) and not f.choices
    ]
    short = {f.name for f, most in typed if most < f.max_length and f.model not in OF_OTHER_KINDS}
    assert short == {"time_zone", "password"}  # one is chosen, and the other stored as a hash
    names = [name for response in story.downloads() for name in file_names(response)]
    assert [name for name in names if len(name.encode()) > 255] == []  # no disk would take it


def test_the_longest_texts_of_a_calibration_and_a_clinical_round(provider):
    trial = circulating.circulated(provider, labs=1)
    circulating.send(trial, 0)
    send(Tab(trial.manager(0)), "send_artefact_back", circulating.turn(trial, 0).pk)
    trial = planned(provider, "clinical", 1)
    trial.add("Glucose", GIVEN)
    send(Tab(trial.manager(0)), "add_analyser", trial.open().enrolments[0].pk)
    typed = {
        field.name: most == field.max_length
        for field, most in text_columns()
        if field.model in OF_OTHER_KINDS and isinstance(field.verbose_name, Promise)
    }
    assert typed == dict.fromkeys(["name", "return_carrier", "return_tracking_number"], True)
