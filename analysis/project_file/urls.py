from django.urls import path

from analysis.project_file import api, views

urlpatterns = [
    path("projects/<int:project_id>/project-file/", views.project_file, name="project-file"),
    path("project-files/new/", views.import_project_file, name="project-file-import"),
    path("project-files/<int:transfer_id>/", views.transfer, name="project-file-transfer"),
    path(
        "api/v1/projects/<int:project_id>/project-file/",
        api.ProjectFileView.as_view(),
        name="api-project-file",
    ),
    path("api/v1/project-files/", api.ProjectFileImportView.as_view(), name="api-project-file-import"),
    path(
        "api/v1/project-files/<int:transfer_id>/",
        api.TransferView.as_view(),
        name="api-project-file-transfer",
    ),
]
