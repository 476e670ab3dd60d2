from django.urls import path

from teams.common.routing import API, API_PROJECT, PROJECT, under
from teams.projects.api import projects as projects_api
from teams.projects.api import team as team_api
from teams.projects.views import projects, team

urlpatterns = [
    under(
        PROJECT,
        path("pulse/", projects.pulse, name="pulse"),
        path("settings/", projects.project_settings, name="project-settings"),
        path("archive/", projects.archive, name="project-archive"),
        path("erase/", projects.erase, name="project-erase"),
        path("leave/", projects.leave, name="project-leave"),
        path("team/", team.team, name="team"),
        path("team/<int:member_id>/", team.edit_member, name="member-edit"),
        path("invitations/<int:invitation_id>/revoke/", team.revoke_invitation, name="invitation-revoke"),
        path("history/", projects.history, name="history"),
    ),
    path("", projects.project_list, name="projects"),
    path("projects/new/", projects.new_project, name="project-new"),
    path("join/<str:token>/", team.join, name="join"),
    under(
        API_PROJECT,
        path("", projects_api.ProjectView.as_view(), name="api-project"),
        path("erase/", projects_api.EraseView.as_view(), name="api-erase"),
        path("leave/", team_api.LeaveView.as_view(), name="api-leave"),
        path("history/", projects_api.HistoryView.as_view(), name="api-history"),
        path("members/", team_api.MembersView.as_view(), name="api-members"),
        path("members/<int:member_id>/", team_api.MemberView.as_view(), name="api-member"),
        path("invitations/", team_api.InvitationsView.as_view(), name="api-invitations"),
        path("invitations/<int:invitation_id>/", team_api.InvitationView.as_view(), name="api-invitation"),
    ),
    under(
        API,
        path("projects/", projects_api.ProjectsView.as_view(), name="api-projects"),
        path("me/", projects_api.MeView.as_view(), name="api-me"),
    ),
]
