from django.urls import include, path

from analysis.meeting.views import actions, agenda, dashboard, projector, rounds
from analysis.runs.views import results, runs, settings, trust, weights, whatif, working

in_project = [
    path("", dashboard.dashboard, name="project"),
    path("progress/", dashboard.round_progress, name="round-progress"),
    path("projector/", projector.projector, name="projector"),
    path("rounds/", rounds.round_list, name="rounds"),
    path("rounds/<int:round_id>/", rounds.round_page, name="round"),
    path("agree/", rounds.agree_cell, name="agree"),
    path("agenda/", agenda.agenda, name="agenda"),
    path("results/", results.results, name="results"),
    path("results/stability/", trust.stability, name="stability"),
    path("results/agreement/", trust.agreement, name="agreement"),
    path("results/what-if/", whatif.what_if, name="what-if"),
    path("results/working/", working.working, name="working"),
    path("modes/<int:mode_id>/", working.mode_page, name="mode"),
    path("runs/", runs.run_list, name="runs"),
    path("runs/compare/", runs.run_comparison, name="run-comparison"),
    path("runs/<int:run_id>/study/", trust.start_study, name="study-start"),
    path("actions/", actions.action_list, name="actions"),
    path("weights/", weights.weights, name="weights"),
    path("weigh/", weights.weigh, name="weigh"),
    path("methods/", settings.ranking_settings, name="ranking-settings"),
]

urlpatterns = [
    path("projects/<int:project_id>/", include(in_project)),
]
