"""The mechanism that all kinds of parameter share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import Correction, Edition
from ptcore.quantities.numbers import at_full_precision
from ptcore.studies.analysis import Analysis, Judgement
from ptcore.studies.inputs import Cells, Data, Input, Nature, Row, Setting

LEFT_OUT = Input(
    "left_out", _("Reason for leaving out"), synonyms="excluded, çıkarma gerekçesi", is_reason=True
)


def _on_many_tests(analysis: Analysis) -> None:
    failed, n = analysis.failed, len(analysis.tests)
    if n > 1 and len(failed) == 1 and failed[0] in analysis.tests:
        template = _(
            "Only one of %(n)s tests at 95 percent failed. Sound data fail at least one of so many "
            "about %(percent)s times in 100, so repeat a narrow failure before acting on it."
        )
        analysis.caution(template, n=n, percent=round(100 * (1 - 0.95**n)))


@dataclass(frozen=True)
class Approach:
    """One way of studying a parameter, with a table of its own."""

    name: str
    title: str
    lead: str  # what to measure, and what to enter
    method: str  # the calculation, in words
    columns: Sequence[Input]
    options: Sequence[Input]
    calculate: Callable[[Data, Analysis], None]
    guide: Sequence[Sequence[str]] = ()  # a design to follow, under its header
    needs_analyte: bool = False
    method_before: Mapping[Correction, str] = field(default_factory=dict)  # in earlier editions

    def applies_to(self, nature: Nature) -> bool:
        return nature.has_analyte or not self.needs_analyte

    def suited_to(self, nature: Nature) -> "Approach":
        """With defaults that apply to such a method, and no offer of choices that do not."""

        def suited(option: Input) -> Input:
            option = replace(option, withheld=option.need_analyte)
            is_lost = option.default in option.withheld
            return replace(option, default=next(iter(option.offered))) if is_lost else option

        return self if nature.has_analyte else replace(self, options=[*map(suited, self.options)])

    def as_in(self, edition: Edition) -> "Approach":
        """With the options and the words that an edition has."""
        earlier = (text for since, text in self.method_before.items() if not edition.has(since))
        options = [each for each in self.options if not each.since or edition.has(each.since)]
        return replace(self, options=options, method=next(earlier, self.method))

    def filled(self, rows: Sequence[Row]) -> list[Row]:
        names = [column.name for column in self.columns if column.groups_rows]
        above, found = {}, []
        for row in rows:
            above.update({name: row.text(name) for name in names if row.text(name)})
            found.append(replace(row, cells={**row.cells, **above}))
        return found

    def _check_cells(self, rows: Sequence[Row]) -> None:
        for column in self.columns:
            is_needed = column.required or (
                column.groups_rows and any(row.text(column.name) for row in rows)
            )
            for row in rows if is_needed else ():
                if not row.text(column.name):
                    template = _("Row %(row)s has nothing under “%(column)s”.")
                    raise InputError(template, row=row.position, column=Message(column.label))

    @at_full_precision
    def analyse(self, rows: Sequence[Row], options: Cells, setting: Setting) -> Analysis:
        """Raises ``InputError`` where the data allow no figures."""
        analysis, rows = Analysis(), self.filled(rows)
        kept = [row for row in rows if not row.text(LEFT_OUT.name)]
        if rows and not kept:
            raise InputError(_("Every row is left out."))
        self._check_cells(kept)
        suited = self.suited_to(setting.nature).options
        chosen = {each.name: options.get(each.name) or each.default for each in suited}
        for option in self.options:
            if option.required and not chosen[option.name]:
                raise InputError(_("“%(name)s” is needed."), name=Message(option.label))
        for row in rows:
            if reason := row.text(LEFT_OUT.name):
                name = row.text("round") or row.position
                analysis.add("left_out", row=name, result=row.optional("result"), reason=reason)
        self.calculate(Data(kept, Row(chosen), setting), analysis)
        _on_many_tests(analysis)
        if not setting.edition.has(Correction.CAUTIONS):
            analysis.cautions, analysis.doubts = [], []
        analysis.warnings += analysis.doubts + analysis.cautions
        return analysis


@dataclass(frozen=True)
class StudyKind:
    name: str
    title: str
    if_met: str
    if_not_met: str
    approaches: Sequence[Approach]

    def approach(self, name: str) -> Approach | None:
        return next((each for each in self.approaches if each.name == name), None)

    def verdict(self, analysis: Analysis) -> Message:
        sentences = {
            Judgement.MET: analysis.if_met or self.if_met,
            Judgement.NOT_MET: analysis.if_not_met or self.if_not_met,
            Judgement.NOT_JUDGED: _("A criterion could not be applied. The table says why."),
            Judgement.REMARK: _("The figures are reported without a verdict."),
        }
        return Message(sentences[analysis.judgement])
