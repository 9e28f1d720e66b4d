import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ptcore.bulk import in_bulk
from ptcore.evaluation.laboratory import judge_laboratories, result_sets_in
from ptcore.evaluation.measurand import evaluate
from ptcore.messages import InputError
from ptcore.model.definitions.keys import parse_setting
from ptcore.model.item_data import ItemData
from ptcore.model.notes import DOUBTS
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.model.overall import Overall
from ptcore.model.rules import overridden
from ptcore.tables import output, text_output
from ptcore.tables.results import read_results
from ptcore.tables.rules_file import Rulebook, parse_rulebook
from ptcore.tables.text_files import decode
from ptscheme.commands import files
from ptscheme.commands.files import errors_about, print_notices, read

_RULE_FLAGS = ("assigned", "sigma", "score", "decimals")
_FORMATS = {"table": text_output.as_table, "json": output.as_json, "csv": output.as_csv}


def _rulebook(arguments: Namespace, encoding: str | None) -> Rulebook:
    rulebook = Rulebook()
    if arguments.rules:
        with errors_about(arguments.rules):
            rulebook = parse_rulebook(decode(read(arguments.rules), encoding))
    flags = {key: value for key in _RULE_FLAGS if (value := getattr(arguments, key)) is not None}
    for key, value in flags.items():
        try:
            parse_setting(key, value)
        except InputError as error:
            raise InputError("--%(cause)s", cause=error.message) from None
    rulebook.default = overridden(rulebook.default, flags)
    return rulebook


@in_bulk()
def _evaluate(arguments: Namespace) -> tuple[list[MeasurandEvaluation], Overall]:
    options, path = files.main_options(arguments), files.name_of(arguments)
    rulebook, source = _rulebook(arguments, options.encoding), files.source_of(arguments)
    options = replace(options, measurand=options.measurand or source[0].stem)
    with errors_about(path):
        table = read_results(source, options, rulebook.wanted, rulebook.names)
    with errors_about(arguments.rules or "rules"):
        rulebook.check_against(table.results)
    print_notices(path, table.notices)
    before = files.further_series("homogeneity", arguments, table.results)
    after = files.further_series("stability", arguments, table.results)
    files.check_all_found(arguments)
    for measurand in after.keys() - before.keys():
        template = "--stability: %(name)s has no --homogeneity results to be compared with."
        raise InputError(template, name=measurand.label)
    return [
        evaluate(
            measurand,
            rulebook.rules_for(measurand),
            [rulebook.merged(result) for result in results] if rulebook.merges else results,
            ItemData(before.get(measurand, ()), after=after.get(measurand, ())),
        )
        for measurand, results in table.results.items()
    ], rulebook.overall


def run(arguments: Namespace) -> None:
    evaluations, overall = _evaluate(arguments)
    laboratories = None
    if overall:
        laboratories = judge_laboratories(overall, evaluations, result_sets_in(evaluations))
    for note in (note for each in evaluations for note in each.outcome.notes):
        if note.code in DOUBTS:
            print(f"ptscheme: {files.name_of(arguments)}: {note}", file=sys.stderr)
    if arguments.report:
        from ptscheme.report_files import write_reports

        title = arguments.title or f"Evaluation of {Path(arguments.files[0]).name}"
        with errors_about(arguments.report):
            count = write_reports(
                Path(arguments.report),
                evaluations,
                title,
                arguments.provider,
                show_codes=arguments.methods_by_code,
                overall=overall,
                laboratories=laboratories,
            )
        print(
            f"ptscheme: wrote {count} reports to {arguments.report}. Check that no method or "
            "instrument in general.pdf gives a laboratory away.",
            file=sys.stderr,
        )
    with in_bulk():
        sys.stdout.write(_FORMATS[arguments.format](evaluations, laboratories))
