from django.urls import URLPattern, URLResolver, include, path

from teams.actions import api
from teams.common.api import description
from teams.fmea.api import factors, modes, suggestions
from teams.projects.api import projects, team
from teams.rating.api import ratings, rounds

in_round = [
    path("", rounds.RoundView.as_view(), name="api-round"),
    path("items/", rounds.RoundItemsView.as_view(), name="api-round-items"),
    path("progress/", rounds.ProgressView.as_view(), name="api-round-progress"),
    path("lead/", rounds.LeadView.as_view(), name="api-round-lead"),
    path("reveal/", rounds.RevealView.as_view(), name="api-round-reveal"),
    path("ratings/", ratings.RoundRatingsView.as_view(), name="api-round-ratings"),
    path("ratings/mine/", ratings.OwnRatingsView.as_view(), name="api-own-ratings"),
]

in_project: list[URLPattern | URLResolver] = [
    path("", projects.ProjectView.as_view(), name="api-project"),
    path("erase/", projects.EraseView.as_view(), name="api-erase"),
    path("leave/", team.LeaveView.as_view(), name="api-leave"),
    path("history/", projects.HistoryView.as_view(), name="api-history"),
    path("factors/", factors.FactorsView.as_view(), name="api-factors"),
    path("factors/<int:factor_id>/", factors.FactorView.as_view(), name="api-factor"),
    path("modes/", modes.ModesView.as_view(), name="api-modes"),
    path("modes/bulk/", modes.BulkModesView.as_view(), name="api-modes-bulk"),
    path("modes/move/", modes.MoveModesView.as_view(), name="api-modes-move"),
    path("modes/<int:mode_id>/", modes.ModeView.as_view(), name="api-mode"),
    path("suggestions/", suggestions.SuggestionsView.as_view(), name="api-suggestions"),
    path(
        "suggestions/<int:suggestion_id>/decide/",
        suggestions.VerdictView.as_view(),
        name="api-suggestion-decide",
    ),
    path("members/", team.MembersView.as_view(), name="api-members"),
    path("members/<int:member_id>/", team.MemberView.as_view(), name="api-member"),
    path("invitations/", team.InvitationsView.as_view(), name="api-invitations"),
    path("invitations/<int:invitation_id>/", team.InvitationView.as_view(), name="api-invitation"),
    path("rounds/", rounds.RoundsView.as_view(), name="api-rounds"),
    path("rounds/<int:round_id>/", include(in_round)),
    path("ratings/", ratings.RatingsView.as_view(), name="api-ratings"),
    path("ratings/late/", ratings.LateAnswersView.as_view(), name="api-late-answers"),
    path("agreed-values/", ratings.AgreedValuesView.as_view(), name="api-agreed-values"),
    path("actions/", api.ActionsView.as_view(), name="api-actions"),
    path("actions/<int:action_id>/", api.ActionView.as_view(), name="api-action"),
]

urlpatterns = [
    path("api/v1/projects/", projects.ProjectsView.as_view(), name="api-projects"),
    path("api/v1/projects/<int:project_id>/", include(in_project)),
    path("api/v1/me/", projects.MeView.as_view(), name="api-me"),
    path("api/v1/me/actions/", api.MyActionsView.as_view(), name="api-my-actions"),
    path("api/v1/schema/", description.DescriptionView.as_view(), name="api-schema"),
    path("api/v1/docs/", description.docs, name="api-docs"),
]
