from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.cast import GIVEN

COORDINATOR_PAGES = (
    "round",
    "items",
    "item_checks",
    "enrolments",
    "results",
    "evaluation",
    "blunders",
    "reports",
)


def counts(provider, size):
    trial = provider.plan(size, {f"M{n}": GIVEN for n in range(size)}).open()
    for lab in range(size):
        trial.submit(lab, **dict.fromkeys(trial.rows, "10"))

    def count(tab):
        with CaptureQueriesContext(connection) as queries:
            assert tab.open(tab.path).status == 200
        return len(queries)

    found = {page: count(trial.lab_tab(0, page)) for page in ("enter_results", "review_results")}
    trial.evaluate()
    found |= {page: count(trial.coordinator_tab(page)) for page in ("report_checks", "publish")}
    found["preparing"] = count(trial.coordinator_tab("reports"))
    trial.publish()
    found |= {page: count(trial.coordinator_tab(page)) for page in COORDINATOR_PAGES}
    found |= {page: count(trial.lab_tab(0, page)) for page in ("my_round", "my_scores")}
    found |= {p: count(trial.coordinator_tab().open(p)) for p in ("/trail/", "/settings/mail/")}
    found["dispatch"] = count(trial.coordinator_tab("dispatch"))
    for page in ("/", "/my/history/", "/my/corrective-actions/"):
        found[f"laboratory {page}"] = count(trial.lab_tab(0, "my_round").open(page))
    found["home"] = count(trial.coordinator_tab().open("/"))
    trial.amend(0, M0="11").evaluate()
    return found | {"amendment": count(trial.coordinator_tab("amendment"))}


def test_pages_take_as_many_queries_for_three_laboratories_as_for_one(provider):
    assert counts(provider, 1) == counts(provider, 3)
