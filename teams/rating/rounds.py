"""Opening, leading and revealing rounds."""

from collections.abc import Mapping, Sequence

from django.db.models import Count, Exists, Max, OuterRef, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import ConflictError, RefusedError
from teams.common.signals import round_revealed
from teams.common.validation import clean_text
from teams.fmea.factors import find_factor
from teams.fmea.models import SEVERITY
from teams.fmea.modes import find_modes
from teams.fmea.net import Net
from teams.fmea.severity import give_way
from teams.models import AgreedValue, Member, Project, Rating, Round, RoundItem
from teams.projects.changes import Change, changing
from teams.rating.addressing import Addresses
from teams.rating.capacity import check_room_for_open_round
from teams.rating.questions import asked_cells
from teams.rating.recounting import set_aside_too_few
from teams.rating.replacing import REPLACED


def all_rounds(project: Project) -> QuerySet[Round]:
    """The cancelled ones too, which `project.rounds` leaves out."""
    return project.rounds(manager="with_cancelled").all()


def open_round_of(project: Project) -> Round | None:
    return project.rounds.filter(revealed_at=None).first()


def open_round(
    *,
    actor: Member,
    cells: Mapping[int, Sequence[str]] | None = None,
    title: str = "",
    stage: str = Round.Stage.CURRENT,
    afresh: bool = False,
) -> Round:
    """Open a round on everything, or on `cells`: ids of rows or effects, with factors' keys (none: all)."""
    project = actor.project
    with changing(actor, worksheet=afresh) as change:
        if current := open_round_of(project):
            raise ConflictError(_("%(round)s is still open. Reveal or cancel it first.") % {"round": current})
        modes = project.modes.active()
        if stage == Round.Stage.AFTER:
            modes = modes.filter(actions__isnull=False, actions__archived_at=None).distinct()
        possible = set(modes.values_list("pk", flat=True))
        asked: Mapping[int, Sequence[str]] = dict.fromkeys(possible, ()) if cells is None else cells
        if stage == Round.Stage.CURRENT and cells:
            possible |= Net(project).rows_by_effect().keys()
        _check_cells(project, asked, possible=possible, stage=stage)
        if stage == Round.Stage.CURRENT:
            asked = asked_cells(project, asked)
        round = project.rounds.create(
            number=next_number(project),
            title=clean_text(title, place=_("The title"), field="title", limit=200),
            stage=stage,
            covers_all=cells is None and stage == Round.Stage.CURRENT,
            anonymous=project.anonymous,
            afresh=afresh and stage == Round.Stage.CURRENT,
        )
        items = [RoundItem(round=round, mode_id=pk, factors=sorted(set(keys))) for pk, keys in asked.items()]
        RoundItem.objects.bulk_create(items, batch_size=1000)
        check_room_for_open_round(project)
        change.record(gettext_noop("Opened a round"), round)
        return round


def lead(*, actor: Member, round: Round, mode_id: int | None) -> None:
    """Bring everyone's screen to a row and its effects, or with None let them move freely again.

    An effect's id stands for the row with which the round shows it.
    """
    with changing(actor):
        _refuse_if_ended(round)
        if mode_id is not None:
            addresses = Addresses(actor.project, round)
            mode_id = addresses.public(mode_id)["mode"]
            if not mode_id or not round.items.filter(mode__in=[mode_id, *addresses.effects_of(mode_id)]):
                raise RefusedError(_("That failure mode is not in this round."), field="mode")
        round.lead_id = mode_id
        round.save(update_fields=["lead"])


def reveal(*, actor: Member, round: Round) -> None:
    with changing(actor, inputs=round.stage == Round.Stage.CURRENT, worksheet=True) as change:
        _refuse_if_ended(round)
        # A rating holds its author's row, so each one lands wholly before this reveal or wholly after.
        list(actor.project.members.select_for_update(no_key=True).values_list("pk"))
        round.revealed_at, round.lead = timezone.now(), None
        round.save(update_fields=["revealed_at", "lead"])
        if round.stage == Round.Stage.CURRENT:
            actor.project.refresh_from_db(fields=["anonymous"])
            if actor.project.anonymous:
                set_aside_too_few(round, change)
            count_ratings(round, change, whole_cells=actor.project.anonymous)
        change.record(gettext_noop("Revealed a round"), round)
        round_revealed.send(Round, round=round, actor=actor)


def cancel(*, actor: Member, round: Round) -> None:
    """End an open round with nothing changed. Its answers are deleted, so that nothing can show them."""
    with changing(actor, worksheet=True) as change:
        _refuse_if_ended(round)
        # As in a reveal, no answer can land halfway.
        list(actor.project.members.select_for_update(no_key=True).values_list("pk"))
        round.ratings.all().delete()
        round.items.all().delete()
        round.cancelled_at, round.lead = timezone.now(), None
        round.save(update_fields=["cancelled_at", "lead"])
        change.record(gettext_noop("Cancelled a round"), round)


def refuse_if_hidden(round: Round) -> None:
    """Only a revealed round has ratings to show."""
    refuse_if_cancelled(round)
    if round.is_open:
        raise ConflictError(_("%(round)s is open, so its ratings are hidden.") % {"round": round})


def refuse_if_cancelled(round: Round) -> None:
    if round.cancelled_at:
        raise ConflictError(_("%(round)s was cancelled.") % {"round": round})


def replaced_by(round: Round, *, whole_cells: bool) -> QuerySet[Rating]:
    """The counted ratings that a round's would replace: all in its cells, or each author's own."""
    same = ("mode", "factor") if whole_cells else ("mode", "factor", "member")
    earlier = Rating.objects.filter(mode__project_id=round.project_id, counts=True).exclude(round=round)
    return earlier.filter(Exists(round.ratings.filter(**{name: OuterRef(name) for name in same})))


def count_ratings(round: Round, change: Change, *, whole_cells: bool = False) -> None:
    """Make a revealed round's ratings the ones that count, in place of earlier ratings and agreed values."""
    in_cell = round.ratings.filter(mode=OuterRef("mode"), factor=OuterRef("factor"))
    replaced_by(round, whole_cells=whole_cells).update(counts=False)
    if round.afresh:
        # Abstentions alone would leave a cell with no value.
        rated_again = Exists(in_cell.filter(level__isnull=False))
        replaced_by(round, whole_cells=True).filter(rated_again).update(counts=False)
    round.ratings.update(counts=True)
    agreed = AgreedValue.objects.filter(factor__project_id=round.project_id)
    replaced = agreed.filter(Exists(in_cell.filter(level__isnull=False)))
    for mode_id, key, level in replaced.values_list("mode_id", "factor__key", "level"):
        change.record(REPLACED, key, mode=mode_id, before=level, note=round)
    replaced.delete()
    severities = round.ratings.filter(factor__key=SEVERITY, level__isnull=False)
    rated = severities.values_list("mode", "mode__is_effect").annotate(Count("pk")).order_by()
    counts = {pk: count for pk, _is_effect, count in rated}
    give_way(change, {pk for pk, is_effect, _count in rated if is_effect}, counts=counts)


def next_number(project: Project) -> int:
    return (all_rounds(project).aggregate(last=Max("number"))["last"] or 0) + 1


def _refuse_if_ended(round: Round) -> None:
    round.refresh_from_db(fields=["revealed_at", "cancelled_at"])
    refuse_if_cancelled(round)
    if not round.is_open:
        raise ConflictError(_("%(round)s has already been revealed.") % {"round": round})


def _check_cells(
    project: Project, cells: Mapping[int, Sequence[str]], *, possible: set[int], stage: str
) -> None:
    if not cells:
        raise RefusedError(
            _("There is nothing to rate again yet. Add an action first.")
            if stage == Round.Stage.AFTER
            else _("There is nothing to rate. Add or choose at least one failure mode.")
        )
    for mode in find_modes(project, cells.keys() - possible, with_effects=True).values():
        if mode.is_effect:
            message = (
                _("%(effect)s is an effect. After the actions, severity is rated for each cause.")
                if stage == Round.Stage.AFTER
                else _("No failure mode has the effect %(effect)s any more.")
            )
            raise RefusedError(message % {"effect": mode.code}, field="effect")
        message = _("%(mode)s is archived.") if mode.archived_at else _("%(mode)s has no action yet.")
        raise RefusedError(message % {"mode": mode.code}, field="mode")
    factors = {factor.key: factor for factor in project.factors.all()}
    for key in {key for keys in cells.values() for key in keys}:
        find_factor(factors, key)
