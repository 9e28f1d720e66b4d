from django.urls import path

from validation.views import approval, parameters, studies

_study = "<uuid:study_id>/"
_data = f"{_study}data/<slug:kind>/<slug:approach>/"

urlpatterns = [
    path("", studies.studies, name="studies"),
    path("new/", studies.edit_study, name="new_study"),
    path("analysts/", approval.authorisations, name="authorisations"),
    path(
        "analysts/<uuid:authorisation_id>/end/",
        approval.end_authorisation,
        name="end_authorisation",
    ),
    path(_study, studies.study, name="study"),
    path(f"{_study}details/", studies.edit_study, name="edit_study"),
    path(
        f"{_study}not-applicable/<slug:requirement>/", studies.not_applicable, name="not_applicable"
    ),
    path(f"{_study}new-version/", studies.new_version, name="new_study_version"),
    path(f"{_study}delete/", studies.delete_study, name="delete_study"),
    path(f"{_study}approve/", approval.approve, name="approve_study"),
    path(f"{_study}authorise/", approval.authorise, name="authorise"),
    path(f"{_study}report.pdf", approval.report, name="study_report"),
    path(f"{_study}data/<slug:kind>/", parameters.kind_page, name="study_kind"),
    path(_data, parameters.parameter, name="parameter"),
    path(f"{_data}import/", parameters.import_data, name="import_study_data"),
    path(f"{_data}remove/", parameters.remove_data, name="remove_study_data"),
    path(f"{_data}plot-<int:position>.<picture:extension>", parameters.plot, name="study_plot"),
]
