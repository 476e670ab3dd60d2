import pytest

from analysis.runs.settings import update_settings
from teams.common.errors import RefusedError
from teams.projects.members import set_expert_weight
from teams.projects.services import update_project
from tests.support.cast import client_of


def factor_weights(cast):
    return [factor.weight for factor in cast.rank().frozen_input().factors]


@pytest.mark.once
def test_comparisons_in_words_become_the_factor_weights(ranked):
    update_settings(actor=ranked.facilitator, factor_source="pairwise")
    assert "Not enough pairs" in ranked.rank().frozen_input().notes[0]
    client_of(ranked.experts[0]).post(ranked.url("weigh"), {"pair:S:O": 2, "pair:S:D": 4, "pair:O:D": 3})
    assert factor_weights(ranked) == pytest.approx([0.5429, 0.3337, 0.1234], abs=5e-5)


def test_an_expert_sees_a_contradiction_before_saving(cast):
    circle = {"pair:S:O": 5, "pair:S:D": -5, "pair:O:D": 5, "check": 1}
    reply = client_of(cast.experts[0]).post(cast.url("weigh"), circle)
    assert "contradict each other" in reply.text
    assert "Detection matters much more than Severity" in reply.text
    cast.experts[0].refresh_from_db()
    assert cast.experts[0].comparisons == {}


def typed(cast, *weights):
    fields = {f"factor{factor.pk}": w for factor, w in zip(cast.project.factors.all(), weights, strict=True)}
    return client_of(cast.facilitator).post(
        cast.url("weights"), {"factors": "", "factor_source": "typed", **fields}
    )


@pytest.mark.once
def test_typed_weights_are_rescaled(ranked):
    typed(ranked, 5, 3, 2)
    assert factor_weights(ranked) == pytest.approx([0.5, 0.3, 0.2])


def test_a_negative_weight_is_refused_and_the_typing_kept(ranked):
    reply = typed(ranked, 5, -3, 2)
    assert "cannot be negative" in reply.text
    assert 'value="-3"' in reply.text
    assert factor_weights(ranked) == pytest.approx([1 / 3] * 3)


@pytest.mark.once
def test_expert_weights_from_the_points_table(ranked):
    lines = [("professor", 30, "doctorate"), ("engineer", 12, "bachelor"), ("operator", 6, "diploma")]
    form = {"experts": "", "expert_source": "points"}
    for expert, (title, years, education) in zip(ranked.experts, lines, strict=True):
        parts = {"weight": 1, "title": title, "years": years, "education": education}
        form |= {f"{part}{expert.pk}": value for part, value in parts.items()}
    client_of(ranked.facilitator).post(ranked.url("weights"), form)
    # 5 + 5 + 5, 3 + 3 + 3 and 1 + 2 + 2 points.
    assert [expert.weight for expert in ranked.rank().frozen_input().experts] == pytest.approx(
        [15 / 29, 9 / 29, 5 / 29]
    )


def test_the_settings_form_comes_from_the_methods_parameters(ranked):
    facilitator, url = client_of(ranked.facilitator), ranked.url("ranking-settings")
    assert facilitator.get(url).context["form"]["robust_dea.perturbation"].value() == "0.05"
    form = {"decide_by": "dea", "combine": "max", "consensus_methods": ["rpn", "dea"]}
    assert "too low" in facilitator.post(url, form | {"dea.ratio": "0.5"}).text
    facilitator.post(url, form | {"robust_dea.perturbation": "0,1"})
    ranking = ranked.rank().load_ranking()
    assert ranking.snapshot.parameters["robust_dea"]["perturbation"] == 0.1
    assert (ranking.decided_by, ranking.assessment.consensus.methods) == ("dea", ["rpn", "dea"])
    assert ranking.methods["rpn"].scores == [8 * 8 * 4, 10 * 3 * 3, 5 * 6 * 8]


@pytest.mark.once
def test_an_anonymous_project_cannot_single_out_an_expert_by_weight(ranked):
    actor = ranked.facilitator
    for expert, weight in zip(ranked.experts, (1, 0, 0), strict=True):
        set_expert_weight(actor=actor, member=expert, weight=weight, profile={})
    update_settings(actor=actor, expert_source="typed")
    assert ranked.rank().load_ranking().team[0] == [7, 2, 4]
    update_project(actor=actor, anonymous=True)
    assert ranked.rank().load_ranking().team[0] == [7, 5, 4]
    with pytest.raises(RefusedError, match="count equally"):
        update_settings(actor=actor, expert_source="points")
