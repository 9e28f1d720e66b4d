"""A laboratory's results as tables, for rounds with many substances or with analysers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from documents import blocks
from documents.blocks import Block, Cell
from ptcore.charts.scores import place_in_row
from ptcore.messages import Message, joined, verbatim
from ptcore.model.definitions.scores import ScoreType
from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.model.overall import LaboratoryOutcome, PassRate
from ptcore.model.results import Kind
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import format_number
from ptcore.wording import explanations
from ptcore.wording.explanations import assigned_text, verdict_text
from ptcore.wording.overall_words import passed_word
from ptcore.wording.own_figures import own_figures, own_peer_group
from ptcore.wording.summaries import ColumnKind
from records.translation import translate
from reports.pdf import common
from reports.pdf.common import Line
from reports.pdf.layout import Layout
from reports.pdf.overall import passed_cell
from reports.pdf.peer_groups import IN_THE_TABLES, kind_named
from reports.pdf.substances import RowChart, stacked

_DITTO = "″"
_LONGEST_UNBROKEN = 40  # characters of the names in a cell


@dataclass(frozen=True)
class OwnSet:
    """The results of a laboratory, or of one of its analysers."""

    analyser: str
    lines: dict[int, Line]  # by the measurand's position: what it owed, and what it returned
    as_a_whole: LaboratoryOutcome | None
    findings: Sequence[Message] = ()  # of its history
    n_missing: int = 0  # results that it owed

    @property
    def results(self) -> list[tuple[Outcome, ScoredResult]]:
        return [(outcome, scored) for outcome, scored in self.lines.values() if scored]

    @property
    def listed(self) -> list[Line]:
        """Of the absent substances, only those that it reported."""
        lines = self.lines.values()
        return [
            (o, scored) for o, scored in lines if not o.rules.is_absent or (scored and scored.notes)
        ]


def marked_verdict(outcome: Outcome, scored: ScoredResult) -> Cell:
    mark = [verbatim("*")] if explanations.reservations(outcome, scored) else []
    return blocks.verdict_cell(scored.verdict, joined([verdict_text(scored), *mark], ""))


def _is_missing(scored: ScoredResult | None) -> bool:
    return scored is None or scored.result.is_blank


def _verdict(own: OwnSet, outcome: Outcome, scored: ScoredResult | None) -> Cell:
    if scored and not _is_missing(scored):
        return "" if scored.kind == Kind.NOT_TESTED else marked_verdict(outcome, scored)
    rates = dict(own.as_a_whole.measurands) if own.as_a_whole else {}
    if (rate := rates.get(outcome.measurand.name)) and rate.missing:
        return blocks.verdict_cell(Verdict.UNSATISFACTORY, verbatim(_("Not returned")))
    return ""


def _score(outcome: Outcome, scored: ScoredResult | None, symbol: str) -> str:
    if scored is None or scored.score is None:
        return "–"
    is_usual = outcome.target_of(scored).symbol == symbol
    return format_number(scored.score) if is_usual else common.named_score(outcome, scored)


def _usual_symbol(own: OwnSet) -> str:
    symbols = [o.target_of(r).symbol for o, r in own.results if r.score is not None]
    return max(dict.fromkeys(symbols), key=symbols.count, default="")


def _result(outcome: Outcome, scored: ScoredResult | None) -> str:
    if scored is None or _is_missing(scored):
        return _("no result")
    return translate(own_figures(outcome, scored).result)


def _absent_line(own: OwnSet) -> list[Block]:
    quiet = [r for o, r in own.lines.values() if o.rules.is_absent and not (r and r.notes)]
    analysed = sum(bool(scored and scored.kind != Kind.NOT_TESTED) for scored in quiet)
    sentence = ngettext(
        "%(n)s other substance was absent, and you did not report it. You analysed %(analysed)s.",
        "%(n)s other substances were absent, and you reported none. You analysed %(analysed)s.",
        len(quiet),
    )
    return blocks.paragraphs(sentence % {"n": len(quiet), "analysed": analysed} if quiet else "")


def without_result(own: OwnSet) -> list[Block]:
    n = len({o.measurand.name for o, scored in own.lines.values() if _is_missing(scored)})
    sentence = _(
        "Substances with no result: %(n)s. They count as neither analysed nor “not detected”."
    )
    return blocks.paragraphs(sentence % {"n": n} if n else "")


def substances_table(own: OwnSet) -> list[Block]:
    """Signals first, and last what it did not analyse."""

    def place(line: Line) -> int:
        scored = line[1]
        return 2 if not scored or scored.kind == Kind.NOT_TESTED else 0 if scored.is_signal else 1

    symbol, rows = _usual_symbol(own), []
    for outcome, scored in sorted(own.listed, key=place):
        is_absent, zeta = outcome.rules.is_absent, scored.zeta if scored else None
        rows.append(
            [
                *(outcome.measurand.label, outcome.unit, _result(outcome, scored)),
                _("absent") if is_absent else assigned_text(outcome, scored),
                format_number(outcome.target_of(scored).printed_sigma),
                _score(outcome, scored, symbol),
                format_number(zeta) if zeta is not None and outcome.shows_zeta else "",
                _verdict(own, outcome, scored),
            ]
        )
    columns: list[tuple[str, ColumnKind]] = [(_("Substance"), "text"), (_("Unit"), "name")]
    titles = _("Your result"), "x_pt", "σ_pt", symbol or _("Score"), "ζ"
    columns += [*((title, "number") for title in titles), (_("Verdict"), "name")]
    caption = _("The substances present, and any others that you reported")
    tables = [blocks.dense(blocks.table(caption, columns, rows))] if rows else []
    return tables + _absent_line(own)


def marked_rows(own: OwnSet, charts: Sequence[RowChart]) -> list[Block]:
    figures = []
    for chart, positions in charts:
        marks = [
            place_in_row(chart.spots[str(row)], scored.score, outcome.rules.limits)
            for row, (outcome, scored) in enumerate(own.lines[n] for n in positions)
            if scored and scored.score is not None
        ]
        if marks:
            caption = _("Your scores, as diamonds, among all scores")
            (figure,) = blocks.chart(caption, chart, "rows")
            figures.append(figure | {"marks": marks})
    return figures


def _peer_cells(outcome: Outcome, scored: ScoredResult | None) -> list[str]:
    """In the laboratory's own spelling, since the group's may be another laboratory's."""
    if not scored or scored.kind == Kind.NOT_TESTED or outcome.rules.is_stated or outcome.agreement:
        return ["–", "–"]
    name = _("All results")
    if group := outcome.group_of(scored):
        name = kind_named(own_peer_group(outcome, scored), group.kind, outcome)
    return [name, str(outcome.peers_of(scored))]


def _target_cells(outcome: Outcome, scored: ScoredResult | None) -> list[str]:
    if outcome.rules.is_absent:
        return [_("absent"), "–"]
    if scored is None or scored.kind == Kind.NOT_TESTED:
        return ["–", "–"]  # with no result it has no group, and no unit
    if outcome.agreement:
        return [assigned_text(outcome), "–"]
    own = own_figures(outcome, scored)
    return [own.assigned, translate(own.acceptable)]


def _unit(outcome: Outcome, scored: ScoredResult | None) -> str | None:
    if scored is None or scored.kind == Kind.NOT_TESTED:
        return None
    return own_figures(outcome, scored).unit


def _passed(rate: PassRate | None) -> Cell:
    if rate is None or not isinstance(cell := passed_cell(rate), dict):
        return ""
    words = _("%(word)s: %(satisfactory)s of %(counted)s")
    values = vars(rate) | {"word": translate(passed_word(rate))}
    return cell | {"text": words % values} if rate.counted else cell


def analyser_table(own: OwnSet) -> list[Block]:
    """Each measurand heads its test items, with whether it was passed."""
    by_name: dict[str, list[Line]] = defaultdict(list)
    for line in own.listed:
        by_name[line[0].measurand.name].append(line)
    rates, symbol = dict(own.as_a_whole.measurands if own.as_a_whole else ()), _usual_symbol(own)
    is_banded = any(len(lines) > 1 for lines in by_name.values())
    rows: list[list[Cell]] = []
    bands = {}
    for name, lines in by_name.items():
        units = {_unit(*line) for line in lines} - {None} or {lines[0][0].unit}
        title = common.with_unit(name, next(iter(units)) or "" if len(units) == 1 else "")
        bands[len(rows)], above = (title, _passed(rates.get(name))), ""
        for outcome, scored in lines:
            (group, n), result = _peer_cells(outcome, scored), _result(outcome, scored)
            if len(units) > 1:
                result = f"{result} {_unit(outcome, scored) or ''}".strip()
            rows.append(
                [
                    outcome.measurand.item or "" if is_banded else title,
                    *(result, _DITTO if group == above != "–" else group, n),
                    *(*_target_cells(outcome, scored), _score(outcome, scored, symbol)),
                    _verdict(own, outcome, scored),
                    "" if is_banded or name not in rates else passed_cell(rates[name]),
                ]
            )
            above = group
    columns: list[tuple[str, ColumnKind]] = [
        (_("Item"), "name") if is_banded else (_("Measurand"), "text"),
        (stacked(_("Your result")), "number"),
        (_("Peer group"), "text"),
        *[(title, "number") for title in ("n", _("Target"), _("Acceptable range"), symbol)],
        (_("Verdict"), "name"),
        ("", "name"),
    ]
    caption = _("Results of analyser %(name)s") % {"name": own.analyser}
    if not rows:
        return _absent_line(own)
    table = blocks.table(caption if own.analyser else _("Your results and scores"), columns, rows)
    return [blocks.dense(table, bands if is_banded else None), *_absent_line(own)]


def _remarks(outcome: Outcome, scored: ScoredResult) -> Iterator[str]:
    """Those on a signal itself are in its details."""
    reserved = explanations.reservations(outcome, scored)
    yield from (f"* {translate(each)}" for each in reserved)
    yield from map(translate, explanations.provider_remarks(scored))
    target = outcome.target_of(scored)
    for note in (*(() if scored.is_signal else scored.notes), *target.notes):
        is_idle = note.code == "k-assumed" and target.score_type != ScoreType.ZETA
        is_idle |= note.code == "no-outlier-possible"  # the general report says it
        if not is_idle and note.code not in IN_THE_TABLES and note.finding not in reserved:
            yield common.shared_finding(note)


def remarks(layout: Layout, own: OwnSet) -> list[Block]:
    """Each once. They say why a result has no score."""
    tested = [(o, scored) for o, scored in own.results if scored.kind != Kind.NOT_TESTED]
    found = [(text, line[0]) for line in tested for text in _remarks(*line)]
    return blocks.small_print(layout.said_once(found, [line[0] for line in tested]))


def _calculation(outcome: Outcome, scored: ScoredResult) -> str:
    parts = [translate(note.finding) for note in scored.notes if note.code != "k-assumed"]
    worked = explanations.worked_sum(outcome, scored)
    if any(note.code == "missed" for note in scored.notes):
        if scored.kind == Kind.LESS_THAN:
            parts.append(_("A less-than result counts as that, whatever its limit."))
        if worked:
            given = _("The rules give it %(score)s, which is not calculated from your result.")
            parts.append(given % {"score": worked})
    elif worked:
        if factor := scored.kind == Kind.NUMBER and outcome.rules.factor_of(scored.result.unit):
            own = f"{_result(outcome, scored)} {scored.result.unit} × {format_number(factor)}"
            if not outcome.rules.is_logarithmic:
                worked = f"{own} = {format_number(scored.printed_value)} {outcome.unit}; {worked}"
        parts.insert(0, f"{worked}." if parts else worked)
    return " ".join(parts)


def signals_section(layout: Layout, sets: Sequence[OwnSet]) -> list[Block]:
    """Only a signal gets detail. Equal details share a row, and each advice is given once."""
    rows, advice = [], {}
    for own in sets:
        alike = defaultdict(list)
        for outcome, scored in own.results:
            if action := explanations.advice(scored):
                advice[translate(action)] = scored
                detail = _calculation(outcome, scored) or translate(verdict_text(scored))
                alike[detail].append(outcome)
        name = own.analyser if len(sets) > 1 else ""
        rows += [[name, "; ".join(layout.names(those)), words] for words, those in alike.items()]
    if not advice:
        return []
    columns: list[tuple[str, ColumnKind]] = [(_("Analyser"), "name")]
    is_long = any(len(row[1]) > _LONGEST_UNBROKEN for row in rows)
    columns += [(_("Measurand"), "text" if is_long else "name"), (_("In detail"), "text")]
    return [
        blocks.heading(_("What to do")),
        *(
            blocks.callout(translate(verdict_text(scored)), [words], scored.verdict)
            for words, scored in advice.items()
        ),
        *([blocks.dense(blocks.table(_("Your signals"), columns, rows))] if rows else []),
    ]
