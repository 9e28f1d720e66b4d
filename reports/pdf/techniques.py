"""The general report's tables of methods and of instruments: counts, or by choice codes."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.charts.canvas import label_of
from ptcore.evaluation.groups import FEWEST_TO_SHOW, commonest
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.quantities.numbers import spelling_key
from ptcore.wording.summaries import ColumnKind
from reports.pdf.layout import Layout
from reports.pdf.report_info import ReportInfo
from reports.pdf.spreadsheet import needs_annex

Evaluations = Sequence[MeasurandEvaluation]
Count = tuple[str, str, int]  # a measurand, a method or instrument, and its laboratories
_MOST_COUNTS = 500  # rows, in a report that has an annex to take them


def _users(info: ReportInfo, evaluation: MeasurandEvaluation, kind: str) -> dict[str, list[str]]:
    """The codes of each name, the most used first. The order owes nothing to the codes."""
    codes = defaultdict(list)
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for scored in evaluation.results:
        if text := info.printed(kind, scored):
            codes[spelling_key(text)].append(label_of(scored.result))
            spellings[spelling_key(text)][text] += 1
    in_order = sorted(codes, key=lambda key: (-len(codes[key]), key))
    return {commonest(spellings[key]): codes[key] for key in in_order}


def counts(info: ReportInfo, evaluations: Evaluations, kind: str) -> list[Count]:
    """Rare names come last, for the whole round.

    Under their measurands, they would point to the one code that reported just those.
    """
    rows: list[Count] = []
    rare: dict[str, tuple[str, set[str]]] = {}
    for evaluation in evaluations:
        label, others = evaluation.outcome.measurand.label, 0
        for name, codes in _users(info, evaluation, kind).items():
            if len(codes) >= FEWEST_TO_SHOW or len(evaluations) == 1:
                rows.append((label, name, len(codes)))
            else:
                others += len(codes)
                rare.setdefault(spelling_key(name), (name, set()))[1].update(codes)
        rows += [(label, _("Others, listed below"), others)] if others else []
    in_order = sorted(rare.values(), key=lambda pair: (-len(pair[1]), spelling_key(pair[0])))
    return rows + [(_("Others, in any measurand"), name, len(codes)) for name, codes in in_order]


def _counts_for_the_round(info: ReportInfo, evaluations: Evaluations, kind: str) -> list[Count]:
    """Of laboratories, however many analysers they have. A rare name is not printed."""
    codes, spellings = defaultdict(set), defaultdict[str, Counter[str]](Counter)
    typed = {(r.result.lab, info.printed(kind, r)) for each in evaluations for r in each.results}
    for code, text in typed:
        if text:
            codes[spelling_key(text)].add(code)
            spellings[spelling_key(text)][text] += 1
    common = [key for key in codes if len(codes[key]) >= FEWEST_TO_SHOW]
    others = {code for key in codes.keys() - common for code in codes[key]}
    common.sort(key=lambda key: (-len(codes[key]), key))
    rows = [("", commonest(spellings[key]), len(codes[key])) for key in common]
    return rows + [("", _("Others, each used by one or two"), len(others))] * bool(others)


def _words(kind: str) -> tuple[str, str]:
    return (_("Methods"), _("Method")) if kind == "method" else (_("Instruments"), _("Instrument"))


def count_sheets(layout: Layout) -> dict[str, list[Sequence[str | int]]]:
    """For the annex, by their titles."""
    info, evaluations = layout.info, layout.evaluations
    sheets: dict[str, list[Sequence[str | int]]] = {}
    for kind in () if info.show_codes or layout.is_tabular else info.tables:
        title, column = _words(kind)
        if rows := counts(info, evaluations, kind):
            sheets[title] = [(_("Measurand"), column, _("Laboratories")), *rows]
    return sheets


def _table(kind: str, rows: Sequence[tuple[str, str, object]], *, show_codes: bool) -> Block:
    caption = {
        ("method", True): _("Methods by laboratory code"),
        ("instrument", True): _("Instruments by laboratory code"),
        ("method", False): _("Number of laboratories by method"),
        ("instrument", False): _("Number of laboratories by instrument"),
    }[kind, show_codes]
    columns: list[tuple[str, ColumnKind]] = [(_("Measurand"), "name"), (_words(kind)[1], "text")]
    columns.append((_("Laboratory codes"), "text") if show_codes else (_("Laboratories"), "number"))
    cells = [
        ["" if n and label == rows[n - 1][0] else label, name, str(users)]
        for n, (label, name, users) in enumerate(rows)
    ]
    return blocks.table(caption, columns, cells)


def _codes(layout: Layout, kind: str) -> list[tuple[str, str, str]]:
    """In a long round, measurands for which every code used the same share their rows."""
    alike = defaultdict(list)
    for n, each in enumerate(layout.reported):
        users = _users(layout.info, each, kind)
        lines = tuple((name, ", ".join(codes)) for name, codes in users.items())
        alike[0 if layout.is_tabular else n, lines].append(each.outcome)
    return [
        ("; ".join(layout.names(those)) if layout.is_tabular else those[0].measurand.label, *line)
        for (_n, lines), those in alike.items()
        for line in lines
    ]


def _body(layout: Layout, kind: str) -> list[Block]:
    info, evaluations = layout.info, layout.reported
    if kind not in info.tables:
        return blocks.paragraphs(_("These are not listed, since they could identify a laboratory."))
    rows: Sequence[tuple[str, str, object]]
    if info.show_codes:
        rows = _codes(layout, kind)
    elif layout.is_tabular:
        rows = _counts_for_the_round(info, evaluations, kind)
    else:
        rows = counts(info, evaluations, kind)
    if needs_annex(layout) and (info.show_codes or len(rows) > _MOST_COUNTS):
        return blocks.paragraphs(_("These are given in the spreadsheet of results."))
    if not rows:
        return blocks.paragraphs(_("None was reported."))
    return [_table(kind, rows, show_codes=info.show_codes)]


def techniques_section(layout: Layout, kind: str) -> list[Block]:
    results = (scored.result for each in layout.reported for scored in each.results)
    if not layout.is_simple and not any(result.technique(kind) for result in results):
        return []
    return [blocks.heading(_words(kind)[0]), *_body(layout, kind)]
