from django.urls import path

from scoring.views import comparing, evaluation, item_checks, screening

_evaluation = "rounds/<int:round_id>/evaluation/"
_measurand = _evaluation + "<int:position>/"
_compare = _evaluation + "compare/<int:row_id>/"
_checks = "rounds/<int:round_id>/item-checks/"

urlpatterns = [
    path(_evaluation, evaluation.evaluation, name="evaluation"),
    path(_evaluation + "laboratories/", evaluation.laboratories, name="judged_laboratories"),
    path(_measurand, evaluation.measurand, name="evaluated_measurand"),
    path(_measurand + "statistics/", evaluation.statistics, name="measurand_statistics"),
    path(_measurand + "<slug:kind>.<picture:extension>", evaluation.chart, name="evaluation_chart"),
    path(
        _measurand + "against/<int:other>.<picture:extension>",
        evaluation.youden,
        name="youden_chart",
    ),
    path(_compare, comparing.compare, name="compare_rules"),
    path(_compare + "adopt/", comparing.adopt, name="adopt_rules"),
    path(_evaluation + "blunders/", screening.blunders, name="blunders"),
    path(_evaluation + "spellings/", screening.merge, name="merge_spellings"),
    path(_checks, item_checks.overview, name="item_checks"),
    path(_checks + "import/", item_checks.import_item_data, name="import_item_data"),
    path(_checks + "<int:row_id>/", item_checks.item_check, name="item_check"),
    path(_checks + "<int:row_id>/chart.<picture:extension>", item_checks.chart, name="item_chart"),
    path(_checks + "<int:row_id>/<slug:series>/", item_checks.edit_series, name="edit_series"),
]
