from django.urls import URLPattern, URLResolver, include, path

from analysis.meeting import api
from analysis.runs.api import results, runs, settings, trust, weights, whatif

in_run = [
    path("", runs.RunView.as_view(), name="api-run"),
    path("results/", results.ResultsView.as_view(), name="api-run-results"),
    path("ranking/", results.RankingView.as_view(), name="api-run-ranking"),
    path("working/<slug:method>/", results.WorkingView.as_view(), name="api-run-working"),
    path("comparison/", results.ComparisonView.as_view(), name="api-run-comparison"),
    path("statements/", trust.StatementsView.as_view(), name="api-run-statements"),
    path("agreement/", trust.AgreementView.as_view(), name="api-run-agreement"),
    path("agreement/cells/", trust.CellAgreementView.as_view(), name="api-run-agreement-cells"),
    path("stability/", trust.StabilityView.as_view(), name="api-run-stability"),
    path("agenda/", trust.AgendaView.as_view(), name="api-run-agenda"),
    path("what-if/", whatif.WhatIfView.as_view(), name="api-run-what-if"),
]

in_project: list[URLPattern | URLResolver] = [
    path("rounds/narrowing/", api.NarrowingView.as_view(), name="api-narrowing"),
    path("rounds/<int:round_id>/cells/", api.ReviewView.as_view(), name="api-round-cells"),
    path("rounds/<int:round_id>/accept-undisputed/", api.AcceptView.as_view(), name="api-round-accept"),
    path("risks/", api.RisksView.as_view(), name="api-risks"),
    path("ranking-settings/", settings.RankingSettingsView.as_view(), name="api-ranking-settings"),
    path("weights/", weights.WeightsView.as_view(), name="api-weights"),
    path("weights/mine/", weights.OpinionsView.as_view(), name="api-opinions"),
    path("runs/", runs.RunsView.as_view(), name="api-runs"),
    path("runs/latest/", runs.LatestRunView.as_view(), name="api-run-latest"),
    path("runs/<int:run_id>/", include(in_run)),
]

urlpatterns = [
    path("api/v1/methods/", settings.MethodsView.as_view(), name="api-methods"),
    path("api/v1/projects/<int:project_id>/", include(in_project)),
]
