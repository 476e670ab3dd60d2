from django.urls import path

from teams.api import description

urlpatterns = [
    path("api/v1/schema/", description.DescriptionView.as_view(), name="api-schema"),
    path("api/v1/docs/", description.docs, name="api-docs"),
]
