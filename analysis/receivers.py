"""What `analysis` does when `teams` reports a change."""

from typing import Any

from django.dispatch import receiver

from analysis.erasing import erase_names
from analysis.runs.services import has_anything_to_rank, request_run
from analysis.runs.snapshots import team_values_of_round
from teams.actions.services import set_levels_after
from teams.common.signals import inputs_changed, person_erased, round_revealed
from teams.erasing.names import NameHistory
from teams.models import Member, Project, Round


@receiver(inputs_changed)
def rank_again(project: Project, **kwargs: Any) -> None:
    if has_anything_to_rank(project):
        request_run(project)


@receiver(round_revealed)
def carry_levels_to_actions(round: Round, actor: Member, **kwargs: Any) -> None:
    if round.stage == Round.Stage.AFTER:
        set_levels_after(actor=actor, levels=team_values_of_round(round), note=round)


@receiver(person_erased)
def erase_from_results(project: Project, names: NameHistory, **kwargs: Any) -> None:
    erase_names(project, names)
