"""Downloading an open round's rating sheet, and uploading it filled in."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.responses import chosen
from teams.common.uploads import Upload
from teams.models import Member, Round
from teams.projects.access import Right, project_view
from teams.rating.rounds import open_round_of
from teams.rating.sheets.reading import Receipt, upload_rating_sheet
from teams.rating.sheets.writing import XLSX_TYPE, write_rating_sheet


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def rating_sheet(request: HttpRequest, member: Member) -> HttpResponse:
    if not (round := open_round_of(member.project)):
        messages.error(request, _("No round is open. A rating sheet serves the round that is open."))
        return redirect("rounds", member.project_id)
    if request.method != "POST":
        return sheet_download(round)
    target = request.POST.get("expert")
    try:
        receipt = upload_rating_sheet(
            actor=member,
            round=round,
            content=Upload.of(request.FILES.get("file")).content,
            expert=chosen(member.project.members.all(), target) if target else None,
            name=request.POST.get("name", ""),
        )
    except RefusedError as refusal:
        context = {"round": round, "refusal": refusal, "typed": request.POST}
        return render(request, "rating/rating_sheet.html", context)
    messages.success(request, _told(receipt, anonymous=member.project.anonymous))
    return redirect("round", member.project_id, round.pk)


def sheet_download(round: Round) -> HttpResponse:
    words = {"project": round.project.name[:80], "round": round}
    name = slugify(_("%(project)s %(round)s rating sheet") % words, allow_unicode=True)
    disposition = content_disposition_header(True, f"{name}.xlsx")
    return HttpResponse(write_rating_sheet(round), XLSX_TYPE, headers={"Content-Disposition": disposition})


def _told(receipt: Receipt, *, anonymous: bool) -> str:
    words = vars(receipt)
    parts = [_("Answers saved for %(expert)s: %(saved)d. They stay hidden until the reveal.") % words]
    if anonymous:
        parts.append(_("Where the expert has answered in person, that answer stands instead."))
    if receipt.kept:
        parts.append(_("Already answered in person, and left as they were: %(kept)d.") % words)
    if receipt.blank:
        parts.append(_("Blank in the sheet: %(blank)d.") % words)
    return " ".join(parts)
