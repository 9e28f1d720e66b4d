"""What an amended report says of the one that it replaces."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from ptcore.amendment import Comparison, Line, Side
from ptcore.summaries import ColumnKind
from records.wording import translate
from reports.pdf import blocks
from reports.pdf.blocks import Block
from reports.pdf.particulars import Particulars


def _opening(particulars: Particulars, code: str = "") -> Block:
    number = "-".join(filter(None, [particulars.replaces, code]))
    title = _("This report replaces %(number)s") % {"number": number}
    return blocks.callout(title, [_("That report is no longer valid."), particulars.amendment])


def _side(side: Side) -> str:
    parts = [translate(side.result), side.score, translate(side.verdict)]
    return " · ".join(part for part in parts if part != "–")


def _table(caption: str, lines: Sequence[Line], *, with_codes: bool) -> list[Block]:
    columns: list[tuple[str, ColumnKind]] = [(_("Measurand"), "name"), (_("Code"), "name")]
    columns += [(_("Before"), "text"), (_("Now"), "text")]
    rows = [
        [line.measurand, line.lab if with_codes else "", _side(line.before), _side(line.after)]
        for line in lines
    ]
    return [blocks.table(caption, columns, rows)] if rows else []


def general_section(particulars: Particulars, comparisons: Sequence[Comparison]) -> list[Block]:
    if not particulars.replaces:
        return []
    lines = [line for each in comparisons for line in each.lines]
    counts = {
        "results": sum(line.result_differs for line in lines),
        "scores": sum(line.before.score != line.after.score for line in lines),
        "verdicts": sum(line.verdict_differs for line in lines),
    }
    tally = _("Results changed: %(results)s. Scores: %(scores)s. Verdicts: %(verdicts)s.") % counts
    section = [blocks.heading(_("Amendment")), _opening(particulars), *blocks.paragraphs(tally)]
    targets = [
        [each.after.outcome.measurand.label, *map(translate, each.targets)]
        for each in comparisons
        if each.target_differs
    ]
    if targets:
        columns: list[tuple[str, ColumnKind]] = [(_("Measurand"), "name")]
        columns += [(_("Before"), "text"), (_("Now"), "text")]
        section.append(blocks.table(_("Changed assigned values and σ_pt"), columns, targets))
    notable = [line for line in lines if line.result_differs or line.verdict_differs]
    if len(notable) > blocks.MOST_ROWS:
        note = _("They are too many to list. Each confidential report lists its own changes.")
        return section + blocks.paragraphs(note)
    return section + _table(_("Changed results and verdicts"), notable, with_codes=True)


def own_section(particulars: Particulars, code: str, lines: Sequence[Line]) -> list[Block]:
    if not particulars.replaces:
        return []
    table = _table(_("What changed for you"), [e for e in lines if e.differs], with_codes=False)
    unchanged = blocks.paragraphs(_("None of your results, scores or verdicts has changed."))
    return [blocks.heading(_("Amendment")), _opening(particulars, code), *(table or unchanged)]
