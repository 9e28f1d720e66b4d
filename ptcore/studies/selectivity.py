"""The efficiency and resolution of a chromatographic separation."""

from ptcore.messages import Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import parse_positive
from ptcore.studies import criteria
from ptcore.studies.analysis import Analysis, Bars, Bounds, about
from ptcore.studies.definition import Approach, StudyKind
from ptcore.studies.inputs import Data, Input, grouped


def _selectivity(data: Data, out: Analysis) -> None:
    fewest, source = criteria.own_or_default(data, "min_plates", 2000)
    lowest, resolution_source = criteria.own_or_default(data, "min_resolution", 2)
    bars = []
    for run, rows in grouped(data.rows, "sample").items():
        rows.sort(key=lambda row: row.number("time"))
        if len(rows) == 1:
            template = _("%(what)s: a single peak has no resolution. Add its nearest neighbour.")
            out.shortfalls.append(Message(template, {"what": about(_("Peaks"), run)}))
            template = _("%(what)s: with a single peak, the separation could not have failed.")
            out.caution(template, what=about(_("Peaks"), run))
        for before, row in zip([None, *rows], rows, strict=False):
            name, time, width = row.text("peak"), row.number("time"), row.number("width")
            plates, resolution = 16 * (time / width) ** 2, None
            out.judge(about(_("Plates"), run, name), plates, Bounds(fewest), source)
            if before:
                resolution = 2 * (time - before.number("time")) / (width + before.number("width"))
                subject = about(_("Resolution"), run, f"{before.text('peak')} / {name}")
                out.judge(subject, resolution, Bounds(lowest), resolution_source)
            out.add("peaks", sample=run, peak=name, plates=plates, resolution=resolution)
            bars.append((verbatim(f"{run} {name}".strip()), plates))
    out.plots.append(Bars(Message(_("Plates")), bars, verbatim("N"), [fewest]))


SELECTIVITY = StudyKind(
    "selectivity",
    _("Selectivity"),
    _("The peaks are sharp and well apart."),
    _("A peak is too broad, or too near its neighbour."),
    [
        Approach(
            "peaks",
            _("Peaks"),
            _(
                "Enter a row for the analyte’s peak and for each neighbour. Give the width at the "
                "base, in the unit of the retention time."
            ),
            _(
                "The number of plates is N = 16 (t/W)². The resolution from the peak before is "
                "2 (t₂ − t₁)/(W₁ + W₂)."
            ),
            (
                Input(
                    "sample", _("Chromatogram"), synonyms="numune, kromatogram", groups_rows=True
                ),
                Input("peak", _("Peak"), synonyms="name, analyte, compound, pik", required=True),
                Input(
                    "time",
                    _("Retention time"),
                    parse_positive,
                    "tR, rt, alıkonma zamanı",
                    required=True,
                ),
                Input(
                    "width",
                    _("Width at the base"),
                    parse_positive,
                    "W, peak width, genişlik",
                    required=True,
                ),
            ),
            (
                criteria.own_limit("min_plates", _("Fewest plates allowed")),
                criteria.own_limit("min_resolution", _("Lowest resolution allowed")),
                criteria.SOURCE,
            ),
            _selectivity,
        )
    ],
)
