import sys
from argparse import Namespace
from pathlib import Path

from ptcore.evaluation import evaluate
from ptcore.item_data import ItemData
from ptcore.messages import InputError
from ptcore.outcomes import MeasurandEvaluation
from ptcore.rulebook import Rulebook, parse_rulebook
from ptcore.rules import DEPENDENT_KEYS, parse_setting
from ptcore.tables import output
from ptcore.tables.delimited import decode
from ptcore.tables.results import read_results
from ptscheme.commands.files import items_file, mention_unused, naming, read, reading_options

_RULE_FLAGS = ("assigned", "sigma", "score", "decimals")
_FORMATS = {"table": output.as_table, "json": output.as_json, "csv": output.as_csv}


def _rulebook(arguments: Namespace) -> Rulebook:
    rulebook = Rulebook()
    if arguments.rules:
        with naming(arguments.rules):
            rulebook = parse_rulebook(decode(read(arguments.rules), arguments.encoding))
    flags = {key: value for key in _RULE_FLAGS if (value := getattr(arguments, key)) is not None}
    for key, value in flags.items():
        try:
            parse_setting(key, value)
        except InputError as error:
            raise InputError("--%(cause)s", cause=error.message) from None
    # What went with a value that a flag replaces, such as its uncertainty, goes too.
    default = rulebook.default
    replaced = {key for key in flags if str(default.get(key, flags[key])) != flags[key]}
    dropped = {key for key, (parent, _when) in DEPENDENT_KEYS.items() if parent in replaced}
    rulebook.default = {key: default[key] for key in default if key not in dropped} | flags
    return rulebook


def _evaluate(arguments: Namespace) -> list[MeasurandEvaluation]:
    rulebook = _rulebook(arguments)
    with naming(arguments.file):
        content, options = read(arguments.file), reading_options(arguments)
        table = read_results(content, categories_for=rulebook.categories_for, **options)
    with naming(arguments.rules or "rules"):
        rulebook.check_against(table.results)
    mention_unused(table.ignored_columns)
    series = []
    for path, homogeneity in ((arguments.homogeneity, True), (arguments.stability, False)):
        items = items_file(path, arguments, homogeneity=homogeneity)
        with naming(path):
            series.append(items.for_each(table.results))
    for measurand, after in series[1].items():
        if after and not series[0][measurand]:
            template = "--stability: %(name)s has no --homogeneity results to be compared with."
            raise InputError(template, name=measurand.label)
    return [
        evaluate(
            measurand,
            rulebook.rules_for(measurand),
            [rulebook.merged(result) for result in results] if rulebook.merges else results,
            ItemData(series[0][measurand], after=series[1][measurand]),
        )
        for measurand, results in table.results.items()
    ]


def run(arguments: Namespace) -> None:
    evaluations = _evaluate(arguments)
    if arguments.report:
        from ptscheme.report_files import write_reports

        title = arguments.title or f"Evaluation of {Path(arguments.file).name}"
        with naming(arguments.report):
            count = write_reports(Path(arguments.report), evaluations, title, arguments.provider)
        print(
            f"ptscheme: wrote {count} reports to {arguments.report}. Check that no method or "
            "instrument in general.pdf gives a laboratory away.",
            file=sys.stderr,
        )
    sys.stdout.write(_FORMATS[arguments.format](evaluations))
