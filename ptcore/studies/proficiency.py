"""Bias from proficiency-testing rounds, following Nordtest TR 537."""

from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from ptcore.evaluation.trends import RELIABLE_FROM, rescaled_sum, root_mean_square
from ptcore.messages import InputError, Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import (
    parse_non_negative,
    parse_number,
    parse_positive,
    parse_whole_number,
)
from ptcore.stats.classical import in_quadrature, mean, u_of_mean
from ptcore.studies.analysis import Analysis, Bars
from ptcore.studies.definition import LEFT_OUT
from ptcore.studies.inputs import Data, Input, Row
from ptcore.studies.series import RESULT

# Only ratios are taken, so each round can have a unit of its own.
COLUMNS = (
    Input("round", _("Round"), synonyms="tur, çevrim", required=True),
    Input(
        "assigned_value",
        _("Assigned value"),
        parse_number,
        "assigned, x_pt, atanmış değer",
        required=True,
    ),
    Input("result", _("Result"), parse_number, RESULT.synonyms, required=True),
    Input("z", _("z-score"), parse_number, "score, z skoru"),
    Input("u_assigned", "u_pt", parse_non_negative, "u(x_pt)"),
    Input("sR_percent", _("s_R, in percent"), parse_positive, "sR, sR yüzde"),
    Input(
        "n_labs",
        _("Laboratories"),
        partial(parse_whole_number, 2, 100_000),
        "p, n, participants, laboratuvar sayısı",
    ),
    LEFT_OUT,
)


@dataclass(frozen=True)
class Bias:
    """In percent, but for RSZ."""

    rsz: Decimal | None
    rms: Decimal
    u_reference: Decimal | None
    lacking: list[str]  # the rounds that give no uncertainty of their assigned value

    @property
    def u(self) -> Decimal | None:
        return None if self.u_reference is None else in_quadrature(self.rms, self.u_reference)


def _u_reference(row: Row) -> Decimal | None:
    if (own := row.optional("u_assigned")) is not None:
        return 100 * own / abs(row.number("assigned_value"))
    spread, laboratories = row.optional("sR_percent"), row.optional("n_labs")
    return u_of_mean(spread, int(laboratories)) if spread and laboratories else None


def bias_of(data: Data, out: Analysis) -> Bias:
    if not data.rows:
        raise InputError(_("There are no proficiency-testing rounds yet."))
    biases, references = [], {}
    for row in data.rows:
        name, assigned = row.text("round"), row.number("assigned_value")
        if not assigned:
            template = _("Round %(name)s has an assigned value of zero, so no relative bias.")
            raise InputError(template, name=name)
        if name in references:
            template = _("Round %(name)s is given twice. Remove one, or name its test item too.")
            raise InputError(template, name=name)
        biases.append(100 * (row.number("result") - assigned) / abs(assigned))
        references[name] = _u_reference(row)
        out.add(
            "rounds",
            round=name,
            assigned_value=assigned,
            result=row.number("result"),
            z=row.optional("z"),
            bias_percent=biases[-1],
            u_cref_percent=references[name],
        )
    rounds = {row.text("of_round") or row.text("round") for row in data.rows}
    out.require(len(rounds), RELIABLE_FROM, _("Rounds"))
    bars = list(zip(map(verbatim, references), biases, strict=True))
    out.plots.append(Bars(Message(_("Bias in each round")), bars, verbatim("%")))
    scores = [row.number("z") for row in data.rows if row.text("z")]
    if 0 < len(scores) < len(data.rows):
        out.note(_("RSZ is of the %(n)s results that have a z-score."), n=len(scores))
    known = [u for u in references.values() if u is not None]
    return Bias(
        rsz=rescaled_sum(scores) if scores else None,
        rms=root_mean_square(biases),
        u_reference=mean(known) if len(known) == len(references) else None,
        lacking=[name for name, u in references.items() if u is None],
    )
