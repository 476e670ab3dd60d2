"""A linked project in exports, revisions and project files."""

import json

import pytest

from analysis.exports import from_worksheet
from analysis.exports.formats import FORMATS, write
from analysis.exports.from_project import current_document, run_document
from analysis.exports.terminal import write_text
from analysis.revisions.services import issue_revision, revision_document
from teams.common.errors import RefusedError
from teams.erasing.people import erase_person
from teams.erasing.projects import erase_project
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.modes import archive_modes
from teams.fmea.structure import add_part, update_part
from teams.models import Effect, Element, Function, Project
from teams.projects.services import update_project
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.ratings import RatingInput, save_answers
from teams.worksheets import ReadOptions, read_worksheet
from tests.erasing.searching import places_of
from tests.exports.files import pdf_text, records, sheet_text, workbook
from tests.fmea.linked import add_effect, add_failure
from tests.project_file.test_project_file import download, upload
from tests.project_file.test_reading import read
from tests.support.cast import client_of, make_user

# The experts' 6, 8 and 10 give "Line stops" 8. The second cause has its own 5.
SEVERITIES = [8, 5, 8, 4]


@pytest.fixture
def linked(cast):
    actor = cast.facilitator
    archive_modes(actor=actor, modes=cast.modes)
    step = add_part(actor=actor, model=Element, name="Press")
    update_part(actor=actor, part=step, parent=add_part(actor=actor, model=Element, name="Quillon line"))
    function = add_part(actor=actor, model=Function, element=step, text="Form", requirement="Straight to 0.1")
    stop, noise = add_effect(actor, "Line stops"), add_effect(actor, "Noise", 4)
    add_effect(actor, "Unused", 2)
    effects = [stop, noise, add_effect(actor, "Scratch")]
    causes = ["Worn die", "Misfeed", "Soft wire"]
    rows = add_failure(actor, "Bent pin", effects, causes, function=function)[1]
    rows += add_failure(actor, "Loose pin", [noise], ["Wide hole"], element=step)[1]
    edit_cells(
        actor=actor,
        edits=[Edit(rows[0].pk, "classification", "CC"), Edit(rows[0].pk, "extra:Supplier", "B7")],
    )
    round = cast.open_round()
    for expert, level in zip(cast.experts, (6, 8, 10), strict=True):
        answers = [RatingInput(stop.pk, "S", level)]
        answers += [RatingInput(row.pk, key, 3 + at) for at, row in enumerate(rows) for key in "OD"]
        save_answers(actor=expert, round_id=round.pk, answers=answers)
    cast.reveal()
    agree(actor=actor, agreed_values=[AgreedValueInput(rows[1].pk, "S", 5)])
    cast.rank(sensitivity=True)
    issue_revision(actor=actor, note="First")
    return cast


def anonymous(cast):
    update_project(actor=cast.facilitator, anonymous=True)
    cast.rank()


@pytest.mark.parametrize("form", ["xlsx", "aiag4", "aiag-vda", "csv"])
def test_each_row_reads_back_with_its_severity(linked, form):
    worksheet = read_worksheet(write(current_document(linked.project.pk), form).content)
    rows = sorted(worksheet.modes, key=lambda row: row.code)
    assert [row.agreed["S"] for row in rows] == SEVERITIES
    assert [notice for notice in worksheet.warnings if notice.kind != "column"] == []
    assert [row.effect for row in rows] == ["Line stops (S 8)\nNoise (S 4)\nScratch (S ?)"] * 3 + ["Noise"]


def test_the_ratings_have_each_effect_once_and_rank_again(linked):
    document = current_document(linked.project.pk)
    content = write(document, "xlsx").content
    book = workbook(content)
    given = [
        (row["ID"], row["Severity (1-10)"]) for row in records(book["Ratings"]) if row["Severity (1-10)"]
    ]
    assert sorted(given) == [("FE1", 6), ("FE1", 8), ("FE1", 10), ("FE2", 4), ("FM5", 5)]
    worksheet = read_worksheet(content, options=ReadOptions(sheet="Ratings"))
    snapshot = from_worksheet.snapshot_of(worksheet, factor_weights={}, expert_weights={})
    again = from_worksheet.ranked_document(worksheet, snapshot, name="Again").ranking
    assert again.as_json()["methods"] == document.ranking.as_json()["methods"]
    [topic] = records(book["Agenda"])
    assert (topic["ID"], topic["Failure mode"]) == ("FE1", "Line stops")
    assert "Effect: Line stops" in sheet_text(book["Agreement"])
    assert "Press · Soft wire" in sheet_text(book["Findings"])
    assert "Bent pin (Press · Soft wire)" in write_text(document)


def test_the_report_has_every_text_and_marks_what_is_irregular(linked):
    text = pdf_text(write(current_document(linked.project.pk), "pdf").content, "-raw")
    for said in (
        "Straight to 0.1",
        "Classification: CC",
        "Supplier: B7",
        "severity of its own",
        "is not rated",
    ):
        assert said in text
    assert "Failure modes 2 Causes ranked 4 of 4" in text


def test_runs_and_revisions_export_in_every_format(linked):
    revision = revision_document(linked.project.revisions.get(), with_working=True)
    assert revision.structure == current_document(linked.project.pk).structure
    for document in (revision, run_document(linked.project.runs.first(), with_working=True)):
        assert document.effect_levels == [8, 4, None]
        assert all(write(document, key).content for key in FORMATS)


def test_a_changed_effect_is_told_once(linked):
    actor, effect = linked.facilitator, Effect.objects.get(name="Line stops")
    update_part(actor=actor, part=effect, name="Line halts")
    agree(actor=actor, agreed_values=[AgreedValueInput(effect.pk, "S", 9)])
    client = client_of(actor)
    changes = client.get(linked.url("api-revision-changes", 1)).json()
    assert [(edit["before"], edit["after"]) for edit in changes["structure"]] == [
        ("Line stops", "Line halts"),
        ("8", "9"),
    ]
    # Only the row whose own severity gave way has a change of its own.
    edits = [
        [edit["before"] for edit in mode["edits"]] for mode in changes["modes"] if mode["kind"] == "changed"
    ]
    assert edits == [[], ["5"], []]
    assert client.get(linked.url("revision-comparison"), {"before": 1}).text.count("Line stops") == 1
    assert "severity of its own" in client.get(linked.url("revision", 1)).text


@pytest.mark.parametrize("is_anonymous", [False, True])
def test_a_project_file_keeps_every_result_and_the_revisions_links(linked, is_anonymous):
    if is_anonymous:
        anonymous(linked)
    copy = upload(linked.outsider, download(linked))
    kept = copy.runs.last().load_ranking().snapshot
    assert [Effect.objects.get(project=copy, pk=each.id).name for each in kept.effects] == [
        "Line stops",
        "Noise",
        "Scratch",
    ]
    copy.runs.all().delete()
    old, new = (current_document(project.pk) for project in (linked.project, copy))
    assert new.ranking.as_json()["methods"] == old.ranking.as_json()["methods"]
    revision = revision_document(copy.revisions.get())
    assert revision.structure == new.structure != old.structure
    assert str(copy.elements.get(name="Press").parent) == "Quillon line"
    assert {bool(rating.expert) for rating in revision.effects[0].ratings} == {not is_anonymous}


def test_a_damaged_structure_is_refused_by_name(linked):
    content, user, project = download(linked), make_user("Importer"), linked.project
    step, line = project.elements.all()
    row, effect = project.modes.last(), Effect.objects.first()

    def refusal(name, at=0, /, *, rows=(), **values):
        document = json.loads(content)
        table = document["tables"][name]
        table["rows"] += rows
        for column, value in values.items():
            table["rows"][at][table["columns"].index(column)] = value
        with pytest.raises(RefusedError) as error:
            read(user, json.dumps(document))
        return error.value.message.replace('"', "")

    assert "Press lies inside itself" in refusal("elements", 1, parent=step.pk)
    assert "not in the file" in refusal("elements", parent=line.pk + 99)
    chain = [
        [pk, pk - 1, 0, "", f"Level {pk - line.pk}", "", "", None] for pk in range(line.pk + 1, line.pk + 13)
    ]
    assert "Level 12 lies deeper" in refusal("elements", rows=chain)
    assert "Loose pin → Loose pin" in refusal("modes", -1, lower_failure=row.failure_id)
    assert "a row is used as an effect" in refusal("failure_effects", effect=row.pk)
    assert "Wide is used as a row" in refusal("modes", -1, is_effect=True, name="Wide")
    occurrence = project.factors.get(key="O").pk
    for table in ("ratings", "agreed_values"):
        assert "Line stops can have only a severity" in refusal(table, mode=effect.pk, factor=occurrence)
    assert Project.objects.filter(name=project.name).count() == 1


def test_erasing_reaches_effects_and_the_structure(linked):
    user, project = linked.experts[0].user, linked.project
    erase_person(actor=make_user("Administrator"), user=user, name=str(user))
    [effect, *_others] = revision_document(project.revisions.get()).effects
    assert "Erased person 1" in [rating.expert for rating in effect.ratings]
    Project.objects.update(archived_at=project.created_at)
    assert places_of("Quillon")
    erase_project(actor=linked.facilitator, name=project.name)
    assert not places_of("Quillon")
    assert not places_of("Line stops")
    assert not places_of("Straight to")
