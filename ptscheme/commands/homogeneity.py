import sys
from argparse import Namespace
from dataclasses import replace
from decimal import Decimal

from ptcore.evaluation.targets import sigma_without_results
from ptcore.messages import InputError
from ptcore.model.editions import NEWEST
from ptcore.model.item_data import ItemData
from ptcore.model.outcomes import Measurand
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import plain, round_significant, stored_figure
from ptcore.stats.classical import in_quadrature
from ptcore.tables.output import item_check_data, json_text
from ptcore.tables.text_output import item_check_lines
from ptcore.wording.item_words import item_remarks
from ptscheme.commands import files
from ptscheme.commands.files import errors_about

_MAY_BE_LOGS = (
    "Most results are fractions below 12, so they may be logarithms already. They were taken as "
    "counts; if they are logarithms, leave out --transform."
)


def _rules(arguments: Namespace) -> Rules:
    try:
        rules = Rules.from_settings({"sigma": arguments.sigma, "transform": arguments.transform})
    except InputError as error:
        raise InputError("--%(cause)s", cause=error.message) from None
    if rules.sigma_from_results:
        raise InputError("--sigma: give a number, a percentage or horwitz.")
    return rules


def _report(measurand: Measurand, rules: Rules, data: ItemData) -> tuple[dict[str, object], str]:
    """The checks of one measurand, for JSON and as text."""
    spread = sigma_without_results(measurand, rules, data)
    sigma, notes = spread.sigma, [str(note) for note in spread.notes]
    homogeneity, stability = data.check_homogeneity(sigma), data.check_stability(sigma)
    assert homogeneity is not None
    widened: Decimal | None = sigma and stored_figure(in_quadrature(sigma, homogeneity.s_s))
    entry = {
        "name": measurand.name or None,
        "material": measurand.item,
        "unit": measurand.unit or None,
        "sigma_pt": sigma,
        **(item_check_data(homogeneity) or {}),
        "sigma_widened": widened,
        "stability": item_check_data(stability),
        "notes": [*notes, *map(str, item_remarks(homogeneity) + item_remarks(stability))],
        "edition": NEWEST,
    }
    lines = [measurand.label or "Results"]
    if sigma and widened:
        figures = (plain(round_significant(figure, 4)) for figure in (sigma, widened))
        lines.append("  σ_pt {}; widened for s_s, {}".format(*figures))
    lines += [f"  Note: {note}" for note in notes]
    lines += item_check_lines(homogeneity, stability)
    return entry, "\n".join(lines)


def run(arguments: Namespace) -> None:
    rules, path, options = (
        _rules(arguments),
        files.name_of(arguments),
        files.main_options(arguments),
    )
    found = files.item_series(path, files.source_of(arguments), options, None, homogeneity=True)
    before = {replace(m, unit=m.unit or arguments.unit): each for m, each in found.items()}
    after = files.further_series("stability", arguments, before)
    files.check_all_found(arguments)
    reports = []
    for measurand, containers in before.items():
        with errors_about(measurand.label or path):
            data = ItemData(containers, after=after.get(measurand, ()))
            on_scale = data.on_scale(rules)
        if data.may_be_logarithms(rules):
            print(f"ptscheme: {measurand.label or path}: {_MAY_BE_LOGS}", file=sys.stderr)
        reports.append(_report(measurand, rules, on_scale))
    if arguments.format == "json":
        print(json_text([entry for entry, _text in reports]), end="")
    else:
        print("\n\n".join(text for _entry, text in reports))
