"""What is stored or compared is the same in every language, and what is shown is translated."""

import pytest
from django.utils.translation import override, trans_real

from analysis.exports.from_project import current_document
from analysis.exports.words import title_facts
from analysis.meeting import review
from analysis.models import RankingSettings
from analysis.revisions.differences import changed_frame, changed_modes
from analysis.revisions.services import issue_revision, revision_document
from analysis.revisions.storage import load
from analysis.runs.snapshots import take_snapshot
from teams.actions.services import add_action
from teams.models import AgreedValue, Project, Rating


@pytest.fixture
def foreign(monkeypatch):
    monkeypatch.setattr(trans_real.translation("de"), "gettext", lambda text: f"«{text}»")
    return lambda: override("de")


def test_a_snapshots_notes_are_stored_in_english(cast, foreign):
    cast.rate_everything()
    RankingSettings.objects.create(project=cast.project, expert_source="points")
    names = ", ".join(expert.name for expert in cast.experts)
    with foreign():
        snapshot, _number = take_snapshot(cast.project.pk)
        assert snapshot.notes == [f"The points table has no line for {names}. Equal weights stand in."]
        assert snapshot.translated_notes == [
            f"«The points table has no line for {names}.» «Equal weights stand in.»"
        ]


def test_a_revision_reads_the_same_whoever_issued_it(cast, foreign):
    cast.rate_everything()
    Project.objects.update(scope="Seals", header=[["Plant", "North"]])
    with foreign():
        revision = issue_revision(actor=cast.facilitator, note="First")
    stored = load(revision.content)
    assert stored.facts == [("Scope", "Seals"), ("Plant", "North")]
    assert stored.notes[0].startswith("The stability")
    assert changed_frame(revision_document(revision), current_document(cast.project.pk)) == []

    Project.objects.update(scope="Shafts")
    add_action(actor=cast.facilitator, mode=cast.modes[0], text="Fit a switch")
    with foreign():
        before, after = revision_document(revision), current_document(cast.project.pk)
        assert {("«Scope»", "Seals"), ("Plant", "North"), ("«Revision note»", "First")} <= {
            *title_facts(before)
        }
        assert before.notes[0].startswith("«The stability")
        assert changed_frame(before, after) == [("«Scope»", "Seals", "Shafts")]
        [change] = changed_modes(before, after)
        assert change.edits == [("«Action 1»", "", "«Prevention» · Fit a switch · «Open»")]


def test_undisputed_is_stored_in_english(cast, foreign):
    cast.rate_everything()
    project = cast.project
    with foreign():
        review.accept_undisputed(actor=cast.facilitator, round=project.rounds.get())
        keys = review.triage(project.rounds.get()).agreed
        cells = review.load_cells(project, keys, Rating.objects.counted(project))
        assert {cell.rationale for cell in cells} == {"«Undisputed»"}
    assert set(AgreedValue.objects.values_list("rationale", flat=True)) == {"Undisputed"}
