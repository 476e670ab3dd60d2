from django.urls import path

from teams.common.routing import API_PROJECT, PROJECT, under
from teams.rating.api import ratings
from teams.rating.api import rounds as rounds_api
from teams.rating.api import sheets as sheets_api
from teams.rating.views import rating, rounds, sheets

urlpatterns = [
    under(
        PROJECT,
        path("rating-sheet/", sheets.rating_sheet, name="rating-sheet"),
        path("suggestions/", rating.suggest, name="suggest"),
        path("rate/", rating.rate, name="rate"),
        path("rate/sheet/", rating.sheet, name="rate-sheet"),
        path("rounds/new/", rounds.new_round, name="round-new"),
        path("rounds/<int:round_id>/answers/", rating.answers, name="round-answers"),
        path("rounds/<int:round_id>/lead/", rounds.lead, name="round-lead"),
        path("rounds/<int:round_id>/reveal/", rounds.reveal, name="round-reveal"),
        path("rounds/<int:round_id>/cancel/", rounds.cancel, name="round-cancel"),
    ),
    under(
        API_PROJECT,
        path("rounds/", rounds_api.RoundsView.as_view(), name="api-rounds"),
        path("ratings/", ratings.RatingsView.as_view(), name="api-ratings"),
        path("ratings/late/", ratings.LateAnswersView.as_view(), name="api-late-answers"),
        path("agreed-values/", ratings.AgreedValuesView.as_view(), name="api-agreed-values"),
        under(
            "rounds/<int:round_id>/",
            path("", rounds_api.RoundView.as_view(), name="api-round"),
            path("items/", rounds_api.RoundItemsView.as_view(), name="api-round-items"),
            path("questions/", rounds_api.QuestionsView.as_view(), name="api-round-questions"),
            path("progress/", rounds_api.ProgressView.as_view(), name="api-round-progress"),
            path("lead/", rounds_api.LeadView.as_view(), name="api-round-lead"),
            path("reveal/", rounds_api.RevealView.as_view(), name="api-round-reveal"),
            path("cancel/", rounds_api.CancelView.as_view(), name="api-round-cancel"),
            path("ratings/", ratings.RoundRatingsView.as_view(), name="api-round-ratings"),
            path("ratings/mine/", ratings.OwnRatingsView.as_view(), name="api-own-ratings"),
            path("rating-sheet/", sheets_api.RatingSheetView.as_view(), name="api-rating-sheet"),
        ),
    ),
]
