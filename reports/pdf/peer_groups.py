"""The general report's statistics of peer groups, which hold no code."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.evaluation.groups import FEWEST_TO_SHOW, KINDS
from ptcore.model.outcomes import Group, MeasurandEvaluation, Outcome, Target
from ptcore.model.scores import JUDGED, Verdict
from ptcore.quantities.numbers import format_number, round_half_away
from ptcore.wording.ranges import acceptable_limits
from ptcore.wording.summaries import ColumnKind
from records.translation import translate
from reports.pdf import common
from reports.pdf.layout import Layout, is_artefact
from reports.pdf.report_info import ReportInfo

_LONGEST_IN_A_BAND = 70  # characters of a measurand, repeated for a page that has no caption
# The tables have columns for these, or the rules say them.
IN_THE_TABLES = frozenset({"outliers-left", "fell-back", "absent"})


def kind_named(name: str, kind: str, outcome: Outcome) -> str:
    """Where a peer group can be of either kind, the second choice says which it is."""
    if outcome.rules.group_by.kinds[0] == kind:
        return name
    template = _("%(name)s (method)") if kind == "method" else _("%(name)s (instrument)")
    return template % {"name": name}


def shown_groups(info: ReportInfo, evaluation: MeasurandEvaluation) -> dict[int, str]:
    """The names of those that were scored on their own, by their positions.

    Laboratories are counted, since three analysers may all be one laboratory's.
    """
    outcome, members, names = evaluation.outcome, defaultdict(set), {}
    for scored in evaluation.results:
        for position in scored.groups:
            members[position].add(scored.result.lab)
    for kind in dict.fromkeys([*outcome.rules.group_by.kinds, *KINDS]):
        unnamed = _("Method %(n)s") if kind == "method" else _("Instrument %(n)s")
        of_kind = [(n, group) for n, group in enumerate(outcome.groups) if group.kind == kind]
        for number, (n, group) in enumerate(of_kind, 1):
            if group.target and (info.show_codes or len(members[n]) >= FEWEST_TO_SHOW):
                name = info.worded(kind, group.name)
                names[n] = kind_named(name, kind, outcome) if name else unnamed % {"n": number}
    return names


def _figures(outcome: Outcome, of: Group | Outcome, verdicts: Counter[Verdict]) -> list[str]:
    target, summary = of.target or Target(), of.summary
    cv = None
    if summary.sd is not None and summary.mean and not outcome.rules.is_logarithmic:
        cv = round_half_away(100 * summary.sd / abs(summary.mean), 1)
    limits = acceptable_limits(outcome.rules, target) if verdicts else None
    low, high = map(format_number, limits or (None, None))
    judged = sum(verdicts[each] for each in JUDGED)
    return [
        *(str(summary.n + target.n_outliers), str(target.n_outliers or "")),
        *map(format_number, (target.printed_assigned, target.printed_u)),
        format_number(target.printed_sigma) if outcome.rules.uses_sigma else "",
        *map(format_number, (of.printed_summary.sd, cv)),
        _("%(low)s to %(high)s") % {"low": low, "high": high} if limits else "–",
        f"{verdicts[Verdict.SATISFACTORY]}/{judged}" if judged else "–",
    ]


def _rows(info: ReportInfo, evaluation: MeasurandEvaluation) -> Iterator[list[str]]:
    outcome = evaluation.outcome
    verdicts: dict[int, Counter[Verdict]] = defaultdict(Counter)
    for scored in evaluation.results:
        if scored.verdict in JUDGED:
            verdicts[id(outcome.group_of(scored) or outcome)][scored.verdict] += 1
    yield [_("All results"), *_figures(outcome, outcome, verdicts[id(outcome)])]
    for position, name in shown_groups(info, evaluation).items():
        group = outcome.groups[position]
        yield [name, *_figures(outcome, group, verdicts[id(group)])]


def _titles() -> list[str]:
    figures = ["n", _("Outliers"), "x_pt", "u_pt", "σ_pt", "s", _("CV, %")]
    return [_("Peer group"), *figures, _("Acceptable range"), _("Satisfactory")]


def with_statistics(layout: Layout) -> list[MeasurandEvaluation]:
    return [
        each
        for each in layout.reported
        if not (each.outcome.rules.is_absent or each.outcome.agreement or is_artefact(each.outcome))
        if layout.is_panel or each.outcome.is_grouped
    ]


def sheet(layout: Layout) -> list[Sequence[str | int]]:
    """For the annex."""
    rows = [
        [each.outcome.measurand.label, each.outcome.unit, *row]
        for each in with_statistics(layout)
        for row in _rows(layout.info, each)
    ]
    return [[_("Measurand"), _("Unit"), *_titles()], *rows] if rows else []


def remarks(layout: Layout) -> list[Block]:
    """On measurands and their groups, each once. None names a laboratory."""
    found = []
    for each in layout.reported:
        outcome = each.outcome
        if outcome.agreement or is_artefact(outcome):
            continue  # it has a section of its own
        notes = [("", note) for note in outcome.notes]
        for position, name in shown_groups(layout.info, each).items():
            target = outcome.groups[position].target
            notes += [(f"{name}: ", note) for note in (target.notes if target else ())]
        # It says itself which groups it is about.
        notes = [("" if note.code == "no-outlier-possible" else name, note) for name, note in notes]
        found += [
            (name + translate(note.finding), outcome)
            for name, note in notes
            if note.code not in IN_THE_TABLES and not note.lists_laboratories
        ]
    return blocks.small_print(layout.said_once(found, layout.present))


def _table(name: str, unit: str, groups: dict[str, list[list[str]]]) -> Block:
    """Each group heads its test items, if there are several."""
    first, *figures = _titles()
    is_banded = any(len(rows) > 1 for rows in groups.values())
    columns: list[tuple[str, ColumnKind]] = [(_("Item"), "name") if is_banded else (first, "text")]
    columns += [(title, "number") for title in figures]
    cells: list[list[str]] = []
    bands = {}
    for group, rows in groups.items():
        bands[len(cells)] = group, name if len(name) <= _LONGEST_IN_A_BAND else ""
        cells += rows if is_banded else [[group, *row[1:]] for row in rows]
    table = blocks.table(common.with_unit(name, unit), columns, cells)
    return blocks.dense(table, bands if is_banded else None)


def section(layout: Layout) -> list[Block]:
    """A table for each measurand, over all of its test items."""
    tables: dict[tuple[str, str], list[tuple[str, list[list[str]]]]] = defaultdict(list)
    for each in with_statistics(layout):
        measurand, rows = each.outcome.measurand, [*_rows(layout.info, each)]
        tables[measurand.name, each.outcome.unit].append((measurand.item or "", rows))
    if not tables:
        return []
    key = _(
        "n counts the results in a group, outliers included, and s and CV are of those that "
        "remain. The last column counts only the results that were scored against that row’s "
        "target."
    )
    is_long = (
        sum(len(rows) for items in tables.values() for _item, rows in items) > blocks.MOST_ROWS
    )
    if is_long:
        key += " " + _("The peer groups are too many to print, and are in the spreadsheet.")
    elif not layout.info.show_codes:
        key += " " + _("A group of fewer than three laboratories is not shown.")
    body = blocks.paragraphs(key, sticky=True)
    for (name, unit), items in tables.items():
        groups = defaultdict(list)
        for item, rows in items:
            for group, *figures in rows[:1] if is_long else rows:
                groups[group].append([item, *figures])
        body.append(_table(name, unit, groups))
    return body
