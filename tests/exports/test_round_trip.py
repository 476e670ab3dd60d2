"""Every exported worksheet imports back to the same modes and team values."""

from datetime import date

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from analysis.engine.methods.action_priority import priority_class
from analysis.engine.ranking import rank_all
from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.formats import write
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import FactorEntry, ModeEntry, Snapshot
from teams.worksheets import read_worksheet
from teams.worksheets.records import DESCRIPTIONS, ActionRow, ModeRow

WORKSHEETS = ["xlsx", "aiag4", "aiag-vda", "csv", "csv-semicolon"]
LIKE_FURNITURE = [
    "Total",
    "Page 1",
    "Severity",
    "Failure mode",
    "None",
    "Legend",
    "ditto",
    "8",
    "1-3",
    "0.50",
]
LIKE_MARKUP = ["<r>x</r>", "_x000D_", "{=1}", "http://example.com", "TRUE", "#N/A", "007"]
TEXTS = st.text("'=+-@ \t\n\",;&<aZ9é漏ن", max_size=8).map(str.strip) | st.sampled_from(
    LIKE_FURNITURE + LIKE_MARKUP
)
SOME_TEXT = TEXTS.filter(bool)
HEADERS = [
    "Supplier",
    "Severity",
    "Owner",
    "Old rank",
    "RPN",
    "Cost (1-5)",
    "=Part",
    "备注",
    "ID",
    "S",
    "Cause",
]
FACTORS = st.sampled_from(
    [
        {"S": 10, "O": 10, "D": 10},
        {"S": 5, "O": 5, "D": 5},
        {"S": 4, "O": 10},
        {"S": 10, "O": 10, "D": 10, "C": 5},
    ]
)
NAMES = {"S": "Severity", "O": "Occurrence", "D": "Detection", "C": "Cost"}


@st.composite
def projects(draw):
    factors = draw(FACTORS)
    level = {key: st.integers(1, top) | st.floats(1, top) for key, top in factors.items()}
    action = st.builds(
        ActionRow,
        kind=st.sampled_from(list(words.ACTION_KINDS)),
        text=st.sampled_from(["=Add a guard", 'Test, then "sign"', "بازرسی"]),
        owner=st.sampled_from(["", "Design office"]),
        due=st.none() | st.dates(date(2000, 1, 1), date(2100, 1, 1)),
        status=st.sampled_from(list(words.STATUSES)),
        after=st.fixed_dictionaries({}, optional={"O": st.integers(1, 4)}),
    )
    modes, levels = [], []
    for at in range(draw(st.integers(1, 4))):
        texts = draw(st.fixed_dictionaries({}, optional=dict.fromkeys(DESCRIPTIONS, TEXTS)))
        extra = draw(st.dictionaries(st.sampled_from(HEADERS), SOME_TEXT, max_size=2))
        code = draw(st.sampled_from(["FM{}", "{}", "1.{}0", "-{}"])).format(at + 1)
        texts["name"] = draw(SOME_TEXT)
        modes.append(
            ModeRow(0, code, id=at, **texts, extra=extra, actions=draw(st.lists(action, max_size=2)))
        )
        levels.append(draw(st.fixed_dictionaries(level) | st.fixed_dictionaries({}, optional=level)))
    return factors, modes, levels, draw(st.sampled_from(["design", "process"]))


def document_of(factors, modes, levels, kind):
    agreed = [
        (at, list(factors).index(key), level) for at, each in enumerate(levels) for key, level in each.items()
    ]
    snapshot = Snapshot(
        modes=[ModeEntry(mode.id, mode.code, mode.item, mode.name) for mode in modes],
        factors=[FactorEntry(key, NAMES[key], top, 1) for key, top in factors.items()],
        experts=[],
        ratings=np.empty((0, 5)),
        agreed=np.array(agreed, dtype=float).reshape(-1, 3),
    )
    ranking = RankingResults.of(snapshot, rank_all(snapshot.panel, methods=["rpn", "action_priority", "gra"]))
    return Document("Pump", ranking, modes, date(2026, 5, 4), "1", kind=kind)


@pytest.mark.parametrize("form", WORKSHEETS)
@settings(derandomize=True, deadline=None, max_examples=8, suppress_health_check=list(HealthCheck))
@given(projects())
@example(({"S": 10, "O": 10, "D": 10}, [ModeRow(0, "FM1", id=0, name="Leak")], [{"S": 1}], "design"))
def test_an_export_reads_back(form, project):
    factors, modes, levels, _kind = project
    worksheet = read_worksheet(write(document_of(*project), form).content, priority_of=priority_class)

    assert not worksheet.errors
    assert [str(notice) for notice in worksheet.warnings if notice.kind == "finding"] == []
    assert {factor.key: factor.levels for factor in worksheet.factors} == factors
    assert sorted(row.code for row in worksheet.modes) == sorted(mode.code for mode in modes)
    read = {row.code: row for row in worksheet.modes}
    for mode, team in zip(modes, levels, strict=True):
        row = read[mode.code]
        assert [getattr(row, name) for name in DESCRIPTIONS] == [getattr(mode, name) for name in DESCRIPTIONS]
        assert row.agreed == pytest.approx(team, rel=1e-12)
        assert row.extra == mode.extra
        planned = [{(a.kind, a.text, a.owner, a.due, a.status) for a in each.actions} for each in (row, mode)]
        assert planned[0] == (planned[1] if form.startswith("aiag") else set())
