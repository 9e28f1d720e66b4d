from argparse import Namespace
from datetime import UTC, datetime
from pathlib import Path

from ptcore.model.editions import NEWEST
from ptscheme.commands.files import errors_about
from ptscheme.report_files import use_django_without_database
from ptscheme.selfcheck.cases import run_cases
from ptscheme.selfcheck.document import file_name, validation_pdf


def run(arguments: Namespace) -> int:
    use_django_without_database()
    cases, now = run_cases(), datetime.now(UTC)
    for case in cases:
        print(f"{'ok' if case.passed else 'FAILED':<6} {case.title}")
        for figure in case.figures:
            if not figure.agrees:
                print(f"       {figure.name}: expected {figure.expected}, found {figure.found}")
    path = Path(arguments.output or ".")
    path = path / file_name(now) if path.is_dir() else path
    with errors_about(str(path)):
        path.write_bytes(validation_pdf(cases, now, arguments.provider))
    passed = sum(case.passed for case in cases)
    checked = f"edition {NEWEST} of the calculations"
    print(f"{passed} of {len(cases)} cases passed, on {checked}. Wrote {path}")
    return 0 if passed == len(cases) else 1
