from django.urls import path

from scoring import views

_evaluation = "rounds/<int:round_id>/evaluation/"

urlpatterns = [
    path(_evaluation, views.evaluation, name="evaluation"),
    path(_evaluation + "<int:position>/", views.measurand, name="evaluated_measurand"),
    path(_evaluation + "<int:position>/<slug:kind>.svg", views.chart, name="evaluation_chart"),
]
