"""What is worth discussing."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from analysis.engine.trust.agenda import AGENDA_RULE, LINE_RULE
from analysis.meeting import review
from analysis.meeting.views.rounds import rate_again
from analysis.models import SensitivityAnalysis
from analysis.results import statements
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
    if context["ranking"] and (sensitivity := _newest_with_agenda(project, context["run"].number)):
        items = _unsettled_items(project, sensitivity)
        above = [item["cell"] for item in items if item["is_above_line"]]
        if request.method == "POST":
            return redirect("round", project.pk, rate_again(member, above).pk)
        page = page_of(request, items, PER_PAGE)
        shown = review.load_cells(project, [item["cell"] for item in page], Rating.objects.counted(project))
        cells = {(cell.mode.pk, cell.factor.key): cell for cell in shown}
        context |= {
            "page": page,
            "line": len(above),
            "entries": [
                {
                    "cell": cells[item["cell"]],
                    "why": statements.agenda_reason(item, sensitivity.agenda["top_k"]),
                    "is_first_below": place == len(above),
                }
                for place, item in enumerate(page, page.start_index() - 1)
                if item["cell"] in cells
            ],
            "can_agree": member.is_facilitator,
            "open_round": open_round_of(project),
            "agenda_rule": AGENDA_RULE,
            "line_rule": LINE_RULE,
        }
        if sensitivity.run_id != context["run"].pk:
            context["is_reordering"] = True
    return render(request, "meeting/agenda.html", context)


def _newest_with_agenda(project: Project, up_to_run: int) -> SensitivityAnalysis | None:
    analyses = SensitivityAnalysis.objects.filter(
        project=project, run__number__lte=up_to_run, agenda__isnull=False
    )
    return analyses.defer("stability", "thresholds").order_by("-run__number").first()


def _unsettled_items(project: Project, sensitivity: SensitivityAnalysis) -> list[dict[str, Any]]:
    snapshot = sensitivity.run.frozen_input(with_ratings=False)
    settled = set(AgreedValue.objects.filter(factor__project=project).values_list("mode_id", "factor__key"))
    items = (
        item
        | {
            "cell": (snapshot.modes[item["mode"]].id, snapshot.factors[item["factor"]].key),
            "is_above_line": place < sensitivity.agenda["line"],
        }
        for place, item in enumerate(sensitivity.agenda["items"])
    )
    return [item for item in items if item["cell"] not in settled]
