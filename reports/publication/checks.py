"""The list that is shown before publishing: each measurand's doubts, and the whole round's."""

from collections import defaultdict
from dataclasses import dataclass, field

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ptcore.evaluation.groups import FEWEST_TO_SHOW
from ptcore.messages import listed
from ptcore.model.notes import DOUBTS, MOST_DISAGREE
from ptcore.quantities.numbers import spelling_key
from ptcore.screening.checks import checks_before_publishing
from records.translation import format_date, translate
from reports.models import ReportText
from reports.publication import anonymity
from rounds.models import Round
from rounds.progress import count_unsubmitted
from scoring.evaluations import blunders_in
from scoring.models import Evaluation, StoredOutcome

# The page on which a measurand's check is dealt with, where that is not the comparison of rules.
_PAGES = {
    **dict.fromkeys(["no-homogeneity", "not-homogeneous", "cochran", "not-stable"], "item_check"),
    **dict.fromkeys(["cannot-widen", "no-logarithm-items"], "item_check"),
    **dict.fromkeys(["inconclusive-homogeneity", "inconclusive-stability"], "item_check"),
    **dict.fromkeys([*DOUBTS, *MOST_DISAGREE, "rounding"], "edit_measurand"),
    **dict.fromkeys(["no-u-pt", "needs-u-pt", "cannot-switch", "copied"], "edit_measurand"),
}


@dataclass
class RoundCheck:
    code: str
    finding: str
    remedy: str
    page: str  # the name of a URL
    measurands: list[StoredOutcome] = field(default_factory=list)  # none if it is about the round


def _on_measurands(evaluation: Evaluation) -> list[RoundCheck]:
    """A finding that several measurands share is made once."""
    checks: dict[tuple[str, str, str, str], list[StoredOutcome]] = defaultdict(list)
    for stored in evaluation.outcomes.select_related("item_measurand"):
        found = [
            (check.code, translate(check.finding), translate(check.remedy) if check.remedy else "")
            for check in checks_before_publishing(stored.outcome)
        ]
        if stored.item_measurand and stored.item_measurand.given_value_copied:
            finding = _("The given value is still the one copied from an earlier round.")
            found.append(("copied", finding, _("Check it for this material, and save it.")))
        usual = "edit_measurand" if stored.outcome.agreement else "compare_rules"
        for code, finding, remedy in found:
            checks[code, finding, remedy, _PAGES.get(code, usual)].append(stored)
    return [RoundCheck(*point, measurands) for point, measurands in checks.items()]


def _small_groups(round: Round) -> list[RoundCheck]:
    tables = ReportText.of(round).tables
    users: dict[tuple[str, str], set[str]] = defaultdict(set)
    names = {}
    for text in anonymity.typed_texts(round):
        if text.kind in tables and text.printed:
            key = text.kind, spelling_key(text.printed)
            users[key].update(text.laboratories)
            names[key] = text.printed
    findings = {
        "method": _("Only one or two laboratories use each of these methods: %(names)s."),
        "instrument": _("Only one or two laboratories use each of these instruments: %(names)s."),
    }
    remedy = _(
        "Anyone who knows what a laboratory uses could identify its code. Merge or reword them "
        "into broader names, or leave the table out."
    )
    checks = []
    for kind, finding in findings.items():
        small = [names[k] for k in users if k[0] == kind and len(users[k]) < FEWEST_TO_SHOW]
        if small:
            named = finding % {"names": listed(small, 8)}
            checks.append(RoundCheck("small-group", named, remedy, "report_wording"))
    return checks


def _on_the_results(evaluation: Evaluation) -> list[RoundCheck]:
    checks = []
    if n := len(blunders_in(evaluation)):
        finding = ngettext(
            "The blunder finder has %(n)s suggestion.",
            "The blunder finder has %(n)s suggestions.",
            n,
        )
        checks.append(RoundCheck("blunders", finding % {"n": n}, _("Decide on each."), "blunders"))
    if n := count_unsubmitted(evaluation.round):
        finding = ngettext(
            "%(n)s laboratory has entries in a draft, which will not be scored.",
            "%(n)s laboratories have entries in a draft, which will not be scored.",
            n,
        )
        remedy = _("If they should count, reopen the round so that they can be submitted.")
        checks.append(RoundCheck("drafts", finding % {"n": n}, remedy, "enrolments"))
    if (sent := evaluation.round.dispatch_date) and sent > timezone.localdate():
        finding = _("The report would give a date of dispatch that is still to come: %(day)s.")
        values = {"day": format_date(sent)}
        checks.append(
            RoundCheck("dispatch", finding % values, _("Correct the date."), "edit_round")
        )
    return checks


def checks_of_round(evaluation: Evaluation) -> list[RoundCheck]:
    return [
        *_on_measurands(evaluation),
        *_on_the_results(evaluation),
        *_small_groups(evaluation.round),
    ]
