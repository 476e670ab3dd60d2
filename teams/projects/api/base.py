"""What every API view under /api/v1/projects/<project_id>/ starts from."""

from typing import Any

from rest_framework.generics import GenericAPIView
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from teams.models import Member
from teams.projects.access import Right, membership


class ProjectAPIView(GenericAPIView):
    """Applies the access rule, and gives the view the caller's membership as `member`."""

    read_right = Right.READ
    write_right = Right.MANAGE
    member: Member

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        right = self.read_right if request.method in SAFE_METHODS else self.write_right
        self.member = membership(request.user, kwargs["project_id"], right)
