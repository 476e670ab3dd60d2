from django.urls import include, path

from teams.importing import api, views
from teams.rating.api import sheets
from teams.rating.views import sheets as rating_sheets

in_api = [
    path("projects/<int:project_id>/imports/", api.ProjectImportsView.as_view(), name="api-imports"),
    path(
        "projects/<int:project_id>/rounds/<int:round_id>/rating-sheet/",
        sheets.RatingSheetView.as_view(),
        name="api-rating-sheet",
    ),
    path("imports/", api.NewProjectImportView.as_view(), name="api-import-new"),
    path("imports/<int:import_id>/", api.ImportView.as_view(), name="api-import"),
    path("imports/<int:import_id>/apply/", api.ApplyImportView.as_view(), name="api-import-apply"),
    path("imports/<int:import_id>/undo/", api.UndoImportView.as_view(), name="api-import-undo"),
]

urlpatterns = [
    path("projects/<int:project_id>/import/", views.import_into_project, name="import"),
    path("projects/<int:project_id>/rating-sheet/", rating_sheets.rating_sheet, name="rating-sheet"),
    path("imports/new/", views.import_as_project, name="import-new"),
    path("imports/<int:import_id>/", views.import_page, name="import-page"),
    path("api/v1/", include(in_api)),
]
