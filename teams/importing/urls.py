from django.urls import path

from teams.common.routing import API, API_PROJECT, PROJECT, under
from teams.importing import api, views

urlpatterns = [
    under(PROJECT, path("import/", views.import_into_project, name="import")),
    path("imports/new/", views.import_as_project, name="import-new"),
    path("imports/<int:import_id>/", views.import_page, name="import-page"),
    under(API_PROJECT, path("imports/", api.ProjectImportsView.as_view(), name="api-imports")),
    under(
        API,
        path("imports/", api.NewProjectImportView.as_view(), name="api-import-new"),
        path("imports/<int:import_id>/", api.ImportView.as_view(), name="api-import"),
        path("imports/<int:import_id>/apply/", api.ApplyImportView.as_view(), name="api-import-apply"),
        path("imports/<int:import_id>/undo/", api.UndoImportView.as_view(), name="api-import-undo"),
    ),
]
