"""Who may use each route. A route or a method that is missing here fails the tests."""

from django.urls import URLResolver, get_resolver

# The cast's facilitator does not rate, and nobody in the cast is an administrator.
ROLES = ("facilitator", "expert", "viewer", "sibling", "removed", "visitor")
MEMBERS = ROLES[:3]
AUDIENCES = {
    "anyone": ROLES,
    "users": ROLES[:5],
    "members": MEMBERS,
    "raters": ("expert",),
    "facilitator": ("facilitator",),
    "owner": ("facilitator",),  # whose own file or token it is; to anyone else it does not exist
    "administrators": (),
    "nobody": (),  # switched off by default
}

# Each line is an audience and its methods. The routes that follow it have exactly those.
TABLE = """
anyone GET:
    healthz script-catalog api-schema api-docs
anyone GET POST:
    sign-in sign-in-link forgotten-password join
nobody GET POST:
    register
administrators GET POST:
    users user-edit user-erase hand-over
users GET:
    projects my-actions api-me api-my-actions api-methods api-projects
users POST:
    sign-out api-projects api-import-new api-project-file-import
users GET POST:
    account project-new import-new project-file-import
owner GET:
    export-file api-export api-export-file project-file-transfer api-project-file-transfer
owner POST:
    token-revoke
members GET:
    project pulse round-progress worksheet worksheet-rows mode history scales team rounds round agenda
    results stability agreement what-if working runs run-comparison actions weights
    exports revisions revision revision-comparison
    reliability component system criticality occurrence-evidence
    api-project api-history api-factors api-factor api-modes api-mode api-suggestions api-members api-member
    api-rounds api-round api-round-items api-round-progress api-round-ratings api-round-cells api-narrowing
    api-ratings api-agreed-values api-actions api-action api-risks api-ranking-settings api-weights
    api-runs api-run-latest api-run api-run-results api-run-ranking api-run-working api-run-comparison
    api-run-statements api-run-agreement api-run-agreement-cells api-run-stability api-run-agenda
    api-run-what-if api-exports api-revisions api-revision api-revision-changes
    api-mission api-components api-component api-component-result api-systems api-system api-system-result
    api-links api-link api-criticality
    row-panel row-net link effects structure api-similar-effects
    api-elements api-element api-functions api-function api-failures api-failure api-effects api-effect
members GET POST:
    project-leave
members POST:
    api-leave exports api-exports api-run-what-if
raters GET:
    rate rate-sheet weigh api-own-ratings api-round-questions api-late-answers api-opinions
raters POST:
    round-answers suggest weigh api-round-ratings api-suggestions api-opinions
facilitator GET:
    projector api-project-file api-import
facilitator GET POST:
    project-settings project-erase scale-edit member-edit round-new action-new action-edit ranking-settings
    import import-page rating-sheet project-file
    component-new component-import component-edit system-new system-edit link-new link-edit
    api-imports api-rating-sheet api-invitations
    element-new element-edit function-new function-edit
facilitator POST:
    row-panel link effects structure api-elements api-functions api-failures api-effects api-effect-merge
    project-archive scales worksheet-rows suggestion-decide team invitation-revoke
    round round-lead round-reveal round-cancel agree agenda no-action runs study-start weights revisions
    reliability component-restore system-preview system-archive
    api-erase api-import-apply api-import-undo api-factors api-modes api-modes-bulk api-modes-move
    api-suggestion-decide api-members api-rounds api-round-lead api-round-reveal api-round-accept
    api-round-cancel api-agreed-values api-actions api-weights api-runs api-run-stability api-revisions
    api-components api-component-import api-systems
facilitator PATCH DELETE:
    api-project api-factor api-mode api-member api-action api-component api-system
    api-element api-function api-failure api-effect
facilitator POST DELETE:
    api-link-worksheet
facilitator PATCH:
    api-ranking-settings
facilitator PUT:
    api-mission
facilitator PUT DELETE:
    api-import api-link
facilitator DELETE:
    api-invitation
"""


def _read_table():
    rules = {}
    for line in TABLE.strip().splitlines():
        if line.endswith(":"):
            audience, *methods = line.removesuffix(":").split()
            continue
        for route in line.split():
            for method in methods:
                assert (route, method) not in rules
                rules[route, method] = audience
    return rules


RULES = _read_table()


def routes(patterns=None, inherited=()):
    """Every route of the URL configuration, with the names of its address's parts."""
    found = []
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        parts = (*inherited, *pattern.pattern.converters)
        if isinstance(pattern, URLResolver):
            found += routes(pattern.url_patterns, parts)
        else:
            found.append((pattern.name, parts))
    return found


def readable_by(role):
    return [route for (route, method), who in RULES.items() if method == "GET" and role in AUDIENCES[who]]
