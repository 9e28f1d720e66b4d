"""Before publication: the coordinator's texts, and the information that a report is made from."""

from collections.abc import Mapping

from django.db import transaction
from django.utils import timezone

from documents.issue import Status
from participants.models import Provider, User
from ptcore.model.overall import Overall
from ptcore.model.rules import Rules
from records import audit
from reports.models import ReportText, Wording
from reports.pdf.report_info import Addressee, ChangedOverall, ChangedRules, ReportInfo
from rounds import lifecycle, secrecy
from rounds.models import Enrolment, Round, RuleChange


@transaction.atomic
def save_texts(*, actor: User, round: Round, details: audit.Details) -> None:
    round = lifecycle.lock_unfrozen(round.pk)
    changes = audit.save_changes(ReportText.of(round), details)
    audit.record(actor, "report-text.saved", round, round_id=round.pk, **changes)


@transaction.atomic
def review_wording(*, actor: User, round: Round, printed: Mapping[tuple[str, str], str]) -> None:
    """Record how each (kind, typed text) is to be printed. What was submitted is not altered."""
    round = lifecycle.lock_unfrozen(round.pk)
    Wording.objects.bulk_create(
        [
            Wording(round=round, kind=kind, typed=typed, printed=text)
            for (kind, typed), text in printed.items()
        ],
        update_conflicts=True,
        unique_fields=["round", "kind", "typed"],
        update_fields=["printed"],
    )
    reworded = {typed: text for (_kind, typed), text in printed.items() if text != typed}
    audit.record(actor, "wording.reviewed", round, round_id=round.pk, after=reworded)


def addressee_of(enrolment: Enrolment) -> Addressee:
    return Addressee(enrolment.code, enrolment.laboratory.name, enrolment.laboratory.address)


def addressees_of(round: Round) -> list[Addressee]:
    taking_part = round.enrolments.filter(withdrawn_at=None).select_related("laboratory")
    return [addressee_of(enrolment) for enrolment in taking_part.order_by("code")]


def _rule_changes(round: Round, provider: Provider) -> tuple[ChangedRules, ...]:
    labels = {row.pk: measurand.label for row, measurand in round.described_measurands().items()}
    return tuple(
        ChangedRules(
            measurand=labels[change.item_measurand_id],
            before=Rules.from_settings(change.before),
            after=Rules.from_settings(change.after),
            reason=change.reason,
            on=timezone.localdate(change.at, provider.zone),
        )
        for change in RuleChange.objects.filter(item_measurand__item__round=round)
    )


def _overall_changes(round: Round, provider: Provider) -> tuple[ChangedOverall, ...]:
    return tuple(
        ChangedOverall(
            before=Overall.from_settings(change.before),
            after=Overall.from_settings(change.after),
            reason=change.reason,
            on=timezone.localdate(change.at, provider.zone),
        )
        for change in round.overall_changes.all()
    )


def _asked(round: Round) -> tuple[int, int | None] | None:
    asked = secrecy.as_asked(round) if round.is_target_list and not round.import_digest else {}
    return next(((each.replicates, each.decimals) for each in asked.values()), None)


def report_info_of(round: Round, approver: User | None = None) -> ReportInfo:
    """The next version's, as things now stand: final if approved, else a preview."""
    provider, text = Provider.current(), ReportText.of(round)
    earlier = round.reports.first()
    version = earlier.version + 1 if earlier else 1
    wording: dict[str, dict[str, str]] = {kind: {} for kind in text.tables}
    for each in round.wordings.filter(kind__in=text.tables):
        wording[each.kind][each.typed] = each.printed
    contact = (provider.address, provider.email, provider.phone, provider.website)
    final = Status.RECORD if round.import_digest else Status.FINAL
    return ReportInfo(
        title=round.title,
        number=f"{round.code}-R{version}",
        status=final if approver else Status.PREVIEW,
        issued_at=timezone.now(),
        participants=round.enrolments.filter(withdrawn_at=None).count(),
        time_zone=provider.time_zone,
        version=version,
        approver=approver.name if approver else "",
        provider=provider.name,
        provider_contact=tuple(filter(None, contact)),
        scheme=round.scheme.name,
        round_code=round.code,
        coordinator=round.coordinator.name,
        dispatch_date=round.dispatch_date,
        deadline=round.deadline,
        closed_early_at=round.closed_early_at,
        items=tuple(round.items.values_list("label", "description")),
        instructions=round.instructions,
        introduction=text.introduction,
        aim=text.aim,
        comments=text.comments,
        references=text.references,
        tables=text.tables,
        show_codes=text.show_codes
        and bool(text.tables or round.is_target_list or round.has_analysers),
        wording=wording,
        rule_changes=_rule_changes(round, provider),
        overall_changes=_overall_changes(round, provider),
        is_target_list=round.is_target_list,
        has_analysers=round.has_analysers,
        is_calibration=round.is_circulated,
        asked=_asked(round),
        replaces=earlier.number if earlier else "",
        amendment=text.amendment if earlier else "",
        appeal_days=0 if round.import_digest else provider.appeal_days,
    )
