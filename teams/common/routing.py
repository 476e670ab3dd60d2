"""The beginnings that the subjects' addresses share."""

from django.urls import URLPattern, URLResolver, include, path

PROJECT = "projects/<int:project_id>/"
API = "api/v1/"
API_PROJECT = API + PROJECT


def under(prefix: str, *patterns: URLPattern | URLResolver) -> URLResolver:
    return path(prefix, include(list(patterns)))
