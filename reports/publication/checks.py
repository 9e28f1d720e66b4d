"""The list that is shown before publishing: each measurand's doubts, and the whole round's."""

from collections import defaultdict
from dataclasses import dataclass, field

from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from documents.printable import loses_characters, throughout
from ptcore.evaluation.groups import FEWEST_TO_SHOW
from ptcore.messages import listed
from ptcore.model.notes import DOUBTS, MOST_DISAGREE
from ptcore.model.outcomes import Outcome
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import format_number, spelling_key
from ptcore.screening.checks import checks_before_publishing, urgency
from records.translation import format_date, translate
from reports.models import ReportText
from reports.publication import anonymity, linking, preparing
from rounds import secrecy
from rounds.findings.sorting import unconfirmed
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
    **dict.fromkeys(["absent-but-found", "zero-limit"], "edit_measurand"),
    **dict.fromkeys(["unknown-unit-results", "sigma-rounded-away", "protocol"], "measurand_rules"),
    **dict.fromkeys(["inconsistent", "fails-without-tau"], "evaluated_measurand"),
    **dict.fromkeys(["no-date-results", "no-group-agreement"], "evaluated_measurand"),
    "date-outside-results": "edit_pilot",
}


@dataclass
class RoundCheck:
    code: str
    finding: str
    remedy: str
    page: str  # the name of a URL
    measurands: list[StoredOutcome] = field(default_factory=list)  # none if it is about the round

    @property
    def links(self) -> list[tuple[str, str]]:
        """Each measurand's name, with the address at which this can be mended."""

        def address(stored: StoredOutcome) -> str:
            round, row = stored.evaluation.round_id, stored.item_measurand_id
            arguments = {
                **dict.fromkeys(["edit_measurand", "measurand_rules"], (row,)),
                "evaluated_measurand": (round, stored.position),
                "mark_presence": (round,),
            }
            return reverse(self.page, args=arguments.get(self.page, (round, row)))

        return [(str(each), address(each)) for each in self.measurands]


def _page_for(code: str, round: Round, outcome: Outcome) -> str:
    if code == "absent-but-found" and round.is_target_list:
        return "mark_presence"
    if outcome.rules.is_dated and code not in _PAGES:
        return "edit_pilot" if round.is_circulated else "edit_measurand"
    page = _PAGES.get(code, "edit_measurand" if outcome.agreement else "compare_rules")
    return "edit_measurand" if page == "edit_pilot" and not round.is_circulated else page


def _against_the_protocol(own: Rules, told: Rules) -> list[str]:
    """It states one rule on false negatives, so as not to show what is present."""
    if own.is_absent or own.categories:
        return []
    found = []
    if own.false_negative_multiple != told.false_negative_multiple:
        finding = _(
            "The protocol says that false negatives count from %(told)s times the required limit, "
            "but here they count from %(own)s times."
        )
        figures = {"told": told.false_negative_multiple, "own": own.false_negative_multiple}
        found.append(finding % {key: format_number(each) for key, each in figures.items()})
    if own.false_negative_score != told.false_negative_score:
        finding = _("The score of a false negative is %(told)s in the protocol, but %(own)s here.")
        scores = {"told": told.false_negative_score, "own": own.false_negative_score}
        found.append(finding % {key: format_number(x) or "–" for key, x in scores.items()})
    return found


def _on_measurands(evaluation: Evaluation) -> list[RoundCheck]:
    """A finding that several measurands share is made once."""
    checks: dict[tuple[str, str, str, str], list[StoredOutcome]] = defaultdict(list)
    round = evaluation.round
    told = secrecy.common_rules(round, round.item_measurands()) if round.is_target_list else None
    for stored in evaluation.outcomes.select_related("item_measurand"):
        found = [
            (check.code, translate(check.finding), translate(check.remedy) if check.remedy else "")
            for check in checks_before_publishing(stored.outcome)
            if not (check.code == "no-homogeneity" and round.is_circulated)  # it has one artefact
        ]
        if stored.item_measurand and stored.item_measurand.given_value_copied:
            finding = _("The given value is still the one copied from an earlier round.")
            found.append(("copied", finding, _("Check it for this material, and save it.")))
        for finding in _against_the_protocol(stored.outcome.rules, told) if told else ():
            remedy = _("Give it the round’s rule, or explain the difference in the comments.")
            found.append(("protocol", finding, remedy))
        for code, finding, remedy in found:
            checks[code, finding, remedy, _page_for(code, round, stored.outcome)].append(stored)
    ordered = sorted(checks, key=lambda point: urgency(point[0]))
    return [RoundCheck(*point, checks[point]) for point in ordered]


def _small_groups(evaluation: Evaluation) -> list[RoundCheck]:
    round = evaluation.round
    chosen = ReportText.of(round)
    if not chosen.show_codes and linking.tells_scope(evaluation):
        return []  # its report prints no rare name
    users: dict[tuple[str, str], set[str]] = defaultdict(set)
    names = {}
    for text in anonymity.typed_texts(round):
        if text.kind in chosen.tables and text.printed:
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
    if not chosen.show_codes:
        remedy = _(
            "They are printed without codes, but a rare name can show who took part. Merge or "
            "reword them into broader names, or leave the table out."
        )
    checks = []
    for kind, finding in findings.items():
        small = [names[k] for k in users if k[0] == kind and len(users[k]) < FEWEST_TO_SHOW]
        if small:
            named = finding % {"names": listed(small, 8)}
            checks.append(RoundCheck("small-group", named, remedy, "report_wording"))
    return checks


def linking_finding(evaluation: Evaluation) -> str:
    links = linking.links_of(evaluation)
    values = vars(links) | {"rounds": listed(links.rounds, 4)}
    linked = _("The tables by code would link %(linked)s of %(codes)s codes to earlier rounds.")
    if links.linked:
        linked = _(
            "The tables by code would link %(linked)s of %(codes)s codes to earlier rounds "
            "(%(rounds)s)."
        )
    distinct = _(
        "Codes that their methods and instruments single out, and that could be followed to any "
        "other round with such tables: %(distinct)s."
    )
    if linking.tells_scope(evaluation):
        distinct = _(
            "Codes that their scope, reporting limits, analysers, units, methods or instruments "
            "single out, and that could be followed to any other round with such tables: "
            "%(distinct)s."
        )
    return f"{linked} {distinct}" % values


def _linked_codes(evaluation: Evaluation) -> list[RoundCheck]:
    round = evaluation.round
    text = ReportText.of(round)
    if not (text.show_codes and (text.tables or round.is_target_list or round.has_analysers)):
        return []
    remedy = _("Print counts in place of codes, or merge the names into broader ones.")
    if linking.tells_scope(evaluation):
        remedy = _("Print the report without codes.")
    elif not anonymity.typed_texts(round):
        return []
    return [RoundCheck("linked-codes", linking_finding(evaluation), remedy, "report_wording")]


def _unprintable(round: Round) -> list[RoundCheck]:
    """In every laboratory's report, of which a preview shows only one."""
    found: list[str] = []

    def note(text: str) -> str:
        lines = filter(loses_characters, text.splitlines())
        found.extend(f"“{Truncator(line).chars(40)}”" for line in lines)
        return text

    info = preparing.report_info_of(round)
    typed = [each.printed for each in anonymity.typed_texts(round)]
    asked = [vars(each) for each in round.described_measurands().values()]
    addressees = [vars(each) for each in preparing.addressees_of(round)]
    throughout([info.stored(), addressees, asked, typed], note)
    if not found:
        return []
    finding = _("The reports’ fonts lack some characters of these texts, and print □: %(texts)s.")
    remedy = _("Write them in other letters if that matters, and look at the previews.")
    texts = listed([*dict.fromkeys(found)], 8)
    return [RoundCheck("characters", finding % {"texts": texts}, remedy, "reports")]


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
    if names := [each.laboratory.name for each in unconfirmed(evaluation.round)]:
        finding = _(
            "These laboratories did not confirm the rest of their scope: %(names)s. Their "
            "substances with no result count as neither analysed nor “not detected”, and give no "
            "false negative."
        ) % {"names": listed(names)}
        remedy = _("If that was an oversight, give them more time to confirm it.")
        checks.append(RoundCheck("unconfirmed", finding, remedy, "enrolments"))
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
        *_linked_codes(evaluation),
        *_small_groups(evaluation),
        *_unprintable(evaluation.round),
    ]
