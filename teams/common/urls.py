from django.urls import path

from teams.common.api import description
from teams.common.routing import API, under

urlpatterns = [
    under(
        API,
        path("schema/", description.DescriptionView.as_view(), name="api-schema"),
        path("docs/", description.docs, name="api-docs"),
    ),
]
