"""The rating page, and what its script asks and sends."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.gzip import gzip_page
from rest_framework import serializers

from teams.common.api.fields import text_field
from teams.common.responses import json_body
from teams.fmea.modes import suggest_mode
from teams.models import Confidence, Member
from teams.projects.access import Right, project_view
from teams.projects.views.projects import pulse_of
from teams.rating.page_data import late_answers, rating_sheet
from teams.rating.ratings import RatingInput, save_answers
from teams.rating.rounds import all_rounds, open_round_of
from teams.rating.serializers import AnswersSerializer


class SuggestionBody(serializers.Serializer):
    item = text_field(default="")
    name = text_field(default="")
    effect = text_field(default="")
    cause = text_field(default="")


@project_view(get=Right.RATE)
def rate(request: HttpRequest, member: Member) -> HttpResponse:
    return render(request, "rating/rate.html", {"confidences": Confidence.choices})


@gzip_page
@project_view(get=Right.RATE)
def sheet(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    state: dict[str, Any] = {"pulse": pulse_of(project), "round": None, "late": late_answers(member)}
    if round := open_round_of(project):
        state |= rating_sheet(member, round)
    elif (newest := all_rounds(project).last()) and newest.cancelled_at:
        state["cancelled"] = str(newest)
    elif last := project.rounds.order_by("revealed_at").last():
        state["revealed"] = {"name": str(last), "url": reverse("round", args=[project.pk, last.pk])}
    return JsonResponse(state)


@project_view(post=Right.RATE)
def answers(request: HttpRequest, member: Member, round_id: int) -> HttpResponse:
    body = json_body(request, AnswersSerializer)
    given = [RatingInput(**answer) for answer in body["answers"]]
    outcomes = save_answers(actor=member, round_id=round_id, answers=given, device=body["device"])
    return JsonResponse({"outcomes": outcomes, "pulse": pulse_of(member.project)})


@project_view(post=Right.RATE)
def suggest(request: HttpRequest, member: Member) -> HttpResponse:
    return JsonResponse(
        {"id": suggest_mode(actor=member, **json_body(request, SuggestionBody)).pk}, status=201
    )
