from django.urls import path

from teams.actions import api, views
from teams.common.routing import API, API_PROJECT, PROJECT, under

urlpatterns = [
    under(
        PROJECT,
        path("modes/<int:mode_id>/actions/new/", views.new_action, name="action-new"),
        path("modes/<int:mode_id>/no-action/", views.no_action, name="no-action"),
        path("actions/<int:action_id>/", views.edit_action, name="action-edit"),
    ),
    path("actions/", views.my_actions, name="my-actions"),
    under(
        API_PROJECT,
        path("actions/", api.ActionsView.as_view(), name="api-actions"),
        path("actions/<int:action_id>/", api.ActionView.as_view(), name="api-action"),
    ),
    under(API, path("me/actions/", api.MyActionsView.as_view(), name="api-my-actions")),
]
