"""Actions on a study that is not yet approved. Their audit entries are the laboratory's alone."""

from collections.abc import Iterable, Mapping
from copy import copy
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.access import own_laboratory
from participants.models import User
from ptcore.quantities.numbers import spelling_key
from ptcore.studies.assessment import Entered
from records import audit
from records.refusal import Refusal
from rounds.models import Measurand
from validation.models import DataSet, Study
from validation.study_data import fingerprint


def record(actor: User, action: str, study: Study, **facts: Any) -> None:
    audit.record(actor, action, study, laboratory_id=study.laboratory_id, is_private=True, **facts)


def lock(study: Study) -> Study:
    if (locked := Study.objects.select_for_update().filter(pk=study.pk).first()) is None:
        raise Refusal(_("This study has been deleted."))
    return locked


def lock_draft(study: Study) -> Study:
    if (study := lock(study)).is_approved:
        raise Refusal(_("This study is approved. To change it, begin a new version."))
    return study


def entered(study: Study, key: str) -> Entered:
    found = study.data_sets.filter(key=key).first()
    return Entered(found.rows, found.options) if found else Entered()


@transaction.atomic
def save_study(
    *,
    actor: User,
    details: audit.Details,
    tested_as: Iterable[Measurand] = (),
    study: Study | None = None,
    unit_was_wrong: bool = False,
) -> Study:
    study = lock_draft(study) if study else Study(laboratory=own_laboratory(actor))
    is_other_unit = spelling_key(details.get("unit", study.unit)) != spelling_key(study.unit)
    if study.unit and is_other_unit and study.data_sets.exists() and not unit_was_wrong:
        raise Refusal(
            _("The data are not converted. Tick this if that is right."), "unit_was_wrong"
        )
    changes = audit.save_changes(study, details)
    changes["before"]["tested_as"] = ", ".join(map(str, study.tested_as.all()))
    study.tested_as.set(tested_as)
    changes["after"]["tested_as"] = ", ".join(map(str, study.tested_as.all()))
    record(actor, "study.saved", study, **changes)
    return study


@transaction.atomic
def save_data(
    *,
    actor: User,
    study: Study,
    key: str,
    data: Entered | None,
    replacing: str,
    rounds_left_out: Mapping[str, str] | None = None,
) -> None:
    """They are kept whether or not they give figures. ``replacing`` is what the actor saw."""
    study = lock_draft(study)
    before = entered(study, key)
    if fingerprint(before) != replacing and before != data:
        raise Refusal(_("Someone saved this at the same moment. Save again."))
    if data is None:
        study.data_sets.filter(key=key).delete()
    else:
        study.data_sets.update_or_create(key=key, defaults=vars(data))
    changes = {"before": {key: vars(before)}, "after": {key: vars(data or Entered())}}
    if rounds_left_out is not None:
        reasons = {k: v for k, v in (study.rounds_left_out | rounds_left_out).items() if v}
        for side, changed in audit.save_changes(study, {"rounds_left_out": reasons}).items():
            changes[side] |= changed
    record(actor, "study.data-saved", study, **changes)


@transaction.atomic
def mark_not_applicable(*, actor: User, study: Study, requirement: str, reason: str) -> None:
    """With no reason, it applies again."""
    study = lock_draft(study)
    reasons = {k: v for k, v in (study.not_applicable | {requirement: reason}).items() if v}
    record(actor, "study.saved", study, **audit.save_changes(study, {"not_applicable": reasons}))


@transaction.atomic
def delete_draft(*, actor: User, study: Study) -> None:
    study = lock_draft(study)
    data = {
        each.key: {"rows": each.rows, "options": each.options} for each in study.data_sets.all()
    }
    record(actor, "study.deleted", study, before=data)
    study.delete()


@transaction.atomic
def begin_version(*, actor: User, study: Study, reason: str) -> Study:
    study = lock(study)
    if not study.is_approved or hasattr(study, "successor"):
        raise Refusal(_("Only the latest version, once approved, can have a new one."))
    kept = {f.attname: copy(getattr(study, f.attname)) for f in Study._meta.concrete_fields}
    own = {"id": uuid4(), "created_at": timezone.now(), "version": study.version + 1}
    draft = Study.objects.create(**kept | own | {"replaces_id": study.pk, "change": reason})
    draft.tested_as.set(study.tested_as.all())
    DataSet.objects.bulk_create(
        DataSet(study=draft, key=each.key, rows=each.rows, options=each.options)
        for each in study.data_sets.all()
    )
    record(actor, "study.version-begun", draft, reason=reason)
    return draft
