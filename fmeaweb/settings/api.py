"""The REST API and its description."""

from fmeaweb import __version__

REST_FRAMEWORK = {
    # The token comes first, so that a signed-out caller gets 401 and is told how to sign in.
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "teams.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["teams.common.api.formats.StrictJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "teams.common.api.formats.Pages",
    "PAGE_SIZE": 100,
    # The OpenAPI description says what OPTIONS would.
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "teams.common.api.schema.Schema",
    "EXCEPTION_HANDLER": "teams.common.api.errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "fmeaweb",
    "DESCRIPTION": (
        "Send a token from your account page as `Authorization: Bearer <token>`. "
        "In a browser that is signed in, *Try it out* needs no token, and changes real data."
    ),
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SORT_OPERATIONS": False,
    # The order of the groups, as a project goes through them.
    "TAGS": [
        {"name": name}
        for name in (
            *("Projects", "Factors", "Structure", "Failure modes", "Team", "Rounds", "Ratings"),
            *("Methods and weights", "Runs", "Trust", "Actions"),
        )
    ],
    # Choices stay inside their fields: as named components, every "status" would clash with the others.
    "POSTPROCESSING_HOOKS": [],
}
