"""The software-validation report, for a provider's assessor."""

import csv
import platform
from collections.abc import Mapping, Sequence
from datetime import datetime
from importlib.metadata import version
from typing import Any

from django.utils.translation import gettext as _

from ptcore import __version__, rule_words
from ptcore.messages import Message
from ptcore.scores import Verdict
from ptscheme.selfcheck.cases import Case, data_sets
from records.wording import format_instant, translate
from reports.pdf import blocks, common
from reports.pdf.blocks import Block, Cell
from reports.pdf.particulars import Particulars, Standing
from reports.pdf.typesetting import Typesetter

_MOST_FIGURES = 30  # of one case that are listed although they agree


def methods() -> dict[str, str]:
    """Every calculation that the product has, under the key that cases name it by."""
    choices: dict[str, tuple[str, Mapping[Any, str]]] = {
        "assigned": (_("Assigned value"), rule_words.ASSIGNED_WORDS),
        "sigma": ("σ_pt", rule_words.SIGMA_WORDS),
        "score": (_("Score"), rule_words.SCORE_WORDS),
        "censored": (_("Less-than results"), rule_words.CENSORED_WORDS),
        "group_by": (_("Results are scored"), rule_words.GROUPING_WORDS),
    }
    return {
        f"{key}={choice}": f"{title}: {translate(Message(words))}"
        for key, (title, each) in choices.items()
        for choice, words in each.items()
    } | {
        "rounding": _("Rounding, and verdicts on each limit"),
        "bounds": _("Floor and ceiling of σ_pt"),
        "no-scores": _("No scores where the spread is zero or results are too few"),
        "log10": _("Counts, as log10"),
        "qualitative": _("Qualitative measurands"),
        "homogeneity": _("Homogeneity, and the widening of σ_pt"),
        "stability": _("Stability"),
        "precision": _("s_r, s_R and Algorithm S"),
        "outliers": _("Mandel’s h and k, Cochran’s and Grubbs’ tests"),
        "bootstrap": _("Bootstrap uncertainty of the mode"),
        "screening": _("Blunder finder, and checks before publishing"),
    }


def _finding(passed: bool) -> Cell:
    if passed:
        return {"text": _("Agrees"), "verdict": Verdict.SATISFACTORY}
    return {"text": _("Differs"), "verdict": Verdict.UNSATISFACTORY}


def _coverage(cases: Sequence[Case]) -> list[Block]:
    rows: list[list[Cell]] = []
    for key, name in methods().items():
        own = {str(n): case.passed for n, case in enumerate(cases, start=1) if key in case.covers}
        uncovered: Cell = {"text": _("Not covered"), "verdict": Verdict.NOT_SCORED}
        rows.append([name, ", ".join(own), _finding(all(own.values())) if own else uncovered])
    return [
        blocks.heading(_("Methods covered")),
        blocks.table(
            _("Each method, and the cases that check it"),
            [(_("Method"), "text"), (_("Cases"), "name"), (_("Outcome"), "name")],
            rows,
        ),
    ]


def _case(number: int, case: Case) -> list[Block]:
    shown = [f for f in case.figures if len(case.figures) <= _MOST_FIGURES or not f.agrees]
    counts = {"n": sum(figure.agrees for figure in case.figures), "all": len(case.figures)}
    title = _("Case %(n)s: %(title)s") % {"n": number, "title": case.title}
    section = [
        blocks.heading(title, 2, numbered=False),
        *blocks.small_print([_("Expected values: %(source)s") % {"source": case.source}]),
        *blocks.small_print(f"{name}: {text}" for name, text in case.inputs),
        *blocks.paragraphs(_("Figures that agree: %(n)s of %(all)s.") % counts),
    ]
    if shown:
        titles = (_("Quantity"), _("Expected"), _("Computed"), _("Outcome"))
        rows = [[f.name, f.expected, f.found, _finding(f.agrees)] for f in shown]
        section.append(blocks.table(case.title, [(each, "name") for each in titles], rows))
    return [blocks.together(section)] if len(shown) <= _MOST_FIGURES else section


def _data_set(name: str, text: str) -> Block:
    header, *rows = csv.reader(text.splitlines())
    caption = _("Data set “%(name)s”") % {"name": name}
    return blocks.table(caption, [(title, "name") for title in header], rows)


def file_name(now: datetime) -> str:
    return f"ptscheme-validation-{now:%Y-%m-%d}.pdf"


def validation_pdf(cases: Sequence[Case], now: datetime, provider: str = "") -> bytes:
    figures = [figure for case in cases for figure in case.figures]
    counts = {"n": sum(f.agrees for f in figures), "all": len(figures), "cases": len(cases)}
    passed = all(case.passed for case in cases)
    particulars = Particulars(
        title=f"ptscheme {__version__}",
        number=f"SV-{now:%Y%m%d-%H%M%S}",
        standing=Standing.AUTOMATIC,
        issued_at=now,
        participants=0,
        provider=provider,
    )
    body = [
        blocks.callout(
            _("All cases passed")
            if passed
            else _("Some cases failed: do not rely on this installation"),
            [_("Figures that agree: %(n)s of %(all)s, in %(cases)s worked cases.") % counts],
            Verdict.SATISFACTORY if passed else Verdict.UNSATISFACTORY,
        ),
        blocks.heading(_("What this shows")),
        *blocks.paragraphs(
            _(
                "The worked cases below were run on this computer, through the code that scores "
                "real rounds. No expected value was produced by ptscheme; each case names its "
                "source. A score must agree in every digit, and any other figure to the last digit "
                "given. Figures are named as in the JSON output of “ptscheme score”."
            ),
            _(
                "This checks calculations on these cases only. It does not check pages, access "
                "control or stored data, and it is no certificate or statement of conformity."
            ),
        ),
        *_coverage(cases),
        blocks.heading(_("The cases")),
        *(block for number, case in enumerate(cases, start=1) for block in _case(number, case)),
        blocks.heading(_("The invented data sets")),
        *(_data_set(name, text) for name, text in data_sets().items()),
    ]
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy"))
    document = common.document(
        particulars,
        kind=_("Software validation report"),
        number=particulars.number,
        running=_("Software validation report"),
        cover=False,
        facts=[
            (_("Report number"), particulars.number),
            (_("Run on"), format_instant(now)),
            (_("System"), f"{platform.system()} {platform.machine()}"),
            (_("Software"), f"Python {platform.python_version()}, {libraries}"),
        ],
        body=body,
    )
    return Typesetter().typeset(document, now)
