"""Brings a worksheet that has been read into a project."""

from django.utils import timezone

from teams.models import FailureMode, Member, Rating, RoundItem
from teams.services.cells import Agreement, agree
from teams.services.changes import changing
from teams.services.members import add_member
from teams.services.modes import add_modes
from teams.services.rounds import count_ratings, next_number
from teams.worksheets import Worksheet


def import_worksheet(*, by: Member, worksheet: Worksheet, source: str) -> None:
    project = by.project
    with changing(by, inputs=True, worksheet=True) as change:
        fields = (*FailureMode.TEXT_FIELDS, "extra")
        modes = add_modes(
            by=by, rows=[{name: getattr(row, name) for name in fields} for row in worksheet.modes]
        )
        pairs = list(zip(modes, worksheet.modes, strict=True))
        if worksheet.experts:
            factors = {factor.key: factor for factor in project.factors.all()}
            experts = {name: add_member(by=by, name=name) for name in worksheet.experts}
            round = project.rounds.create(
                number=next_number(project), title=source, revealed_at=timezone.now()
            )
            RoundItem.objects.bulk_create(RoundItem(round=round, mode=mode) for mode in modes)
            Rating.objects.bulk_create(
                Rating(
                    round=round,
                    member=experts[rating.expert],
                    mode=mode,
                    factor=factors[rating.factor],
                    level=rating.level,
                    confidence=rating.confidence,
                    reason=rating.reason,
                )
                for mode, row in pairs
                for rating in row.ratings
            )
            count_ratings(round, change)
        agreed = [Agreement(mode.pk, key, level) for mode, row in pairs for key, level in row.agreed.items()]
        agree(by=by, agreements=agreed)
