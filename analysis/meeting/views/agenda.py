"""What is worth discussing."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from analysis.engine.trust.agenda import AGENDA_RULE, LINE_RULE
from analysis.engine.trust.agenda_items import Agenda
from analysis.meeting import review
from analysis.meeting.views.rounds import rate_again
from analysis.models import Run
from analysis.results import statements
from analysis.results.snapshot import Snapshot
from analysis.runs.views.run_selection import shown_run
from teams.common.responses import page_of
from teams.models import AgreedValue, Member, Project, Rating
from teams.projects.access import Right, project_view
from teams.rating.rounds import open_round_of

PER_PAGE = 10


@project_view(get=Right.READ, post=Right.MANAGE)
def agenda(request: HttpRequest, member: Member) -> HttpResponse:
    project, context = member.project, shown_run(request, member)
    # The last agenda stays on screen while the next is worked out, so that the meeting can go on.
    run = _newest_with_agenda(project, context["run"].number) if context["ranking"] else None
    if run and (plan := run.load_agenda()):
        snapshot = run.frozen_input(with_ratings=False)
        unsettled = _unsettled(project, snapshot, plan)
        above = [cell for place, cell in unsettled if place < plan.line]
        if request.method == "POST":
            return redirect("round", project.pk, rate_again(member, above).pk)
        page = page_of(request, unsettled, PER_PAGE)
        shown = review.load_cells(project, [cell for _place, cell in page], Rating.objects.counted(project))
        cells = {(cell.mode.pk, cell.factor.key): cell for cell in shown}
        context |= {
            "page": page,
            "line": len(above),
            "entries": [
                {
                    "cell": cells[cell],
                    "why": statements.agenda_reason(item := plan.items[place], plan.top_k, on_page=True),
                    "decides": snapshot.modes[item.mode] if item.effect is not None and item.rank else None,
                    "is_first_below": position == len(above),
                }
                for position, (place, cell) in enumerate(page, page.start_index() - 1)
                if cell in cells
            ],
            "can_agree": member.is_facilitator,
            "open_round": open_round_of(project),
            "agenda_rule": AGENDA_RULE,
            "line_rule": LINE_RULE,
        }
        if run.pk != context["run"].pk:
            context["is_reordering"] = True
    return render(request, "meeting/agenda.html", context)


def _newest_with_agenda(project: Project, up_to_run: int) -> Run | None:
    return project.runs.filter(number__lte=up_to_run, sensitivity__agenda__isnull=False).first()


def _unsettled(project: Project, snapshot: Snapshot, plan: Agenda) -> list[tuple[int, review.CellKey]]:
    """The cells that are not agreed yet, each with its place on the agenda."""
    settled = set(AgreedValue.objects.filter(factor__project=project).values_list("mode_id", "factor__key"))
    subjects = (
        snapshot.modes[i.mode] if i.effect is None else snapshot.effects[i.effect] for i in plan.items
    )
    cells = ((each.id, snapshot.factors[i.factor].key) for each, i in zip(subjects, plan.items, strict=True))
    return [(place, cell) for place, cell in enumerate(cells) if cell not in settled]
