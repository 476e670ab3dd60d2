from django.urls import path

from teams.common.routing import API_PROJECT, PROJECT, under
from teams.fmea.api import factors, modes, suggestions
from teams.fmea.views import scales, worksheet

urlpatterns = [
    under(
        PROJECT,
        path("scales/", scales.scales, name="scales"),
        path("scales/<int:factor_id>/", scales.edit_scale, name="scale-edit"),
        path("worksheet/", worksheet.worksheet, name="worksheet"),
        path("worksheet/rows/", worksheet.rows, name="worksheet-rows"),
        path("suggestions/<int:suggestion_id>/", worksheet.decide_suggestion, name="suggestion-decide"),
    ),
    under(
        API_PROJECT,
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
    ),
]
