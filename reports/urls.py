from django.urls import path

from reports.views import (
    amendments,
    appeals,
    coordinator,
    corrective,
    editions,
    files,
    history,
    laboratory,
    pdf_downloads,
)

_round = "rounds/<int:round_id>/"
_reports = _round + "reports/"
_appeal = "appeals/<uuid:appeal_id>/"
_record = "my/corrective-actions/<uuid:action_id>/"
_across = "schemes/<int:scheme_id>/across-rounds"
_mine = "my/rounds/<uuid:enrolment_id>/"

urlpatterns = [
    path(_reports, coordinator.reports, name="reports"),
    path(_reports + "texts/", coordinator.texts, name="report_texts"),
    path(_reports + "methods/", coordinator.wording, name="report_wording"),
    path(_reports + "preview.pdf", coordinator.preview, name="preview_report"),
    path("rounds/<int:round_id>/evaluation/checks/", coordinator.checks, name="report_checks"),
    path(_reports + "verify/", coordinator.verify, name="verify_reports"),
    path("settings/validation/editions/", editions.changed_verdicts, name="changed_verdicts"),
    path("settings/validation/editions/reviewed/", editions.review, name="review_edition"),
    path(_reports + "publish/", coordinator.publish, name="publish"),
    path(_mine + "scores/", laboratory.my_scores, name="my_scores"),
    path("schemes/<int:scheme_id>/import/", files.import_past_round, name="import_past_round"),
    path("rounds/<int:round_id>/<slug:table>.<spreadsheet:extension>", files.export, name="export"),
    path(_mine + "<slug:table>.<spreadsheet:extension>", files.my_export, name="my_export"),
    path(_mine + "charts/<int:position>.<picture:extension>", files.my_chart, name="my_chart"),
    path(_reports + "amend/", amendments.amend, name="amend"),
    path(_reports + "amendment/", amendments.amendment, name="amendment"),
    path(_reports + "amendment/abandon/", amendments.abandon, name="abandon_amendment"),
    path(_reports + "withdraw/", amendments.withdraw, name="withdraw_report"),
    path(_reports + "take-back/", amendments.take_back, name="take_back"),
    path(_round + "cancel/", amendments.cancel_round, name="cancel_round"),
    path(_round + "protocol.pdf", pdf_downloads.protocol, name="protocol"),
    path(_round + "packing-list.pdf", pdf_downloads.packing_list, name="packing_list"),
    path(_round + "labels.pdf", pdf_downloads.labels, name="labels"),
    path("enrolments/<uuid:enrolment_id>/labels.pdf", pdf_downloads.own_labels, name="own_labels"),
    path("certificates/<uuid:certificate_id>.pdf", pdf_downloads.certificate, name="certificate"),
    path("check/<slug:secret>/", pdf_downloads.check_certificate, name="check_certificate"),
    path("appeals/", appeals.appeal_list, name="appeals"),
    path(_mine + "appeal/", appeals.raise_appeal, name="raise_appeal"),
    path(_appeal, appeals.appeal, name="appeal"),
    path(_appeal + "acknowledge/", appeals.acknowledge, name="acknowledge_appeal"),
    path(_appeal + "decide/", appeals.decide, name="decide_appeal"),
    path(_appeal + "link/<int:version>/", appeals.link, name="link_appeal"),
    path("my/history/", history.history, name="history"),
    path("my/history/<int:measurand_id>/", history.trend, name="trend"),
    path("my/history/<int:measurand_id>.<picture:extension>", history.chart, name="trend_chart"),
    path("my/assessor/", history.for_assessor, name="for_assessor"),
    path(_across + "/", history.across_rounds, name="across_rounds"),
    path(_across + ".<spreadsheet:extension>", history.across_rounds_table, name="across_export"),
    path("my/corrective-actions/", corrective.records, name="corrective_actions"),
    path(_record, corrective.record, name="corrective_action"),
    path(_record + "close/", corrective.close, name="close_corrective_action"),
    path(_record + "reopen/", corrective.reopen, name="reopen_corrective_action"),
    path("my/attachments/<uuid:attachment_id>/", corrective.attachment, name="attachment"),
    path("my/attachments/<uuid:attachment_id>/remove/", corrective.detach, name="detach"),
    path("reports/<uuid:file_id>.pdf", laboratory.download, name="download_report"),
    path("reports/<uuid:file_id>.xlsx", laboratory.download_annex, name="download_annex"),
]
