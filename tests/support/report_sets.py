"""Reports from a file of results and one of rules, as the command makes them."""

import io
from datetime import UTC, datetime

import openpyxl

from documents.issue import Status
from ptscheme import cli, report_files
from reports.pdf.report_info import ReportInfo
from reports.pdf.report_set import ReportSet

INFO = {"title": "Trial", "number": "R1", "status": Status.FINAL, "participants": 1}


def evaluated(monkeypatch, results, rules):
    """The evaluations, and the keywords for a ``ReportSet``."""
    found = []
    monkeypatch.setattr(
        report_files, "write_reports", lambda _to, each, *_a, **more: found.extend([each, more])
    )
    cli.main(["score", str(results), "--rules", str(rules), "--report", "unused"])
    evaluations, more = found
    return evaluations, {key: more[key] for key in ("overall", "laboratories")}


def report_set(evaluations, more, **info):
    issued = datetime(2027, 1, 1, tzinfo=UTC)
    return ReportSet(ReportInfo(**INFO, issued_at=issued, **info), evaluations, **more)


def words_in(part):
    """Of a document before it is typeset, without its pictures."""
    if isinstance(part, dict):
        unprinted = {"svg", "type", "kinds", "lead", "pad", "verdict", "tone"}
        return words_in([value for key, value in part.items() if key not in unprinted])
    if isinstance(part, list | tuple):
        return " ".join(filter(None, map(words_in, part)))
    return " ".join(part.split()) if isinstance(part, str) else ""


def annex_rows(reports):
    book = openpyxl.load_workbook(io.BytesIO(reports.annex()))
    return [row for sheet in book for row in sheet.values]
