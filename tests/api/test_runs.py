"""Runs, weights and settings. The cast's team values are (7, 5, 4), (10, 2, 3) and (5, 6, 5)."""

import csv
import json
from importlib.resources import files
from pathlib import Path

import pytest

from analysis.models import SensitivityAnalysis
from teams.jobs.runner import run_waiting
from tests.api.calls import Caller, column

RPN = [140, 60, 150]
TEN_METHODS = {"rpn", "action_priority", "gra", "rough_grp", "z_grp", "dea", "robust_dea"}
TEN_METHODS |= {"fuzzy_topsis", "ivif_heronian", "ivif_mabac"}


@pytest.fixture
def run(ranked, api):
    return api.get("run-latest")["id"]


def test_a_run_is_queued_then_done_then_stale(cast, api):
    api.get("run-latest", expect=404)
    cast.rate_everything()
    queued = api.post("runs", expect=202)
    assert (queued["status"], column(api.rows("runs"), "id")) == ("queued", [queued["id"]])
    assert api.get("run-results", queued["id"], expect=409)["code"] == "not_ready"
    run_waiting()
    done = api.get("run", queued["id"])
    assert (done["status"], done["is_stale"], done["study"]["status"]) == ("done", False, "done")
    api.patch("mode", cast.modes[0].pk, agreed={"O": 9})
    assert api.get("run-latest") == done | {"is_stale": True}


def test_a_run_with_nothing_to_rank_says_so(api):
    run = api.post("runs", expect=202)["id"]
    run_waiting()
    results = api.get("run-results", run)
    assert (results["items"], len(results["unrated"]), api.rows("run-ranking", run)) == ([], 3, [])
    assert api.get("run-comparison", run, before=run) == {"settings": [], "modes": []}
    assert "ranks nothing" in api.get("run-statements", run, expect=409)["message"]


def test_results_and_working_of_all_ten_methods(ranked, api, run):
    results = api.get("run-results", run)
    registry = api.client.get("/api/v1/methods/").json()["results"]
    assert set(results["methods"]) == set(column(registry, "key")) == TEN_METHODS
    assert results["methods"]["rpn"] == {"scores": RPN, "ranks": [2, 3, 1]}
    assert column(results["items"], "mode") == [mode.pk for mode in ranked.modes]
    ranking = api.rows("run-ranking", run)
    assert column(ranking, "rank") == sorted(results["consensus"]["ranks"])
    for method in TEN_METHODS:
        tables = api.get("run-working", run, method)["tables"]
        assert {len(row["values"]) - len(table["columns"]) for table in tables for row in table["rows"]} == {
            0
        }
    [row] = api.get("run-working", run, "rpn", mode=ranked.modes[1].pk)["tables"][0]["rows"]
    assert row["values"][:3] == [10, 2, 3]
    api.get("run-working", run, "astrology", expect=404)


def test_the_steam_valve_ranks_as_its_paper_says_when_entered_through_the_api(cast, api):
    paper = json.loads((Path(__file__).parents[1] / "data" / "papers.json").read_text())["steam-valve"]
    rows = list(csv.DictReader((files("fmeaweb.examples") / "steam-valve.csv").read_text().splitlines()))
    codes = list(dict.fromkeys(column(rows, "ID")))
    ids = api.post("modes-bulk", modes=[{"code": code} for code in codes], expect=201)["modes"]
    api.patch("member", cast.facilitator.pk, rates=True)
    round = api.post("rounds", items=[{"mode": pk} for pk in ids], expect=201)["id"]
    for place, expert in enumerate([api, *map(Caller, cast.experts)]):
        answers = [
            {"mode": ids[codes.index(row["ID"])], "factor": name[0], "level": int(row[name])}
            for row in rows
            if row["Expert"] == f"TM{place + 1}"
            for name in ("Severity", "Occurrence", "Detection")
        ]
        expert.post("round-ratings", round, answers=answers)
        expert.post(
            "opinions", importance={k: views[place] for k, views in paper["factor_importance"].items()}
        )
    api.post("weights", factor_source="importance")
    api.post("round-reveal", round)
    result, printed = (
        api.get("run-results", cast.rank().pk)["methods"]["rough_grp"],
        paper["printed"]["rough_grp"],
    )
    assert result["ranks"] == printed["ranks"]
    assert result["scores"] == pytest.approx(printed["scores"], abs=printed["tolerance"])


@pytest.mark.study
def test_statements_agreement_stability_and_agenda(ranked, api):
    api.patch("ranking-settings", decide_by="rpn")
    run = ranked.rank().pk
    said = api.get("run-statements", run)
    assert said["headline"] == "Fix “Motor overheats” first."
    severe = next(group for group in said["warnings"] if group["key"] == "severe")
    assert [(s["mode"]["name"], s["text"]) for s in severe["statements"]] == [
        ("Shaft breaks", "Severity 10, but only rank 3.")
    ]
    agreement = api.get("run-agreement", run)
    assert (set(agreement["methods"]["keys"]), list(agreement["alpha"])) == (TEN_METHODS, ["S", "O", "D"])
    disputed = {("Seal leaks", "O"), ("Motor overheats", "D")}
    widest = api.rows("run-agreement-cells", run, page_size=2)
    assert {(c["mode"]["name"], c["factor"]) for c in widest} == disputed
    assert [(c["range"], c["median"], c["count"]) for c in widest] == [(6, 5, 3)] * 2
    assert {(item["mode"]["name"], item["factor"]) for item in api.rows("run-agenda", run)} == disputed
    stability = api.get("run-stability", run)
    assert stability["modes"] == [mode.pk for mode in ranked.modes]
    assert set(stability["ranges"]) == TEN_METHODS | {"consensus"}


@pytest.mark.study
def test_a_stability_that_was_skipped_can_be_asked_for(api, run):
    SensitivityAnalysis.objects.update(stability=None)
    assert api.get("run-stability", run, expect=409)["code"] == "conflict"
    assert api.post("run-stability", run, expect=202)["study"]["status"] == "queued"
    assert api.get("run-stability", run, expect=409)["code"] == "not_ready"
    run_waiting()
    assert api.get("run-stability", run)["top_k"] == 1


@pytest.mark.study
def test_what_if_is_open_to_readers_and_saves_nothing(ranked, api, run):
    viewer, motor = Caller(ranked.viewer, read_only=True), ranked.modes[2].pk
    revision = api.get("project")["revision"]
    outcome = viewer.post("run-what-if", run, cells=[{"mode": motor, "factor": "O", "level": 1}])
    assert {m["mode"]["code"]: m["methods"]["rpn"] for m in outcome["modes"]} == {
        "FM1": 1,
        "FM2": 2,
        "FM3": 3,
    }
    weights = viewer.post("run-what-if", run, weights={"S": 2, "O": 1, "D": 1}, without="Designer")["weights"]
    assert weights == {"S": 0.5, "O": 0.25, "D": 0.25}
    for wrong in ({"S": -1}, {"S": "nan"}, {"X": 1}, dict.fromkeys("SOD", 0)):
        viewer.post("run-what-if", run, weights=wrong, expect=400)
    assert column(viewer.get("run-what-if", run)["thresholds"], "factor") == ["S", "O", "D"]
    assert api.get("project")["revision"] == revision


def test_settings_change_one_parameter_at_a_time_and_two_runs_compare(ranked, api, run):
    api.patch("ranking-settings", parameters={"robust_dea": {"perturbation": 0.05}})
    settings = api.patch("ranking-settings", combine="max", parameters={"robust_dea": {"ratio": 5}})
    assert (settings["parameters"]["robust_dea"]["perturbation"], settings["combine"]) == (0.05, "max")
    assert (
        "too low" in api.patch("ranking-settings", parameters={"dea": {"ratio": -1}}, expect=400)["message"]
    )
    comparison = api.get("run-comparison", ranked.rank().pk, before=run, method="rpn")
    assert {"name": "team.combine", "before": "rounded_mean", "after": "max"} in comparison["settings"]
    # By the highest ratings the RPNs are 256, 90 and 240.
    assert [(m["mode"]["code"], m["rise"]) for m in comparison["modes"]] == [
        ("FM1", 1),
        ("FM3", -1),
        ("FM2", 0),
    ]


def test_weights_are_typed_or_come_from_points_and_personal_facts_stay_with_facilitators(ranked, api):
    profiles = [
        {"title": title, "years": 12, "education": "master"}
        for title in ("professor", "engineer", "operator")
    ]
    lines = [{"member": e.pk, "profile": p} for e, p in zip(ranked.experts, profiles, strict=True)]
    weights = api.post(
        "weights", factor_source="typed", factors={"S": 2}, expert_source="points", experts=lines
    )
    assert column(weights["experts"], "points") == [12, 10, 8]
    assert api.get("run-results", ranked.rank().pk)["settings"]["factor_weights"] == {
        "S": 0.5,
        "O": 0.25,
        "D": 0.25,
    }
    seen = Caller(ranked.viewer).get("weights")["experts"][0]
    assert seen == {"member": ranked.experts[0].pk, "name": "Designer", "share": 0.4}
    api.post("weights", factors={"S": -1}, expect=400)
    api.post("weights", factors={"X": 1}, expect=400)


def test_a_rater_learns_when_their_comparisons_contradict_each_other(cast, api):
    designer = Caller(cast.experts[0])
    assert designer.post("opinions", comparisons={"S:O": 5, "O:D": 5, "S:D": -5})["consistency_ratio"] > 0.1
    even = designer.post("opinions", comparisons={"S:O": 1, "O:D": 1, "S:D": 1}, importance={"S": 9})
    assert (even["consistency_ratio"], even["importance"]) == (pytest.approx(0, abs=1e-9), {"S": 9})
    assert api.get("weights")["factors"]["pairwise"]["answers"] == 1
    designer.post("opinions", importance={"S": 11}, expect=400)
