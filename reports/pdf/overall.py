"""“A laboratory as a whole”, in both reports."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median_low

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block, Cell
from ptcore.evaluation.groups import FEWEST_TO_SHOW
from ptcore.messages import Message
from ptcore.model.overall import GRADE_WORDS, Grade, LaboratoryOutcome, Overall, PassRate
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import format_number
from ptcore.wording.overall_words import conclusion, passed_tone, passed_word, signal_tone
from ptcore.wording.summaries import ColumnKind
from records.translation import translate
from reports.pdf import common
from reports.pdf.layout import Layout
from reports.pdf.substances import stacked

Laboratories = Sequence[LaboratoryOutcome]


def passed_cell(rate: PassRate) -> Cell:
    tones = {True: Verdict.SATISFACTORY, False: Verdict.UNSATISFACTORY, None: Verdict.NOT_SCORED}
    return blocks.verdict_cell(tones[rate.passed], passed_word(rate))


def _grade_cell(grade: Grade | None) -> Cell:
    if grade is None:
        return _("No z-score")
    tone = Verdict.UNSATISFACTORY if grade == Grade.UNSATISFACTORY else Verdict.SATISFACTORY
    return blocks.verdict_cell(tone, Message(GRADE_WORDS[grade]))


def own_conclusion(outcome: LaboratoryOutcome, findings: Sequence[Message] = ()) -> Block:
    """``findings`` are those of its history that this round completes."""
    lines = [*map(translate, conclusion(outcome))]
    if outcome.combined and outcome.combined.aaz is not None:
        at = next(n for n, line in enumerate(lines) if "AZ²" in line)
        lines[at] += f" AAZ = {format_number(outcome.combined.aaz)}."
    title = _("Your laboratory as a whole")
    if name := outcome.result_set.analyser:
        title = _("Analyser %(name)s as a whole") % {"name": name}
    tone = Verdict.UNSATISFACTORY if findings else signal_tone(outcome)
    return blocks.callout(title, [*lines, *map(translate, findings)], tone)


def _grades(overall: Overall, laboratories: Laboratories) -> Block:
    """How many have each grade of AZ², in each category."""
    counts = Counter(
        (each.combined.grade if each.combined else None, each.scope.category if each.scope else "")
        for each in laboratories
    )
    good, poor = map(format_number, (overall.good_up_to, overall.unsatisfactory_from))
    ranges: dict[Grade | None, str] = {
        Grade.GOOD: f"AZ² ≤ {good}",
        Grade.SATISFACTORY: f"{good} < AZ² < {poor}",
        Grade.UNSATISFACTORY: f"AZ² ≥ {poor}",
        None: "",
    }
    categories = ["A", "B"] if overall.scope_percent else []
    totals = Counter(grade for grade, _category in counts.elements())
    return blocks.table(
        _("Number of laboratories by AZ²"),
        [
            *[(title, "name") for title in (_("Grade"), "")],
            *[(_("Category %(name)s") % {"name": name}, "number") for name in categories],
            (_("In all"), "number"),
        ],
        [
            [_grade_cell(grade), words, *(str(counts[grade, c]) for c in categories), str(n)]
            for grade, words in ranges.items()
            if (n := totals[grade]) or grade
        ],
    )


def _passes(rates: Sequence[PassRate]) -> str:
    judged = [each.passed for each in rates if each.passed is not None]
    return common.share(sum(judged), len(judged))


def _pass_rates(layout: Layout, laboratories: Laboratories) -> list[Block]:
    by_name: dict[str, list[PassRate]] = defaultdict(list)
    labs: dict[str, set[str]] = defaultdict(set)
    for each in laboratories:
        for name, rate in each.measurands:
            by_name[name] += [rate] if rate.counted else []
            labs[name] |= {each.result_set.lab} if rate.counted else set()
    rows = [
        [
            name,
            _passes(rates),
            common.share(sum(r.satisfactory for r in rates), sum(r.counted for r in rates)),
            str(sum(r.missing for r in rates) or ""),
        ]
        for name, rates in by_name.items()
        if rates and (layout.has_codes or len(labs[name]) >= FEWEST_TO_SHOW)
    ]
    columns: list[tuple[str, ColumnKind]] = [(_("Measurand"), "text")]
    titles = _("Passed"), _("Satisfactory results"), _("Results not returned")
    columns += [(title, "number") for title in titles]
    rows = common.with_zeros(rows, 3)
    return [blocks.dense(blocks.table(_("Pass rates"), columns, rows))] if rows else []


def _row(each: LaboratoryOutcome) -> list[Cell]:
    row: list[Cell] = [" · ".join(filter(None, each.result_set.key))]
    if scope := each.scope:
        figures = scope.analysed, scope.detected, scope.false_negatives, scope.false_positives
        row += [*map(str, figures), scope.category]
    if each.combined:
        row += [format_number(each.combined.az2), format_number(each.combined.aaz)]
        row.append(_grade_cell(each.combined.grade))
    if rate := each.pass_rate:
        failed = each.failed_measurands
        row += [
            format_number(rate.percent),
            blocks.verdict_cell(passed_tone(each), passed_word(rate)),
        ]
        row.append("; ".join(failed) if len(failed) <= 3 else str(len(failed)))
    return row


def _by_code(overall: Overall, laboratories: Laboratories) -> Block:
    columns: list[tuple[str, ColumnKind]] = [(_("Code"), "name")]
    if overall.scope_percent:
        titles = _("Substances analysed"), _("Detected"), _("False negatives"), _("False positives")
        columns += [(stacked(title), "number") for title in (*titles, _("Category"))]
    if overall.cap:
        columns += [("AZ²", "number"), ("AAZ", "number"), (_("Grade"), "name")]
    if overall.pass_percent:
        columns += [("%", "number"), (_("Round"), "name"), (_("Failed measurands"), "text")]
    return blocks.dense(blocks.table(_("Each laboratory"), columns, [*map(_row, laboratories)]))


def general_section(
    layout: Layout, overall: Overall | None, laboratories: Laboratories
) -> list[Block]:
    if not overall or not laboratories:
        return []
    sentences = []
    if layout.has_analysers:
        sentences.append(_("Each analyser is judged, and counted here, on its own."))
    labs = {each.result_set.lab for each in laboratories}
    if overall.pass_percent and (layout.has_codes or len(labs) >= FEWEST_TO_SHOW):
        rates = [each.pass_rate for each in laboratories if each.pass_rate]
        sentences.append(_("Passed the round: %(share)s.") % {"share": _passes(rates)})
    if overall.scope_percent:
        n = sum(bool(each.scope and each.scope.category == "A") for each in laboratories)
        share = common.share(n, len(laboratories))
        sentences.append(_("In category A: %(share)s. The others are in B.") % {"share": share})
    figures = (each.combined.az2 for each in laboratories if each.combined)
    if len(found := sorted(each for each in figures if each is not None)) > 1:
        spread = {"low": found[0], "median": median_low(found), "high": found[-1]}
        sentence = _("AZ² runs from %(low)s to %(high)s, and half have %(median)s or less.")
        sentences.append(sentence % {key: format_number(x) for key, x in spread.items()})
    if n := sum(not each.has_results for each in laboratories):
        sentences.append(_("These figures include %(n)s that returned no result.") % {"n": n})
    return [
        blocks.heading(_("A laboratory as a whole")),
        *blocks.paragraphs(" ".join(sentences), sticky=True),
        *([_grades(overall, laboratories)] if overall.cap else []),
        *_pass_rates(layout, laboratories),
        *([_by_code(overall, laboratories)] if layout.has_codes else []),
    ]
