"""A provider with laboratories and a round, built through the product's own actions."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from participants import organisations
from participants.models import Role, User
from ptcore.model.rules import Rules
from ptscheme.runtime.worker import work_until_idle
from records import files
from reports.publication import amending, anonymity, preparing, publishing
from rounds import enrolling, lifecycle, planning
from rounds.results import corrections, submitting
from rounds.results.entries import Entry
from scoring import item_checks
from scoring.evaluations import evaluate_round, read_evaluation
from tests.support.data import containers_of
from tests.support.pages import Tab, pdf_text

NAMES = ["Alder", "Birch", "Cedar", "Damson", "Elm", "Fir", "Ginkgo", "Hazel"]
MEDIAN = {"assigned": "median", "sigma": "0.2", "min_results": 3}
GIVEN = {"assigned": "10", "sigma": "0.2"}


class Provider:
    def __init__(self, name="Example PT"):
        self.coordinator = User.objects.create(
            email="coordinator@pt.test", name="The Coordinator", role=Role.COORDINATOR
        )
        details = {"name": name, "email": "office@pt.test", "time_zone": "Europe/Istanbul"}
        organisations.set_up_provider(actor=self.coordinator, details=details)
        self.scheme = planning.save_scheme(
            actor=self.coordinator, details={"name": "Cereals", "prefix": "CER"}
        )
        self.laboratories = []

    def colleague(self):
        details = {"name": "The Second", "role": Role.COORDINATOR}
        return User.objects.get_or_create(email="second@pt.test", defaults=details)[0]

    def set(self, **details):
        organisations.set_up_provider(actor=self.coordinator, details=details)

    def register(self, number):
        """The first so many laboratories, each with a manager."""
        for n in range(len(self.laboratories), number):
            word = NAMES[n] if n < len(NAMES) else f"Willow{n}"
            details = {"name": f"{word} Laboratory", "address": f"{word} Street"}
            laboratory = organisations.save_laboratory(actor=self.coordinator, details=details)
            laboratory.users.create(
                email=f"{word.lower()}@lab.test", name=f"{word} Manager", role=Role.MANAGER
            )
            self.laboratories.append(laboratory)
        return self.laboratories[:number]

    def plan(self, labs=2, measurands=None, **details):
        return Trial(self, labs, {"Lead": GIVEN} if measurands is None else measurands, details)

    def collect(self, *texts, rules=GIVEN):
        """An open round in which each laboratory has submitted one of these for Lead."""
        trial = self.plan(len(texts), {"Lead": rules}).open()
        for lab, text in enumerate(texts):
            trial.submit(lab, Lead=text)
        return trial


class Trial:
    """A round. Laboratory 0 is Alder, with the code 01; laboratory 1 is Birch; and so on."""

    def __init__(self, provider, labs, measurands, details):
        self.actor = provider.coordinator
        details = {"title": "Trial", "deadline": timezone.now() + timedelta(days=7), **details}
        self._round = planning.create_round(
            actor=self.actor, scheme=provider.scheme, details=details
        )
        self.rows = {}
        for name, settings in measurands.items():
            self.add(name, settings)
        self.enrolments = enrolling.enrol(
            actor=self.actor, round=self.round, laboratories=provider.register(labs)
        )
        for n, enrolment in enumerate(self.enrolments, start=1):
            enrolling.set_code(actor=self.actor, enrolment=enrolment, code=f"{n:02}")
            enrolment.refresh_from_db()

    @property
    def round(self):
        self._round.refresh_from_db()
        return self._round

    def add(self, name, settings, item=None, **details):
        row = planning.save_measurand(
            actor=self.actor,
            item=item or self.round.items.first(),
            details={"name": name, "unit": "mg/kg", **details},
            rules=Rules.from_settings(settings),
        )
        self.rows[f"{name}_{item}" if item else name] = row
        return row

    def manager(self, lab):
        return self.enrolments[lab].laboratory.users.filter(role=Role.MANAGER).first()

    def analyst(self, lab):
        laboratory = self.enrolments[lab].laboratory
        details = {"name": "An Analyst", "role": Role.ANALYST}
        return laboratory.users.get_or_create(email=f"analyst{lab}@lab.test", defaults=details)[0]

    def open(self):
        lifecycle.open_round(actor=self.actor, round=self.round)
        return self

    def submit(self, lab, **typed):
        entries = {
            self.rows[name].pk: each if isinstance(each, Entry) else Entry(tuple(each.split(";")))
            for name, each in typed.items()
        }
        return submitting.submit_results(
            actor=self.manager(lab), enrolment=self.enrolments[lab], entries=entries
        )

    def check_items(self, name, *containers, kind="homogeneity"):
        item_checks.save_series(
            actor=self.actor,
            row=self.rows[name],
            kind=kind,
            containers=containers_of(*containers),
            replacing=0,
        )

    def close(self):
        if self.round.status == "open":
            lifecycle.close_round(actor=self.actor, round=self.round)
        return self

    def evaluate(self):
        evaluation = evaluate_round(actor=self.actor, round=self.close().round)
        return {each.outcome.measurand.label: each for each in read_evaluation(evaluation)}

    def approve(self, **options):
        """Publish, leaving the job that makes the files in the queue."""
        evaluation = evaluate_round(actor=self.actor, round=self.close().round)
        waiting = [text for text in anonymity.typed_texts(self.round) if not text.reviewed]
        printed = {(text.kind, text.typed): text.typed for text in waiting}
        preparing.review_wording(actor=self.actor, round=self.round, printed=printed)
        return publishing.publish(
            actor=self.actor, round=self.round, evaluation_number=evaluation.number, **options
        )

    def publish(self, **options):
        report = self.approve(**options)
        work_until_idle()
        report.job.refresh_from_db()
        assert (report.job.state, report.job.error) == ("done", "")
        return self

    def amend(self, lab, reason="A typing error", **typed):
        """Begin an amendment, and correct this laboratory's results."""
        amending.begin(actor=self.actor, round=self.round, reason=reason)
        entries = {self.rows[name]: Entry((text,)) for name, text in typed.items()}
        corrections.enter_results(
            actor=self.actor, enrolment=self.enrolments[lab], entries=entries, reason="Typo"
        )
        return self

    def report_file(self, lab=None):
        enrolment = None if lab is None else self.enrolments[lab]
        return self.round.reports.first().files.get(enrolment=enrolment)

    def pdf(self, lab=None):
        return files.read(self.report_file(lab).file)

    def report_text(self, lab=None):
        return pdf_text(self.pdf(lab))

    def coordinator_tab(self, page="round"):
        return Tab(self.actor).open(reverse(page, args=[self.round.pk]))

    def enrolment_tab(self, lab):
        return Tab(self.actor).open(reverse("enrolment", args=[self.enrolments[lab].pk]))

    def lab_tab(self, lab, page="enter_results", user=None):
        return Tab(user or self.manager(lab)).open(reverse(page, args=[self.enrolments[lab].pk]))

    def stored(self, lab):
        """The texts of a laboratory's standing results, by measurand."""
        rows = self.enrolments[lab].current_results().values()
        return {row.item_measurand.name: str(row) for row in rows}
