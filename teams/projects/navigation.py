"""The one navigation: the pages in the order of the work, and who is shown which."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from teams.models import Member, Role, User
from teams.projects.access import Right

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise as Label


@dataclass(frozen=True)
class Page:
    route: str
    label: "Label"
    icon: str = ""
    right: Right = Right.READ
    # The routes that are reached from this page, and so mark it as the current one.
    covers: str = ""
    # Listed while this page or one of them is the current one.
    children: Sequence["Page"] = ()
    query: str = ""
    # It goes on showing the earlier ranking that the reader has chosen.
    follows_pin: bool = False

    def holds(self, route: str) -> bool:
        return route in (self.route, *self.covers.split()) or any(page.holds(route) for page in self.children)


@dataclass(frozen=True)
class Link:
    label: "Label"
    href: str
    icon: str = ""
    is_current: bool = False
    children: list["Link"] = field(default_factory=list)


@dataclass(frozen=True)
class Group:
    label: "Label"
    links: list[Link]
    is_folded: bool = False

    @property
    def is_current(self) -> bool:
        return any(link.is_current or link.children for link in self.links)


RATE = Page("rate", _("Rate"), "rate", Right.RATE, covers="weigh")
ACTIONS = Page("actions", _("Actions"), "actions", covers="action-new action-edit")
RESULTS = Page(
    "results",
    _("Results"),
    "results",
    children=[
        Page("results", _("Ranking"), covers="mode", follows_pin=True),
        Page("stability", _("How sure"), follows_pin=True),
        Page("agreement", _("Agreement"), follows_pin=True),
        Page("what-if", _("What if"), follows_pin=True),
        Page("working", _("Show the working"), follows_pin=True),
        Page("runs", _("Earlier rankings"), covers="run-comparison"),
    ],
)
WORKSHEET = Page(
    "worksheet",
    _("Worksheet"),
    "worksheet",
    covers="row-panel row-net",
    children=[
        Page("structure", _("Structure"), covers="element-new element-edit function-new function-edit"),
        Page("effects", _("Effects")),
        Page("link", _("Linking"), right=Right.MANAGE),
        Page("import", _("Import"), right=Right.MANAGE, covers="import-page"),
    ],
)
RELIABILITY = Page(
    "reliability",
    _("Reliability"),
    "reliability",
    children=[
        Page(
            "reliability",
            _("Systems and components"),
            covers="component component-new component-edit component-import system system-new system-edit",
        ),
        Page("criticality", _("Criticality"), covers="link-new link-edit"),
    ],
)
SET_UP = Page(
    "scales",
    _("Set-up"),
    "settings",
    children=[
        Page("scales", _("Scales"), covers="scale-edit"),
        Page("weights", _("Weights")),
        Page("ranking-settings", _("Methods"), right=Right.MANAGE),
        Page("project-settings", _("Project"), right=Right.MANAGE, covers="project-erase"),
        Page("history", _("History")),
    ],
)
STAGES: list[tuple["Label", list[Page]]] = [
    ("", [Page("project", _("Overview"), "overview")]),
    (_("Prepare"), [WORKSHEET, Page("team", _("Team"), "team", covers="member-edit project-leave")]),
    (_("Assess"), [Page("rounds", _("Rounds"), "rounds", covers="round round-new rating-sheet"), RATE]),
    (_("Decide"), [Page("agenda", _("Discuss"), "discuss"), RESULTS, ACTIONS]),
    (
        _("Hand over"),
        [
            Page("exports", _("Export"), "download", covers="project-file project-file-transfer"),
            Page("revisions", _("Revisions"), "revisions", covers="revision revision-comparison"),
        ],
    ),
    ("", [RELIABILITY, SET_UP]),
]
FOR_EXPERTS = [RATE, RESULTS, replace(ACTIONS, label=_("My actions"), query="?show=mine")]

PROJECTS = Page(
    "projects",
    _("Projects"),
    "projects",
    covers="project-new import-new import-page project-file-import project-file-transfer",
)
MY_ACTIONS = Page("my-actions", _("My actions"), "actions")
USERS = Page("users", _("Users"), "team", covers="user-edit user-erase hand-over")


def site_navigation(user: User, route: str) -> list[Group]:
    pages = [PROJECTS, MY_ACTIONS, USERS] if user.is_superuser else [PROJECTS, MY_ACTIONS]
    return [
        Group("", [Link(page.label, reverse(page.route), page.icon, page.holds(route)) for page in pages])
    ]


def project_navigation(member: Member, route: str, pin: str = "") -> list[Group]:
    """What a member is shown on the page of that route. `pin` is the query that names an earlier ranking."""
    rights = {Right.READ: True, Right.RATE: member.rates, Right.MANAGE: member.is_facilitator}

    def links(pages: Iterable[Page]) -> list[Link]:
        return [link(page) for page in pages if rights[page.right]]

    def link(page: Page) -> Link:
        href = reverse(page.route, args=[member.project_id]) + (pin if page.follows_pin else page.query)
        children = links(page.children) if page.holds(route) else []
        is_current = page.holds(route) and not any(child.is_current for child in children)
        return Link(page.label, href, page.icon, is_current, children)

    if member.role != Role.EXPERT:
        return [Group(label, links(pages)) for label, pages in STAGES]
    # An expert may read the rest, but has no need of it in a meeting.
    needed = {page.route for page in FOR_EXPERTS}
    rest = [page for _label, pages in STAGES for page in pages if page.route not in needed]
    return [Group("", links(FOR_EXPERTS)), Group(_("More"), links(rest), is_folded=True)]
