import json
from pathlib import Path

import pytest
from django.conf import settings

from analysis.models import SensitivityAnalysis
from analysis.results.comparison import changed_settings, compare
from analysis.runs.sensitivity import request_sensitivity
from analysis.runs.settings import update_settings
from fmeaweb.examples.load import load_examples
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.factors import add_factor
from teams.fmea.modes import add_modes
from teams.jobs.runner import run_waiting
from teams.jobs.tasks import run_job
from teams.models import Project, User
from teams.rating.agreed_values import AgreedValueInput, agree
from tests.support.cast import client_of

PAPERS = json.loads((Path(__file__).parents[1] / "data" / "papers.json").read_text())


def set_level(cast, mode, factor, level):
    agree(actor=cast.facilitator, agreed_values=[AgreedValueInput(cast.modes[mode].pk, factor, level)])


def test_a_reveal_is_ranked_by_all_ten_methods(ranked):
    ranking = ranked.rank().load_ranking()
    assert len(ranking.methods) == 10
    # The rounded means are 7·5·4, 10·2·3 and 5·6·5.
    assert ranking.methods["rpn"].scores == [140, 60, 150]
    assert ranking.methods["action_priority"].labels == ["M", "L", "M"]
    assert len(ranking.stability.ranges["consensus"].rank_low) == 3


def test_an_open_round_changes_no_result(ranked):
    ranked.open_round()
    ranked.answer(0, 1, "O", 10)
    edit_cells(actor=ranked.facilitator, edits=[Edit(ranked.modes[0].pk, "name", "Seal weeps")])
    assert ranked.rank().load_ranking().methods["rpn"].scores == [140, 60, 150]


def test_a_stale_result_says_so_until_the_new_one_is_ready(ranked):
    viewer = client_of(ranked.viewer)
    set_level(ranked, 1, "O", 9)
    assert "from before the latest change" in viewer.get(ranked.url("results")).text
    ranked.rank()
    page = viewer.get(ranked.url("results")).text
    assert "from before the latest change" not in page
    assert "Fix “Shaft breaks” first." in page


def test_a_burst_of_edits_leads_to_one_run(ranked):
    for level in range(1, 11):
        set_level(ranked, 1, "O", level)
    assert ranked.project.runs.count() == 2
    assert ranked.rank().load_ranking().methods["rpn"].scores[1] == 300


def test_an_edit_that_no_result_shows_needs_no_run(ranked):
    edit_cells(actor=ranked.facilitator, edits=[Edit(ranked.modes[0].pk, "detection_control", "Leak test")])
    assert ranked.project.runs.count() == 1


def test_an_earlier_run_stays_as_it_was_and_compares_with_a_later_one(ranked):
    first = ranked.rank()
    frozen = first.load_ranking().as_json()
    edit_cells(actor=ranked.facilitator, edits=[Edit(ranked.modes[1].pk, "name", "Shaft snaps")])
    set_level(ranked, 1, "O", 9)
    update_settings(actor=ranked.facilitator, parameters={"dea": {"ratio": 4}})
    second = ranked.rank()

    assert ranked.project.runs.get(pk=first.pk).load_ranking().as_json() == frozen
    viewer = client_of(ranked.viewer)
    assert "Shaft snaps" not in viewer.get(ranked.url("working"), {"run": first.pk}).text
    before, after = first.load_ranking(), second.load_ranking()
    moves = [(each.mode.code, each.rise) for each in compare(before, after, method="rpn")]
    assert moves == [("FM2", 2), ("FM3", -1), ("FM1", -1)]
    assert [name for name, *_values in changed_settings(before, after)] == ["dea.ratio"]
    assert (
        "▲ 2"
        in viewer.get(
            ranked.url("run-comparison"), {"before": first.pk, "after": second.pk, "method": "rpn"}
        ).text
    )


@pytest.mark.once
def test_a_mode_with_an_empty_cell_is_listed_and_not_ranked(ranked):
    add_modes(actor=ranked.facilitator, rows=[{"name": "Valve sticks"}])
    ranking = ranked.rank().load_ranking()
    assert ([mode.name for mode in ranking.unrated], len(ranking.rated)) == (["Valve sticks"], 3)


@pytest.mark.once
def test_a_method_that_does_not_apply_is_skipped_with_its_reason(ranked):
    cost = add_factor(actor=ranked.facilitator, name="Cost", levels=5)
    assert ranked.rank().ranked_count == 0
    assert "Nothing is ranked yet" in client_of(ranked.viewer).get(ranked.url("results")).text
    for mode in range(3):
        set_level(ranked, mode, cost.key, 2)
    ranking = ranked.rank().load_ranking()
    assert "ivif_mabac" in ranking.skipped
    assert ranking.methods["rpn"].scores == [280, 120, 300]


def test_a_study_gives_way_to_a_newer_run_unless_it_is_asked_for(cast):
    cast.rate_everything()
    first = cast.project.runs.get()
    run_job("analysis.Run", first.pk)
    set_level(cast, 0, "S", 3)
    run_waiting()
    assert [sensitivity.stability is None for sensitivity in SensitivityAnalysis.objects.order_by("pk")] == [
        True,
        False,
    ]
    request_sensitivity(first)
    run_waiting()
    assert SensitivityAnalysis.objects.get(run=first).stability["draws"] == settings.STABILITY_DRAWS


@pytest.mark.django_db
def test_the_examples_reproduce_their_papers_through_the_database():
    user = load_examples()
    assert load_examples() == user == User.objects.get()
    assert not user.has_usable_password()

    def method(name, key):
        project = Project.objects.get(name=name)
        assert project.credit
        return project.runs.first().load_ranking().methods[key]

    printed = PAPERS["steam-valve"]["printed"]["rough_grp"]
    assert method("Steam valve", "rough_grp").scores == pytest.approx(
        printed["scores"], abs=printed["tolerance"]
    )
    assert method("Steam valve", "rough_grp").ranks == printed["ranks"]
    for name, case, key in [
        ("Overhead crane", "overhead-crane", "z_grp"),
        ("Fishing vessel", "fishing-vessel", "dea"),
    ]:
        assert method(name, key).scores == pytest.approx(PAPERS[case]["recomputed"][key]["scores"], abs=5e-5)
    assert method("Crane barge", "rpn").scores == pytest.approx(
        PAPERS["crane-barge"]["printed"]["rpn"]["scores"]
    )

    valve = Project.objects.get(name="Steam valve")
    page = client_of(user).get(f"/projects/{valve.pk}/results/").text
    assert "Rank 7 of 8 by RPN, yet in the top 2 by Rough, Z-number, Heronian, MABAC." in page
