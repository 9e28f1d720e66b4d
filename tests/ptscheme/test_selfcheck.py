from datetime import UTC, datetime
from decimal import Decimal

from ptcore.stats import robust
from ptscheme.selfcheck.cases import run_cases
from ptscheme.selfcheck.document import methods
from tests.support.pages import Tab, pdf_text


def test_the_cases_pass_and_the_report_is_dated_and_says_what_is_not_covered(ptscheme, tmp_path):
    status, output, _errors = ptscheme("selfcheck", "--output", tmp_path, "--provider", "Flour PT")
    assert (status, "FAILED" in output) == (0, False)
    today = datetime.now(UTC)
    report = pdf_text((tmp_path / f"ptscheme-validation-{today:%Y-%m-%d}.pdf").read_bytes())
    for text in ("All cases passed", f"{today.day} {today:%B %Y}", "Flour PT"):
        assert text in report
    assert "Bootstrap uncertainty of the mode Not covered" in report


def test_a_wrong_constant_fails_the_check_and_is_named(ptscheme, tmp_path, monkeypatch):
    monkeypatch.setattr(robust, "NIQR_FACTOR", Decimal("0.7414"))
    status, output, _errors = ptscheme("selfcheck", "--output", tmp_path / "v.pdf")
    assert (status, output.count("FAILED"), "FAILED Mean and nIQR" in output) == (1, 1, True)
    assert "do not rely on this installation" in pdf_text((tmp_path / "v.pdf").read_bytes())


def test_cases_claim_only_methods_that_exist():
    assert {key for case in run_cases() for key in case.covers} <= methods().keys()


def test_a_coordinator_downloads_the_report(provider):
    tab = Tab(provider.coordinator).open("/").follow("Settings").follow("Validation")
    assert "All cases passed" in pdf_text(tab.follow("Run and download").response.content)
