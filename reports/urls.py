from django.urls import path

from reports.views import coordinator, files, laboratory

_reports = "rounds/<int:round_id>/reports/"
_mine = "my/rounds/<uuid:enrolment_id>/"

urlpatterns = [
    path(_reports, coordinator.reports, name="reports"),
    path(_reports + "texts/", coordinator.texts, name="report_texts"),
    path(_reports + "methods/", coordinator.wording, name="report_wording"),
    path(_reports + "preview.pdf", coordinator.preview, name="preview_report"),
    path("rounds/<int:round_id>/evaluation/checks/", coordinator.checks, name="report_checks"),
    path(_reports + "verify/", coordinator.verify, name="verify_reports"),
    path(_reports + "publish/", coordinator.publish, name="publish"),
    path(_mine + "scores/", laboratory.my_scores, name="my_scores"),
    path("schemes/<int:scheme_id>/import/", files.import_past_round, name="import_past_round"),
    path("rounds/<int:round_id>/<slug:table>.<spreadsheet:extension>", files.export, name="export"),
    path(_mine + "<slug:table>.<spreadsheet:extension>", files.my_export, name="my_export"),
    path(_mine + "charts/<int:position>.<picture:extension>", files.my_chart, name="my_chart"),
    path("reports/<uuid:file_id>.pdf", laboratory.download, name="download_report"),
]
