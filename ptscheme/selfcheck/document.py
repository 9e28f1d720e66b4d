"""The software-validation report, for a provider's assessor."""

import csv
import platform
from collections.abc import Mapping, Sequence
from datetime import datetime
from importlib.metadata import version
from typing import Any

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block, Cell
from documents.issue import Issue, Status, edition_words, report_document
from documents.typesetting import Typesetter
from ptcore import __version__
from ptcore.evaluation.trends import Signal
from ptcore.messages import Message
from ptcore.model.definitions.assigned import ASSIGNED_RULES
from ptcore.model.definitions.keys import ANALYSER_WORDS, CENSORED_WORDS, GROUPING_WORDS, PARAMETERS
from ptcore.model.definitions.scores import SCORE_RULES
from ptcore.model.definitions.sigma import SIGMA_RULES
from ptcore.model.editions import NEWEST, Correction
from ptcore.model.overall import OVERALL_KEYS
from ptcore.model.scores import Verdict
from ptcore.studies.kinds import KINDS
from ptscheme.selfcheck.book import data_sets
from ptscheme.selfcheck.cases import Case
from records.translation import format_instant, translate

_MOST_FIGURES = 30  # of one case that are listed although they agree


def _of_rounds() -> dict[str, str]:
    choices: dict[str, tuple[str, Mapping[Any, str]]] = {
        "assigned": (_("Assigned value"), {each.key: each.label for each in ASSIGNED_RULES}),
        "sigma": ("σ_pt", {each.key: each.label for each in SIGMA_RULES}),
        "score": (_("Score"), {each.key: each.label for each in SCORE_RULES}),
        "censored": (_("Less-than results"), CENSORED_WORDS),
        "group_by": (_("Results are scored"), GROUPING_WORDS),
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
        "reported-as": _("Counts that are reported as logarithms"),
        "qualitative": _("Qualitative measurands"),
        "homogeneity": _("Homogeneity, and the widening of σ_pt"),
        "unequal-containers": _("Homogeneity with unequal numbers of results"),
        "stability": _("Stability"),
        "precision": _("s_r, s_R and Algorithm S"),
        "outliers": _("Mandel’s h and k, Cochran’s and Grubbs’ tests"),
        "bootstrap": _("Bootstrap uncertainty of the mode"),
        "screening": _("Blunder finder, and checks before publishing"),
    }


def _of_conventions() -> dict[str, str]:
    return {
        "outliers=50%": _("Outliers by their distance from the median (outliers)"),
        "outliers=3s": _("Outliers by standard deviations from the mean (outliers)"),
        **_by_label("quartiles", "median_spread", "result_decimals", "target_decimals"),
        **_by_label("verdict_from"),
        "expanded_u_assigned": _("En with a stated U of x_pt (expanded_u_assigned)"),
    }


def _by_label(*keys: str) -> dict[str, str]:
    """As the pages name these rules, and as a rules file does."""
    defined = {**PARAMETERS, **OVERALL_KEYS}
    return {key: f"{translate(Message(defined[key].label))} ({key})" for key in keys}


def _of_kinds() -> dict[str, str]:
    return {
        **_by_label("required_limit", "false_negative_score", "false_negative_from"),
        **_by_label("limit_percent", "limit_absolute", "limit_sigma", "limit_switch"),
        "limit-of-censored": _("Less-than and greater-than results against an acceptance limit"),
        "min_agreement": _("Least agreement within a peer group (min_agreement)"),
        **_by_label("min_group", "units"),
        **{f"analysers={key}": _(words) + " (analysers)" for key, words in ANALYSER_WORDS.items()},
        **_by_label("u_drift"),
        "consistency": _("χ² and τ of a weighted mean"),
        "outside-weighted-mean": _("En of a result that is outside a weighted mean"),
        **_by_label(*OVERALL_KEYS),
    }


def _of_trends() -> dict[str, str]:
    title = _("Signal")
    signals = {f"signal={each}": f"{title}: {translate(each.words)}" for each in Signal}
    return {"rsz": "RSZ", "rms-bias": _("RMS bias"), **signals}


def _of_studies() -> dict[str, str]:
    found = {}
    for kind in KINDS.values():
        for approach in kind.approaches:
            titles = [kind.title, approach.title] if len(kind.approaches) > 1 else [kind.title]
            name = ": ".join(translate(Message(title)) for title in titles)
            found[f"study={kind.name}/{approach.name}"] = name
    return found | {
        "unequal-series": _("Intermediate precision with unequal series"),
        "guide-ruggedness": _("Ruggedness by the guide’s test"),
        "budget-percent": _("A budget whose uncertainties are percentages"),
        "study-outliers": _("Outlier tests in studies"),
        "contributions": _("Figures that one parameter takes from another"),
    }


def _corrections() -> dict[str, str]:
    """One that has no words here yet is still listed, by its name."""
    words = {
        Correction.EN_DECIMALS: _("En has two decimals"),
        Correction.ROUNDING_NAMED: _("Verdicts that rounding changed are named"),
        Correction.MOST_DISAGREE: _("No scores where most found nothing"),
        Correction.ZERO_COUNT: _("A count of zero is flagged"),
        Correction.MANDEL_K: _("Mandel’s k with unequal replicates"),
        Correction.IMPRECISE_ITEM_CHECKS: _("Imprecise item checks are inconclusive"),
        Correction.RSZ_OF_ONE_SCORE: _("RSZ gives no signal from one score"),
        Correction.REFERENCE_UNCERTAINTY: _("The t test allows for an uncertain reference value"),
        Correction.TRUENESS_WITHOUT_UNIT: _("Without a unit, the t test decides trueness"),
        Correction.CANCELLING_ERRORS: _("Errors that cancel are found by χ²"),
        Correction.RUGGEDNESS: _("Ruggedness is judged by χ²"),
        Correction.READ_BACK: _("Standards are read back through the line"),
        Correction.CAUTIONS: _("Cautions on weak evidence (examples only)"),
    }
    return {f"correction={each.name}": words.get(each, each.name) for each in Correction}


def _by_subject() -> dict[str, dict[str, str]]:
    return {
        _("Rounds"): _of_rounds(),
        _("Conventions"): _of_conventions(),
        _("Residue, clinical and calibration schemes"): _of_kinds(),
        _("Trends"): _of_trends(),
        _("Method validation"): _of_studies(),
        _("Corrections since the first edition"): _corrections(),
    }


def methods() -> dict[str, str]:
    """Every calculation that the product has, under the key that cases name it by."""
    return {key: name for each in _by_subject().values() for key, name in each.items()}


def _finding(passed: bool) -> Cell:
    if passed:
        return {"text": _("Agrees"), "verdict": Verdict.SATISFACTORY}
    return {"text": _("Differs"), "verdict": Verdict.UNSATISFACTORY}


def _coverage(cases: Sequence[Case]) -> list[Block]:
    def row(key: str, name: str) -> list[Cell]:
        own = {str(n): case.passed for n, case in enumerate(cases, start=1) if key in case.covers}
        uncovered: Cell = {"text": _("Not covered"), "verdict": Verdict.NOT_SCORED}
        return [name, ", ".join(own), _finding(all(own.values())) if own else uncovered]

    return [
        blocks.heading(_("Methods covered")),
        *(
            blocks.table(
                subject,
                [(_("Method"), "text"), (_("Cases"), "name"), (_("Outcome"), "name")],
                [row(key, name) for key, name in each.items()],
            )
            for subject, each in _by_subject().items()
        ),
    ]


def _case(number: int, case: Case) -> list[Block]:
    shown = [f for f in case.figures if len(case.figures) <= _MOST_FIGURES or not f.agrees]
    counts = {"n": sum(figure.agrees for figure in case.figures), "all": len(case.figures)}
    title = _("Case %(n)s: %(title)s") % {"n": number, "title": case.title}
    section = [
        blocks.heading(title, 2, numbered=False),
        *blocks.small_print([_("Expected values: %(source)s") % {"source": case.source}]),
        *blocks.small_print(["; ".join(f"{name}: {text}" for name, text in case.inputs)]),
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
    number = f"SV-{now:%Y%m%d-%H%M%S}"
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
                "real rounds, follows trends and calculates validation studies. They check edition "
                "%(n)s of the calculations; what an earlier edition made is not checked here. No "
                "expected value was produced by ptscheme; each case names its source."
            )
            % {"n": NEWEST},
            _(
                "A score must agree in every digit, and any other figure to the last digit given. "
                "Words in quotation marks must occur in the text named. Figures are named as in "
                "the JSON output of “ptscheme score” and “ptscheme study”, where lists count from "
                "0; “lab”, “round” and “check” pick one by its name."
            ),
            _(
                "“whole” picks a laboratory’s entry among “laboratories”. In the example rounds, "
                "“03|2|A|ALT” is the laboratory, analyser, item and measurand, where they apply."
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
    document = report_document(
        Issue(f"ptscheme {__version__}", provider, Status.AUTOMATIC, now),
        kind=_("Software validation report"),
        number=number,
        running=_("Software validation report"),
        cover=False,
        facts=[
            (_("Report number"), number),
            (_("Run on"), format_instant(now)),
            (_("Calculations"), edition_words(NEWEST)),
            (_("System"), f"{platform.system()} {platform.machine()}"),
            (_("Software"), f"Python {platform.python_version()}, {libraries}"),
        ],
        body=body,
    )
    return Typesetter().typeset(document, now)
