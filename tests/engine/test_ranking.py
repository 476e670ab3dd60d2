import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import rankdata

from analysis.engine.errors import InputError
from analysis.engine.methods.base import Parameter, Working
from analysis.engine.methods.registry import METHODS
from analysis.engine.ranking import FAILED, NOTHING_RATED, clean_parameters, rank_all
from analysis.engine.result import rank_scores

from .panels import ROOT, build, from_levels


@pytest.mark.parametrize(
    ("scores", "ranks"),
    [
        ([5, 9, 5, 1], [2, 1, 2, 4]),
        ([1.000000001, 1.000000004, 1.00000001], [2, 2, 1]),
        ([0.1234567895 - 1e-16, 0.1234567895 + 1e-16], [1, 1]),
        ([0.9999999999, 1.000000001], [1, 1]),
        ([-1e-17, 0, 2e-17, -0.5], [1, 1, 1, 4]),
        ([1e12, 2, 1], [1, 2, 3]),
        ([-0.999999999, -1, -1.00000001], [1, 2, 3]),
    ],
)
def test_scores_equal_to_nine_digits_share_a_rank(scores, ranks):
    assert rank_scores(np.array(scores, dtype=float), higher_is_riskier=True).tolist() == ranks


def test_ranks_equal_scipy():
    scores = np.random.default_rng(0).integers(-50, 50, 400) / 7
    assert rank_scores(scores, higher_is_riskier=False).tolist() == rankdata(scores, method="min").tolist()


@pytest.mark.parametrize("modes", [0, 2])
def test_nothing_rated_skips_every_method(modes):
    rankings = rank_all(build(mode_count=modes, expert_count=0))
    assert (rankings.results, rankings.skipped) == ({}, dict.fromkeys(METHODS, NOTHING_RATED))


@pytest.mark.parametrize(
    ("options", "skipped"),
    [
        ({"factors": "SO"}, {"action_priority", "ivif_mabac"}),
        ({"factors": "SODC"}, {"ivif_mabac"}),
        ({"factors": "SOD", "scale_levels": [10, 5, 10]}, {"action_priority"}),
    ],
)
def test_a_method_that_does_not_apply_is_skipped_with_its_reason(options, skipped):
    rankings = rank_all(from_levels([[3] * len(options["factors"])], **options))
    assert set(rankings.skipped) == skipped == set(METHODS) - set(rankings.results)
    assert all(reason.startswith("It needs") for reason in rankings.skipped.values())


def test_a_method_that_gives_nan_is_logged_and_fails_no_other(monkeypatch, caplog):
    broken = replace(METHODS["gra"], calculate=lambda panel, settings: Working(np.array([np.nan]), ()))
    monkeypatch.setitem(METHODS, "gra", broken)
    rankings = rank_all(from_levels([(1, 2, 3)]))
    assert rankings.skipped == {"gra": FAILED}
    assert len(rankings.results) == len(METHODS) - 1
    assert "not finite" in caplog.text


def test_chosen_methods_run_in_display_order_and_report_progress():
    calls = []
    rankings = rank_all(
        from_levels([(1, 2, 3)]), methods=["dea", "rpn"], on_progress=lambda *c: calls.append(c)
    )
    assert list(rankings.results) == ["rpn", "dea"]
    assert calls == [(1, 2), (2, 2)]


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match=r"no method “vikor”\. The methods are: rpn, action_priority"):
        rank_all(build(), methods=["vikor"])


def test_parameters_get_their_defaults_and_survive_json():
    cleaned = clean_parameters({"robust_dea": {"perturbation": " 0.1 ", "budget": ""}})
    assert list(cleaned) == list(METHODS)
    assert cleaned["robust_dea"] == {
        "perturbation": 0.1,
        "budget": 1,
        "violation_probability": None,
        "ratio": 9,
    }
    assert clean_parameters(json.loads(json.dumps(cleaned))) == cleaned


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        ({"dae": {}}, "no method “dae”"),
        ({"dea": {"rate": 3}}, "dea has no parameter “rate”. Its parameters are: ratio"),
        ({"rpn": {"x": 3}}, "It takes none"),
        ({"dea": 3}, "dea: give each parameter by its name"),
        ([], "grouped by method"),
        ({"dea": {"ratio": 0.5}}, "dea.ratio: 0.5 is too low; it must be at least 1"),
        ({"gra": {"xi": "2"}}, "gra.xi: 2 is too high; it must be at most 1"),
        *(
            ({"dea": {"ratio": bad}}, "is not a number")
            for bad in ("100%s", "nan", "inf", True, [2], 10**400)
        ),
        ({"ivif_mabac": {"support": "none"}}, "“none” is not one of distance, knowledge"),
    ],
)
def test_a_bad_parameter_names_the_place_and_the_cause(raw, message):
    with pytest.raises(InputError, match=message):
        clean_parameters(raw)


def test_a_whole_number_parameter():
    draws = Parameter("draws", "Draws", "", default=5, kind="int")
    assert json.dumps(draws.clean("7")) == "7"
    with pytest.raises(InputError, match="not a whole number"):
        draws.clean(7.5)


@pytest.mark.parametrize("key", METHODS)
def test_each_method_has_a_docs_page_that_names_its_parameters(key):
    page = (ROOT / f"docs/methods/{key.replace('_', '-')}.md").read_text(encoding="utf-8")
    assert f"`{key}`" in page
    for parameter in METHODS[key].parameters:
        assert f"`{parameter.key}`" in page


def test_ranking_imports_neither_scipy_nor_django():
    code = "import sys, analysis.engine.ranking; print(sorted({'scipy', 'django'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"
