"""What an amended report says of the one that it replaces."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.comparing.amendment import Change, Comparison, GroupKey, Line, OverallLine, Side, key_of
from ptcore.evaluation.disclosure import Row
from ptcore.evaluation.groups import KINDS
from ptcore.messages import Message, verbatim
from ptcore.model.editions import Edition
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.quantities.numbers import format_number
from ptcore.wording.summaries import ColumnKind
from records.translation import translate
from reports.pdf import peer_groups, results
from reports.pdf.layout import Layout, unreported_words
from reports.pdf.report_info import ReportInfo


def _opening(info: ReportInfo, code: str = "") -> Block:
    number = "-".join(filter(None, [info.replaces, code]))
    title = _("This report replaces %(number)s") % {"number": number}
    return blocks.callout(title, [_("That report is no longer valid."), info.amendment])


def _sides(line: Line, info: ReportInfo | None) -> list[str]:
    """With ``info``, they hold no more than its tables of results."""
    sides = [line.before, line.after]
    is_withheld = info and any(s.outcome and info.withholds_results(s.outcome) for s in sides)

    def parts(side: Side) -> list[str]:
        if is_withheld and side.outcome and side.scored and side.scored.score is not None:
            return [f"{side.outcome.symbol}\u00a0=\u00a0{format_number(side.scored.score)}"]
        if is_withheld and side.outcome and side.outcome.rules.is_dated:
            return []
        return [translate(side.result if info else side.own_result), side.score]

    return [
        " · ".join(part for part in [*parts(side), translate(side.verdict)] if part != "–")
        for side in sides
    ]


def _cause(words: Message | None) -> str:
    """Empty within one edition, and the table then has no such column."""
    return translate(words) if words else ""


def _table(caption: str, lines: Sequence[Line], general: ReportInfo | None = None) -> list[Block]:
    columns: list[tuple[str, ColumnKind]] = [(_("Measurand"), "name"), (_("Code"), "name")]
    columns += [
        (_("Analyser"), "name"),
        (_("Before"), "text"),
        (_("Now"), "text"),
        (_("Changed by"), "name"),
    ]
    rows = [
        [
            *(line.measurand, line.lab if general else "", "" if general else line.analyser),
            *(*_sides(line, general), _cause(line.cause)),
        ]
        for line in lines
    ]
    return [blocks.table(caption, columns, rows)] if rows else []


def _changes(caption: str, subject: str, changes: Sequence[Change]) -> list[Block]:
    columns: list[tuple[str, ColumnKind]] = [(_("Measurand"), "name"), (subject, "name")]
    columns += [(_("Before"), "text"), (_("Now"), "text"), (_("Changed by"), "name")]
    rows = [
        [
            *(each.measurand, translate(each.subject)),
            *(translate(each.before), translate(each.after), _cause(each.cause)),
        ]
        for each in changes
    ]
    return [blocks.table(caption, columns, rows)] if rows else []


def _on_editions(lines: Sequence[Line]) -> list[Block]:
    sides = next(([line.before, line.after] for line in lines if line.recalculated), [])
    if not (editions := [side.outcome.edition for side in sides if side.outcome]):
        return []
    sentence = _(
        "That report was made by edition %(old)s of the calculations, and this one by edition "
        "%(new)s. A change is put down to the edition if it follows from the same results and "
        "rules, and otherwise to the correction."
    )
    return blocks.paragraphs(sentence % {"old": editions[0], "new": editions[1]})


def _printed_rows(
    layout: Layout, evaluation: MeasurandEvaluation | None
) -> dict[GroupKey, tuple[str, str]]:
    """Each target's name in the report, and what stands for its figures if they are withheld."""
    if evaluation is None:
        return {}
    info, outcome = layout.info, evaluation.outcome
    names: dict[Row, str] = {None: _("All results")}
    if layout.is_tabular:
        names.update(peer_groups.shown_groups(info, evaluation).items())
    else:
        names.update(p for kind in KINDS for p in results.group_names(info, outcome, kind).items())
    is_open = layout.has_codes or peer_groups.has_given_target(outcome)
    exact = set(names) if is_open else peer_groups.exact_rows(layout, evaluation)
    return {
        None if row is None else key_of(outcome.groups[row]): (
            name,
            "" if row in exact else peer_groups.rough_level(evaluation, row),
        )
        for row, name in names.items()
    }


def _group_targets(layout: Layout, comparison: Comparison) -> list[Change]:
    """They say no more of a group than the tables of either report."""
    old, new = (_printed_rows(layout, each) for each in (comparison.before, comparison.after))
    # Only the names that are still in use have been reviewed for this report.
    reviewed = {None, *map(key_of, comparison.after.outcome.groups)}
    changes = []
    for key, change in comparison.group_targets.items():
        if found := new.get(key) or old.get(key):
            name = found[0] if key in reviewed else _("A former group")
            before, after = (
                verbatim(rough) if (rough := rows.get(key, ("", "–"))[1]) else words
                for rows, words in ((old, change.before), (new, change.after))
            )
            between = change.recalculated  # which only tells the cause
            if between and str(between) in {str(change.before), str(change.after)}:
                between = after if str(between) == str(change.after) else before
            changes.append(Change(change.measurand, verbatim(name), before, after, between))
    return changes


def _targets(layout: Layout, comparisons: Sequence[Comparison]) -> list[Change]:
    """The absent substances that nobody reported share a row for each change."""
    unreported = {each.measurand.label for each in layout.unreported}
    changes, alike = [], defaultdict(list)
    for each in comparisons:
        change = each.target
        if each.group_targets:
            changes += _group_targets(layout, each)
        elif not change.differs:
            continue
        elif change.measurand in unreported and change.before.template == change.after.template:
            alike[str(change.before), str(change.after)].append(change)
        else:
            changes.append(change)
    return changes + [
        replace(those[0], measurand=unreported_words(len(those))) if those[1:] else those[0]
        for those in alike.values()
    ]


def general_section(
    layout: Layout, comparisons: Sequence[Comparison], n_changed: int = 0
) -> list[Block]:
    info = layout.info
    if not info.replaces:
        return []
    lines = [line for each in comparisons for line in each.lines]
    counts = {
        "results": sum(line.result_differs for line in lines),
        "scores": sum(line.before.score != line.after.score for line in lines),
        "verdicts": sum(line.verdict_differs for line in lines),
    }
    tally = _("Results changed: %(results)s. Scores: %(scores)s. Verdicts: %(verdicts)s.") % counts
    if n_changed:
        tally += " " + _("Outcomes for a laboratory as a whole: %(n)s.") % {"n": n_changed}
    section = [blocks.heading(_("Amendment")), _opening(info), *blocks.paragraphs(tally)]
    section += _on_editions(lines)
    targets = _targets(layout, comparisons)
    section += _changes(_("Changed assigned values and σ_pt"), _("Peer group"), targets)
    # A translation of an amendment by the first edition must say no more than it did.
    newer = [each for each in comparisons if each.after.outcome.edition > Edition.FIRST]
    checks = [change for each in newer for change in each.item_checks]
    section += _changes(_("Changed item checks"), _("Check"), checks)
    notable = [line for line in lines if line.result_differs or line.verdict_differs]
    if not layout.has_codes:
        note = _("Each confidential report lists its own changes.")
        return section + blocks.paragraphs(note)
    if len(notable) > blocks.MOST_ROWS:
        note = _("They are too many to list. Each confidential report lists its own changes.")
        return section + blocks.paragraphs(note)
    return section + _table(_("Changed results and verdicts"), notable, info)


def _as_a_whole(changes: Sequence[OverallLine]) -> list[Block]:
    columns: list[tuple[str, ColumnKind]] = [(_("Analyser"), "name")]
    columns += [(_("Before"), "text"), (_("Now"), "text")]
    rows = [[e.analyser, translate(e.said_before), translate(e.said_after)] for e in changes]
    return [blocks.table(_("Your laboratory as a whole"), columns, rows)] if rows else []


def own_section(
    info: ReportInfo, code: str, lines: Sequence[Line], as_a_whole: Sequence[OverallLine] = ()
) -> list[Block]:
    if not info.replaces:
        return []
    tables = _as_a_whole(as_a_whole)
    tables += _table(_("What changed for you"), [e for e in lines if e.differs])
    unchanged = blocks.paragraphs(_("None of your results, scores or verdicts has changed."))
    opening = [blocks.heading(_("Amendment")), _opening(info, code)]
    return opening + (_on_editions(lines) + tables if tables else unchanged)
