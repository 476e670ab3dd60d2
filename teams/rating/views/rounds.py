"""Opening, leading and revealing a round. What a reveal shows belongs to `analysis`."""

from collections import defaultdict

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.responses import back, page_of, whole_number
from teams.models import Member, Rating, Round
from teams.projects.access import Right, project_view
from teams.rating import recounting, rounds
from teams.rating.questions import asked_cells, questions_of


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def new_round(request: HttpRequest, member: Member) -> HttpResponse:
    """Opens on everything, or on the posted `cell` values: "mode id" or "mode id:factor key"."""
    project = member.project
    error = ""
    if request.method == "POST":
        try:
            round = rounds.open_round(
                actor=member,
                cells=None if request.POST.get("scope") in ("all", "after") else _posted_cells(request),
                title=request.POST.get("title", ""),
                stage=Round.Stage.AFTER if request.POST.get("scope") == "after" else Round.Stage.CURRENT,
                afresh="carry" not in request.POST,
            )
        except RefusedError as refusal:
            error = refusal.message
        else:
            if "stay" not in request.POST:
                return redirect("round", project.pk, round.pk)
            if len(rows := {question.mode for question in questions_of(round)}) == 1:
                rounds.lead(actor=member, round=round, mode_id=rows.pop())
            return redirect("projector", project.pk)
    modes = project.modes.active().only("project", "code", "item", "name", "cause")
    counts = modes.aggregate(linked=Count("failure", distinct=True), flat=Count("pk", filter=Q(failure=None)))
    everything = asked_cells(project, dict.fromkeys(modes.values_list("pk", flat=True), ()))
    factor_count = project.factors.count()
    context = {
        "is_linked": counts["linked"] > 0,
        "mode_count": counts["linked"] + counts["flat"],
        "question_count": sum(len(keys) or factor_count for keys in everything.values()),
        "page": page_of(request, modes, 2000),
        "error": error,
        "ticked": _posted_cells(request),
        "was_rated": Rating.objects.counted(project).exists(),
        "raters": project.members.raters().count(),
    }
    return render(request, "rating/round_new.html", context)


@project_view(post=Right.MANAGE)
def reveal(request: HttpRequest, member: Member, round_id: int) -> HttpResponse:
    round = get_object_or_404(rounds.all_rounds(member.project), pk=round_id)
    rounds.reveal(actor=member, round=round)
    if "stay" not in request.POST:
        return redirect("round", member.project_id, round.pk)
    # The round's own page says this for good, and names the cells.
    for verb, message in (
        (recounting.SET_ASIDE, _("Cells that keep their earlier ratings, as too few answered again: %d.")),
        (recounting.THINNED, _("Cells where fewer answers replaced all the earlier ones: %d.")),
    ):
        if count := recounting.recorded(round, verb).count():
            messages.warning(request, message % count)
    return back(request)


@project_view(post=Right.MANAGE)
def cancel(request: HttpRequest, member: Member, round_id: int) -> HttpResponse:
    round = get_object_or_404(rounds.all_rounds(member.project), pk=round_id)
    rounds.cancel(actor=member, round=round)
    messages.success(request, _("%(round)s is cancelled. No value has changed.") % {"round": round})
    return redirect("rounds", member.project_id)


@project_view(post=Right.MANAGE)
def lead(request: HttpRequest, member: Member, round_id: int) -> HttpResponse:
    round = get_object_or_404(rounds.all_rounds(member.project), pk=round_id)
    rounds.lead(actor=member, round=round, mode_id=whole_number(request.POST.get("mode")))
    return back(request)


def _posted_cells(request: HttpRequest) -> dict[int, list[str]]:
    cells: dict[int, list[str]] = defaultdict(list)
    for value in request.POST.getlist("cell"):
        mode, _colon, key = value.partition(":")
        cells[whole_number(mode) or 0].extend(filter(None, [key]))
    return dict(cells)
