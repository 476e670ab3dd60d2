"""Changing how a project is ranked."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from analysis.engine.errors import InputError
from analysis.engine.methods.registry import METHODS
from analysis.engine.ranking import check_methods, clean_parameters
from analysis.engine.trust.consensus import CONSENSUS
from analysis.models import RankingSettings
from teams.common.errors import RefusedError
from teams.models import Member
from teams.projects.changes import changing


def update_settings(*, actor: Member, **values: Any) -> RankingSettings:
    if values.get("decide_by", CONSENSUS) not in (CONSENSUS, *METHODS):
        message = _("Decide by “consensus” or by one of: %(methods)s.") % {"methods": ", ".join(METHODS)}
        raise RefusedError(message, field="decide_by")
    if actor.project.anonymous and values.get("expert_source", "equal") != "equal":
        message = _("In an anonymous project experts count equally: weights could single out their ratings.")
        raise RefusedError(message, field="expert_source")
    try:
        check_methods(values.get("consensus_methods", ()))
        if "parameters" in values:
            values["parameters"] = _departures(clean_parameters(values["parameters"]))
    except InputError as error:
        raise RefusedError(str(error)) from error
    with changing(actor) as change:
        settings, _created = RankingSettings.objects.get_or_create(project=actor.project)
        change.inputs = bool(change.update(gettext_noop("Changed the ranking settings"), settings, values))
        return settings


def _departures(parameters: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Only what differs from the papers' values, so that the history shows just that."""
    defaults = clean_parameters({})
    changed = {
        method: {key: value for key, value in values.items() if value != defaults[method][key]}
        for method, values in parameters.items()
    }
    return {method: values for method, values in changed.items() if values}
