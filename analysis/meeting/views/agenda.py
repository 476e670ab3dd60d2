"""What is worth discussing."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from analysis.engine.trust.agenda import AGENDA_RULE, LINE_RULE, SAFEGUARD_RULE
from analysis.meeting.topics import Topics, newest_with_agenda
from analysis.meeting.views.rounds import rate_again
from analysis.runs.views.run_selection import shown_run
from teams.common.responses import page_of
from teams.models import Member
from teams.projects.access import Right, project_view
from teams.rating.blindness import hidden_while_rating
from teams.rating.rounds import open_round_of

PER_PAGE = 10


@project_view(get=Right.READ, post=Right.MANAGE)
@hidden_while_rating
def agenda(request: HttpRequest, member: Member) -> HttpResponse:
    project, context = member.project, shown_run(request, member)
    run = newest_with_agenda(project, context["run"].number) if context["ranking"] else None
    if run:
        topics = Topics(project, run)
        if request.method == "POST":
            cells = [topics.key(place) for place in topics.above_line]
            return redirect("round", project.pk, rate_again(member, cells).pk)
        only_highs = request.GET.get("show") == "hidden-highs" and bool(topics.hiding_highs)
        page = page_of(request, topics.hiding_highs if only_highs else topics.places, PER_PAGE)
        context |= {
            "page": page,
            "line": len(topics.above_line),
            "topic_count": len(topics.places),
            "hidden_highs": len(topics.hiding_highs),
            "only_highs": only_highs,
            "entries": topics.load(list(page)),
            "safeguard_rule": SAFEGUARD_RULE,
            "can_agree": member.is_facilitator,
            "open_round": open_round_of(project),
            "agenda_rule": AGENDA_RULE,
            "line_rule": LINE_RULE,
        }
        if run.pk != context["run"].pk:
            context["is_reordering"] = True
    return render(request, "meeting/agenda.html", context)
