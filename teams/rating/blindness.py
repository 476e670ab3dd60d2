"""While a fresh round is open, pages keep the earlier values from its raters, whom they would anchor.

It guards against a glance, not a search: the API and the exports still have what was revealed before.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from teams.models import Member, Round

View = Callable[..., HttpResponse]


def rates_blind(member: Member) -> bool:
    """A facilitator who also rates needs the values to run the meeting."""
    if member.is_facilitator or not member.rates:
        return False
    return member.project.rounds.filter(revealed_at=None, afresh=True, stage=Round.Stage.CURRENT).exists()


def hidden_while_rating(view: View) -> View:
    """For a page that consists of earlier values. It goes under `project_view`."""

    @wraps(view)
    def guarded(request: HttpRequest, member: Member, *args: Any, **kwargs: Any) -> HttpResponse:
        return hidden_page(request) if rates_blind(member) else view(request, member, *args, **kwargs)

    return guarded


def hidden_page(request: HttpRequest) -> HttpResponse:
    return render(request, "rating/hidden.html")
