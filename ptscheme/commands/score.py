import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ptcore.evaluation import evaluate
from ptcore.messages import InputError
from ptcore.rulebook import Rulebook, parse_rulebook
from ptcore.rules import parse_setting
from ptcore.tables import output
from ptcore.tables.delimited import MAX_BYTES, decode
from ptcore.tables.results import read_results

_RULE_FLAGS = ("assigned", "sigma", "score", "decimals")
_MARKS = {"point": ".", "comma": ","}
_FORMATS = {"table": output.as_table, "json": output.as_json, "csv": output.as_csv}


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError("%(source)s: %(cause)s", source=source, cause=error.message) from None
    except OSError as error:
        raise InputError("%(source)s: %(cause)s", source=source, cause=error.strerror) from None


def _read(path: str) -> bytes:
    with Path(path).open("rb") as file:
        return file.read(MAX_BYTES + 1)


def _rulebook(arguments: Namespace) -> Rulebook:
    rulebook = Rulebook()
    if arguments.rules:
        with _naming(arguments.rules):
            rulebook = parse_rulebook(decode(_read(arguments.rules), arguments.encoding))
    flags = {key: value for key in _RULE_FLAGS if (value := getattr(arguments, key)) is not None}
    default = dict(rulebook.default)
    for key, value in flags.items():
        try:
            parse_setting(key, value)
        except InputError as error:
            raise InputError("--%(cause)s", cause=error.message) from None
    if "assigned" in flags:
        default.pop("u_assigned", None)  # it was the uncertainty of another value
    rulebook.default = default | flags
    return rulebook


def run(arguments: Namespace) -> None:
    rulebook = _rulebook(arguments)
    with _naming(arguments.file):
        table = read_results(
            _read(arguments.file),
            encoding=arguments.encoding,
            decimal_mark=_MARKS.get(arguments.decimal_mark),
        )
    with _naming(arguments.rules):
        rulebook.check_names(table.results)
        rules = {measurand: rulebook.rules_for(measurand) for measurand in table.results}
    if table.ignored_columns:
        print(f"ptscheme: columns not used: {', '.join(table.ignored_columns)}", file=sys.stderr)
    evaluations = [evaluate(m, rules[m], results) for m, results in table.results.items()]
    if arguments.report:
        from ptscheme.report_files import write_reports

        title = arguments.title or Path(arguments.file).stem
        with _naming(arguments.report):
            count = write_reports(Path(arguments.report), evaluations, title, arguments.provider)
        print(
            f"ptscheme: wrote {count} reports to {arguments.report}. Check that no method or "
            "instrument in general.pdf gives a laboratory away.",
            file=sys.stderr,
        )
    sys.stdout.write(_FORMATS[arguments.format](evaluations))
