from django.urls import path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from ptscheme.api import (
    analysers,
    base,
    circulation,
    laboratory,
    pilot,
    planning,
    rules,
    running,
    scope,
    substances,
)

_mine = "my/rounds/<uuid:enrolment_id>/"
_round = "rounds/<int:round_id>/"
_enrolment = "enrolments/<uuid:enrolment_id>/"

_ENDPOINTS: dict[str, tuple[str, type[base.Endpoint]]] = {
    "me": ("me/", laboratory.Me),
    "report_file": ("reports/<uuid:file_id>.pdf", laboratory.ReportPdf),
    "report_annex": ("reports/<uuid:file_id>.xlsx", laboratory.ReportAnnex),
    "my_rounds": ("my/rounds/", laboratory.MyRounds),
    "my_round": (_mine, laboratory.MyRound),
    "my_submissions": (_mine + "submissions/", laboratory.MySubmissions),
    "my_scope": (_mine + "scope/", scope.MyScope),
    "my_scores": (_mine + "scores/", laboratory.MyScores),
    "my_overall": (_mine + "overall/", laboratory.MyOverall),
    "my_reports": (_mine + "reports/", laboratory.MyReports),
    "schemes": ("schemes/", planning.Schemes),
    "scheme_rules": ("schemes/<int:scheme_id>/rules/", rules.SchemeRules),
    "laboratories": ("laboratories/", planning.Laboratories),
    "invitations": ("laboratories/<uuid:laboratory_id>/invitations/", planning.Invitations),
    "rounds": ("rounds/", planning.Rounds),
    "round": (_round, planning.OneRound),
    "round_rules": (_round + "rules/", rules.RoundRules),
    "substances": (_round + "substances/", substances.Substances),
    "presence": (_round + "presence/", substances.Presence),
    "items": (_round + "items/", planning.Items),
    "measurands": (_round + "measurands/", planning.Measurands),
    "measurand": ("measurands/<int:row_id>/", planning.OneMeasurand),
    "enrolments": (_round + "enrolments/", planning.Enrolments),
    "references": ("measurands/<int:row_id>/references/", pilot.Measurements),
    "circulation": (_round + "circulation/", circulation.Circulation),
    "turn_dispatch": ("turns/<uuid:turn_id>/dispatch/", circulation.Dispatch),
    "turn_return": ("turns/<uuid:turn_id>/return/", circulation.Return),
    "my_turns": (_mine + "turns/", circulation.MyTurns),
    "my_turn_arrival": ("my/turns/<uuid:turn_id>/arrival/", circulation.Arrival),
    "my_turn_sending_back": ("my/turns/<uuid:turn_id>/sending-back/", circulation.SendingBack),
    "open": (_round + "open/", running.Open),
    "close": (_round + "close/", running.Close),
    "extend": (_round + "extend/", running.Extend),
    "results": (_round + "results/", running.Results),
    "entered_results": (_enrolment + "results/", running.EnteredResults),
    "analysers": (_enrolment + "analysers/", analysers.Analysers),
    "subscription": (_enrolment + "measurands/", analysers.Subscription),
    "exclusions": (_enrolment + "exclusions/", running.Exclusions),
    "withdrawal": (_enrolment + "withdrawal/", running.Withdrawal),
    "evaluation": (_round + "evaluation/", running.Evaluations),
    "scores": (_round + "scores/", running.Scores),
    "report_texts": (_round + "report-texts/", running.ReportTexts),
    "publication": (_round + "publication/", running.Publication),
    "reports": (_round + "reports/", running.Reports),
}

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(), name="api_schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api_schema", template_name="api_docs.html"),
        name="api_docs",
    ),
    *(
        path(f"v1/{route}", view.as_view(), name=f"api_{name}")
        for name, (route, view) in _ENDPOINTS.items()
    ),
    re_path(r"^v1/", base.Nowhere.as_view(), name="api_nowhere"),
]
