from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import translation

from participants.models import Laboratory
from ptscheme.runtime.worker import work_until_idle
from reports.models import Translation
from reports.publication import verifying
from tests.support.pages import Tab, pdf_text


@pytest.fixture
def trial(provider):
    return provider.collect("10.65", "10.1", "<2.5")


def test_the_browser_decides_until_the_user_chooses(trial):
    assert Tab(language="tr-TR,tr").open("/").page.html["lang"] == "tr"
    assert Tab(language="en-US").open("/").page.html["lang"] == "en-gb"
    assert Tab().open("/").press("Türkçe").page.html["lang"] == "tr"
    tab = Tab(trial.manager(0), language="tr").open("/my/history/").press("English")
    assert (tab.path, tab.page.html["lang"]) == ("/my/history/", "en-gb")
    assert Tab(trial.manager(0), language="tr").open("/").page.html["lang"] == "en-gb"


def test_scores_and_reports_have_the_terms_numbers_and_dates_of_the_reader(trial):
    tab = Tab(trial.publish().manager(0), "tr").open(trial.lab_tab(0, "my_scores").path)
    assert "z = (10,65 − 10) / 0,2 = 3,3" in tab.text
    own, general = (tab.open(f"/reports/{trial.report_file(n).pk}.pdf").pdf for n in (0, None))
    assert "z = (10,65 − 10) / 0,2 = 3,3" in own
    for term in ("yeterlilik testi", "atanmış değer", "ortanca", "belirsizlik"):
        assert term in general.lower()
    assert "yeterlilik değerlendirmesi için standart sapma" in general
    assert "YETERLİLİK" in general.replace(" ", "")
    assert "10.65" not in general
    assert "Satisfactory" not in own + general
    again = tab.open(f"/reports/{trial.report_file(0).pk}.pdf").pdf
    assert (again, Translation.objects.count()) == (own, 2)
    assert tab.open(f"{tab.path}?language=en-gb").response.content == trial.pdf(0)


def test_a_provider_can_issue_in_turkish_and_no_stored_figure_depends_on_it(provider):
    provider.set(language="tr")
    rules = {"assigned": "10", "sigma": "1%", "sigma_min": "0.2"}
    trial = provider.collect("10.65", "<2.5", rules=rules)
    with translation.override("tr"):
        report = trial.approve()
        assert "−37,5" in Tab(trial.actor, "tr").open(trial.coordinator_tab("evaluation").path).text
    work_until_idle()
    assert verifying.verify(report) == []
    assert "−37,5" in pdf_text(trial.pdf(1))
    assert "−37.5" in trial.lab_tab(1, "my_scores").follow("Your confidential").pdf


def test_a_turkish_form_shows_commas_and_doubts_a_point_before_three_digits(provider):
    trial = provider.plan(measurands={"Lead": {"assigned": "1.250", "sigma": "0.2"}})
    path = f"/item-measurands/{trial.rows['Lead'].pk}/"
    tab = Tab(trial.actor, "tr").open(path)
    box = tab.page.select_one("[name=assigned_value]")
    save = tab.buttons[0]
    assert box["value"] == "1,250"
    box["value"] = "2.500"
    assert "2,500" in tab.press(save).problems[0]
    tab.page.select_one("[name=assigned_value]")["value"] = "2,500"
    assert tab.press(save).problems == []
    assert trial.round.item_measurands()[0].rules.assigned_value == Decimal("2.5")


def test_search_finds_turkish_letters_in_either_case(provider):
    provider.register(9)
    Laboratory.objects.filter(name__startswith="Alder").update(name="Işık (Şube)")
    for sought in ("ışık (ş", "IŞIK"):
        assert len(Tab(provider.coordinator).open(f"/laboratories/?q={sought}").table("table")) == 1


def test_a_correction_does_not_question_the_points_that_a_laboratory_typed(provider):
    trial = provider.collect("1.138").close()
    url = reverse("enter_result", args=[trial.enrolments[0].pk, trial.rows["Lead"].pk])
    tab = Tab(trial.actor, "tr").open(url).fill({"Gerekçe": "Yöntem"})
    assert tab.field("Sonuç")["value"] == "1,138"
    assert tab.press("Sonucu kaydet").problems == []
