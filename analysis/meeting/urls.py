from django.urls import path

from analysis.meeting import api
from analysis.meeting.views import actions, agenda, dashboard, projector, rounds
from teams.common.routing import API_PROJECT, PROJECT, under

urlpatterns = [
    under(
        PROJECT,
        path("", dashboard.dashboard, name="project"),
        path("progress/", dashboard.round_progress, name="round-progress"),
        path("projector/", projector.projector, name="projector"),
        path("rounds/", rounds.round_list, name="rounds"),
        path("rounds/<int:round_id>/", rounds.round_page, name="round"),
        path("agree/", rounds.agree_cell, name="agree"),
        path("agenda/", agenda.agenda, name="agenda"),
        path("actions/", actions.action_list, name="actions"),
    ),
    under(
        API_PROJECT,
        path("rounds/narrowing/", api.NarrowingView.as_view(), name="api-narrowing"),
        path("rounds/<int:round_id>/cells/", api.ReviewView.as_view(), name="api-round-cells"),
        path("rounds/<int:round_id>/accept-undisputed/", api.AcceptView.as_view(), name="api-round-accept"),
        path("risks/", api.RisksView.as_view(), name="api-risks"),
    ),
]
