"""Team values as they stand, without a run. `teams` reaches this through the setting TEAM_VALUES."""

from math import isnan

from analysis.engine import panel
from analysis.models import RankingSettings
from analysis.runs.weights import expert_weights
from teams.models import AgreedValue, Project, Rating


def team_values(project: Project, factor_key: str = "") -> dict[int, dict[str, float]]:
    """Of each active row's and effect's own cells, by id and factor key: of one factor, or of all."""
    factors = [factor for factor in project.factors.all() if factor_key in ("", factor.key)]
    column = {factor.pk: at for at, factor in enumerate(factors)}
    counted = Rating.objects.counted(project).filter(level__isnull=False)
    ratings = list(counted.filter(factor__in=column).values_list("mode", "factor", "member", "level"))
    values = AgreedValue.objects.filter(factor__in=column, mode__archived_at=None)
    agreed = list(values.values_list("mode", "factor", "level"))
    ids = sorted({row[0] for row in ratings} | {row[0] for row in agreed})
    # As in a run, the weights are those of everyone whose rating counts anywhere.
    experts = list(project.members.filter(pk__in=counted.values("member")))
    settings = RankingSettings.of(project)
    if not ids:
        return {}
    row_of, expert_of = ({pk: at for at, pk in enumerate(pks)} for pks in (ids, (e.pk for e in experts)))
    team = panel.team_values(
        factors=[factor.key for factor in factors],
        scale_levels=[factor.levels for factor in factors],
        mode_count=len(ids),
        expert_count=len(experts),
        ratings=[
            (row_of[m], column[f], expert_of[e], level, 1) for m, f, e, level in ratings if e in expert_of
        ],
        agreed=[(row_of[m], column[f], level) for m, f, level in agreed],
        expert_weights=expert_weights(settings.expert_source, experts).shares or None,
        combine=settings.combine,
    )
    return {
        pk: {factor.key: level for factor, level in zip(factors, levels, strict=True) if not isnan(level)}
        for pk, levels in zip(ids, team.tolist(), strict=True)
    }
