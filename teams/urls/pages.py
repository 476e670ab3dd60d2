from django.urls import include, path

from teams.actions import views
from teams.fmea.views import scales, worksheet
from teams.projects.views import projects, team
from teams.projects.views import projects as history
from teams.rating.views import rating, rounds

in_project = [
    path("pulse/", projects.pulse, name="pulse"),
    path("settings/", projects.project_settings, name="project-settings"),
    path("archive/", projects.archive, name="project-archive"),
    path("erase/", projects.erase, name="project-erase"),
    path("leave/", projects.leave, name="project-leave"),
    path("scales/", scales.scales, name="scales"),
    path("scales/<int:factor_id>/", scales.edit_scale, name="scale-edit"),
    path("worksheet/", worksheet.worksheet, name="worksheet"),
    path("worksheet/rows/", worksheet.rows, name="worksheet-rows"),
    path("suggestions/", rating.suggest, name="suggest"),
    path("suggestions/<int:suggestion_id>/", worksheet.decide_suggestion, name="suggestion-decide"),
    path("team/", team.team, name="team"),
    path("team/<int:seat_id>/", team.edit_member, name="member-edit"),
    path("invitations/<int:invitation_id>/revoke/", team.revoke_invitation, name="invitation-revoke"),
    path("rate/", rating.rate, name="rate"),
    path("rate/sheet/", rating.sheet, name="rate-sheet"),
    path("rounds/new/", rounds.new_round, name="round-new"),
    path("rounds/<int:round_id>/answers/", rating.answers, name="round-answers"),
    path("rounds/<int:round_id>/lead/", rounds.lead, name="round-lead"),
    path("rounds/<int:round_id>/reveal/", rounds.reveal, name="round-reveal"),
    path("modes/<int:mode_id>/actions/new/", views.new_action, name="action-new"),
    path("modes/<int:mode_id>/no-action/", views.no_action, name="no-action"),
    path("actions/<int:action_id>/", views.edit_action, name="action-edit"),
    path("history/", history.history, name="history"),
]

urlpatterns = [
    path("projects/<int:project_id>/", include(in_project)),
    path("", projects.project_list, name="projects"),
    path("projects/new/", projects.new_project, name="project-new"),
    path("actions/", views.my_actions, name="my-actions"),
    path("join/<str:token>/", team.join, name="join"),
]
