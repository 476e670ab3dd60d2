from django.urls import path

from analysis.project_file import api, views
from teams.common.routing import API, API_PROJECT, PROJECT, under

urlpatterns = [
    under(
        PROJECT,
        path("project-file/", views.project_file, name="project-file"),
    ),
    path("project-files/new/", views.import_project_file, name="project-file-import"),
    path("project-files/<int:transfer_id>/", views.transfer, name="project-file-transfer"),
    under(
        API_PROJECT,
        path("project-file/", api.ProjectFileView.as_view(), name="api-project-file"),
    ),
    under(
        API,
        path("project-files/", api.ProjectFileImportView.as_view(), name="api-project-file-import"),
        path(
            "project-files/<int:transfer_id>/", api.TransferView.as_view(), name="api-project-file-transfer"
        ),
    ),
]
