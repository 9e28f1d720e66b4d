"""Try to follow codes from one round to the next, as a reader of the reports would."""

import io
import re

import openpyxl
import pytest
from django.urls import reverse

from documents import blocks
from ptcore.charts import results as charts
from reports.models import ReportText
from reports.pdf.report_set import ReportSet
from reports.publication import preparing
from reports.publication.checks import checks_of_round
from rounds import enrolling, planning
from rounds.models import Round
from rounds.results.entries import Entry
from scoring.differences import Differences
from scoring.evaluations import current_evaluation, read_evaluation
from scoring.models import StoredScore
from tests.support.api import Api
from tests.support.cast import GIVEN
from tests.support.pages import Tab, pdf_text
from tests.support.refusals import released

# The first six have a pair of their own. The last four share theirs.
USED = [
    *[("ICP-MS", "Quad"), ("ICP-MS", "Sector"), ("AAS", "Quad"), ("AAS", "Flame")],
    *[("XRF", "Bench"), ("ASV", "Bench"), *[("ICP-MS", "Flame")] * 2, *[("AAS", "Sector")] * 2],
]
NAMES = "|".join(sorted({name for pair in USED for name in pair}))
BY_METHOD = {"assigned": "median", "sigma": "0.2", "min_results": 3, "group_by": "method"}


def collected(provider, codes, rules=GIVEN, **chosen):
    trial = provider.plan(len(USED), {"Lead": rules})
    for enrolment, code in zip(trial.enrolments, codes, strict=True):
        enrolling.set_code(actor=trial.actor, enrolment=enrolment, code=str(code))
    trial.open()
    for lab, (method, instrument) in enumerate(USED):
        value = f"{(12 if method == 'AAS' else 10) + lab * 0.037:.3f}"
        entry = Entry((value,), uncertainty="0.31", method=method, instrument=instrument)
        trial.submit(lab, Lead=entry)
    trial.evaluate()
    preparing.save_texts(actor=trial.actor, round=trial.round, details=chosen)
    return trial


def two_rounds(provider, **chosen):
    """A laboratory's codes add up to 1500."""
    return [collected(provider, c, **chosen) for c in (range(701, 711), range(799, 789, -1))]


def in_the_pdf(trial):
    found, text = {}, pdf_text(ReportSet(*preview_of(trial)).general())
    for name, codes in re.findall(rf"({NAMES})((?:,? 7\d\d\b)+)", text):
        for code in re.findall(r"\d+", codes):
            found[int(code)] = found.get(int(code), frozenset()) | {name}
    return found


def preview_of(trial):
    evaluations = read_evaluation(current_evaluation(trial.round))
    return preparing.report_info_of(trial.round), evaluations


def annex_rows(trial):
    book = openpyxl.load_workbook(io.BytesIO(ReportSet(*preview_of(trial)).annex()))
    return [row for sheet in book for row in sheet.values]


def in_the_annex(trial):
    lines = (" ".join(map(str, row)) for row in annex_rows(trial))
    coded = ((re.search(r" (7\d\d) ", line), line) for line in lines)
    return {int(code[1]): frozenset(re.findall(NAMES, line)) for code, line in coded if code}


def linked(first, second):
    def alone(found):
        return {names: code for code, names in found.items() if [*found.values()].count(names) == 1}

    then, now = alone(first), alone(second)
    return sum(then[names] + now[names] == 1500 for names in then.keys() & now.keys())


@pytest.mark.parametrize("reader", [in_the_pdf, in_the_annex])
@pytest.mark.parametrize(("chosen", "followed"), [({}, 0), ({"show_codes": True}, 6)])
def test_codes_can_be_followed_only_where_that_is_chosen(
    provider, monkeypatch, reader, chosen, followed
):
    monkeypatch.setattr(blocks, "MOST_ROWS", 5 if reader is in_the_annex else 100)
    assert linked(*map(reader, two_rounds(provider, **chosen))) == followed


def finding(trial):
    checks = checks_of_round(current_evaluation(trial.round))
    return " ".join(each.finding for each in checks if each.code == "linked-codes")


def test_the_check_counts_what_the_reader_could_follow(provider):
    first, second = two_rounds(provider, show_codes=True)
    assert "link 0 of 10 codes" in finding(first)
    released(first)
    assert f"link 6 of 10 codes to earlier rounds ({first.round})" in finding(second)
    broader = {("instrument", name): "" for _method, name in USED}
    preparing.review_wording(actor=second.actor, round=second.round, printed=broader)
    assert "link 2 of 10 codes" in finding(second)  # XRF and ASV


def test_a_damaged_earlier_round_holds_up_no_check(provider):
    first, second = two_rounds(provider, show_codes=True)
    StoredScore.objects.filter(enrolment__round=released(first).round).update(data={})
    assert "link 0 of 10 codes" in finding(second)


def test_the_choice_is_made_on_the_page_and_checked_before_publishing(provider):
    first, second = two_rounds(provider)
    released(first)
    assert finding(second) == ""
    tab = second.coordinator_tab("report_wording")
    assert "link 0 of 10 codes" in tab.text  # the first round printed counts
    tab.tick("Print them by laboratory code").press("Save as reviewed")
    assert "other round with such tables: 6." in second.coordinator_tab("publish").text


def test_the_choice_is_made_in_the_api_and_is_not_copied_to_the_next_round(provider):
    trial, api = collected(provider, range(701, 711)), Api(provider.coordinator)
    texts = f"rounds/{trial.round.pk}/report-texts/"
    assert api("get", texts)["show_codes"] is False
    assert api("patch", texts, {"show_codes": True})["show_codes"] is True
    checks = api("get", f"rounds/{trial.round.pk}/evaluation/")["checks"]
    assert "linked-codes" in [each["code"] for each in checks]
    details = {"title": "Next", "deadline": trial.round.deadline}
    copy = planning.create_round(
        actor=trial.actor, scheme=provider.scheme, details=details, copy_of=trial.round
    )
    assert not preparing.report_info_of(copy).show_codes


def tables(trial, comparisons=()):
    document = ReportSet(*preview_of(trial), comparisons=comparisons).general_document()
    return {b["caption"]: b for b in document["blocks"] if b["type"] in {"table", "figure"}}


def test_methods_are_counted_and_their_statistics_point_to_no_result(provider, monkeypatch):
    trial = provider.plan(8).open()
    values = ["9.712", "9.861", "10.043", "10.187", "10.334", "9.9", "10.0", "10.1"]
    for lab, value in enumerate(values):
        trial.submit(lab, Lead=Entry((value,), method="ICP" if lab < 5 else "AAS"))
    trial.evaluate()
    monkeypatch.delattr(charts, "box_plots")
    found = tables(trial)
    counts = found["Number of laboratories by method"]
    assert counts["rows"] == [("Lead", "ICP", "5"), ("", "AAS", "3")]
    assert found["Statistics by method: Lead"]["rows"][0] == ("ICP", "5", "10.0", "0.3")
    assert "Results by method: Lead" in found


def test_a_rare_method_is_not_tied_to_the_measurands_that_one_code_reported(provider):
    trial = provider.plan(4, {"Lead": GIVEN, "Tin": GIVEN}).open()
    for lab in range(3):
        trial.submit(lab, Lead=Entry(("10",), method="ICP"))
    trial.submit(3, Tin=Entry(("10",), method="XRF"))
    trial.evaluate()
    assert tables(trial)["Number of laboratories by method"]["rows"] == [
        ("Lead", "ICP", "3"),
        ("Tin", "Others, listed below", "1"),
        ("Others, in any measurand", "XRF", "1"),
    ]


@pytest.fixture
def grouped(provider):
    return collected(provider, range(701, 711), BY_METHOD)


def test_a_score_within_a_group_stands_without_its_result_or_its_group(grouped, monkeypatch):
    found = tables(grouped)
    assert found["Results: Lead"]["header"] == ["Code", "z", "Verdict"]
    assert "Ordered results: Lead" not in found
    assert [row[0] for row in found["Statistics by method: Lead"]["rows"]] == ["AAS", "ICP-MS"]
    monkeypatch.setattr(blocks, "MOST_ROWS", 5)
    # The median of ICP-MS is (10.037 + 10.222) / 2, and (10.000 − 10.1295) / 0.2 = −0.65.
    row = [cell for cell in annex_rows(grouped)[1] if cell is not None]
    assert row == ["Lead", "701", "mg/kg", "z", -0.6, "Satisfactory"]


def test_by_choice_a_score_within_a_group_has_both(grouped):
    preparing.save_texts(actor=grouped.actor, round=grouped.round, details={"show_codes": True})
    assert tables(grouped)["Results: Lead"]["rows"][0][-1] == "ICP-MS"


def test_an_amendment_lists_no_result_that_the_report_withholds(grouped):
    released(grouped).amend(0, Lead="9.111").evaluate()
    evaluations = grouped.round.reports.get().evaluation, current_evaluation(grouped.round)
    found = tables(grouped, Differences(*evaluations).comparisons())
    (row,) = found["Changed results and verdicts"]["rows"]
    assert row[2] == "z\u00a0=\u00a0−0.6 · Satisfactory"
    assert "9.1" not in row[3]


def test_a_laboratory_reads_no_other_method_on_its_pages_or_in_its_downloads(grouped):
    own = released(grouped).enrolments[0]
    tab = Tab(grouped.manager(0))
    tables = (reverse("my_export", args=[own.pk, t, "csv"]) for t in ("scores", "summary"))
    for url in (reverse("my_scores", args=[own.pk]), *tables):
        assert not re.search(r"\b(AAS|XRF|ASV)\b", tab.open(url).response.content.decode()), url


@pytest.mark.parametrize(("flags", "row"), [([], "ICP 2"), (["--methods-by-code"], "ICP 71, 72")])
def test_the_command_has_the_same_choice(ptscheme, tmp_path, flags, row):
    (file := tmp_path / "results.csv").write_text(
        "lab,measurand,result,method\n71,Tin,10,ICP\n72,Tin,11,ICP\n"
    )
    ptscheme("score", file, "--assigned", "10", "--sigma", "1", "--report", tmp_path, *flags)
    assert row in pdf_text((tmp_path / "general.pdf").read_bytes())


@pytest.mark.usefixtures("upgraded")
def test_rounds_that_the_first_release_published_keep_their_tables_and_others_get_counts():
    chosen = {
        (each.released_at is not None, ReportText.of(each).show_codes)
        for each in Round.objects.all()
    }
    assert chosen == {(True, True), (False, False)}
    assert Round.objects.get(code="MIXED").reports.get().info.show_codes
