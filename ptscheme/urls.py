from django.urls import include, path

from ptscheme import job_views, unsaved_forms, views
from ptscheme.trail import views as trail

handler500 = "ptscheme.errors.server_error"
urlpatterns = [
    path("", views.home, name="home"),
    path("settings/jobs/", job_views.job_list, name="jobs"),
    path("settings/jobs/retry/", job_views.retry_jobs, name="retry_jobs"),
    path("settings/jobs/<int:job_id>/retry/", job_views.retry_job, name="retry_job"),
    path("settings/jobs/<int:job_id>/give-up/", job_views.give_up_mail, name="give_up_mail"),
    path("settings/validation/", views.validation, name="validation"),
    path("settings/validation/report.pdf", views.validation_report, name="validation_report"),
    path("settings/mail/", job_views.mail_log, name="mail_log"),
    path("settings/mail/retry/", job_views.retry_mail, name="retry_mail"),
    path("settings/validation/trail/", trail.verify, name="verify_trail"),
    path("trail/", trail.trail, name="trail"),
    path("trail.<spreadsheet:extension>", trail.export, name="trail_export"),
    path("unsaved/", unsaved_forms.keep_typing, name="keep_typing"),
    path("unsaved/<uuid:form_id>/", unsaved_forms.unsaved_form, name="unsaved_form"),
    path("api/", include("ptscheme.api.urls")),
    path("", include("participants.urls")),
    path("", include("imports.urls")),
    path("", include("rounds.urls")),
    path("", include("scoring.urls")),
    path("", include("reports.urls")),
    path("my/studies/", include("validation.urls")),
]
