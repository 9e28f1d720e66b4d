from django.urls import path

from reports.views import coordinator, laboratory

_reports = "rounds/<int:round_id>/reports/"

urlpatterns = [
    path(_reports, coordinator.reports, name="reports"),
    path(_reports + "texts/", coordinator.texts, name="report_texts"),
    path(_reports + "methods/", coordinator.wording, name="report_wording"),
    path(_reports + "preview.pdf", coordinator.preview, name="preview_report"),
    path("rounds/<int:round_id>/evaluation/checks/", coordinator.checks, name="report_checks"),
    path(_reports + "verify/", coordinator.verify, name="verify_reports"),
    path(_reports + "publish/", coordinator.publish, name="publish"),
    path("my/rounds/<uuid:enrolment_id>/scores/", laboratory.my_scores, name="my_scores"),
    path("reports/<uuid:file_id>.pdf", laboratory.download, name="download_report"),
]
