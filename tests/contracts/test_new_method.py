"""A method that a later release adds reorders no project by itself."""

from dataclasses import replace

import pytest

from analysis.engine.methods.registry import METHODS
from analysis.runs.services import request_run
from analysis.runs.settings import update_settings


@pytest.fixture
def with_new_method(monkeypatch):
    return lambda: monkeypatch.setitem(
        METHODS, "new", replace(METHODS["rpn"], key="new", higher_is_riskier=False)
    )


def test_a_new_method_joins_the_consensus_only_when_it_is_chosen(ranked, with_new_method):
    def results():
        request_run(ranked.project)
        return ranked.rank(sensitivity=False).load_ranking().as_json()

    before = results()
    with_new_method()
    after = results()
    assert "new" in after["methods"]
    assert after["consensus"] == before["consensus"]
    update_settings(actor=ranked.facilitator, consensus_methods=["gra", "new"])
    assert results()["consensus"]["methods"] == ["gra", "new"]
