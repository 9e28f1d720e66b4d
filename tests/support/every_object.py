"""A round at a chosen stage, with an object for each kind of address, and secrets to look for."""

import re

from django.utils import timezone

from imports.models import SavedMapping
from participants import accounts, organisations
from participants.models import Invitation, Technique
from participants.sign_in import password_reset_link
from records.models import Job, Mail
from reports.followup import appeals, corrective_actions
from rounds import applying, dispatching
from rounds.results.entries import Entry
from tests.support.pictures import png
from validation import approving, editing
from validation.study_data import data_of
from web.models import UnsavedForm

ANSWERS = ("7.7319", "0.4471")  # the assigned value and σ_pt
PRIVATE = "A private cause"
SECRETS = {
    "owner": ("Alder", "alder@", "6.123", "Own SOP", "Own grievance", "Own parcel"),
    "outsider": ("Birch", "birch@", "8.456", "Other SOP"),
}


def before_the_results(provider, trial):
    own, today = trial.enrolments[0], timezone.localdate()
    applying.announce(actor=trial.actor, round=trial.round)
    application = applying.apply(actor=provider.register(3)[2].users.get(), round=trial.round)
    dispatching.dispatch(
        actor=trial.actor,
        round=trial.round,
        tracking_numbers={own: "Own parcel"},
        dispatched_on=today,
    )
    appeal = appeals.raise_appeal(
        actor=trial.manager(0), enrolment=own, kind="complaint", text="Own grievance"
    )
    # Decided already, since one that waits would hold up the publication.
    offer = own.late_offers.create(
        entries={}, typed_at=timezone.now(), by=trial.manager(0), state="declined", reason="Own"
    )
    mapping = SavedMapping.objects.create(
        laboratory=own.laboratory, name="Own SOP", headings_row=1, flags=[], matches={}
    )
    turn = own.turns.create(
        number=1, arrives_on=today, return_by=today, results_due=today, parcel=own.parcels.get()
    )
    return {
        "turn_id": turn.pk,
        "mapping_id": mapping.pk,
        "offer_id": offer.pk,
        "application_id": application.pk,
        "parcel_id": own.parcels.get().pk,
        "appeal_id": appeal.pk,
    }


def after_the_report(trial):
    own = trial.publish().enrolments[0]
    record, certificate = own.corrective_actions.get(), own.certificates.get()
    corrective_actions.save(
        actor=trial.manager(0),
        record=record,
        details={"cause": PRIVATE},
        file=(PRIVATE, b"Evidence"),
    )
    return {
        "action_id": record.pk,
        "attachment_id": record.attachments.get().pk,
        "certificate_id": certificate.pk,
        "secret": certificate.token,
    }


def a_study(trial, stage):
    """Approved at one stage, and a draft at the others."""
    actor, today = trial.manager(0), timezone.localdate()
    details = {"method": PRIVATE, "unit": "%", "purpose": "new-analyst", "analysts": PRIVATE}
    study = editing.save_study(actor=actor, details=details)
    study.data_sets.create(
        key="repeatability/replicates", rows=[{"result": "9"}, {"result": "9.1"}]
    )
    if stage == "released":
        seen = approving.state_of(study, data_of(study))
        approving.approve(actor=actor, study=study, seen=seen, effective_on=today, assessment="")
    # On another study, since one with an authorisation is never a draft that can be deleted.
    other = editing.save_study(actor=actor, details=details)
    authorisation = other.authorisations.create(analyst=PRIVATE, valid_from=today, by=actor)
    return {
        "study_id": study.pk,
        "authorisation_id": authorisation.pk,
        "approach": "replicates",
        "requirement": "competence",
    }


def build(provider, stage):
    rules = dict(zip(("assigned", "sigma"), ANSWERS, strict=True))
    trial = provider.plan(2, {"Lead": rules}).open()
    organisations.set_up_provider(actor=trial.actor, details={}, logo=png())
    for lab, (_name, _email, typed, method, *_more) in enumerate(SECRETS.values()):
        trial.submit(lab, Lead=Entry((typed,), method=method))
    laboratory, row = trial.enrolments[0].laboratory, trial.rows["Lead"]
    colleague = laboratory.users.create(email="c@lab.test", name="A Colleague", role="analyst")
    link = accounts.invite(
        actor=trial.actor, email="new@lab.test", role="analyst", laboratory=laboratory
    )
    trial.check_items("Lead", "7.7;7.8", "7.8;7.7")
    before = before_the_results(provider, trial) | a_study(trial, stage)
    if stage != "open":
        trial.evaluate()
    if stage in {"released", "amending"}:
        before |= after_the_report(trial)
    if stage == "amending":  # for the second time
        trial.amend(1, Lead="8.456").publish().amend(1, Lead="8.456").evaluate()
    uid, key = re.search(r"new/(\w+)-(.+)/", password_reset_link(colleague)).groups()
    bounced = Job.objects.create(task="records.send_mail", state="failed")
    absent = dict.fromkeys(["action_id", "attachment_id", "certificate_id", "secret"], colleague.pk)
    return trial, absent | before | {
        "round_id": trial.round.pk,
        "scheme_id": provider.scheme.pk,
        "item_id": row.item_id,
        "row_id": row.pk,
        "measurand_id": row.measurand_id,
        "enrolment_id": trial.enrolments[0].pk,
        "laboratory_id": laboratory.pk,
        "user_id": colleague.pk,
        "invitation_id": Invitation.objects.get().pk,
        "technique_id": Technique.objects.get(laboratory=laboratory).pk,
        "job_id": Mail.objects.create(job=bounced).job_id,
        "file_id": trial.report_file(0).pk if trial.round.released_at else colleague.pk,
        "form_id": UnsavedForm.objects.create(user=trial.manager(0), page="/", encoded="").pk,
        "token": link.split("/")[-2],
        "uidb36": uid,
        "key": key,
        "version": 1,
        "position": 0,
        "other": 0,
        "series": "homogeneity",
        "table": "scores",
        "token_id": trial.manager(0).tokens.create(name="LIMS", digest="0").pk,
    }
