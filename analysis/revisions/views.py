"""Numbered revisions: the list, one of them, and any two compared."""

from collections import Counter

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.formats import by_audience
from analysis.exports.from_project import current_document
from analysis.exports.lines import lines_of
from analysis.revisions.differences import changed_frame, changed_modes
from analysis.revisions.services import issue_revision, revision_document
from analysis.revisions.structure_changes import changed_structure
from analysis.runs.services import latest_runs_of
from teams.common.responses import page_of, posted, submit, whole_number
from teams.models import Member
from teams.projects.access import Right, project_view


class RevisionForm(forms.Form):
    note = forms.CharField(
        label=gettext_lazy("Why is it issued?"),
        help_text=gettext_lazy("For example: design review, or actions on the seal completed."),
        widget=forms.Textarea({"rows": 3, "dir": "auto"}),
    )


@project_view(get=Right.READ, post=Right.MANAGE)
def revision_list(request: HttpRequest, member: Member) -> HttpResponse:
    project, form = member.project, RevisionForm(posted(request))
    if submit(form, lambda values: issue_revision(actor=member, **values)):
        messages.success(request, _("The revision is issued. It will never change."))
        return redirect("revisions", project.pk)
    run = latest_runs_of(project).latest
    context = {
        "form": form,
        "page": page_of(request, project.revisions.all(), 30),
        "numbers": list(project.revisions.values_list("number", flat=True)),
        "lacks_stability": run
        and run.ranked_count
        and (run.is_stale or not getattr(run.sensitivity_or_none, "stability", None)),
    }
    return render(request, "revisions/revisions.html", context)


@project_view(get=Right.READ)
def revision_page(request: HttpRequest, member: Member, number: int) -> HttpResponse:
    revision = get_object_or_404(member.project.revisions, number=number)
    document = revision_document(revision)
    context = {
        "revision": revision,
        "document": document,
        "formats": by_audience(),
        "facts": [
            fact for fact in words.title_facts(document) if fact[1] not in (revision.note, document.edition)
        ],
        "statuses": words.STATUSES,
        "factors": document.ranking.snapshot.factors,
        "page": page_of(request, lines_of(document)),
    }
    return render(request, "revisions/revision.html", context)


@project_view(get=Right.READ)
def revision_comparison(request: HttpRequest, member: Member) -> HttpResponse:
    """With no `after`, a revision is compared with the project as it stands."""

    def numbered(side: str) -> Document:
        number = whole_number(request.GET.get(side)) or 0
        return revision_document(get_object_or_404(member.project.revisions, number=number))

    before = numbered("before")
    after = (
        numbered("after")
        if request.GET.get("after")
        else current_document(member.project_id, with_ratings=False)
    )
    changes = changed_modes(before, after)
    context = {
        "before": before.edition,
        "after": after.edition or _("the working copy"),
        "frame": changed_frame(before, after),
        "structure": changed_structure(before, after),
        "is_linked": bool(after.failure_count),
        "counts": dict(Counter(change.kind for change in changes)),
        "page": page_of(request, changes),
    }
    return render(request, "revisions/revision_comparison.html", context)
