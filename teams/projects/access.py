"""The one access rule, for pages, the API, downloads and job status.

An outsider gets 404, so that a project's existence stays private. A member without the right gets 403.
"""

from collections.abc import Callable
from enum import Enum
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.prepared import Prepared, Slot, columns, instance
from teams.common.responses import refusal_reply
from teams.models import Member, Project, User

View = Callable[..., HttpResponseBase]


class Right(Enum):
    READ = "read"
    RATE = "rate"
    MANAGE = "manage"


@Prepared
def _member() -> QuerySet[Member, Any]:
    members = Member.objects.active().filter(project_id=Slot("project"), user_id=Slot("user")).order_by()
    return members.values_list(*columns(Member), *columns(Project, "project__"))


def membership(user: Any, project_id: int, right: Right) -> Member:
    if not (rows := _member(project=project_id, user=user.pk or 0)):
        raise Http404
    split = len(columns(Member))
    member = instance(Member, rows[0][:split])
    member.project = instance(Project, rows[0][split:])
    require(member, right)
    return member


def require(member: Member, right: Right) -> None:
    if right is Right.MANAGE and not member.is_facilitator:
        raise PermissionDenied(_("Only a facilitator of this project can do that."))
    if right is Right.RATE and not member.rates:
        raise PermissionDenied(_("You are not one of this project's raters."))


def signed_in(request: HttpRequest) -> User:
    """The user of a request that the sign-in middleware has let through."""
    assert isinstance(request.user, User)
    return request.user


def project_founder(user: Any) -> User:
    """The user, if they may start a project. An invitation to one project is no licence to make others."""
    if not user.can_create_projects:
        raise PermissionDenied(
            _("Your account joins projects by invitation. An administrator can let you start your own.")
        )
    return user


def project_view(*, get: Right | None = None, post: Right | None = None) -> Callable[[View], View]:
    """Guard a view under /projects/<project_id>/. It gets the visitor's member in place of the id."""
    rights = {method: right for method, right in {"GET": get, "HEAD": get, "POST": post}.items() if right}

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, project_id: int, **kwargs: Any) -> HttpResponseBase:
            member = membership(request.user, project_id, Right.READ)
            request.member = member  # type: ignore[attr-defined]
            if request.method not in rights:
                return HttpResponseNotAllowed(rights)
            require(member, rights[request.method])
            try:
                return view(request, member, **kwargs)
            except RefusedError as refusal:
                return refusal_reply(request, refusal)

        return guarded

    return decorate


def membership_context(request: HttpRequest) -> dict[str, Any]:
    member = getattr(request, "member", None)
    return {"member": member, "project": member.project} if member else {}
