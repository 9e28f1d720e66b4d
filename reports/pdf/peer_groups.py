"""The general report's statistics of peer groups, which hold no code."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.evaluation import disclosure
from ptcore.evaluation.disclosure import Row
from ptcore.evaluation.groups import FEWEST_TO_SHOW, KINDS
from ptcore.model.outcomes import Group, MeasurandEvaluation, Outcome, Target
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import format_number, round_half_away
from ptcore.wording.ranges import acceptable_limits, beside_range
from ptcore.wording.summaries import ColumnKind, rounded_statistics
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


def exact_rows(layout: Layout, evaluation: MeasurandEvaluation) -> set[Row]:
    """Those that are printed in full. The targets that most results have are preferred."""
    rows: list[Row] = [None, *shown_groups(layout.info, evaluation)]
    if layout.has_codes:
        return set(rows)
    if layout.is_panel:  # a list of substances gives the figures of all results elsewhere too
        judged = disclosure.scored_against(evaluation)
        rows.sort(key=lambda row: -len(judged.get(row, ())))
    return disclosure.exact_rows(evaluation, rows)


def has_given_target(outcome: Outcome) -> bool:
    """One that owes nothing to the results."""
    rules = outcome.rules
    return rules.is_stated and not (rules.uses_sigma and rules.sigma_from_results)


def rough_level(evaluation: MeasurandEvaluation, row: Row) -> str:
    """All that is said of a row that is not printed in full."""
    outcome = evaluation.outcome
    of = outcome if row is None else outcome.groups[row]
    heard = [r for r in evaluation.results if r.in_consensus and (row is None or row in r.groups)]
    found = rounded_statistics(outcome, of)
    if found is None or disclosure.n_laboratories(heard) < FEWEST_TO_SHOW:
        return "–"
    return f"≈\u00a0{format_number(found[0])}"


def _target_cells(outcome: Outcome, target: Target, *, is_used: bool) -> list[str]:
    """x_pt, u_pt, σ_pt and the range."""
    limits = acceptable_limits(outcome.rules, target)
    low, high = map(format_number, limits or (None, None))
    return [
        *map(format_number, (beside_range(target, limits), target.printed_u)),
        format_number(target.printed_sigma) if outcome.rules.uses_sigma else "",
        _("%(low)s to %(high)s") % {"low": low, "high": high} if limits and is_used else "–",
    ]


def _spread_cells(outcome: Outcome, of: Group | Outcome) -> list[str]:
    summary, cv = of.summary, None
    if summary.sd is not None and summary.mean and not outcome.rules.is_logarithmic:
        cv = round_half_away(100 * summary.sd / abs(summary.mean), 1)
    return [*map(format_number, (of.printed_summary.sd, cv))]


def _rows(layout: Layout, evaluation: MeasurandEvaluation) -> Iterator[list[str]]:
    outcome, judged = evaluation.outcome, disclosure.scored_against(evaluation)
    names: dict[Row, str] = {None: _("All results")}
    names.update(shown_groups(layout.info, evaluation).items())
    exact = exact_rows(layout, evaluation)
    counted = set(judged) if layout.has_codes else disclosure.counted_rows(judged, [*names])
    for row, name in names.items():
        of = outcome if row is None else outcome.groups[row]
        target, verdicts = of.target or Target(), [r.verdict for r in judged.get(row, ())]
        *figures, limits = _target_cells(outcome, target, is_used=bool(verdicts))
        if row not in exact and not has_given_target(outcome):
            figures, limits = [rough_level(evaluation, row), "–", figures[2] and "–"], "–"
        yield [
            *(name, str(of.summary.n + target.n_outliers), str(target.n_outliers or "")),
            *figures,
            *(_spread_cells(outcome, of) if row in exact else ["–", "–"]),
            limits,
            f"{verdicts.count(Verdict.SATISFACTORY)}/{len(verdicts)}" if row in counted else "–",
        ]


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
        for row in _rows(layout, each)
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
            (name + common.shared_finding(note), outcome)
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
        measurand, rows = each.outcome.measurand, [*_rows(layout, each)]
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
    if not layout.has_codes:
        key += " " + _(
            "Where a row, or its difference from others, would tell of only one or two "
            "laboratories, it has no count of verdicts, or only its rounded median, marked ≈. "
            "Each laboratory’s own target is in its confidential report."
        )
    body = blocks.paragraphs(key, sticky=True)
    for (name, unit), items in tables.items():
        groups = defaultdict(list)
        for item, rows in items:
            for group, *figures in rows[:1] if is_long else rows:
                groups[group].append([item, *figures])
        body.append(_table(name, unit, groups))
    return body
