from django.urls import path

from teams.common.routing import API_PROJECT, PROJECT, under
from teams.fmea.api import factors, modes, structure, suggestions
from teams.fmea.views import effects, linking, panel, scales, worksheet
from teams.fmea.views import structure as tree

urlpatterns = [
    under(
        PROJECT,
        path("scales/", scales.scales, name="scales"),
        path("scales/<int:factor_id>/", scales.edit_scale, name="scale-edit"),
        path("worksheet/", worksheet.worksheet, name="worksheet"),
        path("worksheet/rows/", worksheet.rows, name="worksheet-rows"),
        path("worksheet/rows/<int:mode_id>/panel/", panel.row_panel, name="row-panel"),
        path("worksheet/rows/<int:mode_id>/net/", panel.row_net, name="row-net"),
        path("link/", linking.link, name="link"),
        path("effects/", effects.effects, name="effects"),
        path("structure/", tree.structure, name="structure"),
        path("structure/elements/new/", tree.edit_element, name="element-new"),
        path("structure/elements/<int:element_id>/", tree.edit_element, name="element-edit"),
        path("structure/functions/new/", tree.edit_function, name="function-new"),
        path("structure/functions/<int:function_id>/", tree.edit_function, name="function-edit"),
        path("suggestions/<int:suggestion_id>/", worksheet.decide_suggestion, name="suggestion-decide"),
    ),
    under(
        API_PROJECT,
        path("factors/", factors.FactorsView.as_view(), name="api-factors"),
        path("factors/<int:factor_id>/", factors.FactorView.as_view(), name="api-factor"),
        path("elements/", structure.elements, name="api-elements"),
        path("elements/<int:element_id>/", structure.element, name="api-element"),
        path("functions/", structure.functions, name="api-functions"),
        path("functions/<int:function_id>/", structure.function, name="api-function"),
        path("failures/", structure.failures, name="api-failures"),
        path("failures/<int:failure_id>/", structure.failure, name="api-failure"),
        path("effects/", structure.effects, name="api-effects"),
        path("effects/<int:effect_id>/", structure.effect, name="api-effect"),
        path("effects/similar/", structure.SimilarEffectsView.as_view(), name="api-similar-effects"),
        path("effects/<int:effect_id>/merge/", structure.MergeView.as_view(), name="api-effect-merge"),
        path("link/", structure.LinkView.as_view(), name="api-link-worksheet"),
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
