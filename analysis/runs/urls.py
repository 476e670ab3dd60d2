from django.urls import path

from analysis.runs.api import results as results_api
from analysis.runs.api import runs as runs_api
from analysis.runs.api import settings as settings_api
from analysis.runs.api import trust as trust_api
from analysis.runs.api import weights as weights_api
from analysis.runs.api import whatif as whatif_api
from analysis.runs.views import results, runs, settings, trust, weights, whatif, working
from teams.common.routing import API, API_PROJECT, PROJECT, under

urlpatterns = [
    under(
        PROJECT,
        path("results/", results.results, name="results"),
        path("results/stability/", trust.stability, name="stability"),
        path("results/agreement/", trust.agreement, name="agreement"),
        path("results/what-if/", whatif.what_if, name="what-if"),
        path("results/working/", working.working, name="working"),
        path("modes/<int:mode_id>/", working.mode_page, name="mode"),
        path("runs/", runs.run_list, name="runs"),
        path("runs/compare/", runs.run_comparison, name="run-comparison"),
        path("runs/<int:run_id>/study/", trust.start_sensitivity, name="study-start"),
        path("weights/", weights.weights, name="weights"),
        path("weigh/", weights.weigh, name="weigh"),
        path("methods/", settings.ranking_settings, name="ranking-settings"),
    ),
    under(
        API_PROJECT,
        path("ranking-settings/", settings_api.RankingSettingsView.as_view(), name="api-ranking-settings"),
        path("weights/", weights_api.WeightsView.as_view(), name="api-weights"),
        path("weights/mine/", weights_api.OpinionsView.as_view(), name="api-opinions"),
        path("runs/", runs_api.RunsView.as_view(), name="api-runs"),
        path("runs/latest/", runs_api.LatestRunView.as_view(), name="api-run-latest"),
        under(
            "runs/<int:run_id>/",
            path("", runs_api.RunView.as_view(), name="api-run"),
            path("results/", results_api.ResultsView.as_view(), name="api-run-results"),
            path("ranking/", results_api.RankingView.as_view(), name="api-run-ranking"),
            path("working/<slug:method>/", results_api.WorkingView.as_view(), name="api-run-working"),
            path("comparison/", results_api.ComparisonView.as_view(), name="api-run-comparison"),
            path("statements/", trust_api.StatementsView.as_view(), name="api-run-statements"),
            path("agreement/", trust_api.AgreementView.as_view(), name="api-run-agreement"),
            path("agreement/cells/", trust_api.CellAgreementView.as_view(), name="api-run-agreement-cells"),
            path("stability/", trust_api.StabilityView.as_view(), name="api-run-stability"),
            path("agenda/", trust_api.AgendaView.as_view(), name="api-run-agenda"),
            path("what-if/", whatif_api.WhatIfView.as_view(), name="api-run-what-if"),
        ),
    ),
    under(
        API,
        path("methods/", settings_api.MethodsView.as_view(), name="api-methods"),
    ),
]
